"""The clock of versions 1 and 2, which takes the middle stamps as true. Stored verdicts rest on it, so it stays."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import minimum_filter1d

from gkt_desktop.model.arrays import FloatArray

SHORTEST_GAP_S = 0.02
_SHORTEST_GAP_SAMPLES = 2.5
_GAP_TIMES_JITTER = 8
_CATCH_UP_S = 2.0
_KNOT_S = 1.0
_SMOOTHING_KNOTS = 15


@dataclass(frozen=True, eq=False)
class Stretch:
    """Samples from `start` up to `stop` that follow on from each other, with the true times of some of them."""

    start: int
    stop: int
    knots: FloatArray
    knot_times_s: FloatArray

    def sample_at(self, time_s: float, sfreq: float) -> int | None:
        """The nearest sample, or None for a time outside the stretch."""
        if not self.knot_times_s[0] - 1.5 / sfreq <= time_s <= self.knot_times_s[-1] + 0.5 / sfreq:
            return None
        return round(float(np.interp(time_s, self.knot_times_s, self.knots)))


def find_stretches(times_s: FloatArray, sfreq: float) -> list[Stretch]:
    """`times_s` has one stamp per sample, and `sfreq` is the rate that the amplifier claims."""
    if not len(times_s):
        return []
    edges = [0, *_gaps(times_s, sfreq), len(times_s)]
    return [_evened(times_s[start:stop], sfreq, start) for start, stop in pairwise(edges)]


def _gaps(times_s: FloatArray, sfreq: float) -> list[int]:
    """Samples that were only held up are stamped late and then catch up. After lost ones, all stay late."""
    lateness = times_s - np.arange(len(times_s)) / sfreq
    width = 2 * round(_CATCH_UP_S * sfreq / 2) + 1
    ahead = minimum_filter1d(lateness, width, mode="nearest", origin=-(width // 2))
    behind = minimum_filter1d(lateness, width, mode="nearest", origin=width // 2)
    steps = ahead[1:] - behind[:-1]
    if not len(steps):
        return []
    # A clock that runs fast or slow gives the same step everywhere. A short run has too few steps to tell.
    drift, jitter = 0.0, 0.0
    if len(steps) > 5 * width:
        usual = np.quantile(steps, [0.1, 0.3, 0.5])
        drift, jitter = max(0.0, usual[2]), usual[1] - usual[0]
    least = max(SHORTEST_GAP_S, _SHORTEST_GAP_SAMPLES / sfreq, _GAP_TIMES_JITTER * jitter)
    # A source that restarts can also set its clock back.
    set_back = np.diff(times_s) < -_CATCH_UP_S
    gaps = [0]
    for sample in (np.flatnonzero(set_back | ((np.diff(lateness) > least) & (steps - drift > least))) + 1).tolist():
        step = ahead[sample] - lateness[max(gaps[-1], sample - width) : sample].min() - drift
        # The very last samples have had no time to catch up.
        is_recent = len(times_s) - sample < width / 2
        if set_back[sample - 1] or step > (_CATCH_UP_S if is_recent else least):
            gaps.append(sample)
    return gaps[1:]


def _evened(times_s: FloatArray, sfreq: float, start: int) -> Stretch:
    """Each second's median stamp, smoothed by local lines, which follow a clock whose rate wanders."""
    count = len(times_s)
    lateness = times_s - times_s[0] - np.arange(count) / sfreq
    edges = np.linspace(0, count, max(1, round(count / sfreq / _KNOT_S)) + 1).astype(int)
    middles = (edges[:-1] + edges[1:] - 1) / 2
    medians = np.array([np.median(lateness[low:high]) for low, high in pairwise(edges) if high > low])
    middles = middles[np.diff(edges) > 0]
    knots = np.unique([0, *middles, count - 1])
    smooth = [_local_line(middles, medians, knot) for knot in knots]
    return Stretch(start, start + count, start + knots, np.maximum.accumulate(times_s[0] + knots / sfreq + smooth))


def _local_line(x: FloatArray, y: FloatArray, at: float) -> float:
    """Slopes and levels are medians, so that a second of held-up samples does not bend the line."""
    centre = int(np.searchsorted(x, at))
    near = slice(max(0, centre - _SMOOTHING_KNOTS), centre + _SMOOTHING_KNOTS)
    x, y = x[near] - at, y[near]
    half = len(x) // 2
    slope = np.median((y[-half:] - y[:half]) / (x[-half:] - x[:half])) if half > 1 else 0.0
    return float(np.median(y - slope * x))
