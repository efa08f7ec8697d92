"""A table's samples once they are parsed, so that no row is parsed twice."""

import tempfile
import threading
import weakref
from bisect import bisect_right
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gkt_desktop.formats.signals import clipped
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import ArraySignal

_VALUE_BYTES = 8


class SpooledSignal:
    """Blocks of channels × samples: in memory while they are few, then in a temporary file that goes with this."""

    def __init__(self, source: Path, most_kept_values: int) -> None:
        self._source = source
        self._file = tempfile.SpooledTemporaryFile(most_kept_values * _VALUE_BYTES)  # noqa: SIM115
        self._lock = threading.Lock()
        self._starts = [0]
        self._n_channels = 0
        weakref.finalize(self, self._file.close)

    @property
    def n_samples(self) -> int:
        return self._starts[-1]

    def __reduce__(self) -> tuple[type[ArraySignal], tuple[FloatArray]]:
        """A copy, or another process, cannot share the file."""
        return ArraySignal, (self.read(range(self._n_channels), 0, self.n_samples),)

    def append(self, block: FloatArray) -> None:
        """All blocks come before the first read."""
        try:
            self._file.write(block.astype(np.float64, copy=False).tobytes())
            self._file.flush()
        except OSError as error:
            raise InputError(
                f"The samples of {self._source.name} cannot be kept in the temporary folder: {error.strerror}. "
                "Free some space there, or export the recording as EDF or BrainVision."
            ) from error
        self._n_channels = len(block)
        self._starts.append(self.n_samples + block.shape[1])

    def read(self, channels: Sequence[int], start: int, stop: int) -> FloatArray:
        start, stop = clipped(start, stop, self.n_samples)
        samples = np.empty((len(channels), stop - start))
        first = start
        while first < stop:
            block = bisect_right(self._starts, first)
            begin, end = self._starts[block - 1 : block + 1]
            last = min(stop, end)
            with self._lock:
                for row, channel in enumerate(channels):
                    self._file.seek((begin * self._n_channels + channel * (end - begin) + first - begin) * _VALUE_BYTES)
                    values = self._file.read((last - first) * _VALUE_BYTES)
                    samples[row, first - start : last - start] = np.frombuffer(values)
            first = last
        return samples
