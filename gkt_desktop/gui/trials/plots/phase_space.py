"""A trial's path through phase space, in three dimensions."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent

from gkt_desktop.engine.exploring.trial_images import TrialImages
from gkt_desktop.gui.selection import Selection
from gkt_desktop.gui.trials.plots.frame import TitledPlot
from gkt_desktop.gui.widgets.plot import fill, pen
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.labels import signed
from gkt_desktop.model.protocol import Role

_AXIS_NAMES = ("x(t)", "x(t+τ)", "x(t+2τ)")
_RADIANS_PER_PIXEL = 0.012
_REACH = 1.7
# The twelve edges of a cube about the origin, as pairs of corners. The first three leave its lowest corner.
_EDGES = np.array(
    [np.roll((end, a, b), axis) for a in (-1, 1) for b in (-1, 1) for axis in range(3) for end in (-1, 1)], dtype=float
)


class PhaseSpacePlot(TitledPlot):
    """The first three coordinates of each state. Pointing at the path moves the cursor; dragging turns the space."""

    def __init__(self, selection: Selection) -> None:
        super().__init__("Phase space", left=20)
        for side in ("left", "bottom"):
            self.plotItem.hideAxis(side)
        self.plotItem.setAspectLocked()
        self.plotItem.setRange(xRange=(-_REACH - 0.2, _REACH + 0.2), yRange=(-_REACH, _REACH), padding=0)
        self.viewport().setCursor(Qt.CursorShape.OpenHandCursor)
        self.setToolTip("Drag to turn. Yellow is the P300 band, and + a cluster's centre.")
        self._selection, self._role = selection, Role.PROBE
        self._images: TrialImages | None = None
        self._turn, self._tilt, self._held_at = -0.45, 0.35, QPointF()
        self.points = np.empty((0, 2))
        self._box, self.in_band, self.path = (self.add_curve() for _ in range(3))
        self._centres = pg.ScatterPlotItem(symbol="+", size=9, pen=None)
        self._names = [pg.TextItem(name, anchor=(0.5, 0.5)) for name in _AXIS_NAMES]
        for item in (self._centres, *self._names):
            self.plotItem.addItem(item, ignoreBounds=True)
        selection.cursor_changed.connect(self._place_cursor)
        selection.band_changed.connect(self._mark_band)
        self.restyle()

    def restyle(self) -> None:
        for name in self._names:
            name.setColor(fill("muted"))
            name.setFont(self.small_font())

    def draw(self, images: TrialImages, role: Role) -> None:
        self._images, self._role = images, role
        low, high, dim = float(images.series_uv.min()), float(images.series_uv.max()), images.embedding.dim
        view = self._view()

        def projected(states: FloatArray) -> FloatArray:
            """With fewer than three dimensions, the path lies on the floor of the cube, or along one edge."""
            in_cube = np.full((len(states), 3), -1.0)
            in_cube[:, :dim] = 2 * (states[:, :3] - low) / (high - low or 1.0) - 1
            return in_cube @ view

        self.points = projected(images.states)
        self._box.setData(*(_EDGES @ view).T, connect="pairs", pen=pen("faint", alpha=0.55))
        self.path.setData(*self.points.T, pen=pen(role))
        self._centres.setData(*projected(images.centres).T, brush=fill("text"))
        for axis, (name, middle) in enumerate(
            zip(self._names, ((-0.2, -1.25, -1.15), (1.4, 0, -1.15), (-1, -1, 1.2)), strict=True)
        ):
            name.setPos(*(np.array(middle) @ view))
            name.setVisible(axis < dim)
        self.set_caption(f"{min(3, dim)} of {dim} axes, {signed(low, 0)} to {signed(high, 0)} µV")
        self._mark_band()
        self._place_cursor()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held_at = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._images is None:
            return
        if event.buttons() & Qt.MouseButton.LeftButton:
            moved, self._held_at = (event.position() - self._held_at) * _RADIANS_PER_PIXEL, event.position()
            self._turn += moved.x()
            self._tilt = float(np.clip(self._tilt + moved.y(), -np.pi / 2, np.pi / 2))
            self.draw(self._images, self._role)
        elif (point := self.point_at(event)) is not None:
            nearest = np.hypot(*(self.points - (point.x(), point.y())).T).argmin()
            self._selection.set_cursor(float(self._images.times_ms[nearest]))

    def _view(self) -> FloatArray:
        """3 × 2: from the cube to the screen."""
        across, away = (np.cos(self._turn), -np.sin(self._turn), 0), (np.sin(self._turn), np.cos(self._turn), 0)
        return np.column_stack([across, np.sin(self._tilt) * np.array(away) + (0, 0, np.cos(self._tilt))])

    def _mark_band(self) -> None:
        if self._images:
            (start_ms, stop_ms), times_ms = self._selection.band_ms, self._images.times_ms
            self.in_band.setData(*self.points[(start_ms <= times_ms) & (times_ms <= stop_ms)].T, pen=pen("band", 4))

    def _place_cursor(self) -> None:
        if self._images:
            states = [state for state in map(self._images.state_at, self._selection.cursor_ms) if state is not None]
            self.point_out(dots=self.points[states].tolist())
