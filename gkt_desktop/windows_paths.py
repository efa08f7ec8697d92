"""Lifts Windows' limits on paths, for this process and all its libraries."""

import ntpath
import sys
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


def _realpath_where_known(path: Any, **options: Any) -> Any:
    try:
        return _realpath(path, **options)
    except OSError as error:
        if getattr(error, "winerror", None) in _HAS_NO_FINAL_NAME:
            return ntpath.abspath(path)
        raise
