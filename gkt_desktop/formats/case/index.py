"""A cache of what case files hold, by their path, size and time. It can be deleted: the cases rebuild it."""

import sqlite3
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import TypeVar

from gkt_desktop.folders import user_folder

Stamp = tuple[int, int]
"""A file's size, and its time of change in nanoseconds."""
Rows = dict[str, tuple[Stamp, str]]
T = TypeVar("T")

_TABLE = "cases_1"
"""Its number is the version of what the rows hold."""


def read() -> Rows:
    found = _with_index(lambda index: index.execute(f"SELECT path, size, changed, entry FROM {_TABLE}").fetchall())
    return {path: ((size, changed), entry) for path, size, changed, entry in found or ()}


def write(changed: Mapping[str, tuple[Stamp, str]], gone: Iterable[str] = ()) -> None:
    rows, paths = [(path, *stamp, entry) for path, (stamp, entry) in changed.items()], [(path,) for path in gone]

    def work(index: sqlite3.Connection) -> None:
        index.executemany(f"DELETE FROM {_TABLE} WHERE path = ?", paths)
        index.executemany(f"INSERT OR REPLACE INTO {_TABLE} VALUES (?, ?, ?, ?)", rows)

    if rows or paths:
        _with_index(work)


def forget(path: Path) -> None:
    if _path().exists():
        write({}, [str(path)])


def _with_index(work: Callable[[sqlite3.Connection], T]) -> T | None:
    """None where the index is busy, damaged or cannot be made: the cases are then read themselves."""
    try:
        _path().parent.mkdir(parents=True, exist_ok=True)
        _path().touch(0o600)
        with closing(sqlite3.connect(_path())) as index, index:
            # What is deleted is overwritten, and no journal file keeps it: the case may since be protected.
            index.execute("PRAGMA secure_delete = ON")
            index.execute("PRAGMA journal_mode = MEMORY")
            index.execute("PRAGMA fullfsync = ON")
            index.execute(f"CREATE TABLE IF NOT EXISTS {_TABLE} (path TEXT PRIMARY KEY, size, changed, entry TEXT)")
            return work(index)
    except (OSError, UnicodeError, sqlite3.OperationalError):
        return None
    except sqlite3.DatabaseError:
        with suppress(OSError):
            _path().unlink()
        return None


def _path() -> Path:
    return user_folder("cache") / "register.sqlite"
