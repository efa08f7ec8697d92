"""A plot over time from the stimulus, with the shared cursor, the 300 ms mark, the P300 band and the zoom."""

import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent, QResizeEvent, QShowEvent, QWheelEvent

from gkt_desktop.engine.exploring.trial_images import P300_MARK_MS
from gkt_desktop.gui.selection import Selection
from gkt_desktop.gui.trials.plots.band import Band
from gkt_desktop.gui.trials.plots.frame import LEFT, RIGHT, TitledPlot
from gkt_desktop.gui.widgets.plot import pen

_TIME_LABEL = "Time (ms)"
# Numbered and plain ticks. The mark has its number wherever there is room for it.
_ZOOMED_TICKS_MS = ((5, 1), (10, 5), (20, 10), (50, 10), (100, 50))
_TICKS_MS = ((300, 100), (600, 100))
_NUMBER_PIXELS = 35
_NOTCH, _ZOOM_A_NOTCH, _PAN_A_NOTCH = 120, 1.25, 0.1


class TimePlot(TitledPlot):
    """Without a `y_label` the vertical axis is time too, and a point stands for a pair of moments."""

    _sides: tuple[str, ...] = ()
    _whole: tuple[tuple[float, float], tuple[float, float]] | None = None

    def __init__(self, selection: Selection, title: str, y_label: str = "", is_image: bool = True) -> None:
        super().__init__(title, _TIME_LABEL, y_label or _TIME_LABEL)
        self.selection, self._two_times = selection, not y_label
        self._ticks_ms: object = None
        self._held_at: QPointF | None = None
        self._sides = sides = ("bottom", "left") if self._two_times else ("bottom",)
        self.bands = [Band(selection, side == "bottom", wash=not is_image) for side in sides]
        self.marks = [pg.InfiniteLine(P300_MARK_MS, 90 if side == "bottom" else 0) for side in sides]
        for item in (*self.bands, *self.marks):
            self.plotItem.addItem(item, ignoreBounds=True)
        for mark in self.marks:
            mark.setZValue(2)
        for side in sides:
            self.plotItem.getAxis(side).setStyle(maxTextLevel=0, hideOverlappingLabels=False)
        selection.cursor_changed.connect(self.place_cursor)
        selection.zoom_changed.connect(self._follow_zoom)
        self.restyle()
        TimePlot.place_cursor(self)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self._space_ticks()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow_zoom()

    def set_ranges(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        """Those without a zoom."""
        if self._whole != (x, y):
            self._whole = (x, y)
            for band in self.bands:
                band.limits_ms = x
            self._apply_zoom()

    def restyle(self) -> None:
        for mark in self.marks:
            mark.setPen(pen("text", dashed=True, alpha=0.7))

    def place_cursor(self) -> None:
        times_ms = self.selection.cursor_ms
        if self._two_times:
            self.point_out(times_ms[:1], times_ms[-1:])
        else:
            self.point_out(times_ms, self.lines_y)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zooms about the pointer. Sideways, or with Shift, it pans."""
        across, along = (turned / _NOTCH for turned in (event.angleDelta().x(), event.angleDelta().y()))
        start_ms, stop_ms = self.viewRange()[0]
        if abs(across) > abs(along) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.selection.pan(-_PAN_A_NOTCH * max(across, along, key=abs) * (stop_ms - start_ms))
        else:
            about_ms = min(max(self.plotItem.vb.mapSceneToView(event.position()).x(), start_ms), stop_ms)
            self.selection.zoom(_ZOOM_A_NOTCH**along, about_ms, (start_ms, stop_ms))
        event.accept()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        is_free = not any(band.is_grasped_at(event.position()) for band in self.bands)
        pans = event.button() == Qt.MouseButton.MiddleButton or (
            event.button() == Qt.MouseButton.LeftButton and is_free
        )
        self._held_at = event.position() if pans and self.selection.zoom_ms else None

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self._held_at = None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held_at is not None and event.buttons() != Qt.MouseButton.NoButton:
            box = self.plotItem.vb
            moved = box.mapSceneToView(event.position()) - box.mapSceneToView(self._held_at)
            self._held_at = event.position()
            # An image slides along its diagonal, since its two axes show the same times.
            self.selection.pan(-(moved.x() + moved.y()) / 2 if self._two_times else -moved.x())
            return
        super().mouseMoveEvent(event)
        if event.buttons() == Qt.MouseButton.NoButton and (point := self.point_at(event)) is not None:
            self.selection.set_cursor(*((point.x(), point.y()) if self._two_times else (point.x(),)))

    def _follow_zoom(self) -> None:
        if self.isVisible():
            self._apply_zoom()

    def _apply_zoom(self) -> None:
        if self._whole:
            (x, y), zoom_ms = self._whole, self.selection.zoom_ms
            super().set_ranges(zoom_ms or x, zoom_ms if zoom_ms and self._two_times else y)
            self._space_ticks()

    def _space_ticks(self) -> None:
        if self._whole is None:
            return
        start_ms, stop_ms = self.viewRange()[0]
        least_ms = _NUMBER_PIXELS * (stop_ms - start_ms) / max(1, self.width() - LEFT - RIGHT)
        choices = _ZOOMED_TICKS_MS + _TICKS_MS if self.selection.zoom_ms else _TICKS_MS
        ticks_ms = next((ticks for ticks in choices if ticks[0] >= least_ms), choices[-1])
        if ticks_ms != self._ticks_ms:
            self._ticks_ms = ticks_ms
            for side in self._sides:
                self.plotItem.getAxis(side).setTickSpacing(*ticks_ms)
