"""The systems for which every pinned package has a build. It runs on old Pythons too, in order to refuse them."""

from __future__ import annotations

import platform
import re
import struct
import sys
import sysconfig
from typing import NamedTuple

OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 14)
OLDEST_WINDOWS_BUILD = 17763
OLDEST_MACOS = 14
_OLDEST_GLIBC = {"x86_64": (2, 34), "aarch64": (2, 39)}


class System(NamedTuple):
    name: str
    """As in `sys.platform`."""
    processor: str
    """That which this Python was built for."""
    version: tuple[int, ...]
    """Of Windows, of macOS, or of Linux's GNU C library."""
    python: tuple[int, ...]


def this_system() -> System:
    if sys.platform == "win32":
        processor, version = sysconfig.get_platform(), platform.version()
    elif sys.platform == "darwin":
        processor, version = platform.machine(), platform.mac_ver()[0]
    else:
        library, version = platform.libc_ver()
        processor = platform.machine() if struct.calcsize("P") == 8 else "32-bit"
        version = version if library == "glibc" else ""
    return System(sys.platform, processor, tuple(map(int, re.findall(r"\d+", version))), sys.version_info[:2])


def obstacle(system: System) -> str | None:
    """Why set-up would fail there, and what to do about it."""
    if reason := {"win32": _windows, "darwin": _macos}.get(system.name, _linux)(system):
        return f"GKT Desktop {reason} Nothing was installed; docs/install.md lists the systems."
    if not OLDEST_PYTHON <= system.python <= NEWEST_PYTHON:
        return (
            f"GKT Desktop needs Python {_dotted(OLDEST_PYTHON)} to {_dotted(NEWEST_PYTHON)}, and this is "
            f"{_dotted(system.python)}. Install one from python.org, and run this with it."
        )
    return None


def _windows(system: System) -> str | None:
    if system.processor == "win-arm64":
        return "does not run on Windows on ARM, for which numba has no build. Use an x86-64 computer."
    if system.processor != "win-amd64":
        return "needs a 64-bit Python. Install that from python.org, and run this with it."
    if system.version < (10, 0, OLDEST_WINDOWS_BUILD):
        return "needs Windows 10, version 1809 or newer. Update Windows."
    return None


def _macos(system: System) -> str | None:
    if system.processor != "arm64":
        return "does not run on Intel Macs. On Apple silicon, use a Python that is built for it, without Rosetta."
    return f"needs macOS {OLDEST_MACOS} or newer. Update macOS." if system.version < (OLDEST_MACOS,) else None


def _linux(system: System) -> str | None:
    if system.name != "linux" or system.processor not in _OLDEST_GLIBC:
        return "needs Windows, macOS or Linux, on a 64-bit x86 or ARM processor."
    if system.version < (oldest := _OLDEST_GLIBC[system.processor]):
        return f"needs the GNU C library {_dotted(oldest)} or newer, as Ubuntu 24.04 has. Use a newer Linux."
    return None


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))
