"""The libraries of Windows 10 that Wine 8 lacks. They go into a prefix, and never into a package."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

COMPILER = "x86_64-w64-mingw32-gcc"


def add_stand_ins(system32: Path, python: Path, icu: Path) -> None:
    qt = python / "Lib/site-packages/PySide6"
    # NumPy needs the C runtime's complex functions.
    _copy(python / "ucrtbase.dll", system32)
    # Every Rust extension draws its random numbers here.
    _build(system32 / "bcryptprimitives.dll", ["ProcessPrng = advapi32.SystemFunction036"])
    # Windows' ICU has plain names, where any other build puts its version after each.
    (versioned,) = (icu / "Library/bin").glob("icuuc[0-9]*.dll")
    version = versioned.stem.removeprefix("icuuc")
    for library in (versioned, versioned.with_name(f"icudt{version}.dll")):
        _copy(library, system32)
    forwarded = [f"{name} = {versioned.stem}.{name}_{version}" for name in _imports(qt / "Qt6Core.dll", "icuuc.dll")]
    _build(system32 / "icuuc.dll", forwarded)
    # Qt asks for the screen's colour profile, and does without one.
    colour = _imports(qt / "plugins/platforms/qwindows.dll", "mscms.dll")
    _build(system32 / "mscms.dll", colour, "".join(f"void *{name}(void) {{ return 0; }}\n" for name in colour))


def _copy(library: Path, folder: Path) -> None:
    (folder / library.name).unlink(missing_ok=True)
    shutil.copy(library, folder)


def _imports(program: Path, library: str) -> list[str]:
    """The functions that `program` takes from `library`."""
    listing = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", str(program)], text=True)
    table = listing.partition(f"DLL Name: {library}\n")[2].partition("\n\n")[0]
    return re.findall(r"^\s+[0-9a-f]+\s+.*?(\w+)$", table, re.MULTILINE)


def _build(library: Path, exports: list[str], source: str = "") -> None:
    library.unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "exports.def").write_text("\n".join(["EXPORTS", *exports, ""]), encoding="ascii")
        Path(scratch, "source.c").write_text(source, encoding="ascii")
        subprocess.run([COMPILER, "-shared", "-o", str(library), "source.c", "exports.def"], cwd=scratch, check=True)
