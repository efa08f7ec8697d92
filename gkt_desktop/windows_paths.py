"""Lifts Windows' limits on paths, for this process and all its libraries."""

import locale
import ntpath
import sys
from pathlib import Path
from typing import Any

_FLAGS_OFFSET, _LONG_PATHS = 3, 0x80
# Of drives such as Cryptomator's and rclone's, and of Wine past 260 characters.
_HAS_NO_FINAL_NAME = (1005, 234)
_realpath = ntpath.realpath


def allow_all_paths() -> None:
    """Windows sets this flag itself only after an administrator has changed a policy. Go's runtime sets it as here.

    Without it, even a path within the limit can fail, since a file is first written into a folder beside it.
    """
    if sys.platform == "win32":
        import ctypes

        process_block = ctypes.WINFUNCTYPE(ctypes.c_void_p)(("RtlGetCurrentPeb", ctypes.windll.ntdll))()
        ctypes.c_ubyte.from_address(process_block + _FLAGS_OFFSET).value |= _LONG_PATHS
        vars(ntpath)["realpath"] = _realpath_where_known


def let_libraries_open(path: Path) -> None:
    """A C library is handed a name as UTF-8, which its runtime would read in the computer's old code page."""
    if sys.platform == "win32" and not str(path.absolute()).isascii():
        locale.setlocale(locale.LC_CTYPE, ".UTF-8")


def _realpath_where_known(path: Any, **options: Any) -> Any:
    try:
        return _realpath(path, **options)
    except OSError as error:
        if getattr(error, "winerror", None) in _HAS_NO_FINAL_NAME:
            return ntpath.abspath(path)
        raise
