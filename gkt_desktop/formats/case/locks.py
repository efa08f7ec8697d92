"""Locks that the system lets go of when their program ends, however it ends."""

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
