"""A plot with a title, a key and fixed margins."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QLinearGradient, QPainter

from gkt_desktop.gui.trials.plots.pointing import PointingPlot
from gkt_desktop.gui.trials.plots.raster import Ramp, Raster
from gkt_desktop.gui.widgets.plot import fill, pen

LEFT, TOP, RIGHT, BOTTOM = 48, 40, 18, 38
_LINE = 18
# pyqtgraph lets an axis's label hang over its edge.
_DESCENT = 2
_KEY_WIDTH = 36


class _Curve(pg.PlotCurveItem):
    def __init__(self) -> None:
        super().__init__(antialias=True)
        # Separate segments are stroked many times faster than one long path.
        self.setSegmentedLineMode("on")

    def boundingRect(self) -> QRectF:
        """The whole view: the plot is drawn as a whole anyway, and exact bounds cost more than they save."""
        box = self.getViewBox()
        return box.viewRect().normalized() if isinstance(box, pg.ViewBox) else QRectF()


class TitledPlot(PointingPlot):
    """Titles are painted as plain text, so they may hold a user's labels."""

    def __init__(self, title: str, x_label: str = "", y_label: str = "", left: int = LEFT) -> None:
        self.title, self.caption, self.notice, self._title_tone, self._left = title, "", "", "text", left
        self._ranges: object = None
        self._key: tuple[Ramp, str, str] | None = None
        self._named_ticks: dict[str, list[tuple[float, str]]] = {}
        self.hint = ""
        """Follows the caption, on screen only."""
        self.legend: Sequence[tuple[str, str]] = ()
        """Texts with their tones, beside the caption."""
        super().__init__(title, x_label, y_label)
        self.plotItem.layout.setContentsMargins(0, TOP, RIGHT, _DESCENT)
        self.plotItem.getAxis("left").setWidth(left)
        self.plotItem.getAxis("bottom").setHeight(BOTTOM - _DESCENT)
        self.plotItem.disableAutoRange()

    def set_title(self, title: str, tone: str = "text") -> None:
        if (title, tone) != (self.title, self._title_tone):
            self.title, self._title_tone = title, tone
            self.redraw()

    def set_caption(self, caption: str, key: tuple[Ramp, str, str] | None = None) -> None:
        """`key` is a colour ramp with the texts of its two ends."""
        if (caption, key) != (self.caption, self._key):
            self.caption, self._key = caption, key
            self.setAccessibleDescription(caption)
            self.redraw()

    def set_notice(self, notice: str) -> None:
        """Says, in place of the picture, why there is none."""
        if notice != self.notice:
            self.notice = notice
            self.redraw()

    def add_curve(self) -> pg.PlotCurveItem:
        curve = _Curve()
        self.plotItem.addItem(curve, ignoreBounds=True)
        return curve

    def add_raster(self) -> Raster:
        raster = Raster()
        self.plotItem.addItem(raster, ignoreBounds=True)
        return raster

    def set_ranges(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        if self._ranges != (x, y):
            self._ranges = (x, y)
            self.plotItem.setRange(xRange=x, yRange=y, padding=0)

    def name_ticks(self, side: str, ticks: Sequence[tuple[float, str]]) -> None:
        if self._named_ticks.get(side) != list(ticks):
            self._named_ticks[side] = list(ticks)
            self.plotItem.getAxis(side).setTicks([list(ticks), []])

    def paint_contents(self, painter: QPainter) -> None:
        super().paint_contents(painter)
        if self.notice:
            painter.setFont(self.small_font())
            painter.setPen(pen("muted"))
            inside = self.plotItem.vb.sceneBoundingRect().adjusted(12, 0, -12, 0)
            painter.drawText(inside, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.notice)

    def paint_heading(self, painter: QPainter) -> None:
        left, right = min(self._left, LEFT), self.width() - RIGHT
        strong = QFont(self.font())
        strong.setWeight(QFont.Weight.DemiBold)
        painter.setFont(strong)
        fits = QFontMetricsF(strong).horizontalAdvance(self.title) <= self.width() - left
        title = self.title if fits else self.title.replace("Fuzzy recurrence plot", "Fuzzy RP")
        _write(painter, QRectF(left, 0, self.width() - left, _LINE), title, self._title_tone)
        painter.setFont(self.small_font())
        for text, tone in reversed(self.legend):
            width = QFontMetricsF(painter.font()).horizontalAdvance(text) + 10
            right -= width
            _write(painter, QRectF(right, _LINE, width, _LINE), text, tone)
        if self._key:
            right = self._draw_key(painter, right, *self._key) - 6
        _write(painter, QRectF(left, _LINE, right - left, _LINE), f"{self.caption} {self.hint}".strip(), "muted")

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
