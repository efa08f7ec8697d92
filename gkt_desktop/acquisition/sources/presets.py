"""Joins a board's slower sensors, which BrainFlow keeps in presets of their own, to its main samples."""

import numpy as np

from gkt_desktop.acquisition.sources.base import Chunk
from gkt_desktop.acquisition.sources.clocks import evened
from gkt_desktop.model.arrays import FloatArray

_PATIENCE_S, _KEPT_S = 0.5, 2.0


class SideStream:
    """Its last seconds, from which a value can be had for any moment."""

    def __init__(self, n_channels: int, sfreq: float) -> None:
        self._sfreq, self._samples, self._times_s = sfreq, np.empty((n_channels, 0)), np.empty(0)

    def add(self, chunk: Chunk) -> None:
        self._samples = np.hstack([self._samples, chunk.samples])
        self._times_s = evened(np.concatenate([self._times_s, chunk.times_s]), self._sfreq)

    def covers_until_s(self, newest_s: float) -> float:
        """A sensor that has fallen silent is not waited for."""
        is_silent = not len(self._times_s) or self._times_s[-1] < newest_s - _PATIENCE_S
        return newest_s - _PATIENCE_S if is_silent else float(self._times_s[-1])

    def at(self, times_s: FloatArray) -> FloatArray:
        """Not a number where it has no sample near."""
        known_s, values = self._times_s, np.full((len(self._samples), len(times_s)), np.nan)
        if len(known_s) and len(times_s):
            distances_s = np.abs(times_s - known_s[np.searchsorted(known_s, times_s).clip(max=len(known_s) - 1)])
            is_near = distances_s < _PATIENCE_S
            values[:, is_near] = [np.interp(times_s[is_near], known_s, row) for row in self._samples]
            is_kept = known_s > times_s[-1] - _KEPT_S
            self._samples, self._times_s = self._samples[:, is_kept], known_s[is_kept]
        return values


class Joiner:
    """Holds the main samples back until the others have come."""

    def __init__(self, n_channels: int, sfreq: float, sides: list[SideStream]) -> None:
        self._sfreq, self._sides, self._held = sfreq, sides, Chunk(np.empty((n_channels, 0)), np.empty(0))

    def joined(self, main: Chunk, others: list[Chunk]) -> Chunk:
        for side, chunk in zip(self._sides, others, strict=True):
            side.add(chunk)
        samples = np.hstack([self._held.samples, main.samples])
        stamps_s = np.concatenate([self._held.times_s, main.times_s])
        times_s = evened(stamps_s, self._sfreq)
        newest_s = times_s[-1] if len(times_s) else 0.0
        ready = int(np.searchsorted(times_s, min(side.covers_until_s(newest_s) for side in self._sides), "right"))
        self._held = Chunk(samples[:, ready:], stamps_s[ready:])
        rows = [samples[:, :ready], *(side.at(times_s[:ready]) for side in self._sides)]
        return Chunk(np.vstack(rows), stamps_s[:ready])
