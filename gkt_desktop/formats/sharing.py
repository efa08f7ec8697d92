"""Files that other programs and people use too. On Windows, a program that has one open keeps all others from it."""

import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")
_PAUSES_S = (0.01, 0.03, 0.06, 0.1, 0.3, 0.5, 1.0)


def patiently(act: Callable[[], T]) -> T:
    """Virus scanners, indexers and backups hold a file for a moment after each change, so a refusal may pass."""
    for pause_s in _PAUSES_S if sys.platform == "win32" else ():
        with suppress(PermissionError):
            return act()
        time.sleep(pause_s)
    return act()


def may_be_held(error: OSError) -> bool:
    """Python's errors do not tell a file that is in use from one that is forbidden."""
    return sys.platform == "win32" and isinstance(error, PermissionError)


def new_folder(parent: Path, prefix: str, suffix: str = "", mode: int = 0o700) -> Path:
    """Not `tempfile`'s, which on Windows retries almost for ever in a folder that it may not write."""
    folder = parent / f"{prefix}{secrets.token_hex(4)}{suffix}"
    folder.mkdir(mode)
    return folder


@contextmanager
def folder_beside(path: Path) -> Iterator[Path]:
    """To write in, and then move from. It goes with the block."""
    # On Windows a file keeps the rights of the folder that it was made in: a private one would lock colleagues out.
    folder = new_folder(path.parent, f".{path.name[:40]}.", ".part", 0o777 if sys.platform == "win32" else 0o700)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
