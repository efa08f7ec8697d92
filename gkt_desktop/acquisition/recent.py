"""The last seconds of the signal, in memory of a fixed size."""

from threading import Lock

import numpy as np

from gkt_desktop.acquisition.sources.base import Chunk

KEPT_S = 14.0


class RecentSignal:
    def __init__(self, n_channels: int, sfreq: float) -> None:
        self.sfreq = sfreq
        self._size = max(2, round(KEPT_S * sfreq))
        self._samples = np.zeros((n_channels, self._size), np.float32)
        self._times_s = np.zeros(self._size)
        self._count = 0
        self._lock = Lock()

    @property
    def last_time_s(self) -> float:
        with self._lock:
            return float(self._times_s[(self._count - 1) % self._size]) if self._count else -np.inf

    def add(self, chunk: Chunk) -> None:
        times_s = chunk.times_s[-self._size :]
        with self._lock, np.errstate(over="ignore"):
            places = (self._count + np.arange(len(times_s))) % self._size
            self._samples[:, places], self._times_s[places] = chunk.samples[:, -self._size :], times_s
            self._count += len(times_s)

    def last(self, seconds: float, channels: list[int] | None = None) -> Chunk:
        with self._lock:
            count = min(self._count, self._size, round(seconds * self.sfreq))
            places = np.arange(self._count - count, self._count) % self._size
            rows = self._samples if channels is None else self._samples[channels]
            return Chunk(rows.take(places, axis=1).astype(np.float64), self._times_s[places])
