"""Shows a `Figure` as it will be printed."""

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.model.chart import Figure
from gkt_desktop.report.figures.data import write_figure_data
from gkt_desktop.report.figures.picture import height_share, picture_of, write_figure
from gkt_desktop.report.figures.style import FigureStyle
from gkt_desktop.report.tables import TABLE_SUFFIXES

_DOTS_PER_MM = 96 / 25.4
_NARROWEST, _WIDEST = 320, 1000
_FILTERS = "PNG picture (*.png);;SVG drawing (*.svg);;PDF drawing (*.pdf);;Its data (*.csv *.xlsx)"


def figure_card(session: Session, figure: Figure) -> Card:
    """With its title, its caption and a button that exports it."""
    view = FigureView(session, figure)
    card = Card(figure.title, view, hint=figure.caption)
    card.header.addWidget(button("Export…", view.export))
    return card


class FigureView(QWidget):
    """Drawn on a worker, at the view's width and in the theme's colours."""

    def __init__(self, session: Session, figure: Figure) -> None:
        super().__init__()
        self._session, self.figure = session, figure
        self.image = QImage()
        self._drawn_for: object = None
        self.setAccessibleName(figure.title)
        self.setAccessibleDescription(figure.caption)
        self.setMinimumWidth(_NARROWEST)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self._settled = QTimer(self, singleShot=True, interval=150)
        self._settled.timeout.connect(self._draw)
        theme().changed.connect(self._draw)

    def export(self) -> None:
        if path := ask.save_file(self, "Export figure", f"{self.figure.name}.png", _FILTERS):
            write, figure = write_figure_data if path.suffix.lower() in TABLE_SUFFIXES else write_figure, self.figure
            self._session.export("a figure", path, lambda _: write(figure, path))

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setFixedHeight(self._size().height())
        self._settled.start()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawImage(0, 0, self.image)

    def _size(self) -> QSize:
        width = min(_WIDEST, max(_NARROWEST, self.width()))
        return QSize(width, round(width * height_share(self.figure)))

    def _draw(self) -> None:
        ratio, figure = self.devicePixelRatioF(), self.figure
        style = FigureStyle(width_mm=self._size().width() / _DOTS_PER_MM, dpi=round(96 * ratio), font_size_pt=9)
        if not self.isVisible() or self._drawn_for == (style, theme().dark):
            return
        self._drawn_for, colour = (style, theme().dark), theme().colour
        purpose = f"figure {id(self)}"
        jobs = self._session.jobs
        self.destroyed.connect(lambda: jobs.cancel(purpose))
        jobs.start(purpose, lambda _: QImage.fromData(picture_of(figure, "png", style, colour)), self._show)

    def _show(self, image: QImage) -> None:
        image.setDevicePixelRatio(self.devicePixelRatioF())
        self.image = image
        self.update()
