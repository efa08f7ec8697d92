"""The start page."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtSvgWidgets import QSvgWidget
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from gkt_desktop.bundled import resource
from gkt_desktop.gui.preferences import preferences
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Icon, button
from gkt_desktop.gui.widgets.layout import clear, column, holding, row, scrolling
from gkt_desktop.gui.widgets.text import ElidedLabel, as_button_text, label

APP_ICON = resource("icons", "gkt-desktop.svg")
_RECENT_SHOWN = 5
_TILES = (
    ("open_recording", "folder-open-outline", "Open recording", "An EEG file from any common amplifier"),
    ("open_case", "briefcase-outline", "Open case", "A saved examination with its audit trail"),
    ("new_test", "record-circle-outline", "New test", "Write the questions and record a session"),
    ("demo", "play-circle-outline", "Try the demo", "A simulated examinee, from trials to report"),
)


class _Tile(QPushButton):
    def __init__(self, icon: str, title: str, text: str) -> None:
        super().__init__()
        self.setProperty("kind", "tile")
        self.setAccessibleName(title)
        self.setAccessibleDescription(text)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        parts = (Icon(icon, "accent", 32), label(title, "heading"), label(text, "muted", wrap=True))
        self.setLayout(column(*parts, None, gap=6, margin=16))

    def minimumSizeHint(self) -> QSize:
        return QSize(160, self.sizeHint().height())

    def sizeHint(self) -> QSize:
        return QSize(200, 70 + 4 * self.fontMetrics().height())


class StartPage(QWidget):
    file_chosen = Signal(object)

    def __init__(self, run_command: Callable[[str], object]) -> None:
        super().__init__()
        self.tiles: dict[str, QPushButton] = {}
        for command_id, *look in _TILES:
            self.tiles[command_id] = _Tile(*look)
            self.tiles[command_id].clicked.connect(lambda _=False, chosen=command_id: run_command(chosen))
        logo = QSvgWidget(str(APP_ICON))
        logo.setFixedSize(72, 72)
        purpose = label("Record, analyse and report the EEG Guilty Knowledge Test", "muted")
        self._recent = Card("Recent files")
        self._recent.body.setSpacing(0)
        page = holding(
            column(
                row(logo, column(None, label("GKT Desktop", "display"), purpose, None, gap=0), None, gap=16),
                row(*((tile, 1) for tile in self.tiles.values()), gap=PADDING),
                self._recent,
                row(
                    label("You can also drop a recording, a case or a protocol on this window.", "muted"),
                    None,
                    button("Read the manual", lambda: run_command("manual"), "book-open-outline", "link"),
                ),
                gap=20,
            )
        )
        page.setMaximumWidth(900)
        self.setLayout(column(scrolling(column(None, row(None, (page, 100), None), None, margin=2 * PADDING))))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        clear(self._recent.body)
        for path in preferences().recent[:_RECENT_SHOWN]:
            icon = "briefcase-outline" if path.suffix == ".gkt" else "pulse"
            name = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, 380)
            link = button(as_button_text(name), partial(self._choose, path), icon, "link")
            self._recent.body.addLayout(row(link, (ElidedLabel(str(path.parent), "caption"), 1)))
        if not self._recent.body.count():
            self._recent.body.addWidget(label("Recordings and cases that you open will be listed here.", "muted"))

    def _choose(self, path: Path) -> None:
        self.file_chosen.emit(path)
