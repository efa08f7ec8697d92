"""A journal's records. Each carries its own signature and checksum, so a torn one costs nothing but itself."""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from gkt_desktop.formats.journal import SIGNATURE
from gkt_desktop.formats.journal.entries import Answer, End, Entry, Header, Look, Mark, Remark, Run
from gkt_desktop.model.arrays import FloatArray

SAMPLES = b"S"
"""A float64 time for each sample, then the samples as float32, one sample's channels after another's."""
TIME = np.dtype("<f8")
VALUE = np.dtype("<f4")
ENTRY_TYPES: dict[bytes, type[Entry]] = {
    b"H": Header,
    b"R": Run,
    b"M": Mark,
    b"A": Answer,
    b"N": Remark,
    b"L": Look,
    b"E": End,
}

_KINDS = {entry_type: kind for kind, entry_type in ENTRY_TYPES.items()}
_HEAD = struct.Struct(f"<{len(SIGNATURE)}scII")
_LARGEST_PAYLOAD = 1 << 27
_SEARCH_BYTES = 1 << 20


@dataclass(frozen=True)
class Record:
    kind: bytes
    payload: bytes
    offset: int
    """Of the payload, in the file."""
    follows_damage: bool


def entry_record(entry: Entry) -> bytes:
    return _record(_KINDS[type(entry)], entry.model_dump_json().encode("utf-8"))


def samples_record(samples: FloatArray, times_s: FloatArray) -> bytes:
    """`samples` is channels × samples."""
    with np.errstate(over="ignore"):
        return _record(SAMPLES, times_s.astype(TIME).tobytes() + samples.T.astype(VALUE).tobytes())


def read_records(file: BinaryIO) -> Iterator[Record]:
    offset: int | None = 0
    follows_damage = False
    while offset is not None:
        file.seek(offset)
        head = file.read(_HEAD.size)
        if len(head) < _HEAD.size:
            return
        signature, kind, length, checksum = _HEAD.unpack(head)
        plausible = signature == SIGNATURE and length <= _LARGEST_PAYLOAD
        if plausible and _checksum(kind, payload := file.read(length)) == checksum:
            yield Record(kind, payload, offset + _HEAD.size, follows_damage)
            offset, follows_damage = offset + _HEAD.size + length, False
        else:
            offset, follows_damage = _next_signature(file, offset + 1), True


def _record(kind: bytes, payload: bytes) -> bytes:
    return _HEAD.pack(SIGNATURE, kind, len(payload), _checksum(kind, payload)) + payload


def _checksum(kind: bytes, payload: bytes) -> int:
    return zlib.crc32(payload, zlib.crc32(kind))


def _next_signature(file: BinaryIO, offset: int) -> int | None:
    while True:
        file.seek(offset)
        block = file.read(_SEARCH_BYTES)
        if (found := block.find(SIGNATURE)) >= 0:
            return offset + found
        if len(block) < _SEARCH_BYTES:
            return None
        offset += _SEARCH_BYTES - len(SIGNATURE)
