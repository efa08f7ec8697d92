"""A plot that draws again only what has changed, and nothing as the cursor moves."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QGraphicsItem, QGraphicsView, QStyleOptionGraphicsItem

from gkt_desktop.gui.export.painter import DensePainter
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.widgets.plot import Plot, fill, pen

CURSOR = "#e0368c"
"""A hue that no role has, and that shows on paper and on ink."""
_CLICK_PIXELS = 5
_DOT_PIXELS = 4
_HEADING, _CONTENTS = 1, 2
_SIDES = ("left", "bottom")


class PointingPlot(Plot):
    """Keeps three pictures, each painted over the one before: of its axes, with its heading, and with its contents.

    The cursor's lines and dots go over the last. They are no items, so exports leave them out.
    """

    clicked = Signal(float, float)
    """With the point, in the plot's own units. A drag is no click."""

    def __init__(self, name: str, x_label: str, y_label: str) -> None:
        self._layers: list[QPixmap] = []
        self._framed: object = None
        self._pressed_at = QPointF()
        self.lines_x: Sequence[float] = ()
        self.lines_y: Sequence[float] = ()
        self.dots: Sequence[Sequence[float]] = ()
        super().__init__(name, x_label, y_label)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.NoViewportUpdate)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.scene().changed.connect(self._scene_changed)

    def point_out(self, x: Sequence[float] = (), y: Sequence[float] = (), dots: Sequence[Sequence[float]] = ()) -> None:
        """Lines at these values, and dots at these points."""
        if (x, y, dots) != (self.lines_x, self.lines_y, self.dots):
            self.lines_x, self.lines_y, self.dots = x, y, dots
            self.viewport().update()

    def redraw(self, from_layer: int = _HEADING) -> None:
        del self._layers[from_layer:]
        self.viewport().update()

    def paint_heading(self, painter: QPainter) -> None:
        """Call `redraw` when it changes."""

    def paint_contents(self, painter: QPainter) -> None:
        box = self.plotItem.vb
        painter.setClipRect(box.sceneBoundingRect())
        _paint_items(painter, box.childGroup.childItems())

    def point_at(self, event: QMouseEvent) -> QPointF | None:
        """In the plot's own units; None outside its axes."""
        place, box = self.mapToScene(event.position().toPoint()), self.plotItem.vb
        return box.mapSceneToView(place) if box.sceneBoundingRect().contains(place) else None

    def pixel_at(self, x: float, y: float) -> QPointF:
        pixel: QPointF = self.plotItem.vb.mapViewToScene(QPointF(x, y))
        return pixel

    def paintEvent(self, event: QPaintEvent) -> None:
        viewport = self.viewport()
        size, scale = viewport.size(), viewport.devicePixelRatioF()
        if len(self._layers) <= _CONTENTS:
            self.scene().prepareForPaint()
        if self._framed != (size, scale, self._axes_pictures()):
            self._layers.clear()
        for paint in (self._paint_axes, self.paint_heading, self.paint_contents)[len(self._layers) :]:
            if self._layers:
                picture = self._layers[-1].copy()
            else:
                picture = QPixmap(size * scale)
                picture.setDevicePixelRatio(scale)
                picture.fill(fill("surface"))
            with DensePainter(picture) as painter:
                painter.setRenderHints(self.renderHints())
                painter.setFont(self.font())
                paint(painter)
            self._layers.append(picture)
        self._framed = (size, scale, self._axes_pictures())
        with DensePainter(viewport) as painter:
            painter.drawPixmap(0, 0, self._layers[-1])
            self._paint_cursor(painter)

    def hideEvent(self, event: Any) -> None:
        self._layers.clear()
        super().hideEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        self._pressed_at = event.position()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        stayed = (event.position() - self._pressed_at).manhattanLength() < _CLICK_PIXELS
        if stayed and event.button() == Qt.MouseButton.LeftButton and (point := self.point_at(event)) is not None:
            self.clicked.emit(point.x(), point.y())

    def _scene_changed(self, _areas: object) -> None:
        self.redraw(_CONTENTS)

    def _axes_pictures(self) -> list[object]:
        """pyqtgraph drops an axis's picture whenever its range, ticks, label or colours change."""
        return [theme().dark, *(self.plotItem.getAxis(side).picture for side in _SIDES)]

    def _paint_axes(self, painter: QPainter) -> None:
        _paint_items(painter, [self.plotItem.getAxis(side) for side in _SIDES])

    def _paint_cursor(self, painter: QPainter) -> None:
        if not (self.lines_x or self.lines_y or self.dots):
            return
        box = self.plotItem.vb
        inside, to_pixels = box.sceneBoundingRect(), box.childGroup.sceneTransform()
        painter.setClipRect(inside)
        painter.setPen(pen(CURSOR))
        for x in (to_pixels.map(QPointF(x, 0)).x() for x in self.lines_x):
            painter.drawLine(QLineF(x, inside.top(), x, inside.bottom()))
        for y in (to_pixels.map(QPointF(0, y)).y() for y in self.lines_y):
            painter.drawLine(QLineF(inside.left(), y, inside.right(), y))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen("surface"))
        painter.setBrush(fill(CURSOR))
        for x, y in self.dots:
            painter.drawEllipse(to_pixels.map(QPointF(x, y)), _DOT_PIXELS, _DOT_PIXELS)


def _paint_items(painter: QPainter, items: Sequence[QGraphicsItem]) -> None:
    """With their children, as the scene would, but without asking the rest of the scene where it lies."""
    option = QStyleOptionGraphicsItem()
    for item in items:
        if item.isVisible():
            if isinstance(item, pg.InfiniteLine):
                # It finds its ends while it works out its bounds.
                item.boundingRect()
            painter.save()
            painter.setWorldTransform(item.sceneTransform())
            item.paint(painter, option, None)
            painter.restore()
            _paint_items(painter, item.childItems())
