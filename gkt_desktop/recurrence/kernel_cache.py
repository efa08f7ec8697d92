"""Where compiled kernels are kept, and whether they are still those of this source. Imports no numba."""

import hashlib
import os
import platform
import shutil
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Self

from platformdirs import user_cache_path

_PACKAGE = Path(__file__).parent
_SHIPPED = _PACKAGE / "compiled"
_COMPLETE = "complete.txt"
# With NumPy's name for the instructions that each needs.
_PROCESSORS = {"x86-64-v3": "X86_V3", "x86-64-v2": "X86_V2", "generic": "ASIMD"}


def processors() -> list[str]:
    """Name, as LLVM does, the kinds of processor that this one can stand in for, the fastest first."""
    import numpy as np

    extensions = np.show_config(mode="dicts")["SIMD Extensions"]
    present = {*extensions.get("baseline", ()), *extensions.get("found", ())}
    return [name for name, extension in _PROCESSORS.items() if extension in present]


@cache
def shipped() -> Path | None:
    """Return the folder of kernels that an installer brought along for this processor, if there is one."""
    folders = [_SHIPPED / name for name in processors()] if _SHIPPED.is_dir() else []
    return next((folder for folder in folders if (folder / _COMPLETE).is_file()), None)


@cache
def fingerprint() -> str:
    """Identify everything that compiled code depends on.

    numba alone would watch only a kernel's own file, and miss a change in a helper or a constant from another.
    """
    if folder := shipped():
        return (folder / _COMPLETE).read_text(encoding="ascii")
    digest = hashlib.sha256(f"{sys.version} {platform.machine()}".encode())
    constants = [_PACKAGE / name for name in ("embedding.py", "fuzzy.py", "texture.py")]
    numba = find_spec("numba")
    version = [Path(numba.origin).with_name("_version.py")] if numba and numba.origin else []
    for source in [*sorted((_PACKAGE / "kernels").glob("*.py")), *constants, *version]:
        with suppress(OSError):
            digest.update(source.read_bytes())
    return digest.hexdigest()


@cache
def cache_folder() -> Path | None:
    """Return the first folder that can be written, or None if compiled code cannot be kept."""
    for folder in _candidates():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            # Not tempfile, which on Windows retries almost for ever in a folder that it may not write.
            probe = folder / f"{uuid.uuid4().hex}.tmp"
            probe.touch()
            probe.unlink()
            _fill_from_shipped(folder)
            return folder
    return None


def is_complete() -> bool:
    """Say whether every kernel is in the cache."""
    folder = cache_folder()
    return folder is not None and _is_complete(folder)


def mark_complete() -> None:
    """Record that every kernel is in the cache."""
    if (folder := cache_folder()) and not is_complete():
        with suppress(OSError):
            (folder / _COMPLETE).write_bytes(fingerprint().encode())


def discard() -> None:
    """Delete the compiled code, so that it is made anew."""
    if folder := cache_folder():
        for file in (*folder.glob("*.nb[ic]"), folder / _COMPLETE):
            with suppress(OSError):
                file.unlink()


def _is_complete(folder: Path) -> bool:
    try:
        return (folder / _COMPLETE).read_bytes() == fingerprint().encode()
    except OSError:
        return False


def _fill_from_shipped(folder: Path) -> None:
    """A copy, because numba needs a folder that it may write. Another process may be loading from it meanwhile."""
    if (source := shipped()) and not _is_complete(folder):
        # An index names data files, and the mark vouches for both.
        for file in (*source.glob("*.nbc"), *source.glob("*.nbi"), source / _COMPLETE):
            copy = Path(shutil.copyfile(file, folder / f"{uuid.uuid4().hex}.tmp"))
            with suppress(PermissionError):
                copy.replace(folder / file.name)
            copy.unlink(missing_ok=True)


def _candidates() -> Iterator[Path]:
    install = hashlib.sha256(os.fsencode(_PACKAGE)).hexdigest()[:12]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / f"gkt-desktop-{install}"
    if not getattr(sys, "frozen", False):
        yield _PACKAGE / "__pycache__" / "kernels"
    home = os.environ.get("GKT_HOME")
    yield (Path(home, "cache") if home else user_cache_path("gkt-desktop", appauthor=False)) / "kernels" / install


class Locator:
    """Tells numba to keep a kernel in ``cache_folder()`` for as long as the fingerprint holds."""

    def __init__(self, folder: Path, source: str) -> None:
        self._folder = folder
        self._py_file = source  # numba names it in warnings

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> Self | None:
        folder = cache_folder()
        return cls(folder, source) if folder else None

    def ensure_cache_path(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return fingerprint()

    def get_disambiguator(self) -> str:
        return "0"
