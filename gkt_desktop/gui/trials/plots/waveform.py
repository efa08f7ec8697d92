"""One trial's waveform."""

from weakref import WeakKeyDictionary

import numpy as np
import pyqtgraph as pg

from gkt_desktop.engine.exploring.trial_images import time_range
from gkt_desktop.gui.selection import Selection
from gkt_desktop.gui.trials.bench import Shown
from gkt_desktop.gui.trials.plots.timed import TimePlot
from gkt_desktop.gui.widgets.plot import pen
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trials import Trials

_AVERAGE_POINTS = 200
_OVERVIEWS: WeakKeyDictionary[Trials, dict[int, tuple[float, dict[Role, FloatArray]]]] = WeakKeyDictionary()


class WaveformPlot(TimePlot):
    def __init__(self, selection: Selection) -> None:
        super().__init__(selection, "Waveform", "Amplitude (µV)", is_image=False)
        for angle in (0, 90):
            self.plotItem.addItem(pg.InfiniteLine(0, angle, pen("irrelevant", alpha=0.45)), ignoreBounds=True)
        self.average, self.curve, self.denoised = (self.add_curve() for _ in range(3))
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
        is_denoised = shown.denoised_uv is not None
        self.curve.setData(self._times_ms, self._values_uv, pen=pen("faint") if is_denoised else pen(role, 1.6))
        self.denoised.setVisible(is_denoised)
        if shown.denoised_uv is not None:
            self.denoised.setData(self._times_ms, shown.denoised_uv[window], pen=pen(role, 2), connect="finite")
        has_average = role in averages_uv and not is_denoised and not trials.are_averages
        self.average.setVisible(has_average)
        if has_average:
            # A broad line is slow to stroke, and shows no more for having every sample.
            few = slice(None, None, max(1, self._times_ms.size // _AVERAGE_POINTS))
            self.average.setData(self._times_ms[few], averages_uv[role][window][few], pen=pen("edge", 3.5))
        overlay = "bold: wavelet-denoised" if is_denoised else f"broad grey: {role} average" if has_average else ""
        self.set_caption(" · ".join(filter(None, (shown.channel, overlay, shown.problem if shown.images else ""))))
        self.place_cursor()

    def value_at(self, time_ms: float) -> float:
        return float(np.interp(time_ms, self._times_ms, self._values_uv))

    def place_cursor(self) -> None:
        times_ms = self.selection.cursor_ms if self._times_ms.size else ()
        self.point_out(times_ms, dots=[(time_ms, self.value_at(time_ms)) for time_ms in times_ms])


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
