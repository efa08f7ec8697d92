"""The samples of a long XDF stream, read on demand. pyxdf can only load them all at once."""

import gzip
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from io import BufferedIOBase
from pathlib import Path

import numpy as np

from gkt_desktop.formats import limits
from gkt_desktop.formats.errors import damaged, library_reading
from gkt_desktop.formats.signals import clipped
from gkt_desktop.model.arrays import FloatArray

_MAGIC_BYTES, _STAMP_BYTES = 4, 8
_SAMPLES_TAG = (3).to_bytes(2, "little")
_GZIP_MAGIC, _BEST_PACKING = b"\x1f\x8b", 1032


@dataclass(frozen=True, eq=False)
class XdfSignal:
    path: Path
    dtype: np.dtype
    n_channels: int
    extents: list[tuple[int, int]]
    """Each chunk's offset and size in the file."""
    firsts: list[int]
    """Each chunk's first sample, and last the end of the final chunk."""
    n_samples: int

    def read(self, channels: Sequence[int], start: int, stop: int) -> FloatArray:
        start, stop = clipped(start, stop, self.n_samples)
        samples = np.empty((len(channels), stop - start))
        with library_reading(self.path, "XDF"), self.path.open("rb") as file:
            for chunk in range(bisect_right(self.firsts, start) - 1, len(self.extents)):
                first, last = self.firsts[chunk : chunk + 2]
                if first >= stop:
                    break
                file.seek(self.extents[chunk][0])
                values = self._values(file.read(self.extents[chunk][1]), last - first)
                low, high = max(start, first), min(stop, last)
                samples[:, low - start : high - start] = values[low - first : high - first, list(channels)].T
        return samples

    def _values(self, content: bytes, count: int) -> np.ndarray:
        """A sample is a byte that says whether a time stamp follows, then its values."""
        width = self.n_channels * self.dtype.itemsize
        parts, end = [], 0
        for _ in range(count):
            end += 1 + (_STAMP_BYTES if content[end] else 0) + width
            parts.append(content[end - width : end])
        return np.frombuffer(b"".join(parts), self.dtype).reshape(count, self.n_channels)


def index_stream(path: Path, number: int, dtype: np.dtype, n_channels: int, n_samples: int) -> XdfSignal:
    """`n_samples` is how many pyxdf found."""
    extents, firsts = [], [0]
    with library_reading(path, "XDF"), path.open("rb") as file:
        for stream, count, offset, size in _sample_chunks(file):
            if stream == number and firsts[-1] < n_samples:
                firsts.append(firsts[-1] + count)
                extents.append((offset, size))
    if firsts[-1] < n_samples:
        raise damaged(path, "some of its chunks are broken")
    return XdfSignal(path, dtype.newbyteorder("<"), n_channels, extents, firsts, n_samples)


def check_counts(path: Path, channels_by_stream: Mapping[int, int]) -> None:
    """pyxdf makes room for as many samples as a chunk claims, before it reads one."""
    with library_reading(path, "XDF"), path.open("rb") as stored:
        is_packed = stored.read(2) == _GZIP_MAGIC
        stored.seek(0)
        room = path.stat().st_size * (_BEST_PACKING if is_packed else 1)
        for stream, count, _, size in _sample_chunks(gzip.GzipFile(fileobj=stored) if is_packed else stored):
            if stream in channels_by_stream and count * (1 + channels_by_stream[stream]) > min(size, room):
                raise damaged(path, f"a chunk claims {count:,} samples, more than it has room for")


def _sample_chunks(file: BufferedIOBase) -> Iterator[tuple[int, int, int, int]]:
    """Each one's stream and number of samples, and their offset and size."""
    file.seek(_MAGIC_BYTES)
    while 0 < (length := _count(file)) <= limits.MOST_LOADED_BYTES:
        end = file.tell() + length
        if file.read(2) == _SAMPLES_TAG:
            stream, count = int.from_bytes(file.read(4), "little"), _count(file)
            if count:
                yield stream, count, file.tell(), end - file.tell()
        file.seek(end)


def _count(file: BufferedIOBase) -> int:
    """A number, after a byte that says how wide it is. 0 at the end of the file, or where no number stands."""
    width = int.from_bytes(file.read(1), "little")
    return int.from_bytes(file.read(width), "little") if width in (1, 4, 8) else 0
