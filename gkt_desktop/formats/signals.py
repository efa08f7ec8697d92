"""Signals that are read on demand: from a binary file, or as a view of other signals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gkt_desktop.formats.errors import reading
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import Signal

CHUNK_VALUES = 1 << 21


def chunks(start: int, stop: int, width: int = 1) -> Iterator[tuple[int, int]]:
    """Ranges of rows that stay small in memory when each row holds `width` values."""
    step = max(1, CHUNK_VALUES // max(1, width))
    return ((first, min(first + step, stop)) for first in range(start, stop, step))


def clipped(start: int, stop: int, n_samples: int) -> tuple[int, int]:
    stop = max(0, min(stop, n_samples))
    return min(max(start, 0), stop), stop


def read_values(path: Path, dtype: np.dtype, offset: int, count: int) -> np.ndarray:
    # Unlike a memory map, this holds no file open and keeps no pages resident.
    with reading(path):
        values = np.fromfile(path, dtype, count, offset=offset)
    if len(values) < count:
        raise InputError(f"{path.name} has become shorter since it was opened. Open it again.")
    return values


@dataclass(frozen=True, eq=False)
class BinarySignal:
    path: Path
    dtype: np.dtype
    n_channels: int
    n_samples: int
    multiplexed: bool = True
    """Sample after sample; otherwise channel after channel."""
    offset: int = 0

    def read(self, channels: Sequence[int], start: int, stop: int) -> FloatArray:
        start, stop = clipped(start, stop, self.n_samples)
        samples = np.empty((len(channels), stop - start))
        with np.errstate(invalid="ignore"):
            if self.multiplexed:
                for first, last in chunks(start, stop, self.n_channels):
                    block = self._values(first * self.n_channels, (last - first) * self.n_channels)
                    samples[:, first - start : last - start] = block.reshape(-1, self.n_channels).T[list(channels)]
            else:
                for row, channel in enumerate(channels):
                    samples[row] = self._values(channel * self.n_samples + start, stop - start)
        return samples

    def _values(self, first: int, count: int) -> np.ndarray:
        return read_values(self.path, self.dtype, self.offset + first * self.dtype.itemsize, count)


@dataclass(frozen=True, eq=False)
class ChannelView:
    """Some of another signal's channels, each multiplied by a factor."""

    source: Signal
    channels: tuple[int, ...]
    factors: tuple[float, ...]

    @property
    def n_samples(self) -> int:
        return self.source.n_samples

    def read(self, channels: Sequence[int], start: int, stop: int) -> FloatArray:
        samples = self.source.read([self.channels[channel] for channel in channels], start, stop)
        with np.errstate(over="ignore", invalid="ignore"):
            samples *= np.array([self.factors[channel] for channel in channels]).reshape(-1, 1)
        return samples


def scaled(signal: Signal, factors: Sequence[float]) -> Signal:
    if all(factor == 1 for factor in factors):
        return signal
    return ChannelView(signal, tuple(range(len(factors))), tuple(factors))


def picked(signal: Signal, channels: Sequence[int]) -> Signal:
    return ChannelView(signal, tuple(channels), (1.0,) * len(channels))


@dataclass(frozen=True, eq=False)
class WithMoreChannels:
    source: Signal
    n_source_channels: int
    more: FloatArray
    """channels × samples"""

    @property
    def n_samples(self) -> int:
        return self.source.n_samples

    def read(self, channels: Sequence[int], start: int, stop: int) -> FloatArray:
        start, stop = clipped(start, stop, self.n_samples)
        wanted = np.array(channels, dtype=int)
        is_added = wanted >= self.n_source_channels
        samples = np.empty((len(wanted), stop - start))
        samples[is_added] = self.more[wanted[is_added] - self.n_source_channels, start:stop]
        if not is_added.all():
            samples[~is_added] = self.source.read(wanted[~is_added].tolist(), start, stop)
        return samples


@dataclass(frozen=True, eq=False)
class JoinedSignal:
    """Signals with the same channels, end to end."""

    parts: tuple[Signal, ...]

    @property
    def n_samples(self) -> int:
        return sum(part.n_samples for part in self.parts)

    def read(self, channels: Sequence[int], start: int, stop: int) -> FloatArray:
        start, stop = clipped(start, stop, self.n_samples)
        samples = np.empty((len(channels), stop - start))
        offset = 0
        for part in self.parts:
            first, last = max(start, offset), min(stop, offset + part.n_samples)
            if first < last:
                samples[:, first - start : last - start] = part.read(channels, first - offset, last - offset)
            offset += part.n_samples
        return samples


def excerpts(signal: Signal, channels: Sequence[int], length: int, count: int) -> list[FloatArray]:
    """Up to `count` stretches of channels × `length` samples, spread evenly over the signal."""
    length = max(1, min(length, signal.n_samples))
    starts = np.linspace(0, signal.n_samples - length, min(count, signal.n_samples // length)).astype(int)
    return [signal.read(channels, int(start), int(start) + length) for start in starts]
