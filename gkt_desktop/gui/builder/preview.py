"""A small picture of the examinee's screen."""

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from gkt_desktop.acquisition.screens import Appearance, Screen
from gkt_desktop.gui.presenter.painting import ScreenPainter

_SHAPE = QSize(16, 9)


class Preview(QWidget):
    def __init__(self, appearance: Appearance, width: int) -> None:
        super().__init__()
        self.setAccessibleName("Preview of the examinee's screen")
        self.setFixedSize(_SHAPE * (width / _SHAPE.width()))
        self.shown, self._painter = Screen(), ScreenPainter(appearance)

    def show_screen(self, screen: Screen, appearance: Appearance) -> None:
        if appearance != self._painter.appearance:
            self._painter = ScreenPainter(appearance)
        self.shown = screen
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._painter.paint(painter, QRectF(self.rect()), self.shown)
