"""The errors that reach a user."""


class InputError(Exception):
    """Something the user can put right. The message names the cause and the fix, and is shown as it is."""


class CannotRun(InputError):
    """A method lacks what it needs from this recording or protocol, such as targets or a trained model."""


class BadValue(InputError, ValueError):
    """From the functions on bare arrays, whose callers may catch either."""


class Cancelled(Exception):
    """The user stopped the work."""
