"""Gathers the licences of all that an installer bundles into one file."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from importlib.metadata import Distribution, distributions
from pathlib import Path

_NOT_BUNDLED = {"gkt-desktop", "pip", "altgraph", "pyinstaller-hooks-contrib"}
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_COMMON_TEXTS = Path("/usr/share/common-licenses")
_INTRODUCTION = """GKT Desktop bundles the software below, unchanged. Each Python package's source is published
under the name and version given here. Qt, PySide6 and libeep are used under the GNU LGPL, version 3. They are
separate shared libraries in the _internal folder, which you may replace.
"""


def write_licences(path: Path, binaries: Sequence[Path]) -> None:
    """`binaries` are the shared libraries that were bundled, at the places that they came from."""
    parts = [*_python(), *_packages(), *_system_libraries(binaries), *_common_texts()]
    rule = "=" * 100
    path.write_text(_INTRODUCTION + "".join(f"\n{rule}\n{name}\n{rule}\n{text}\n" for name, text in parts), "utf-8")


def _python() -> Iterator[tuple[str, str]]:
    files = (Path(folder, "LICENSE.txt") for folder in (sysconfig.get_path("stdlib"), sys.base_prefix))
    text = next((_read(file) for file in files if file.is_file()), "Python Software Foundation License, version 2")
    yield f"Python {sys.version.split()[0]}", text


def _packages() -> Iterator[tuple[str, str]]:
    for package in sorted(distributions(), key=lambda package: package.name.lower()):
        if package.name.lower().replace("_", "-") not in _NOT_BUNDLED:
            yield f"{package.name} {package.version}", _licence_of(package)


def _licence_of(package: Distribution) -> str:
    files = [
        Path(str(file.locate()))
        for file in package.files or ()
        if (_LICENCE_FILE.search(file.name) or "licenses" in file.parts) and file.suffix not in (".py", ".pyc")
    ]
    stated = package.metadata.get_all("License-Expression") or package.metadata.get_all("License") or []
    classified = [line for line in package.metadata.get_all("Classifier") or () if line.startswith("License")]
    return "\n\n".join([*stated, *classified, *(_read(file) for file in files if file.is_file())])


def _system_libraries(binaries: Sequence[Path]) -> Iterator[tuple[str, str]]:
    names = [f"*/{binary.name}" for binary in binaries if str(binary).startswith(("/lib", "/usr/lib"))]
    if not names or not shutil.which("dpkg"):
        return
    owners = subprocess.run(["dpkg", "-S", *names], capture_output=True, text=True, check=False).stdout
    for package in sorted({line.split(":")[0] for line in owners.splitlines()}):
        if (file := Path("/usr/share/doc", package, "copyright")).is_file():
            yield f"{package} (system library; source: the building distribution's archive)", _read(file)


def _common_texts() -> Iterator[tuple[str, str]]:
    """Texts that Qt's wheels and Debian's copyright files refer to without holding them."""
    for name in ("LGPL-3", "GPL-3", "LGPL-2.1", "Apache-2.0"):
        if (_COMMON_TEXTS / name).is_file():
            yield name, _read(_COMMON_TEXTS / name)


def _read(file: Path) -> str:
    return file.read_text(encoding="utf-8", errors="replace")
