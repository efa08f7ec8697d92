"""Decides which samples belong in each of the sound device's buffers."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from gkt_desktop.acquisition.media import SOUND_CHANNELS, SOUND_RATE_HZ

# Long enough for one request to have come on time, and too short for the device's clock to drift far from ours.
_REMEMBERED_SAMPLES = 2 * SOUND_RATE_HZ
# A device that is starting asks ahead of its pace, to fill its queue.
_STARTING_SAMPLES = SOUND_RATE_HZ // 10


class SoundTrack:
    """`cue` is for one thread and `fill` for the device's. Only a queue joins them, so neither waits for the other."""

    def __init__(self) -> None:
        self.samples_given = 0
        self.worst_late_s = 0.0
        """A sound whose turn had passed when it was cued starts at once, and is played whole."""
        self._cues: deque[tuple[Sequence[np.ndarray], float | None]] = deque()
        self._placed: list[tuple[int, np.ndarray]] = []
        self._origins_s: deque[float] = deque()

    def cue(self, sounds: Sequence[np.ndarray], at_s: float | None = None) -> None:
        """One after another, from `at_s` or else from the next buffer, in place of what would be playing."""
        self._cues.append((sounds, at_s))

    def fill(self, count: int, now_s: float) -> np.ndarray:
        """The next buffer, count × 2, which the device asked for at `now_s`."""
        first = self.samples_given
        if first <= _STARTING_SAMPLES:
            self._origins_s.clear()
        self._origins_s.append(now_s - first / SOUND_RATE_HZ)
        while (len(self._origins_s) - 1) * count > _REMEMBERED_SAMPLES:
            self._origins_s.popleft()
        while self._cues:
            self._place(*self._cues.popleft())
        buffer = np.zeros((count, SOUND_CHANNELS), np.float32)
        for start, sound in self._placed:
            if start < first + count:
                part = sound[max(0, first - start) : first + count - start]
                buffer[max(0, start - first) :][: len(part)] = part
        self.samples_given += count
        self._placed = [(start, sound) for start, sound in self._placed if start + len(sound) > self.samples_given]
        return buffer

    def _place(self, sounds: Sequence[np.ndarray], at_s: float | None) -> None:
        # A request for a buffer can come late but never early, so the least late one shows the device's own clock.
        due = self.samples_given if at_s is None else round((at_s - min(self._origins_s)) * SOUND_RATE_HZ)
        onset = max(due, self.samples_given)
        self.worst_late_s = max(self.worst_late_s, (onset - due) / SOUND_RATE_HZ)
        self._placed = [(start, sound[: onset - start]) for start, sound in self._placed if start < onset]
        for sound in sounds:
            self._placed.append((onset, sound))
            onset += len(sound)
