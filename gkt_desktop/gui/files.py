"""Opens whatever the user picks or drops: recordings, protocols, and the kinds that other packages register."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from gkt_desktop.gui.preferences import remember_recent
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask

_PROTOCOLS = "Protocols (*.toml)"


class Files:
    def __init__(self, window: QWidget, session: Session) -> None:
        self._window, self._session = window, session
        self.openers: dict[str, Callable[[Path], object]] = {".toml": self.open_protocol}
        """By lower-case ending."""
        self.open_recordings: Callable[[Sequence[Path]], object]
        """Gets every file that no opener claims. The Data panel's hooks set it."""

    def open(self, paths: Sequence[Path]) -> None:
        for path in paths:
            if opener := self.openers.get(path.suffix.lower()):
                opener(path)
        if others := [path for path in paths if path.suffix.lower() not in self.openers]:
            self.open_recordings(others)

    def opened(self, path: Path) -> None:
        """Call it once a recording is open."""
        remember_recent(path)
        self._session.show_page("data")

    def choose_protocol(self) -> None:
        if path := ask.open_file(self._window, "Open protocol", _PROTOCOLS):
            self.open_protocol(path)

    def open_protocol(self, path: Path) -> None:
        from gkt_desktop.formats.protocol_file import read_protocol

        protocol = read_protocol(path)
        if not protocol.questions:
            protocol = protocol.changed(questions=self._session.protocol.questions)
        self._session.set_protocol(protocol, f"Open the protocol {path.name}")
        self._session.note(f"Using the protocol {path.name}")

    def save_protocol(self) -> None:
        from gkt_desktop.formats.protocol_file import write_protocol

        if path := ask.save_file(self._window, "Save protocol", "protocol.toml", _PROTOCOLS):
            write_protocol(self._session.protocol, path)
            self._session.exported("Protocol", path)
