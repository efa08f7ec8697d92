"""Opens whatever the user picks or drops: recordings, protocols, and the kinds that other packages register."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from gkt_desktop.gui.preferences import remember_recent
from gkt_desktop.gui.session import OPEN, Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import Source

_PROTOCOLS = "Protocols (*.toml)"


class Files:
    def __init__(self, window: QWidget, session: Session) -> None:
        self._window, self._session = window, session
        self.openers: dict[str, Callable[[Path], object]] = {".toml": self.open_protocol}
        """By lower-case ending."""
        self.open_recordings: Callable[[Sequence[Path]], object] = self._open_recordings
        """Gets every file that no opener claims."""

    def open(self, paths: Sequence[Path]) -> None:
        for path in paths:
            if opener := self.openers.get(path.suffix.lower()):
                opener(path)
        if others := [path for path in paths if path.suffix.lower() not in self.openers]:
            self.open_recordings(others)

    def choose_recording(self) -> None:
        self.open(ask.open_files(self._window, "Open recording"))

    def opened(self, path: Path) -> None:
        """Call it once a recording is open."""
        remember_recent(path)
        self._session.show_page("data")

    def open_demo(self) -> None:
        def take(demo: tuple[Recording, Protocol]) -> None:
            self._session.adopt(*demo)
            self._session.analyse()

        self._session.jobs.start(OPEN, _simulate_demo, take, label="Simulating an examinee")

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

    def _open_recordings(self, paths: Sequence[Path]) -> None:
        self._session.open(Source(paths=tuple(paths)), then=lambda: self.opened(paths[0]))


def _simulate_demo(progress: Progress) -> tuple[Recording, Protocol]:
    from gkt_desktop.simulation.demo import demo

    return demo()
