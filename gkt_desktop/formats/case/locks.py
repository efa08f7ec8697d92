"""Locks that the system lets go of when their program ends, however it ends."""

import glob
import os
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout


def try_lock(path: Path) -> BaseFileLock | None:
    """None if another holds it. Raises `OSError` where the lock file cannot be made."""
    lock = FileLock(path, thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        return None
    return lock


def release(lock: BaseFileLock | None) -> None:
    if lock is not None and lock.is_locked:
        # Removed while it is still held, so that nobody else's lock file goes. Windows removes it on release.
        with suppress(OSError):
            Path(lock.lock_file).unlink()
        lock.release(force=True)


def lock_case(path: Path) -> tuple[BaseFileLock | None, str]:
    """The right to write the case, or why it cannot be had."""
    if not path.parent.is_dir():
        return None, f"There is no folder {path.parent}."
    if path.exists() and not os.access(path, os.W_OK):
        return None, f"{path.name} is read-only."
    try:
        lock = try_lock(path.with_name(f".{path.name}.lock"))
    except OSError as error:
        return None, f"The folder of {path.name} cannot be written to: {error.strerror}."
    if lock is None:
        return None, f"{path.name} is open in another window or program."
    # Left by saves that were killed. With the lock held, no other save of this case is under way.
    for unfinished in path.parent.glob(f".{glob.escape(path.name[:40])}.????????.part"):
        with suppress(OSError):
            (unfinished / path.name).unlink(missing_ok=True)
            unfinished.rmdir()
    return lock, ""
