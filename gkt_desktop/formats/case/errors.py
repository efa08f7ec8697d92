"""Refusals that a caller may want to tell apart."""

from collections.abc import Iterator
from contextlib import contextmanager

from gkt_desktop.model.errors import InputError


class NeedsPassphrase(InputError):
    """The case is protected, and the passphrase is missing or wrong."""


class AlteredCase(InputError):
    """The file is a case, but part of it is not as it was written."""


@contextmanager
def explained(what: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{what}: {error.strerror or error}. Check the disk's free space and try again.") from None
