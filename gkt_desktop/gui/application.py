"""The application object."""

from pathlib import Path

from PySide6.QtCore import QEvent, Signal
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication


class Application(QApplication):
    files_opened = Signal(list)
    """With a list of paths. On macOS a double-clicked file arrives this way, and not as an argument."""

    def __init__(self) -> None:
        super().__init__(["gkt-desktop"])
        self.early_files: list[Path] = []
        """Those that came while the window was still being built."""
        self.files_opened.connect(self.early_files.extend)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.files_opened.emit([Path(event.file())])
            return True
        return super().event(event)
