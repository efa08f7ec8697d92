"""A plot over which the cursor moves without anything being drawn again."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QGraphicsView

from gkt_desktop.gui.export.painter import DensePainter
from gkt_desktop.gui.widgets.plot import Plot, fill, pen

CURSOR = "#e0368c"
"""A hue that no role has, and that shows on paper and on ink."""
_CLICK_PIXELS = 5
_DOT_PIXELS = 4


class PointingPlot(Plot):
    """Keeps a picture of its scene, and paints the cursor's lines and dots over that. Exports leave them out."""

    clicked = Signal(float, float)
    """With the point, in the plot's own units. A drag is no click."""

    def __init__(self, name: str, x_label: str, y_label: str) -> None:
        self._picture: QPixmap | None = None
        self._pressed_at = QPointF()
        self.is_painting_screen = False
        self.lines_x: Sequence[float] = ()
        self.lines_y: Sequence[float] = ()
        self.dots: Sequence[Sequence[float]] = ()
        super().__init__(name, x_label, y_label)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.NoViewportUpdate)
        self.scene().changed.connect(self._scene_changed)

    def point_out(self, x: Sequence[float] = (), y: Sequence[float] = (), dots: Sequence[Sequence[float]] = ()) -> None:
        """Lines at these values, and dots at these points."""
        if (x, y, dots) != (self.lines_x, self.lines_y, self.dots):
            self.lines_x, self.lines_y, self.dots = x, y, dots
            self.viewport().update()

    def redraw(self) -> None:
        self._picture = None
        self.viewport().update()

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
        picture = self._picture
        if picture is None or picture.size() != size * scale:
            picture = QPixmap(size * scale)
            picture.setDevicePixelRatio(scale)
            self.is_painting_screen = True
            with DensePainter(picture) as painter:
                painter.setRenderHints(self.renderHints())
                painter.setFont(self.font())
                self.render(painter, QRectF(viewport.rect()), viewport.rect())
            self._picture, self.is_painting_screen = picture, False
        with DensePainter(viewport) as painter:
            painter.drawPixmap(0, 0, picture)
            self._paint_cursor(painter)

    def hideEvent(self, event: Any) -> None:
        self._picture = None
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
        self.redraw()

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
