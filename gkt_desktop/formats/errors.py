"""Turning whatever goes wrong with a file into one message."""

import logging
import re
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gkt_desktop.formats.sharing import may_be_held
from gkt_desktop.model.errors import Cancelled, InputError

_LONGEST_CAUSE = 160
# As MNE words it.
_NEEDED_MODULE = re.compile(r"the module ([\w.-]+).{0,80} is needed")
_UNSUPPORTED = re.compile(r"not (?:yet |currently )?(?:supported|implemented)", re.IGNORECASE)


class ChoicesNeeded(InputError):
    """The file can be read once the user has made some import choices."""


def check_file(path: Path) -> int:
    """The size in bytes of a file that exists and holds something."""
    with reading(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Choose a file in it.")
        if not path.exists():
            raise InputError(f"{path} does not exist. Check its name and its folder.")
        size = path.stat().st_size
    if size == 0:
        raise InputError(f"{path.name} is empty. Copy or export it again.")
    return size


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path.name} is damaged: {cause}. Copy or export it again.")


def unread_kind(path: Path, cause: str, fix: str = "Export the recording as EDF or BrainVision") -> InputError:
    return InputError(f"{path.name} is of a kind that this program does not read ({cause}). {fix}.")


def cut_short(path: Path, promised: str, held: str) -> InputError:
    return InputError(
        f"{path.name} is truncated: it should hold {promised}, but holds {held}. Copy or export it again."
    )


def quiet_logger(name: str) -> None:
    """Keeps a library's remarks out of the terminal. They still reach the log file, where there is one."""
    logging.getLogger(name).handlers[:] = [logging.NullHandler()]


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        held = ", that no other program has it open," * may_be_held(error)
        raise InputError(
            f"{error.filename or path} cannot be read: {error.strerror or error}. "
            f"Check that it is still there{held} and that you may open it."
        ) from error


@contextmanager
def library_reading(path: Path, format_name: str) -> Iterator[None]:
    """Around another library's reader, which may raise anything on a damaged file."""
    try:
        yield
    except (InputError, Cancelled):
        raise
    except Exception as error:
        logging.getLogger(__name__).info("Could not read %s", path, exc_info=True)
        raise _refusal(path, format_name, error) from error


def _refusal(path: Path, format_name: str, error: Exception) -> InputError:
    """A sound file is not called damaged because its reader is missing, or does not know its version."""
    needed = _NEEDED_MODULE.search(str(error))
    if package := needed[1] if needed else isinstance(error, ImportError) and error.name:
        package = package.partition(".")[0]
        return InputError(
            f"Reading {path.name} needs the Python package {package}, which is not installed or does not load. "
            f"Install it (pip install {package}), or export the recording as EDF or BrainVision."
        )
    cause = textwrap.shorten(str(error)[:2000], _LONGEST_CAUSE, placeholder=" …").strip(" .") or type(error).__name__
    if isinstance(error, NotImplementedError) or _UNSUPPORTED.search(cause):
        return unread_kind(path, cause)
    return InputError(
        f"{path.name} cannot be read as {format_name} ({cause}). "
        "It may be truncated, damaged or of another kind: copy or export it again."
    )
