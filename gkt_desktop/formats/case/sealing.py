"""Authenticated encryption: scrypt for the passphrase, then AES-256-GCM in numbered pieces under a key per file.

A piece's nonce holds its number and whether it is the last, so pieces cannot be swapped, dropped or cut off unseen
(the STREAM construction of Hoang, Reyhanitabar, Rogaway and Vizár, 2015). Any piece can be read on its own, so a
protected case is read where it lies.
"""

import hmac
import io
import os
import struct
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Any, cast

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

from gkt_desktop.formats.case.errors import AlteredCase, NeedsPassphrase
from gkt_desktop.model.errors import InputError

MAGIC = b"GKTSEAL\n"
SHORTEST_PASSPHRASE = 8
_VERSION = 1
_COST = 17
_MOST_COST = 20
# Magic, version, log2 of scrypt's N, the passphrase's salt, the file's salt, the key's check value.
_HEADER = struct.Struct("8sBB16s16s16s")
HEADER_BYTES = _HEADER.size
_PIECE = 1 << 16
TAG = 16


@dataclass(frozen=True)
class Key:
    cost: int
    salt: bytes
    secret: bytes = field(repr=False)


def new_key(passphrase: str) -> Key:
    if len(passphrase) < SHORTEST_PASSPHRASE:
        raise InputError(f"A passphrase needs at least {SHORTEST_PASSPHRASE} characters. Several words are best.")
    return _stretched(passphrase, _COST, os.urandom(16))


def is_sealed(file: IO[bytes]) -> bool:
    file.seek(0)
    return file.read(len(MAGIC)) == MAGIC


def key_of(file: IO[bytes], passphrase: str | None, name: str) -> Key:
    _, version, cost, salt, file_salt, check = _HEADER.unpack(_read_header(file))
    if version > _VERSION:
        raise InputError(f"{name} was protected by a newer release of GKT Desktop. Update the program to open it.")
    if not 0 < cost <= _MOST_COST:
        raise AlteredCase(f"{name} is damaged at its start. Open a backup copy.")
    if not passphrase:
        raise NeedsPassphrase(f"{name} is protected. Give its passphrase.")
    key = _stretched(passphrase, cost, salt)
    if not hmac.compare_digest(_for_file(key, file_salt)[1], check):
        raise NeedsPassphrase(f"That is not the passphrase of {name}. Check capitals and the keyboard's language.")
    return key


class Pieces:
    """Seals and opens the pieces of one file."""

    def __init__(self, key: Key, header: bytes | None = None) -> None:
        file_salt = _HEADER.unpack(header)[4] if header else os.urandom(16)
        secret, check = _for_file(key, file_salt)
        self.header = header or _HEADER.pack(MAGIC, _VERSION, key.cost, key.salt, file_salt, check)
        self._cipher = AESGCM(secret)

    @classmethod
    def mended(cls, key: Key, header: bytes) -> "Pieces":
        """For a header that may be damaged: the key gives all but the file's salt, which the check value tests."""
        *_, salt, check = _HEADER.unpack(header)
        flipped = ((int.from_bytes(salt) ^ 1 << bit).to_bytes(16) for bit in range(128))
        salt = next((one for one in (salt, *flipped) if _for_file(key, one)[1] == check), salt)
        return cls(key, _HEADER.pack(MAGIC, _VERSION, key.cost, key.salt, salt, _for_file(key, salt)[1]))

    def seal(self, number: int, plain: bytes, last: bool = False) -> bytes:
        return self._cipher.encrypt(_nonce(number, last), plain, self.header)

    def open(self, number: int, sealed: bytes, last: bool = False) -> bytes:
        try:
            return self._cipher.decrypt(_nonce(number, last), sealed, self.header)
        except InvalidTag:
            raise AlteredCase("The protected file was changed, damaged or cut short. Open a backup copy.") from None


@contextmanager
def sealed(file: IO[bytes], key: Key | None) -> Iterator[IO[bytes]]:
    """Where to write the plain content. If the block fails, what was written reads as cut short."""
    if key is None:
        yield file
        return
    writer = _Sealing(file, key)
    yield cast(IO[bytes], writer)
    writer.finish()


def unsealed(file: IO[bytes], key: Key | None) -> IO[bytes]:
    """The plain content, to read and seek in."""
    if not is_sealed(file):
        file.seek(0)
        return file
    if key is None:
        raise NeedsPassphrase("The case is protected. Open it again with its passphrase.")
    return io.BufferedReader(_Opening(file, key), _PIECE)


class _Sealing(io.RawIOBase):
    def __init__(self, file: IO[bytes], key: Key) -> None:
        self._file, self._pieces, self._waiting, self._number = file, Pieces(key), bytearray(), 0
        file.write(self._pieces.header)

    def writable(self) -> bool:
        return True

    def write(self, plain: Any) -> int:
        self._waiting += plain
        while len(self._waiting) > _PIECE:
            self._file.write(self._pieces.seal(self._number, bytes(self._waiting[:_PIECE])))
            del self._waiting[:_PIECE]
            self._number += 1
        return len(plain)

    def finish(self) -> None:
        self._file.write(self._pieces.seal(self._number, bytes(self._waiting), last=True))


class _Opening(io.RawIOBase):
    def __init__(self, file: IO[bytes], key: Key) -> None:
        self._file, self._pieces, self._position = file, Pieces(key, _read_header(file)), 0
        sealed_size = file.seek(0, os.SEEK_END) - HEADER_BYTES
        self._count = max(1, -(-sealed_size // (_PIECE + TAG)))
        self._size = (self._count - 1) * _PIECE + len(self._piece(self._count - 1))

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        position = offset + (0, self._position, self._size)[whence]
        if position < 0:
            raise OSError("Seek before the start")
        self._position = position
        return position

    def readinto(self, buffer: Any) -> int:
        if self._position >= self._size:
            return 0
        number, start = divmod(self._position, _PIECE)
        plain = self._piece(number)[start : start + len(buffer)]
        buffer[: len(plain)] = plain
        self._position += len(plain)
        return len(plain)

    def _piece(self, number: int) -> bytes:
        self._file.seek(HEADER_BYTES + number * (_PIECE + TAG))
        return self._pieces.open(number, self._file.read(_PIECE + TAG), number == self._count - 1)


def _read_header(file: IO[bytes]) -> bytes:
    file.seek(0)
    header = file.read(HEADER_BYTES)
    if len(header) < HEADER_BYTES:
        raise AlteredCase("The protected file is cut short. Open a backup copy.")
    return header


def _stretched(passphrase: str, cost: int, salt: bytes) -> Key:
    # Another computer may compose the same accented letters differently.
    typed = unicodedata.normalize("NFKC", passphrase).encode("utf-8", "surrogatepass")
    return Key(cost, salt, Scrypt(salt, 32, n=1 << cost, r=8, p=1).derive(typed))


def _for_file(key: Key, file_salt: bytes) -> tuple[bytes, bytes]:
    derived = HKDF(SHA256(), 48, file_salt, b"gkt-case").derive(key.secret)
    return derived[:32], derived[32:]


def _nonce(number: int, last: bool) -> bytes:
    return number.to_bytes(11, "big") + bytes([last])
