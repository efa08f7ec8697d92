"""A plot with a point for each kept trial. A click opens a trial; a drag selects several."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QRect, Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QRubberBand, QToolTip

from gkt_desktop.gui.selection import Selection
from gkt_desktop.gui.trials.plots.frame import LEFT, TitledPlot
from gkt_desktop.gui.trials.plots.pointing import CURSOR
from gkt_desktop.gui.trials.wording import trial_title
from gkt_desktop.gui.widgets.plot import fill, pen
from gkt_desktop.gui.widgets.text import as_html
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trials import Trials
from gkt_desktop.report.palette import ROLE_MARKERS

_REACH_PIXELS = 9
_BOTTOM_TO_TOP = (Role.IRRELEVANT, Role.TARGET, Role.PROBE)


def padded_range(values: FloatArray) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    if not finite.size:
        return 0.0, 1.0
    margin = 0.05 * max(float(np.ptp(finite)), 1e-6 * float(np.abs(finite).max())) or 1.0
    return float(finite.min()) - margin, float(finite.max()) + margin


class TrialPoints(TitledPlot):
    opened = Signal()
    """The current trial's point was double-clicked."""

    def __init__(self, selection: Selection, title: str, left: int = LEFT) -> None:
        super().__init__(title, left=left)
        self._selection = selection
        self._trials: Trials | None = None
        self.points = np.empty((0, 2))
        """trials × (x, y); NaN for a rejected trial"""
        self._roles = {role: pg.ScatterPlotItem(symbol=ROLE_MARKERS[role].lower(), pen=None) for role in _BOTTOM_TO_TOP}
        self._selected, self.current = pg.ScatterPlotItem(size=9, brush=None), pg.ScatterPlotItem(size=15, brush=None)
        for item in (*self._roles.values(), self._selected, self.current):
            self.plotItem.addItem(item)
        self._rubber_band = QRubberBand(QRubberBand.Shape.Rectangle, self)
        self._drag_start: QPoint | None = None
        self._ringed: tuple[int, ...] | None = None
        selection.trials_changed.connect(self._ring_selection)

    def draw_points(self, trials: Trials, x: FloatArray, y: FloatArray) -> None:
        self._trials, self.points, self._ringed = trials, np.column_stack([x, y]), None
        size = 5 if len(trials) > 400 else 7
        for role, item in self._roles.items():
            members = self.points[np.isfinite(self.points).all(axis=1) & trials.has_role(role)]
            item.setData(
                *members.T, size=size + (role is Role.PROBE), brush=fill(role, 0.45 if len(members) > 200 else 0.7)
            )
        self._ring_selection()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._drag_start = event.position().toPoint() if event.button() == Qt.MouseButton.LeftButton else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        place = event.position().toPoint()
        if self._drag_start is not None and (place - self._drag_start).manhattanLength() > _REACH_PIXELS:
            self._rubber_band.setGeometry(QRect(self._drag_start, place).normalized())
            self._rubber_band.show()
            return
        near = self._nearest(place)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if near else Qt.CursorShape.CrossCursor)
        tip = as_html(trial_title(self._trials, near[0])) if near and self._trials else ""
        QToolTip.showText(event.globalPosition().toPoint(), tip, self)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag_start is None:
            return
        was_dragged, self._drag_start = self._rubber_band.isVisible(), None
        self._rubber_band.hide()
        chosen = (
            self._within(self._rubber_band.geometry()) if was_dragged else self._nearest(event.position().toPoint())
        )
        adds = event.modifiers() & (Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier)
        if chosen:
            self._selection.select([*(self._selection.trials if adds else ()), *chosen], chosen[0])
        elif not adds and self._selection.trial is not None:
            self._selection.select([self._selection.trial])

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._nearest(event.position().toPoint()):
            self.opened.emit()

    def _pixels(self) -> FloatArray:
        to_scene = self.plotItem.vb.childGroup.sceneTransform()
        return self.points * (to_scene.m11(), to_scene.m22()) + (to_scene.dx(), to_scene.dy())

    def _nearest(self, place: QPoint) -> list[int]:
        """The trial within reach, if there is one."""
        distances = np.hypot(*(self._pixels() - (place.x(), place.y())).T)
        return [int(np.nanargmin(distances))] if (distances <= _REACH_PIXELS).any() else []

    def _within(self, area: QRect) -> list[int]:
        x, y = self._pixels().T
        inside = (area.left() <= x) & (x <= area.right()) & (area.top() <= y) & (y <= area.bottom())
        return np.flatnonzero(inside).tolist()

    def _ring_selection(self) -> None:
        def points_of(indices: tuple[int, ...]) -> FloatArray:
            points = self.points[[index for index in indices if index < len(self.points)]]
            return points[np.isfinite(points).all(axis=1)].T

        chosen, current = self._selection.trials, self._selection.trial
        several = chosen if len(chosen) > 1 else ()
        if several != self._ringed:
            self._ringed = several
            self._selected.setData(*points_of(several), pen=pen("text", alpha=0.7))
        self.current.setData(*points_of(() if current is None else (current,)), pen=pen(CURSOR, 2.5))
