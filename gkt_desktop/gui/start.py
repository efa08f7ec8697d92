"""The start page: the ways to begin, and the register of cases."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtSvgWidgets import QSvgWidget
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from gkt_desktop.bundled import resource
from gkt_desktop.gui.register import Register
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets.controls import Icon, button
from gkt_desktop.gui.widgets.layout import column, row, scrolling
from gkt_desktop.gui.widgets.text import label

APP_ICON = resource("icons", "gkt-desktop.svg")
_TILES = (
    ("new_case", "briefcase-plus-outline", "New case", "One test, and everyone who takes it"),
    ("open_case", "briefcase-outline", "Open case", "One that the list below lacks"),
    ("open_recording", "folder-open-outline", "Open recording", "Or drop any EEG file on this window"),
    ("demo", "play-circle-outline", "Try the demo", "A simulated examinee"),
)


class _Tile(QPushButton):
    def __init__(self, icon: str, title: str, text: str) -> None:
        super().__init__()
        self.setProperty("kind", "tile")
        self.setAccessibleName(title)
        self.setAccessibleDescription(text)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        words = column(None, label(title, "heading"), label(text, "muted", wrap=True), None, gap=2)
        self.setLayout(row(Icon(icon, "accent", 32), (words, 1), gap=PADDING, margin=PADDING))

    def minimumSizeHint(self) -> QSize:
        return QSize(160, self.sizeHint().height())

    def sizeHint(self) -> QSize:
        return QSize(200, 36 + 3 * self.fontMetrics().height())


class StartPage(QWidget):
    file_chosen = Signal(object)

    def __init__(self, session: Session, run_command: Callable[[str], object]) -> None:
        super().__init__()
        self.tiles: dict[str, QPushButton] = {}
        for command_id, *look in _TILES:
            self.tiles[command_id] = _Tile(*look)
            self.tiles[command_id].clicked.connect(lambda _=False, chosen=command_id: run_command(chosen))
        logo = QSvgWidget(str(APP_ICON))
        logo.setFixedSize(48, 48)
        purpose = label("Record, analyse and report the EEG Guilty Knowledge Test", "muted")
        self.register = Register(session)
        self.register.chosen.connect(self.file_chosen)
        manual = button("Read the manual", lambda: run_command("manual"), "book-open-outline", "link")
        page = column(
            row(logo, column(label("GKT Desktop", "title"), purpose, gap=0), None, manual, gap=PADDING),
            row(*((tile, 1) for tile in self.tiles.values()), gap=PADDING),
            (self.register, 1),
            gap=PADDING,
            margin=PADDING,
        )
        self.setLayout(column(scrolling(page)))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.register.refresh()
