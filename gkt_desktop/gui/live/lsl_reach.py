"""The choice of where LSL looks for streams."""

from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from gkt_desktop.acquisition.sources.lsl_configuration import files_in_usual_places, read_configuration
from gkt_desktop.acquisition.sources.lsl_library import RESTART, Reach, Scope, needs_restart, prefer
from gkt_desktop.gui.preferences import preferences, remember_for_panel
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.layout import column
from gkt_desktop.gui.widgets.text import paragraph, set_style
from gkt_desktop.model.errors import InputError

_NETWORK_PREFERENCE = "record.lsl_network"
_FILE_PREFERENCE = "record.lsl_configuration"
_FILTERS = f"LSL configurations (*.cfg *.cfg.txt);;{ask.ANY_FILE}"


class LslReach(QWidget):
    """From when it is made, its choice also holds for a marker outlet that is opened before any search."""

    def __init__(self) -> None:
        super().__init__()
        self.chooser, self.note = Chooser("Where LSL searches"), paragraph("", "caption")
        self.chooser.setMinimumWidth(120)
        self.setLayout(column(self.chooser, self.note, gap=4))
        self._reach = _remembered()
        prefer(self._reach)
        self.chooser.activated.connect(self._choose)
        self._show()

    def value(self) -> Reach:
        """A file that has gone bad stays chosen: a search then fails with the reason, and never looks elsewhere."""
        return self._reach

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _choose(self) -> None:
        reach = self.chooser.value() or ask.open_file(self, "The laboratory's LSL configuration", _FILTERS)
        try:
            if isinstance(reach, Path):
                read_configuration(reach := reach.absolute())
        except InputError as error:
            self._show()
            self._say(str(error), "error")
            return
        if reach and reach != self._reach:
            self._reach = reach
            prefer(reach)
            remember_for_panel(_NETWORK_PREFERENCE, reach is Scope.NETWORK)
            remember_for_panel(_FILE_PREFERENCE, str(reach) if isinstance(reach, Path) else None)
        self._show()

    def _show(self) -> None:
        reach, found = self._reach, files_in_usual_places()
        files = dict.fromkeys([*found, reach] if isinstance(reach, Path) else found)
        self.chooser.offer(
            [
                ("This computer only", Scope.COMPUTER),
                ("Also other computers", Scope.NETWORK),
                *((f"As in {path}", path) for path in files),
                ("The laboratory's configuration file…", None),
            ]
        )
        self.chooser.set_value(reach)
        try:
            if needs_restart(reach):
                self._say(RESTART, "notice")
            elif isinstance(reach, Path):
                self._say(f"{reach.name}: {read_configuration(reach).summary}")
            elif found:
                self._say(f"This computer has an LSL configuration, {found[0]}. To use it, choose it above.")
            else:
                self._say("")
        except InputError as error:
            self._say(str(error), "error")

    def _say(self, text: str, kind: str = "caption") -> None:
        self.note.setText(text)
        set_style(self.note, "kind", kind)
        self.note.setVisible(bool(text))


def _remembered() -> Reach:
    panels = preferences().panels
    # First, since an older release may have ticked it after this one chose a file.
    if panels.get(_NETWORK_PREFERENCE) is True:
        return Scope.NETWORK
    path = panels.get(_FILE_PREFERENCE)
    return Path(path) if path and isinstance(path, str) else Scope.COMPUTER
