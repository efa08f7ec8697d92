"""Brings stamps from other clocks onto ours."""

from collections import deque

import numpy as np

from gkt_desktop.acquisition.sources.base import now, time_of_day
from gkt_desktop.model.arrays import FloatArray


class LeastOffset:
    """What to add to another clock's time to get ours. No reading comes early, so the least of late is the best."""

    def __init__(self, remembered_s: float, jump_s: float) -> None:
        """A reading that is `jump_s` above the least means that the other clock was set back."""
        self._remembered_s, self._jump_s = remembered_s, jump_s
        self._rising: deque[tuple[float, float]] = deque()

    def take(self, theirs_s: float) -> float:
        """`theirs_s` has just been read, or has just arrived."""
        ours_s, rising = now(), self._rising
        offset_s = ours_s - theirs_s
        while rising and rising[-1][1] >= offset_s:
            rising.pop()
        while rising and (ours_s - rising[0][0] > self._remembered_s or offset_s - rising[0][1] > self._jump_s):
            rising.popleft()
        rising.append((ours_s, offset_s))
        return rising[0][1]


class WallClock(LeastOffset):
    """The time of day can be set at any moment, and under Windows Python reads it in steps of 16 ms."""

    def __init__(self) -> None:
        super().__init__(remembered_s=2.0, jump_s=0.03)

    def offset_s(self) -> float:
        return self.take(time_of_day())


def evened(stamps_s: FloatArray, sfreq: float) -> FloatArray:
    """Samples that came together were taken a step apart. The step is a little short, so that no drift builds up."""
    steps_s = 0.95 * np.arange(len(stamps_s)) / sfreq
    return np.asarray(np.minimum.accumulate((stamps_s - steps_s)[::-1])[::-1] + steps_s)
