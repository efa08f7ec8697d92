"""Refusals that a caller may want to tell apart."""

from gkt_desktop.model.errors import InputError


class NeedsPassphrase(InputError):
    """The case is protected, and the passphrase is missing or wrong."""


class AlteredCase(InputError):
    """The file is a case, but part of it is not as it was written."""
