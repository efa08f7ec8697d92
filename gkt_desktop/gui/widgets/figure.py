"""Shows a `Figure` as it will be printed."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count

from PySide6.QtCore import QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget
from shiboken6 import isValid

from gkt_desktop.gui.export.figures import add_export_menu, export_figures
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import PADDING, theme
from gkt_desktop.gui.trials.derived import Derived
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.flags import without_flags
from gkt_desktop.gui.widgets.layout import Part, clear, column, row, scrolling
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.chart import Figure
from gkt_desktop.model.progress import Progress
from gkt_desktop.report.figures.picture import height_share, picture_of
from gkt_desktop.report.figures.style import FigureStyle
from gkt_desktop.report.palette import print_colour

_PIXELS_PER_MM = 96 / 25.4
_NARROWEST, _WIDEST = 320, 1000
_LEAST_COLUMN_MM = 26
_PREVIEW_ZOOM = 1.5
_NUMBERS = count()

Made = tuple[Sequence[Figure], str]
"""Figures, and what must be said beside them."""


def figure_card(session: Session, figure: Figure) -> Card:
    """With its title, its caption and a button that exports it."""
    view = FigureView(session, figure)
    card = Card(figure.title, view, hint=figure.caption)
    card.title.setMinimumWidth(1)
    card.header.addWidget(button("Export…", view.export))
    return card


def _own_purpose(widget: QWidget, session: Session) -> str:
    """For jobs whose results are dropped if the widget is deleted first."""
    purpose, jobs = f"figure {next(_NUMBERS)}", session.jobs

    def drop() -> None:
        if isValid(jobs) and jobs.is_running(purpose):
            jobs.cancel(purpose)

    widget.destroyed.connect(drop)
    return purpose


class FigureView(QWidget):
    """Drawn on a worker, at the view's width and in the theme's colours; or, given a style, as on paper."""

    drawn = Signal()

    def __init__(self, session: Session, figure: Figure, print_style: FigureStyle | None = None) -> None:
        super().__init__()
        self.session, self.image, self.problem = session, QImage(), ""
        self._wanted: object = None
        self._purpose = _own_purpose(self, session)
        self._settled = QTimer(self, singleShot=True, interval=150)
        self._settled.timeout.connect(self._draw)
        self.setMinimumWidth(_NARROWEST)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        if print_style is None:
            add_export_menu(self)
        theme().changed.connect(self._draw)
        self.show_figure(figure, print_style)

    def show_figure(self, figure: Figure, print_style: FigureStyle | None = None) -> None:
        """The last picture stays until this one is drawn."""
        self.figure, self.print_style = figure, print_style
        self.setAccessibleName(figure.title)
        self.setAccessibleDescription(figure.caption)
        self._fit()
        self._draw()

    def export(self) -> None:
        export_figures(self.session, self, [self.figure])

    def showEvent(self, event: QShowEvent) -> None:
        def once_it_has_its_width() -> Iterator[None]:
            if isValid(self):
                self._draw()
            yield

        self.session.jobs.steps.start(self._purpose, once_it_has_its_width())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()
        if event.size().width() != event.oldSize().width():
            self._settled.start()

    def paintEvent(self, event: QPaintEvent) -> None:
        size = self._size()
        with QPainter(self) as painter:
            if self.image.isNull():
                painter.setPen(theme().colour("muted"))
                flags = Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(0, PADDING, 0, 0), flags, self.problem or "Drawing…")
            else:
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(QRectF((self.width() - size.width()) // 2, 0, *size.toTuple()), self.image)
        if self._wanted != self._looks() and not self._settled.isActive():
            # As after a move to a screen of another density.
            self._settled.start()

    def _size(self) -> QSize:
        widest = _PREVIEW_ZOOM * _PIXELS_PER_MM * self.print_style.width_mm if self.print_style else _WIDEST
        width = round(min(widest, max(_NARROWEST, self.width())))
        share = height_share(self.figure) if self.image.isNull() else self.image.height() / self.image.width()
        return QSize(width, round(width * share))

    def _fit(self) -> None:
        self.setFixedHeight(self._size().height())

    def _looks(self) -> tuple[Figure, FigureStyle, bool]:
        """With whether it is dark. Many columns in a narrow view are drawn wider, and shrunk."""
        width, least_mm = self._size().width(), _LEAST_COLUMN_MM * max(map(len, self.figure.grid))
        on_screen = {"width_mm": max(width / _PIXELS_PER_MM, least_mm), "font_size_pt": 9}
        style = self.print_style or FigureStyle().model_copy(update=on_screen)
        # A density that is no whole number gives one dot to each pixel.
        dpi = round(width * self.devicePixelRatioF()) * 25.4 / style.width_mm
        return self.figure, style.model_copy(update={"dpi": dpi}), theme().dark and not self.print_style

    def _draw(self) -> None:
        if not self.isVisible() or self._wanted == self._looks():
            return
        self._wanted = figure, style, _ = self._looks()
        # The theme may change while the worker draws, but then this picture is dropped.
        colour = print_colour if self.print_style else theme().colour

        def draw(progress: Progress) -> QImage:
            return QImage.fromData(picture_of(figure, "png", style, colour, progress))

        self.session.jobs.start(self._purpose, draw, self._take, failed=lambda why: self._take(QImage(), why))

    def _take(self, image: QImage, problem: str = "") -> None:
        self.image, self.problem = image, without_flags(problem)
        self._fit()
        self.update()
        self.drawn.emit()


class FigureList(QWidget):
    """Figures that a worker makes once they are on show, under the controls that choose them."""

    def __init__(self, session: Session, *controls: Part) -> None:
        super().__init__()
        self._session = session
        self._wanted: tuple[object, Callable[[Progress], Made]] | None = None
        self._made: Derived[Made] = Derived(session.jobs, _own_purpose(self, session), self)
        self._shown: list[Card] = []
        self._made.changed.connect(self._show)
        self.message, self._cards = paragraph("", "muted"), column(gap=PADDING)
        self.export_all = button("Export all…", lambda: export_figures(session, self, self.figures), "export-variant")
        self.area = scrolling(column(self.message, self._cards, None))
        heading = row(*controls, None)
        heading.addWidget(self.export_all, alignment=Qt.AlignmentFlag.AlignBottom)
        self.setLayout(column(heading, (self.area, 1)))
        self.say("")

    @property
    def figures(self) -> Sequence[Figure]:
        return self._made.value[0] if self._made.value else ()

    def want(self, key: object, work: Callable[[Progress], Made]) -> None:
        """`key` holds all that the figures depend on."""
        self._wanted = key, work
        if self.isVisible():
            self._made.want(key, work)
            if self._made.busy:
                self.export_all.setEnabled(False)
                self._tell("" if self.figures else "Working…")

    def say(self, message: str) -> None:
        """In place of any figures."""
        self._wanted = None
        self._made.clear()
        self._tell(message)

    def showEvent(self, event: QShowEvent) -> None:
        if self._wanted:
            self.want(*self._wanted)

    def _tell(self, message: str) -> None:
        self.message.setText(message)
        self.message.setVisible(bool(message))

    def _show(self) -> None:
        """Cards of the same titles are kept, so that the place in the list is too."""
        if [card.title.text() for card in self._shown] == [figure.title for figure in self.figures]:
            for card, figure in zip(self._shown, self.figures, strict=True):
                card.hint.setText(figure.caption)
                card.findChildren(FigureView)[0].show_figure(figure)
        else:
            clear(self._cards)
            self._shown = [figure_card(self._session, figure) for figure in self.figures]
            for card in self._shown:
                self._cards.addWidget(card)
        self.export_all.setEnabled(bool(self.figures))
        self._tell(self._made.value[1] if self._made.value else self._made.problem)
