"""A plot over time from the stimulus, with the shared cursor, the 300 ms mark and the P300 band."""

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent, QResizeEvent

from gkt_desktop.engine.exploring.trial_images import P300_MARK_MS
from gkt_desktop.gui.selection import Selection
from gkt_desktop.gui.trials.plots.band import Band
from gkt_desktop.gui.trials.plots.frame import TitledPlot
from gkt_desktop.gui.widgets.plot import pen
from gkt_desktop.model.trials import Trials

_TIME_LABEL = "Time (ms)"
_SHOWN_UNTIL_MS = 1000.0
_NARROW_PIXELS = 185


def time_range(trials: Trials) -> tuple[float, float]:
    """Up to where the recurrence plots end."""
    return 1000 * float(trials.times_s[0]), min(1000 * float(trials.times_s[-1]), _SHOWN_UNTIL_MS)


class TimePlot(TitledPlot):
    """Without a `y_label` the vertical axis is time too, and a point stands for a pair of moments."""

    _sides: tuple[str, ...] = ()

    def __init__(self, selection: Selection, title: str, y_label: str = "", is_image: bool = True) -> None:
        super().__init__(title, _TIME_LABEL, y_label or _TIME_LABEL)
        self.selection, self._two_times = selection, not y_label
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
        self.restyle()
        TimePlot.place_cursor(self)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        # The mark has its number wherever there is room for it.
        step_ms = P300_MARK_MS if self.width() >= _NARROW_PIXELS else 2 * P300_MARK_MS
        for side in self._sides:
            self.plotItem.getAxis(side).setTickSpacing(step_ms, P300_MARK_MS / 3)

    def restyle(self) -> None:
        for mark in self.marks:
            mark.setPen(pen("text", dashed=True, alpha=0.7))

    def place_cursor(self) -> None:
        times_ms = self.selection.cursor_ms
        if self._two_times:
            self.point_out(times_ms[:1], times_ms[-1:])
        else:
            self.point_out(times_ms, self.lines_y)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if event.buttons() == Qt.MouseButton.NoButton and (point := self.point_at(event)) is not None:
            self.selection.set_cursor(*((point.x(), point.y()) if self._two_times else (point.x(),)))
