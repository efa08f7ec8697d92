"""Finished work as small JSON files, named by all that it depends on. Losing the cache loses only time."""

import hashlib
import shutil
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter

from gkt_desktop.folders import user_folder
from gkt_desktop.formats.atomic import write_bytes
from gkt_desktop.methods import own_methods
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.revisions import revisions
from gkt_desktop.version import __version__

T = TypeVar("T")

_COMPUTING_PACKAGES = ("engine", "formats", "inference", "methods", "model", "preparation", "recurrence")
_LIBRARIES = ("numpy", "scipy", "mne", "scikit-learn", "pyriemann", "PyWavelets", "pygad", "optuna", "numba")
_OTHER_VERSIONS_KEPT_S = 7 * 24 * 3600


@dataclass(frozen=True)
class Cache:
    folder: Path | None
    """None keeps nothing."""

    @classmethod
    def of_user(cls) -> "Cache":
        root = user_folder("cache") / "cohorts"
        folder = root / software_version()[:16]
        with suppress(OSError):
            for other in root.iterdir():
                if other != folder and time.time() - other.stat().st_mtime > _OTHER_VERSIONS_KEPT_S:
                    shutil.rmtree(other, ignore_errors=True)
        return cls(folder)

    def for_method(self, protocol: Protocol) -> "Cache":
        """Nothing tells whether a researcher's own classifier is still the same."""
        return Cache(None) if protocol.method in own_methods(protocol) else self

    def get(self, key: str, kind: TypeAdapter[T], compute: Callable[[], T]) -> T:
        if self.folder is None:
            return compute()
        path = self.folder / f"{key}.json"
        with suppress(OSError, ValueError):
            return kind.validate_json(path.read_bytes())
        value = compute()
        with suppress(OSError, InputError):
            self.folder.mkdir(parents=True, exist_ok=True)
            write_bytes(path, kind.dump_json(value))
        return value


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="backslashreplace")).hexdigest()[:40]


def content_digest(paths: Iterable[Path]) -> str:
    hashes = []
    for path in paths:
        for file in sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]:
            with file.open("rb") as stream:
                hashes.append(hashlib.file_digest(stream, "sha256").hexdigest())
    return digest(*hashes)


def software_version() -> str:
    return digest(code_version(), *map(_library_version, _LIBRARIES))


@cache
def code_version() -> str:
    """Changes with any source file that a result could depend on. An installed build has its version alone."""
    package = Path(__file__).resolve().parents[2]
    sources = [path for name in _COMPUTING_PACKAGES for path in (package / name).rglob("*.py")]
    sources.sort(key=lambda path: path.relative_to(package).parts)
    return digest(__version__, revisions(), *(path.read_text(encoding="utf-8") for path in sources))


@cache
def _library_version(name: str) -> str:
    try:
        return version(name)
    except PackageNotFoundError:
        return ""
