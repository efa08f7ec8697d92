"""The draggable P300 band."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QTransform

from gkt_desktop.gui.selection import Selection
from gkt_desktop.gui.widgets.plot import fill, pen

_STEP_MS = 5
_NARROWEST_MS = 50.0
_BAR_PIXELS = 4
_REACH_PIXELS = 3


class Band(pg.LinearRegionItem):
    """A bar along the axis and two edges. Over an image it has no `wash`, which would falsify the colours."""

    def __init__(self, selection: Selection, upright: bool, wash: bool) -> None:
        super().__init__(selection.band_ms, "vertical" if upright else "horizontal", swapMode="block")
        self._selection, self._upright, self._wash = selection, upright, wash
        self._placing = False
        self.limits_ms = selection.whole_ms
        # Above the plot's own box, or that would take a drag that no hovering came before, as on a touch screen.
        self.setZValue(1)
        for edge in self.lines:
            edge.setCursor(Qt.CursorShape.SizeHorCursor if upright else Qt.CursorShape.SizeVerCursor)
        self.sigRegionChanged.connect(self._dragged)
        self.sigRegionChangeFinished.connect(self._place)
        selection.band_changed.connect(self._place)
        for edge in self.lines:
            edge.setPen(pen("band"))
            edge.setHoverPen(pen("band", 3))

    def paint(self, painter: QPainter, *_: Any) -> None:
        area = painter.worldTransform().mapRect(self.boundingRect())
        painter.setWorldTransform(QTransform())
        if self._wash:
            painter.fillRect(area, fill("band", 0.11))
        bar = QRectF(area)
        if self._upright:
            bar.setTop(area.bottom() - _BAR_PIXELS)
        else:
            bar.setWidth(_BAR_PIXELS + 1)
        painter.fillRect(bar, fill("band"))

    def is_grasped_at(self, pixel: QPointF) -> bool:
        """In a zoomed plot, where any other drag pans: by an edge, by the bar, or by a wash that is all in view."""
        box = self.getViewBox()
        inside, edges = box.sceneBoundingRect(), [box.mapViewToScene(QPointF(ms, ms)) for ms in self.getRegion()]
        if self._upright:
            along, from_axis, (low, high) = pixel.x(), inside.bottom() - pixel.y(), (edge.x() for edge in edges)
        else:
            along, from_axis, (high, low) = pixel.y(), pixel.x() - inside.left(), (edge.y() for edge in edges)
        is_whole_wash = self._wash and inside.left() < low and high < inside.right()
        is_on_body = low < along < high and (is_whole_wash or from_axis <= _BAR_PIXELS + 2 * _REACH_PIXELS)
        return bool(is_on_body or min(abs(along - low), abs(along - high)) <= _REACH_PIXELS)

    def setMouseHover(self, hover: bool) -> None:
        """It looks the same under the mouse, so there is nothing to draw again."""

    def _place(self) -> None:
        is_held = self.moving or any(edge.moving for edge in self.lines)
        if not self._placing and not is_held:
            self._placing = True
            self.setRegion(self._selection.band_ms)
            self._placing = False

    def _dragged(self) -> None:
        if self._placing:
            return
        first_ms, last_ms = self.limits_ms
        start_ms, stop_ms = self.getRegion()
        if self.moving:
            # The whole band keeps its width, also as it meets an end of the axis.
            width_ms = self._selection.band_ms[1] - self._selection.band_ms[0]
            start_ms = _stepped(max(first_ms, min(start_ms, last_ms - width_ms)))
            self._selection.set_band(start_ms, start_ms + width_ms)
        else:
            start_ms = _stepped(max(first_ms, min(start_ms, last_ms - _NARROWEST_MS)))
            self._selection.set_band(start_ms, max(_stepped(min(stop_ms, last_ms)), start_ms + _NARROWEST_MS))


def _stepped(time_ms: float) -> float:
    return float(round(time_ms / _STEP_MS) * _STEP_MS)
