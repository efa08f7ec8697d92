"""Lifts Windows' limit of 260 characters on a path, for this process and all its libraries."""

import sys

_FLAGS_OFFSET, _LONG_PATHS = 3, 0x80


def allow_long_paths() -> None:
    """Windows sets this flag itself only after an administrator has changed a policy. Go's runtime sets it as here.

    Without it, even a path within the limit can fail, since a file is first written into a folder beside it.
    """
    if sys.platform == "win32":
        import ctypes

        process_block = ctypes.WINFUNCTYPE(ctypes.c_void_p)(("RtlGetCurrentPeb", ctypes.windll.ntdll))()
        ctypes.c_ubyte.from_address(process_block + _FLAGS_OFFSET).value |= _LONG_PATHS
