"""A recording that is still growing. Whatever was flushed survives a kill, sealed if the case is protected."""

import io
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gkt_desktop.formats.atomic import replacing
from gkt_desktop.formats.case import sealing
from gkt_desktop.formats.case.archive import BLOCK
from gkt_desktop.formats.case.errors import AlteredCase

_LENGTH_BYTES = 4


@dataclass(frozen=True)
class Journal:
    path: Path

    @property
    def examination(self) -> str:
        return self.path.stem

    @property
    def suffix(self) -> str:
        return self.path.suffix

    def blocks(self, key: sealing.Key | None) -> Iterator[bytes]:
        """Everything up to the last whole flush."""
        with self.path.open("rb") as file:
            if key is None:
                yield from iter(lambda: file.read(BLOCK), b"")
                return
            try:
                pieces, number = sealing.Pieces.of(file, key), 0
                while length := int.from_bytes(file.read(_LENGTH_BYTES), "big"):
                    yield pieces.open(number, file.read(min(length, 2 * BLOCK)))
                    number += 1
            except AlteredCase:
                return


class JournalWriter(io.RawIOBase):
    """Adds to the journal's end. `flush` hands the bytes to the system; `os.fsync(writer.fileno())` works too."""

    def __init__(self, journal: Journal, key: sealing.Key | None) -> None:
        self.journal = journal
        self._pieces = sealing.Pieces(key) if key else None
        self._plain, self._number = bytearray(), 0
        self._unwritten = bytearray(self._pieces.header if self._pieces else b"")
        if key and journal.path.exists():
            # Sealed anew, since a torn piece's nonce must never be used again.
            with replacing(journal.path) as temporary, temporary.open("wb") as file:
                file.write(self._unwritten)
                file.writelines(map(self._framed, journal.blocks(key)))
            self._unwritten.clear()
        self._file = journal.path.open("ab", buffering=0)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._file.fileno()

    def write(self, plain: Any) -> int:
        self._plain += plain
        return len(plain)

    def flush(self) -> None:
        while self._plain:
            self._unwritten += self._framed(bytes(self._plain[:BLOCK]))
            del self._plain[:BLOCK]
        # What a full disk did not take waits here for the next flush.
        while self._unwritten:
            del self._unwritten[: self._file.write(self._unwritten)]

    def close(self) -> None:
        if self.closed or not hasattr(self, "_file"):
            return
        with self._file:
            super().close()
            os.fsync(self._file.fileno())

    def _framed(self, plain: bytes) -> bytes:
        if self._pieces is None:
            return plain
        piece = self._pieces.seal(self._number, plain)
        self._number += 1
        return len(piece).to_bytes(_LENGTH_BYTES, "big") + piece
