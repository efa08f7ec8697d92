"""Gathers the licences of all that an installer bundles into one file."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from collections.abc import Iterator, Sequence
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path
from typing import NamedTuple

from installer.places import RECIPES

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
# Their starting program and hooks are bundled, though not as the files that they came from.
_ALWAYS = ("pyinstaller", "pyinstaller-hooks-contrib")
# Of these, the lesser licence is only a supplement to the other.
_RESTS_ON = {"LGPL-3.0": "GPL-3.0"}
_DEBIAN_TEXTS = Path("/usr/share/common-licenses")
_INTRODUCTION = """GKT Desktop bundles the software below, less debugging symbols, and files and locale tables that it
does not use. Each Python package's source is published under the name and version given here. Qt, PySide6 and libeep
are used under the GNU LGPL, version 3. They are separate shared libraries in the _internal folder, which you may
replace. The standard licences that are named stand in full at the end.
"""


class Section(NamedTuple):
    title: str
    text: str
    refers_to: Sequence[str] = ()
    """SPDX identifiers of licences that the text names and does not hold."""


def write_licences(path: Path, bundled: Sequence[Path]) -> None:
    """`bundled` are the files that went into the package, at the places that they came from."""
    sections = [*_python(bundled), *_packages(bundled), *_system_libraries(bundled)]
    named = {name for section in sections for one in section.refers_to for name in (one, _RESTS_ON.get(one, one))}
    sections += [Section(name, _standard_text(name)) for name in sorted(named)]
    rule = "=" * 100
    body = "".join(f"\n{rule}\n{section.title}\n{rule}\n{section.text}\n" for section in sections)
    path.write_text(_INTRODUCTION + body, "utf-8")


def _python(bundled: Sequence[Path]) -> Iterator[Section]:
    """python.org's text covers the libraries that come with it. In conda's Python each is a package."""
    folders = (sysconfig.get_path("stdlib"), sys.base_prefix)
    files = [Path(folder, name) for folder in folders for name in ("LICENSE.txt", "LICENSE_PYTHON.txt")]
    title, text = f"Python {sys.version.split()[0]}", next((_read(file) for file in files if file.is_file()), "")
    yield Section(title, text) if text else Section(title, "Python Software Foundation", ["Python-2.0"])
    wanted = set(map(_spelling, bundled))
    for record in sorted(Path(sys.base_prefix, "conda-meta").glob("*.json")):
        package = json.loads(record.read_bytes())
        if any(_spelling(Path(sys.base_prefix, file)) in wanted for file in package["files"]):
            texts = sorted(Path(package["extracted_package_dir"], "info/licenses").rglob("*"))
            text = "\n\n".join(
                _read(file) for file in texts if file.is_file() and file.suffix.lower() not in (".docx", ".rtf")
            )
            yield Section(f"{package['name']} {package['version']}", f"{package['license']}\n\n{text}")


def _packages(bundled: Sequence[Path]) -> Iterator[Section]:
    wanted = set(map(_spelling, bundled))
    parts = tomllib.loads((RECIPES / "notices.toml").read_text(encoding="utf-8"))["part"]
    for package in sorted(distributions(), key=_name):
        is_bundled = any(_spelling(Path(str(file.locate()))) in wanted for file in package.files or ())
        if _name(package) == "gkt-desktop" or not (is_bundled or _name(package) in _ALWAYS):
            continue
        texts, own_parts = _texts_of(package), [part for part in parts if part["package"] == _name(package)]
        if not texts and not own_parts:
            sys.exit(
                f"{package.name} holds no licence text. Look its licence up, and add it to installer/notices.toml."
            )
        stated = package.metadata.get_all("License-Expression") or package.metadata.get_all("License") or []
        yield Section(f"{package.name} {package.version}", "\n\n".join([*stated, *texts]))
        for part in own_parts:
            text = f"Copyright: {part['holder']}\nLicences: {', '.join(part['licences'])}"
            yield Section(f"In {package.name}: {part['name']}", text, part["licences"])
        yield from _rust_crates(package)


def _texts_of(package: Distribution) -> list[str]:
    files = [
        Path(str(file.locate()))
        for file in package.files or ()
        if (_LICENCE_FILE.search(file.name) or "licenses" in file.parts) and file.suffix not in (".py", ".pyc")
    ]
    return list(dict.fromkeys(_read(file) for file in files if file.is_file()))


def _rust_crates(package: Distribution) -> Iterator[Section]:
    """A Rust extension holds its libraries, and lists them in a bill of materials."""
    lines, names = set(), set()
    for bill in (file for file in package.files or () if file.name.endswith(".cyclonedx.json")):
        for crate in json.loads(bill.read_binary()).get("components", ()):
            if crate.get("scope") != "excluded":
                terms = " ".join(one.get("expression") or one["license"]["id"] for one in crate.get("licenses", ()))
                authors = re.sub(r" ?<[^>]*>", "", crate.get("author", "")) or "its authors"
                lines.add(f"{crate['name']} {crate['version']}, by {authors}: {terms}")
                names |= set(_chosen(terms))
    if lines:
        yield Section(f"In {package.name}: Rust crates", "\n".join(sorted(lines)), sorted(names))


def _chosen(terms: str) -> list[str]:
    """The licences of an SPDX expression. An exception only adds rights, and where there is a choice, one will do."""
    parts = re.split(r"\s+AND\s+", re.sub(r"[()]|\s+WITH\s+\S+", "", terms))
    choices = [re.split(r"\s+OR\s+", part.strip()) for part in parts if part]
    return [next((name for name in ("MIT", "Apache-2.0") if name in names), names[0]) for names in choices]


def _system_libraries(bundled: Sequence[Path]) -> Iterator[Section]:
    names = [f"*/{file.name}" for file in bundled if str(file).startswith(("/lib", "/usr/lib")) and ".so" in file.name]
    if not names or not shutil.which("dpkg"):
        return
    owners = subprocess.run(["dpkg", "-S", *names], capture_output=True, text=True, check=False).stdout
    common = set()
    for package in sorted({line.split(":")[0] for line in owners.splitlines()}):
        if (file := Path("/usr/share/doc", package, "copyright")).is_file():
            yield Section(f"{package} (system library; source: the building distribution's archive)", _read(file))
            common |= set(re.findall(rf"{_DEBIAN_TEXTS}/([\w.-]*\w)", _read(file)))
    for text in sorted({(_DEBIAN_TEXTS / name).resolve() for name in common if (_DEBIAN_TEXTS / name).is_file()}):
        yield Section(str(text), _read(text))


def _standard_text(name: str) -> str:
    if name.startswith("Unicode-"):
        # It is newer than the spdx package's list. Babel's locale data are under it.
        text = _read(Path(str(distribution("babel").locate_file("babel/locale-data/LICENSE.unicode"))))
        return text if name == "Unicode-3.0" else f"Unicode has replaced it with this version:\n\n{text}"
    return _read(Path(str(distribution("spdx").locate_file(f"spdx/data/{name}.txt"))))


def _name(package: Distribution) -> str:
    return package.name.lower().replace("_", "-")


def _spelling(path: Path) -> str:
    return os.path.normcase(os.path.normpath(path))


def _read(file: Path) -> str:
    return file.read_text(encoding="utf-8", errors="replace")
