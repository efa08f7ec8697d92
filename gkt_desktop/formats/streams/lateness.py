"""How late each stamp is, against an even clock. A sample can be stamped late but not early, so the floor is true."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from gkt_desktop.model.arrays import SD_PER_MAD, FloatArray

_CATCH_UP_S = 8.0
"""Samples that were only held up have caught up by then."""
_SMOOTHING_BLOCKS, _FEWEST_FOR_A_SLOPE = 15, 10
# Low, so that a busy computer does not lift the floor; not the lowest, so that one odd stamp does not sink it.
_FLOOR_QUANTILE = 0.25


@dataclass(frozen=True, eq=False)
class Lateness:
    even_s: FloatArray
    """Each sample's time on the even clock, from the first."""
    late_s: FloatArray
    """Infinite where a stamp says nothing."""
    step_s: float

    def samples_in(self, seconds: float) -> int:
        return max(1, round(seconds / self.step_s))

    def part(self, start: int, stop: int) -> "Lateness":
        return Lateness(self.even_s[start:stop], self.late_s[start:stop], self.step_s)

    def lows(self, block_s: float) -> tuple[FloatArray, FloatArray]:
        """The least late sample of each block: when it came, and how late."""
        count = len(self.late_s)
        edges = np.linspace(0, count, max(1, count // self.samples_in(block_s)) + 1).astype(int)
        lowest = np.array([low + self.late_s[low:high].argmin() for low, high in pairwise(edges)])
        lowest = lowest[np.isfinite(self.late_s[lowest])]
        return self.even_s[lowest], self.late_s[lowest]

    @cached_property
    def ahead_s(self) -> FloatArray:
        """The least lateness from each sample on, as far as catching up takes."""
        return running_least(self.late_s, self.samples_in(_CATCH_UP_S), ahead=True)

    @cached_property
    def burst_s(self) -> float:
        """How long the first samples of a delivery are usually held up."""
        is_stamped = np.isfinite(self.late_s)
        held_s = self.late_s[is_stamped] - self.ahead_s[is_stamped]
        windows = np.array_split(held_s, min(len(held_s), max(1, len(self.late_s) // self.samples_in(2.0))))
        return float(np.median([window.max() for window in windows]))

    @property
    def block_s(self) -> float:
        """Long enough to hold a punctual sample."""
        return max(1.0, 2 * self.burst_s)

    @cached_property
    def noise_s(self) -> float:
        """The standard deviation of the blocks' lows. 0 if they are too few to tell it from a loss."""
        steps_s = np.diff(self.lows(self.block_s)[1])
        if len(steps_s) < _FEWEST_FOR_A_SLOPE:
            return 0.0
        return SD_PER_MAD * float(np.median(np.abs(steps_s - np.median(steps_s)))) / 2**0.5

    def floor_s(self, block_s: float) -> FloatArray:
        """For samples with no unknown loss among them. Local lines follow a clock whose rate wanders."""
        at_s, lows_s = self.lows(block_s)
        if not len(at_s):
            return np.zeros(len(self.even_s))
        knots_s = np.unique([self.even_s[0], *at_s, self.even_s[-1]])
        return np.interp(self.even_s, knots_s, [_local_line(at_s, lows_s, knot_s) for knot_s in knots_s])

    def unsteadiness_s(self, block_s: float) -> float:
        """How far the floor strays from a straight line over half a minute, as no crystal does."""
        at_s, lows_s = self.lows(block_s)
        if len(at_s) < _FEWEST_FOR_A_SLOPE:
            return 0.0
        astray_s = lows_s - [_local_line(at_s, lows_s, one_s) for one_s in at_s]
        windows = np.lib.stride_tricks.sliding_window_view(astray_s, 5)
        return float(np.abs(np.quantile(windows, _FLOOR_QUANTILE, axis=1)).max())


def lateness_of(stamps_s: FloatArray, numbers: FloatArray, nominal_hz: float) -> Lateness:
    """`numbers` count the samples, with those known to be lost. The even clock runs at the rate that they show."""
    step_s = 1 / nominal_hz
    block_s = 2.0 if len(numbers) * step_s > 20 else 1.0
    for _ in range(3):
        at_s, lows_s = Lateness(numbers * step_s, stamps_s - numbers * step_s, step_s).lows(block_s)
        if len(at_s) < 4:
            break
        step_s *= max(0.1, 1 + float(np.median(np.diff(lows_s) / np.diff(at_s))))
    return Lateness(numbers * step_s, stamps_s - numbers * step_s, step_s)


def running_least(values: FloatArray, width: int, ahead: bool) -> FloatArray:
    """Of each value and those that follow it, or else that precede it."""
    from scipy.ndimage import minimum_filter1d

    half = min(width, len(values)) // 2 + 1
    return np.asarray(minimum_filter1d(values, 2 * half + 1, mode="nearest", origin=-half if ahead else half))


def _local_line(x: FloatArray, y: FloatArray, at: float) -> float:
    first = int(np.clip(np.searchsorted(x, at) - _SMOOTHING_BLOCKS, 0, max(0, len(x) - 2 * _SMOOTHING_BLOCKS)))
    x, y = x[first : first + 2 * _SMOOTHING_BLOCKS] - at, y[first : first + 2 * _SMOOTHING_BLOCKS]
    half = len(x) // 2
    slope = np.median((y[-half:] - y[:half]) / (x[-half:] - x[:half])) if len(x) >= _FEWEST_FOR_A_SLOPE else 0.0
    return float(np.sort(y - slope * x)[int(_FLOOR_QUANTILE * len(x))])
