"""Finds BrainFlow, and adds it from its makers' file for a user who has no pip.

No package may bundle it: its licence forbids passing on, or taking out, the Bluetooth library within it.
"""

import hashlib
import importlib
import re
import sys
import zipfile
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from gkt_desktop.folders import user_folder
from gkt_desktop.formats.errors import check_file, damaged, reading
from gkt_desktop.formats.sharing import folder_beside, patiently
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress

TESTED_VERSION = "5.24.0"
FILE_NAME = f"brainflow-{TESTED_VERSION}-py3-none-any.whl"
DOWNLOAD_PAGE = f"https://pypi.org/project/brainflow/{TESTED_VERSION}/#files"
_TESTED_SHA256 = "7f71aa196491aa44fdd19aae9c0e912eb79a3f59f88a1381084d3356a2d14a71"
_MOST_BYTES = 500_000_000
_DESCRIPTION = re.compile(r"brainflow-([\w.]+)\.dist-info/METADATA")
_OWN_FILE = re.compile(r"brainflow(-[\w.]+\.dist-info)?(/\w[\w.+-]*)*/?")


@dataclass(frozen=True)
class Wheel:
    path: Path
    version: str
    licence: str
    is_tested: bool
    """Whether it is, byte for byte, the file that this release was tested with."""


def is_installed() -> bool:
    """One that pip installed goes before one that was added."""
    if _folder().is_dir() and str(_folder()) not in sys.path:
        sys.path.append(str(_folder()))
        importlib.invalidate_caches()
    return find_spec("brainflow") is not None


def board_shim() -> Any:
    """With its native library loaded."""
    if not is_installed():
        raise InputError("OpenBCI, Muse and other boards need BrainFlow. Choose Add BrainFlow, once.")
    try:
        shim = importlib.import_module("brainflow.board_shim")
        # Under Python 3.11 it would look for its library through pkg_resources, which setuptools has dropped.
        vars(shim)["files"] = lambda _: Path(str(shim.__file__)).parent
        shim.BoardShim.disable_board_logger()
    except Exception as error:
        # Another's code, of any release.
        raise InputError(f"BrainFlow does not load on this computer ({error}). Add {FILE_NAME} anew.") from error
    return shim


def inspect_wheel(path: Path) -> Wheel:
    """Runs nothing of it."""
    not_brainflow = InputError(f"{path.name} is not BrainFlow's file. Choose {FILE_NAME}, from {DOWNLOAD_PAGE}.")
    if check_file(path) > _MOST_BYTES:
        raise not_brainflow
    with reading(path), path.open("rb") as file:
        if file.read(2) != b"PK":
            raise not_brainflow
        file.seek(0)
        is_tested = hashlib.file_digest(file, "sha256").hexdigest() == _TESTED_SHA256
        try:
            with zipfile.ZipFile(file) as wheel:
                names = wheel.namelist()
                versions = [found[1] for name in names if (found := _DESCRIPTION.fullmatch(name))]
                is_own = "brainflow/board_shim.py" in names and all(map(_OWN_FILE.fullmatch, names))
                if not (versions and is_own) or sum(one.file_size for one in wheel.infolist()) > _MOST_BYTES:
                    raise not_brainflow
                if broken := wheel.testzip():
                    raise damaged(path, f"{broken} does not match its checksum")
                licences = [wheel.read(name) for name in names if ".dist-info/" in name and "LICENSE" in name]
        except InputError:
            raise
        except Exception:
            raise damaged(path, "it is cut short or garbled") from None
    return Wheel(path, versions[0], b"\n".join(licences).decode("utf-8", "replace"), is_tested)


def add(wheel: Wheel, progress: Progress = SILENT) -> None:
    """Whole or not at all, in the place of one that was added before. Upgrades of the program leave it there."""
    folder = _folder()
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with folder_beside(folder) as scratch, zipfile.ZipFile(wheel.path) as archive:
            for member in progress.over(archive.infolist(), "Adding BrainFlow"):
                archive.extract(member, scratch / "new")
            if folder.exists():
                patiently(lambda: folder.rename(scratch / "old"))
            patiently(lambda: (scratch / "new").rename(folder))
    except OSError as error:
        raise InputError(
            f"BrainFlow cannot be put into {folder}: {error.strerror}. Check the free space, or restart and try again."
        ) from error
    for name in [name for name in sys.modules if name.partition(".")[0] == "brainflow"]:
        del sys.modules[name]
    importlib.invalidate_caches()


def _folder() -> Path:
    return user_folder("data") / "brainflow"
