"""What can be checked of the installers without building them."""

import configparser
import os
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from defusedxml import ElementTree
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from PIL import Image

from gkt_desktop.formats.atomic import CASE_SUFFIX
from installer import icons, licences, packages

ROOT = packages.ROOT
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


@pytest.mark.skipif(os.name == "nt", reason="needs links and chmod")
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


def test_the_windows_recipe_is_given_all_that_it_refers_to(monkeypatch):
    calls = []
    monkeypatch.setattr(packages.subprocess, "run", lambda words, check: calls.append(words))
    packages._windows(Path("stage"))
    recipe = Path(calls[0][-1]).read_text(encoding="utf-8")
    assert set(re.findall(r"\{#(\w+)\}", recipe)) == {
        word[2:].split("=")[0] for word in calls[0] if word.startswith("/D")
    }
    assert f'Classes\\{CASE_SUFFIX}"' in recipe


def test_the_licences_name_every_dependency(tmp_path):
    licences.write_licences(tmp_path / "LICENCES.txt", [])
    headings = re.findall(
        r"^={100}\n(\S+) .*\n={100}$", (tmp_path / "LICENCES.txt").read_text(encoding="utf-8"), re.MULTILINE
    )
    assert names(PROJECT["dependencies"]) <= set(map(canonicalize_name, headings))
