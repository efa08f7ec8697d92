"""Turning whatever goes wrong with a file into one message."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gkt_desktop.model.errors import Cancelled, InputError

_LONGEST_CAUSE = 160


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
        raise InputError(
            f"{error.filename or path} cannot be read: {error.strerror or error}. "
            "Check that it is still there and that you may open it."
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
        cause = " ".join(str(error).split())[:_LONGEST_CAUSE].rstrip(".") or type(error).__name__
        raise InputError(
            f"{path.name} cannot be read as {format_name} ({cause}). "
            "It may be truncated, damaged or of another kind: copy or export it again."
        ) from error
