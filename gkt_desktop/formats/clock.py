"""From a time stamp on each sample to a rate, gaps, and the place of any moment among the samples."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.findings import Finding

SHORTEST_GAP_S = 0.02
"""A shorter loss moves a P300 too little to be worth losing the trial for."""
_SMOOTHING_S = 5.0
# Late delivery stays below this. Up to so long a run of wild stamps is mended; a longer one lies between two gaps.
_WILD_S, _LONGEST_WILD_RUN_S = 2.0, 4.0


@dataclass(frozen=True, eq=False)
class Clock:
    stamps_s: FloatArray
    """One per sample, with the jitter of their delivery smoothed out."""
    breaks: tuple[int, ...]
    rate_hz: float
    notes: tuple[Finding, ...] = ()

    def samples_at(self, times_s: FloatArray) -> FloatArray:
        """Fractional sample numbers; NaN for a moment before, after or between the recorded stretches."""
        samples = np.full(len(times_s), np.nan)
        slack_s = 0.5 / self.rate_hz
        for first, last in pairwise((0, *self.breaks, len(self.stamps_s))):
            stamps = self.stamps_s[first:last]
            within = (times_s >= stamps[0] - slack_s) & (times_s <= stamps[-1] + slack_s)
            samples[within] = np.interp(times_s[within], stamps, np.arange(first, last))
        return samples


def usual_step(stamps: FloatArray) -> float:
    """Taken over many samples at once, as amplifiers deliver theirs in bursts. 0 if the stamps do not advance."""
    lag = min(max(len(stamps) // 8, 1), 240)
    step = float(np.median(stamps[lag:] - stamps[:-lag])) / lag if len(stamps) > 1 else 0.0
    return step if 1e-9 < step < 1e15 else 0.0


def fit_clock(stamps_s: FloatArray) -> Clock:
    """`stamps_s` are finite, and have a `usual_step`."""
    given_s, stamps_s = stamps_s, without_wild_stamps(stamps_s)
    wild = int(np.count_nonzero(stamps_s != given_s))
    step = usual_step(stamps_s) or usual_step(given_s)
    breaks = _gaps(stamps_s, step)
    stretches = [_smoothed(stamps_s[first:last], step) for first, last in pairwise((0, *breaks, len(stamps_s)))]
    duration_s = sum(float(stretch[-1] - stretch[0]) for stretch in stretches)
    rate_hz = (len(stamps_s) - len(stretches)) / duration_s if duration_s > 0 else 1 / step
    notes = (Finding("clock.wild_stamps", stamps=wild),) if wild else ()
    return Clock(np.concatenate(stretches), breaks, rate_hz, notes)


def without_wild_stamps(stamps_s: FloatArray) -> FloatArray:
    """A stamp far from those around it gets the time that they imply. A running median keeps true gaps as they are."""
    step = usual_step(stamps_s)
    least = max(_WILD_S, 10 * step)
    if not step or not np.any(np.abs(np.diff(stamps_s)) > least):
        return stamps_s
    from scipy.ndimage import median_filter

    steady = np.arange(len(stamps_s)) * step
    lateness = stamps_s - steady
    reach = int(min(max(_LONGEST_WILD_RUN_S / step, 8), len(stamps_s) // 4))
    usual = median_filter(lateness, 2 * reach + 1, mode="mirror")
    is_wild = np.abs(lateness - usual) > least
    return np.where(is_wild, steady + usual, stamps_s)


def _gaps(stamps_s: FloatArray, step: float) -> tuple[int, ...]:
    """A late burst is caught up with; after a gap, even the most punctual sample stays late."""
    from scipy.ndimage import minimum_filter1d

    least = max(SHORTEST_GAP_S, 1.5 * step)
    jumps = np.diff(stamps_s) - step
    candidates = np.flatnonzero(np.abs(jumps) > least)
    if not len(candidates):
        return ()
    reach = int(min(max(0.5 / step, 2), len(stamps_s)))
    lateness = np.pad(stamps_s - stamps_s[0] - np.arange(len(stamps_s)) * step, reach, mode="edge")
    punctual = minimum_filter1d(lateness, 2 * (reach // 2) + 1)
    lasting = punctual[candidates + reach + 1 + reach // 2] - punctual[candidates + reach - reach // 2]
    if len(candidates) > len(stamps_s) * step / 2:
        least = max(least, 2 * float(np.median(np.abs(jumps[candidates]))))
    is_gap = (np.abs(lasting) > least) & (np.abs(jumps[candidates]) > np.minimum(np.abs(lasting) / 2, _WILD_S))
    return tuple((candidates[is_gap] + 1).tolist())


def _smoothed(stamps_s: FloatArray, step: float) -> FloatArray:
    steps = np.diff(stamps_s)
    if len(steps) < 2 or (steps.min() > 0 and np.percentile(np.abs(steps - step), 99) < step / 2):
        return stamps_s
    numbers = np.arange(len(stamps_s))
    slope, start = np.polyfit(numbers, stamps_s - stamps_s[0], 1)
    line = stamps_s[0] + start + slope * numbers
    blocks = np.array_split(numbers, int(min(max(len(numbers) * step / _SMOOTHING_S, 1), len(numbers))))
    wander = np.interp(numbers, [block.mean() for block in blocks], [np.mean(stamps_s[b] - line[b]) for b in blocks])
    return np.asarray(np.maximum.accumulate(line + wander))
