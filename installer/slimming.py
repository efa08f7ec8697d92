"""What a package leaves out of its libraries. The self-test shows whether the program can do without it."""

import os
import pickle
import re
import subprocess
import sys
from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path, PurePath

Entry = tuple[str, str, str]
"""As PyInstaller lists a file: its place in the package, its source, and its kind."""

UNUSED_MODULES = (
    *("brainflow", "dask", "distributed", "pytest", "spdx"),
    *("tkinter", "_tkinter", "readline", "setuptools", "pkg_resources", "_distutils_hack"),
    # Optuna's databases and settings files.
    *("sqlalchemy", "alembic", "mako", "yaml"),
    *("PySide6.QtNetwork", "PIL._avif", "PIL.AvifImagePlugin", "lxml.objectify", "lxml.html", "lxml.isoschematron"),
)
_UNUSED_FILES = (
    # The graphics driver is the system's, and needs the system's C++ runtime, which may be newer than the builder's.
    *("libstdc++.so*", "libgcc_s.so*", "libgbm.so*", "libdrm.so*", "libfontconfig.so*", "libfreetype.so*"),
    # Windows 10 has these itself.
    *("ucrtbase.dll", "api-ms-win-*.dll"),
    # The GTK theme would bring in all of GTK for the look of the file dialog.
    *("*qgtk3*", "*qeglfs*", "*qlinuxfb*", "*qvnc*", "*qvkkhr*", "*qminimal*", "*Qt6Network*"),
    *(f"PySide6/*{folder}/*" for folder in ("translations", "egldeviceintegrations", "generic", "tls")),
    *("mne/data/icos.fif.gz", "mne/data/fsaverage/*-bem*", "mne/report/*/*", "mne/icons/*", "mne/data/helmets/*"),
    *("matplotlib/mpl-data/sample_data/*", "matplotlib/mpl-data/images/*", "sklearn/datasets/*/*"),
    *("*.pyi.in", "*.pxd", "*.pyx", "*.pyx.tp", "*.pxd.tp", "*.lib", "*.cpp", "*.h", "*.dist-info/sboms/*"),
)
_ICON_FONT = "qtawesome/fonts/materialdesignicons6-"
_MICROSOFTS_RUNTIME = re.compile(r"(vcruntime|msvcp|vcomp|concrt)\d")
# Of Babel's tables, the product reads only those for dates and plurals, and the English names of languages.
_UNUSED_TABLES = re.compile(
    r"(compound_)?unit_.*|currency_.*|compact_.*|(meta|time)_zones|date_fields|interval_formats|datetime_skeletons"
    r"|languages|territories|scripts|variants"
)


def slimmed(binaries: Sequence[Entry], datas: Sequence[Entry]) -> tuple[list[Entry], list[Entry]]:
    kept = [entry for entry in binaries if _is_used(entry)]
    if sys.platform == "linux":
        kept = _without_orphans(kept)
    places = {place for place, _, _ in (*kept, *filter(_is_used, datas))}
    # A link's source is its target's place, from the link's own folder.
    return kept, [
        (place, source, kind)
        for place, source, kind in filter(_is_used, datas)
        if kind != "SYMLINK" or os.path.normpath(Path(place).parent / source) in places
    ]


def shrink(libraries: Path) -> None:
    """Makes the files that stay smaller, in the frozen folder."""
    for file in libraries.glob("babel/locale-data/*.dat"):
        if file.stem not in ("root", "en"):
            tables = pickle.loads(file.read_bytes())
            tables.update({name: {} for name in tables if _UNUSED_TABLES.fullmatch(name)})
            file.write_bytes(pickle.dumps(tables, 4))
    if sys.platform == "linux":
        for library in libraries.rglob("*.so*"):
            if not library.is_symlink():
                _strip(library)


def _is_used(entry: Entry) -> bool:
    place, source = PurePath(entry[0]).as_posix(), Path(entry[1])
    if place.startswith("qtawesome/fonts/"):
        return place.startswith(_ICON_FONT)
    # Under Wine, that folder holds Wine's libraries and our stand-ins.
    if sys.platform == "win32" and source.is_relative_to(os.environ["WINDIR"]):
        return bool(_MICROSOFTS_RUNTIME.match(source.name.lower()))
    return not any(fnmatchcase(place, pattern) for pattern in _UNUSED_FILES)


def _without_orphans(binaries: list[Entry]) -> list[Entry]:
    """Drops the libraries that only something dropped had needed."""

    def is_only_for_others(entry: Entry) -> bool:
        is_shared = entry[1].startswith(("/lib/", "/usr/lib/")) or re.search(r"(Qt/lib|\.libs)/", entry[0])
        return bool(is_shared) and entry[2] == "BINARY" and "libpython" not in entry[0]

    needed = {name for _, source, _ in binaries for name in _needs(source)}
    kept = [entry for entry in binaries if Path(entry[0]).name in needed or not is_only_for_others(entry)]
    return kept if kept == binaries else _without_orphans(kept)


@cache
def _needs(library: str) -> list[str]:
    listing = subprocess.run(["objdump", "-p", library], capture_output=True, text=True, check=False).stdout
    return re.findall(r"NEEDED\s+(\S+)", listing)


def _strip(library: Path) -> None:
    """Removes debugging symbols. That can break a library which a wheel's maker has patched, so it is tried first."""
    stripped = library.with_name(f"{library.name}.stripped")
    steps = (["strip", "--strip-unneeded", "-o", str(stripped), str(library)], ["ldd", str(stripped)])
    finished = [subprocess.run(step, capture_output=True, check=False) for step in steps]
    if not any(one.returncode or one.stderr for one in finished) and stripped.stat().st_size < library.stat().st_size:
        stripped.chmod(library.stat().st_mode)
        stripped.replace(library)
    stripped.unlink(missing_ok=True)
