"""Decides which screen belongs in each frame, and how late it came."""

from collections import deque
from collections.abc import Sequence
from itertools import pairwise
from statistics import median, quantiles

from gkt_desktop.acquisition.screens import Screen, Shown

PROBE_FRAMES = 30
_PERIOD_TOLERANCE = 0.05
_JITTER_TOLERANCE = 0.15


def is_synchronised(swaps_s: Sequence[float], period_s: float) -> bool:
    """Whether these buffer swaps, asked for as fast as they would come, kept the display's pace."""
    intervals = [(after - before) / period_s for before, after in pairwise(swaps_s)]
    low, _, high = quantiles(intervals)
    return abs(median(intervals) - 1) <= _PERIOD_TOLERANCE and high - low <= _JITTER_TOLERANCE


class FrameClock:
    """Each screen lasts a whole number of frames from its own onset, so a late one is not cut short."""

    def __init__(self, period_s: float) -> None:
        self.period_s = period_s
        self.screen = Screen()
        self.due_s: float | None = None
        """When the next screen should appear; None while this one waits."""
        self._queue: deque[Screen] = deque()
        self._is_new = self._is_timed = False

    def play(self, screens: Sequence[Screen], now_s: float) -> None:
        self._queue = deque(screens)
        self.due_s, self._is_timed, self._is_new = now_s, False, False

    def release(self, now_s: float) -> None:
        if self.due_s is None and self._queue:
            self.due_s, self._is_timed = now_s, False

    def draw_for(self, swap_s: float) -> Screen:
        """The screen for the frame that is expected at `swap_s`."""
        if self._queue and not self._is_new and self.due_s is not None and swap_s >= self.due_s - self.period_s / 2:
            self.screen, self._is_new = self._queue.popleft(), True
        return self.screen

    def swapped(self, swap_s: float) -> Shown | None:
        """The onset, if this frame began a screen."""
        if not self._is_new or self.due_s is None:
            return None
        late = max(0, round((swap_s - self.due_s) / self.period_s)) if self._is_timed else 0
        ms = self.screen.ms
        frames = None if ms is None or not self._queue else max(1, round(ms / 1000 / self.period_s))
        self.due_s = None if frames is None else swap_s + frames * self.period_s
        self._is_new, self._is_timed = False, True
        return Shown(id=self.screen.id, time_s=swap_s, late_frames=late)
