"""One trial's waveform."""

from weakref import WeakKeyDictionary

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QGraphicsItem

from gkt_desktop.gui.selection import Selection
from gkt_desktop.gui.trials.bench import Shown
from gkt_desktop.gui.trials.plots.timed import CURSOR, TimePlot, time_range
from gkt_desktop.gui.widgets.plot import fill, pen
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trials import Trials

_OVERVIEWS: WeakKeyDictionary[Trials, dict[int, tuple[float, dict[Role, FloatArray]]]] = WeakKeyDictionary()


def add_curve(plot: pg.PlotWidget) -> pg.PlotCurveItem:
    """It keeps its pixels, since stroking it again would be most of the cost of moving the cursor."""
    curve = pg.PlotCurveItem(antialias=True)
    curve.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
    # Separate segments are stroked many times faster than one long path.
    curve.setSegmentedLineMode("on")
    plot.plotItem.addItem(curve)
    return curve


def add_dots(plot: pg.PlotWidget) -> pg.ScatterPlotItem:
    """For the points at the cursor."""
    dots = pg.ScatterPlotItem(size=8, pen=None, brush=fill(CURSOR))
    dots.setZValue(30)
    plot.plotItem.addItem(dots, ignoreBounds=True)
    return dots


class WaveformPlot(TimePlot):
    def __init__(self, selection: Selection) -> None:
        super().__init__(selection, "Waveform", "Amplitude (µV)", is_image=False)
        self._zero_lines = [pg.InfiniteLine(0, angle) for angle in (0, 90)]
        for line in self._zero_lines:
            self.plotItem.addItem(line, ignoreBounds=True)
        self.average, self.curve, self.denoised = (add_curve(self) for _ in range(3))
        self.dots = add_dots(self)
        self._times_ms = self._values_uv = np.empty(0)

    def draw(self, shown: Shown) -> None:
        trials, role = shown.trials, shown.trials.rows[shown.index].role
        place, (start_ms, stop_ms) = trials.channel_index(shown.channel), time_range(trials)
        window = trials.window(start_ms, stop_ms + 1e-3)
        self._times_ms, self._values_uv = 1000 * trials.times_s[window], trials.data_uv[shown.index, place, window]
        usual_uv, averages_uv = _overview(trials, place)
        # One scale for all sound trials lets the eye compare them while stepping.
        limit_uv = max(usual_uv, 1.05 * float(np.abs(self._values_uv).max()))
        self.set_ranges((start_ms, stop_ms), (-limit_uv, limit_uv))
        for line in self._zero_lines:
            line.setPen(pen("faint", alpha=0.6))
        is_denoised = shown.denoised_uv is not None
        self.curve.setData(self._times_ms, self._values_uv, pen=pen("faint") if is_denoised else pen(role, 1.6))
        self.denoised.setVisible(is_denoised)
        if shown.denoised_uv is not None:
            self.denoised.setData(self._times_ms, shown.denoised_uv[window], pen=pen(role, 2), connect="finite")
        has_average = role in averages_uv and not is_denoised and not trials.are_averages
        self.average.setVisible(has_average)
        if has_average:
            self.average.setData(self._times_ms, averages_uv[role][window], pen=pen("edge", 3.5))
        overlay = "bold: wavelet-denoised" if is_denoised else f"broad grey: {role} average" if has_average else ""
        self.set_caption(" · ".join(filter(None, (shown.channel, overlay, shown.problem if shown.images else ""))))
        self.place_cursor()

    def value_at(self, time_ms: float) -> float:
        return float(np.interp(time_ms, self._times_ms, self._values_uv))

    def place_cursor(self) -> None:
        super().place_cursor()
        times_ms = self.selection.cursor_ms if self._times_ms.size else ()
        self.dots.setData(list(times_ms), [self.value_at(time_ms) for time_ms in times_ms])


def _overview(trials: Trials, place: int) -> tuple[float, dict[Role, FloatArray]]:
    """The amplitude that nine in ten kept trials stay within, and each role's average."""
    known = _OVERVIEWS.setdefault(trials, {})
    if place not in known:
        data = trials.data_uv[:, place]
        peaks = np.abs(data[trials.kept, trials.window(*time_range(trials))]).max(axis=1)
        members = {role: trials.kept & trials.has_role(role) for role in Role}
        averages = {role: data[chosen].mean(axis=0) for role, chosen in members.items() if chosen.any()}
        known[place] = (1.05 * float(np.percentile(peaks, 90)) if peaks.any() else 1.0), averages
    return known[place]
