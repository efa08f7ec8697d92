"""A reviewer's own signing key. Its file is always sealed, as a protected case is."""

import hashlib
import io
import json
from dataclasses import dataclass, field
from pathlib import Path

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from gkt_desktop.formats.atomic import write_bytes
from gkt_desktop.formats.case import sealing
from gkt_desktop.model.errors import InputError

KEY_SUFFIX = ".gktkey"
FINGERPRINT_DIGITS = 32
_FORMAT, _VERSION = "gkt-key", 1
_LARGEST_BYTES = 1 << 16


@dataclass(frozen=True)
class ReviewerKey:
    name: str
    private: Ed25519PrivateKey = field(repr=False)

    @property
    def public(self) -> str:
        return self.private.public_key().public_bytes_raw().hex()

    def sign(self, message: bytes) -> str:
        return self.private.sign(message).hex()


def fingerprint(public_key: str) -> str:
    """The start of the SHA-256 of its hexadecimal digits, in groups that can be read aloud."""
    digits = hashlib.sha256(public_key.encode()).hexdigest()[:FINGERPRINT_DIGITS]
    return " ".join(digits[start : start + 4] for start in range(0, len(digits), 4))


def is_signed(message: bytes, signature: str, public_key: str) -> bool:
    try:
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(public_key)).verify(bytes.fromhex(signature), message)
    except (InvalidSignature, ValueError):
        return False
    return True


def create_key(path: Path, name: str, passphrase: str) -> ReviewerKey:
    if not name.strip():
        raise InputError("A key needs its owner's name. Give it.")
    if path.exists():
        raise InputError(f"{path.name} exists, and a key that is replaced is lost for good. Choose another name.")
    key, content = ReviewerKey(name.strip(), Ed25519PrivateKey.generate()), io.BytesIO()
    held = {"format": _FORMAT, "version": _VERSION, "name": key.name, "private": key.private.private_bytes_raw().hex()}
    with sealing.sealed(content, sealing.new_key(passphrase)) as output:
        output.write(json.dumps(held).encode())
    write_bytes(path, content.getvalue())
    return key


def read_key(path: Path, passphrase: str) -> ReviewerKey:
    no_key = InputError(f"{path.name} is no reviewer's key. Choose a {KEY_SUFFIX} file, or make a key.")
    try:
        with path.open("rb") as file:
            if path.stat().st_size > _LARGEST_BYTES or not sealing.is_sealed(file):
                raise no_key
            content = sealing.unsealed(file, sealing.key_of(file, passphrase, path.name)).read()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the name, or plug in its drive.") from None
    try:
        held = json.loads(content)
        if held["format"] == _FORMAT and held["version"] > _VERSION:
            raise InputError(f"{path.name} was made by a newer release of GKT Desktop. Update the program.")
        return ReviewerKey(held["name"], Ed25519PrivateKey.from_private_bytes(bytes.fromhex(held["private"])))
    except (json.JSONDecodeError, UnicodeError, LookupError, TypeError):
        raise no_key from None
