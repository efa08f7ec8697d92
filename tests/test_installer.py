"""What can be checked of the installers without building them."""

import configparser
import os
import re
import sys
import tomllib
from importlib.metadata import distribution, packages_distributions
from pathlib import Path

import pytest
from defusedxml import ElementTree
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from PIL import Image

from gkt_desktop.formats.atomic import CASE_SUFFIX
from installer import icons, licences, packages, slimming
from installer.places import ROOT
from installer.systems import System, obstacle, this_system

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def names(requirements):
    return {canonicalize_name(Requirement(line).name) for line in requirements}


def test_every_dependency_is_pinned_and_no_host_is_named():
    lines = [line for line in (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines() if line[0] != "#"]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ; .*)?", line) for line in lines)
    assert names(PROJECT["dependencies"] + PROJECT["optional-dependencies"]["test"]) - names(lines) == {"gkt-desktop"}


def test_every_imported_library_is_a_dependency():
    source = "\n".join(file.read_text(encoding="utf-8") for file in (ROOT / "gkt_desktop").rglob("*.py"))
    imported = set(re.findall(r"^ *(?:import|from(?= \S+ import)) (\w+)", source, re.MULTILINE))
    # Part of a dependency, or an optional extra.
    others = {
        "gkt_desktop",
        "llvmlite",
        "pydantic_core",
        "shiboken6",
        "brainflow",
        "distributed",
        *sys.stdlib_module_names,
    }
    declared, providers = names(PROJECT["dependencies"]), packages_distributions()
    assert [name for name in imported - others if not names(providers[name]) & declared] == []


@pytest.mark.skipif(os.name == "nt", reason="only Linux builds its package")
def test_the_linux_menu_entry_finds_its_program_icon_and_file_type(tmp_path, qapp):
    (tmp_path / "gkt-desktop").mkdir()
    for name in ("gkt", "gkt-desktop", "LICENCES.txt"):
        (tmp_path / "gkt-desktop" / name).touch()
    icons.write_icons(tmp_path)
    packages.lay_out_linux(tmp_path, tmp_path / "tree")
    usr = tmp_path / "tree/usr"
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(usr / "share/applications/gkt-desktop.desktop", encoding="utf-8")
    entry = entry["Desktop Entry"]
    file_type = ElementTree.parse(usr / "share/mime/packages/gkt-desktop.xml").getroot()[0]
    assert (usr / "bin" / entry["Exec"].split()[0]).is_file()
    assert Image.open(usr / f"share/icons/hicolor/256x256/apps/{entry['Icon']}.png").getpixel((128, 128))[3] == 255
    assert entry["MimeType"] == f"{file_type.get('type')};"
    assert file_type.find("{*}glob").get("pattern") == f"*{CASE_SUFFIX}"


def test_the_windows_recipe_is_given_all_that_it_refers_to(monkeypatch, tmp_path):
    calls = []
    monkeypatch.setattr(packages, "makensis", lambda: "makensis")
    monkeypatch.setattr(packages.subprocess, "run", lambda words, check: calls.append(words))
    (tmp_path / "gkt-desktop").mkdir()
    (tmp_path / "gkt-desktop" / "gkt.exe").touch()
    packages.write_windows_setup(tmp_path, tmp_path / "setup.exe")
    recipe = Path(calls[0][-1]).read_text(encoding="utf-8")
    given = dict(word[2:].split("=") for word in calls[0] if word.startswith("-D"))
    assert set(re.findall(r"\$\{(\w+)\}", recipe)) >= set(given)
    assert given["LongestFolder"] == str(259 - len(r"\gkt.exe"))
    assert f'\\{CASE_SUFFIX}"' in recipe and "RequestExecutionLevel user" in recipe and "HKLM" not in recipe


def test_the_licences_of_qt_and_the_icons_stand_in_full_and_only_what_is_bundled_is_named(tmp_path, monkeypatch):
    installed = [distribution(name) for name in ("PySide6_Essentials", "qtawesome", "typst", "pytest")]
    monkeypatch.setattr(licences, "distributions", lambda: installed)
    licences.write_licences(tmp_path / "LICENCES.txt", [Path(one.files[0].locate()) for one in installed[:3]])
    text = (tmp_path / "LICENCES.txt").read_text(encoding="utf-8")
    headings = "\n".join(re.findall(r"^={100}\n(.+)\n={100}$", text, re.MULTILINE))
    assert "Material Design Icons" in headings and "In typst: Rust crates" in headings and "pytest" not in headings
    assert all(title in text for title in ("GNU LESSER GENERAL PUBLIC", "GNU GENERAL PUBLIC LICENSE", "Apache License"))


def test_every_notice_is_of_a_pinned_package_and_has_its_texts():
    pinned = names(line for line in (ROOT / "constraints.txt").read_text("utf-8").splitlines() if line[0] != "#")
    for part in tomllib.loads((ROOT / "installer/notices.toml").read_text(encoding="utf-8"))["part"]:
        assert part["package"] in pinned
        assert all(len(licences._standard_text(name)) > 400 for name in part["licences"])


def test_no_package_holds_brainflow_or_a_font_that_is_not_used():
    fonts = [(f"qtawesome/fonts/{name}-1.ttf", "source", "DATA") for name in ("materialdesignicons6", "codicon")]
    assert slimming.slimmed([], fonts) == ([], fonts[:1]) and "brainflow" in slimming.UNUSED_MODULES


@pytest.mark.parametrize(
    ("system", "said"),
    [
        (System("win32", "win-arm64", (10, 0, 26100), (3, 12)), "Windows on ARM"),
        (System("win32", "win32", (10, 0, 26100), (3, 12)), "64-bit Python"),
        (System("win32", "win-amd64", (6, 3, 9600), (3, 12)), "Windows 10"),
        (System("darwin", "x86_64", (15, 1), (3, 12)), "Intel Macs"),
        (System("darwin", "arm64", (13, 7), (3, 12)), "macOS 14"),
        (System("linux", "x86_64", (2, 31), (3, 12)), "library 2.34"),
        (System("linux", "x86_64", (), (3, 12)), "GNU C library"),
        (System("linux", "x86_64", (2, 36), (3, 9)), "this is 3.9"),
        (System("win32", "win-amd64", (10, 0, 17763), (3, 14)), None),
        (System("darwin", "arm64", (14,), (3, 11)), None),
        (this_system(), None),
    ],
)
def test_set_up_names_a_system_that_the_packages_lack(system, said):
    assert said in obstacle(system) if said else obstacle(system) is None
