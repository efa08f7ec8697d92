"""Opens whatever the user picks or drops: recordings, protocols and cases."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from gkt_desktop.formats.atomic import CASE_SUFFIX
from gkt_desktop.formats.protocol_file import read_protocol, write_protocol
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.panels import KIND_PAGES
from gkt_desktop.gui.preferences import remember_recent
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask

_PROTOCOLS = "Protocols (*.toml)"
_FORMATS = "BrainVision (*.vhdr);;EDF+ (*.edf);;BDF+ (*.bdf);;MNE (*.fif)"


class Files:
    def __init__(self, window: QWidget, session: Session, cases: CaseCommands) -> None:
        self._window, self._session = window, session
        self._openers: dict[str, Callable[[Path], object]] = {".toml": self.open_protocol, CASE_SUFFIX: cases.open}

    def open(self, paths: Sequence[Path]) -> None:
        for path in paths:
            if opener := self._openers.get(path.suffix.lower()):
                opener(path)
        if others := [path for path in paths if path.suffix.lower() not in self._openers]:
            from gkt_desktop.gui.data.importing import open_files

            open_files(self._window, self._session, others, self._opened)

    def choose_protocol(self) -> None:
        if path := ask.open_file(self._window, "Open protocol", _PROTOCOLS):
            self.open_protocol(path)

    def open_protocol(self, path: Path) -> None:
        protocol = read_protocol(path)
        if not protocol.questions:
            protocol = protocol.changed(questions=self._session.protocol.questions)
        self._session.set_plan(protocol, f"Open the protocol {path.name}")
        self._session.note(f"Using the protocol {path.name}")

    def save_protocol(self) -> None:
        protocol = self._session.protocol
        if path := ask.save_file(self._window, "Save protocol", "protocol.toml", _PROTOCOLS):
            self._session.export("the protocol", path, lambda _: write_protocol(protocol, path))

    def save_recording(self) -> None:
        from gkt_desktop.formats.writing import write_recording

        recording = self._session.recording
        if recording and (
            path := ask.save_file(self._window, "Export recording", f"{Path(recording.name).stem}.vhdr", _FORMATS)
        ):
            self._session.export("the recording", path, lambda _: write_recording(recording, path))

    def _opened(self, path: Path) -> None:
        remember_recent(path)
        inputs = self._session.inputs
        self._session.show_page(
            KIND_PAGES[inputs.kind.id].first if inputs.recording and inputs.recording.events else "data"
        )
