"""A recording's file while it still grows. Whatever was flushed survives a kill, sealed if the case is protected."""

import io
import mmap
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gkt_desktop.formats.atomic import replacing
from gkt_desktop.formats.case import sealing
from gkt_desktop.formats.case.archive import BLOCK
from gkt_desktop.formats.case.errors import AlteredCase
from gkt_desktop.formats.durable import force_to_disk

_LENGTH_BYTES = 4
_SHORTEST_FRAME = _LENGTH_BYTES + sealing.TAG + 1
# A length from 1 to a little over BLOCK.
_LENGTH = re.compile(rb"(?=\x00[\x00-\x10])(?!\x00{4})")
# Stands for what cannot be opened, so that the recording's reader finds a damaged place there and says so.
_HOLE = b"\xff" * 16


@dataclass(frozen=True)
class GrowingFile:
    path: Path

    @property
    def examination(self) -> str:
        return self.path.stem

    def blocks(self, key: sealing.Key | None) -> Iterator[bytes]:
        """Everything up to the last whole flush. A damaged piece costs nothing but itself."""
        with self.path.open("rb") as file:
            if key is None:
                yield from iter(lambda: file.read(BLOCK), b"")
            elif self.path.stat().st_size > sealing.HEADER_BYTES:
                with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
                    yield from _opened(content, sealing.Pieces.mended(key, content[: sealing.HEADER_BYTES]))


class GrowingWriter(io.RawIOBase):
    """Adds to the file's end. `flush` hands the bytes to the system; `force_to_disk` takes its `fileno()`."""

    def __init__(self, file: GrowingFile, key: sealing.Key | None, start: Iterable[bytes]) -> None:
        """`start` is what was recorded earlier. It is sealed anew, since a nonce must never be used again."""
        self.file = file
        self._pieces = sealing.Pieces(key) if key else None
        self._plain, self._unwritten, self._number = bytearray(), bytearray(), 0
        with replacing(file.path) as temporary, temporary.open("wb") as output:
            output.write(self._pieces.header if self._pieces else b"")
            output.writelines(map(self._framed, start))
        self._output = file.path.open("ab", buffering=0)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._output.fileno()

    def write(self, plain: Any) -> int:
        self._plain += plain
        return len(plain)

    def flush(self) -> None:
        while self._plain:
            self._unwritten += self._framed(bytes(self._plain[:BLOCK]))
            del self._plain[:BLOCK]
        # What a full disk did not take waits here for the next flush.
        while self._unwritten:
            del self._unwritten[: self._output.write(self._unwritten)]

    def close(self) -> None:
        if self.closed or not hasattr(self, "_output"):
            return
        with self._output:
            super().close()
            force_to_disk(self._output.fileno())

    def _framed(self, plain: bytes) -> bytes:
        if self._pieces is None:
            return plain
        piece = self._pieces.seal(self._number, plain)
        self._number += 1
        return len(piece).to_bytes(_LENGTH_BYTES, "big") + piece


def _opened(content: mmap.mmap, pieces: sealing.Pieces) -> Iterator[bytes]:
    """After damage, the next piece is sought at each place that could be a length, under each number it could have."""
    end, next_number, at = sealing.HEADER_BYTES, 0, sealing.HEADER_BYTES
    while found := _LENGTH.search(content, at):
        start, plain = found.start(), None
        stop = start + _LENGTH_BYTES + int.from_bytes(content[start : start + _LENGTH_BYTES], "big")
        if stop <= len(content) and (
            start == end or len(content) - stop < _LENGTH_BYTES or _LENGTH.match(content, stop)
        ):
            sealed = content[start + _LENGTH_BYTES : stop]
            for number in range(next_number, next_number + 1 + (start - end) // _SHORTEST_FRAME):
                with suppress(AlteredCase):
                    plain = pieces.open(number, sealed)
                    break
        if plain is None:
            at = start + 1
        else:
            yield plain if start == end else _HOLE + plain
            end, next_number, at = stop, number + 1, stop
    if not next_number and len(content) > BLOCK // 16:
        raise AlteredCase("The interrupted recording is damaged at its start. It is kept in the recovery folder.")
