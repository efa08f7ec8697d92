"""A plot with a title, a key and fixed margins, and a grid that keeps such plots square."""

from collections.abc import Collection, Sequence
from typing import Any

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QFont, QFontMetricsF, QLinearGradient, QMouseEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QWidget

from gkt_desktop.gui.trials.plots.raster import Ramp
from gkt_desktop.gui.widgets.plot import Plot, fill, pen

LEFT, TOP, RIGHT, BOTTOM = 48, 40, 14, 38
_LINE = 18
_KEY_WIDTH = 36
_CLICK_PIXELS = 5
_ROW_GAP = 8


class TitledPlot(Plot):
    """Titles are painted as plain text, so they may hold a user's labels."""

    clicked = Signal(float, float)
    """With the point, in the plot's own units. A drag is no click."""

    def __init__(self, title: str, x_label: str = "", y_label: str = "", left: int = LEFT) -> None:
        self.title, self.caption, self.notice, self._title_tone, self._left = title, "", "", "text", left
        self._key: tuple[Ramp, str, str] | None = None
        self.legend: Sequence[tuple[str, str]] = ()
        """Texts with their tones, beside the caption."""
        super().__init__(title, x_label, y_label)
        self.plotItem.layout.setContentsMargins(0, TOP, RIGHT, 0)
        self.plotItem.getAxis("left").setWidth(left)
        self.plotItem.getAxis("bottom").setHeight(BOTTOM)
        self.plotItem.disableAutoRange()
        self._pressed_at = QPointF()

    def set_title(self, title: str, tone: str = "text") -> None:
        self.title, self._title_tone = title, tone
        self.viewport().update()

    def set_caption(self, caption: str, key: tuple[Ramp, str, str] | None = None) -> None:
        """`key` is a colour ramp with the texts of its two ends."""
        self.caption, self._key = caption, key
        self.setAccessibleDescription(caption)
        self.viewport().update()

    def set_notice(self, notice: str) -> None:
        """Says, in place of the picture, why there is none."""
        self.notice = notice
        self.viewport().update()

    def set_ranges(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        if self.plotItem.vb.viewRange() != [list(x), list(y)]:
            self.plotItem.setRange(xRange=x, yRange=y, padding=0)

    def name_ticks(self, side: str, ticks: Sequence[tuple[float, str]]) -> None:
        self.plotItem.getAxis(side).setTicks([list(ticks), []])

    def point_at(self, event: QMouseEvent) -> QPointF | None:
        """In the plot's own units; None outside its axes."""
        place, box = self.mapToScene(event.position().toPoint()), self.plotItem.vb
        return box.mapSceneToView(place) if box.sceneBoundingRect().contains(place) else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        self._pressed_at = event.position()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        stayed = (event.position() - self._pressed_at).manhattanLength() < _CLICK_PIXELS
        if stayed and event.button() == Qt.MouseButton.LeftButton and (point := self.point_at(event)) is not None:
            self.clicked.emit(point.x(), point.y())

    def drawForeground(self, painter: QPainter, exposed: Any) -> None:
        painter.save()
        if exposed.top() < TOP:
            self._draw_heading(painter)
        if self.notice:
            painter.setFont(self.small_font())
            painter.setPen(pen("muted"))
            inside = self.plotItem.vb.sceneBoundingRect().adjusted(12, 0, -12, 0)
            painter.drawText(inside, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.notice)
        painter.restore()

    def _draw_heading(self, painter: QPainter) -> None:
        left, right = min(self._left, LEFT), self.width() - RIGHT
        strong = QFont(self.font())
        strong.setWeight(QFont.Weight.DemiBold)
        painter.setFont(strong)
        _write(painter, QRectF(left, 0, self.width() - left, _LINE), self.title, self._title_tone)
        painter.setFont(self.small_font())
        for text, tone in reversed(self.legend):
            width = QFontMetricsF(painter.font()).horizontalAdvance(text) + 10
            right -= width
            _write(painter, QRectF(right, _LINE, width, _LINE), text, tone)
        if self._key:
            right = self._draw_key(painter, right, *self._key) - 6
        _write(painter, QRectF(left, _LINE, right - left, _LINE), self.caption, "muted")

    def _draw_key(self, painter: QPainter, right: float, ramp: Ramp, low: str, high: str) -> float:
        """Returns where it starts."""
        low_width, high_width = (QFontMetricsF(painter.font()).horizontalAdvance(text) + 2 for text in (low, high))
        bar = QRectF(right - high_width - 3 - _KEY_WIDTH, _LINE + 6, _KEY_WIDTH, 7)
        gradient = QLinearGradient(bar.topLeft(), bar.topRight())
        for step, colour in enumerate(ramp):
            gradient.setColorAt(step / (len(ramp) - 1), colour)
        painter.setPen(pen("faint", 0.6))
        painter.setBrush(gradient)
        painter.drawRect(bar)
        _write(painter, QRectF(bar.left() - low_width - 2, _LINE, low_width, _LINE), low, "muted")
        _write(painter, QRectF(right - high_width, _LINE, high_width, _LINE), high, "muted")
        return bar.left() - low_width - 2

    def small_font(self) -> QFont:
        font = QFont(self.font())
        font.setPointSizeF(max(6.0, font.pointSizeF() * 0.88))
        return font


def _write(painter: QPainter, room: QRectF, text: str, tone: str) -> None:
    painter.setPen(fill(tone))
    shown = QFontMetricsF(painter.font()).elidedText(text, Qt.TextElideMode.ElideRight, room.width())
    painter.drawText(room, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, shown)


class PlotGrid(QWidget):
    """Every plot's inside is square, but for those in `wide` columns, which share the width that is left."""

    def __init__(self, rows: Sequence[Sequence[QWidget]], wide: Collection[int] = ()) -> None:
        super().__init__()
        self._rows, self._wide, self._columns = rows, wide, len(rows[0])
        for plot in (plot for row in rows for plot in row):
            plot.setParent(self)

    def show_columns(self, count: int) -> None:
        self._columns = max(1, count)
        for row in self._rows:
            for place, plot in enumerate(row):
                plot.setVisible(place < count)
        self._arrange()

    def height_for(self, width: int) -> int:
        """The height at which its squares fill that width."""
        return len(self._rows) * (width // self._columns - LEFT - RIGHT + TOP + BOTTOM)

    def minimumSizeHint(self) -> QSize:
        return QSize(self._columns * (LEFT + RIGHT + 60), len(self._rows) * (TOP + BOTTOM + 60))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        columns = self._columns
        side = min(
            self.width() // columns - LEFT - RIGHT,
            (self.height() + _ROW_GAP) // len(self._rows) - _ROW_GAP - TOP - BOTTOM,
        )
        width, height = side + LEFT + RIGHT, side + TOP + BOTTOM
        spare = self.width() - columns * width
        widths = [width + (spare // len(self._wide) if place in self._wide else 0) for place in range(columns)]
        left = (self.width() - sum(widths)) // 2
        for line, row in enumerate(self._rows):
            for place, plot in enumerate(row[:columns]):
                plot.setGeometry(left + sum(widths[:place]), line * (height + _ROW_GAP), widths[place], height)
