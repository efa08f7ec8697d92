"""Installs Wine, and Windows' Python with the pinned packages, under build/wine."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from installer.places import BUILD, ROOT, pins
from installer.start import ONE_THREAD
from installer.wine.prefix import Prefix, windows_path
from installer.wine.stand_ins import COMPILER

HOME = BUILD / "wine"
STAGE = HOME / "stage"
# "Laboratory user". It is in the path of every temporary folder, and outside the prefix's ANSI code page.
USER = "کاربر آزمایشگاه"
_PYTHON = "3.11"
_DEBIAN_PACKAGES = {
    "wine": "wine wine64 fonts-dejavu-core",
    "makensis": "nsis",
    COMPILER: "gcc-mingw-w64-x86-64-win32",
    "xvfb-run": "xvfb xauth",
    "xdotool": "xdotool",
    "openbox": "openbox",
    "ip": "iproute2",
    "unshare": "util-linux",
}


def install_tools() -> None:
    """Installs the missing programs where this user may, and names the command otherwise."""
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        sys.exit("This needs Linux on x86-64. On Windows itself, run installer/start.py and installer/build.py.")
    if not shutil.which("micromamba"):
        sys.exit(
            "This takes Windows' Python from conda-forge. Install micromamba (mamba.readthedocs.io), and try again."
        )
    missing = " ".join(packages for program, packages in _DEBIAN_PACKAGES.items() if not shutil.which(program))
    if not missing:
        return
    command = f"apt-get install -y -qq --no-install-recommends {missing}"
    if os.geteuid() == 0 and shutil.which("apt-get"):
        subprocess.call(["apt-get", "update", "-qq"])
        if subprocess.call(command.split(), env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"}) == 0:
            return
    sys.exit(f"Programs are missing. Install them, then run this again. On Debian that is:\n\n    sudo {command}")


def install_python(extra: str) -> None:
    """Each extra has a Python of its own, so that no package bundles what only the tests need."""
    folder = python_folder(extra)
    if (done := folder / "installed.txt").is_file() and done.read_text(encoding="ascii") == pins():
        return
    print(f"Setting up in {folder.relative_to(ROOT)}. This takes a few minutes, once.", file=sys.stderr, flush=True)
    _from_conda_forge(folder, f"python={_PYTHON}")
    # Laid out for Linux by a Linux micromamba. Windows would take it for its own Lib.
    shutil.rmtree(folder / "lib", ignore_errors=True)
    packages = folder / "Lib/site-packages"
    target = ["--python-platform", "x86_64-pc-windows-msvc", "--python-version", _PYTHON, "--target", packages]
    wanted = ["-c", "constraints.txt", "-r", "pyproject.toml", "--extra", extra]
    _run(_uv(), "pip", "install", "-q", "--compile-bytecode", *target, *wanted)
    (packages / "gkt_desktop.pth").write_text(windows_path(ROOT), encoding="utf-8")
    if not (HOME / "icu/conda-meta").is_dir():
        _from_conda_forge(HOME / "icu", "icu")
    done.write_text(pins(), encoding="ascii")


def python_folder(extra: str) -> Path:
    return HOME / f"python-{extra}"


def prefix_with_python(extra: str) -> Prefix:
    python = python_folder(extra)
    variables = ONE_THREAD | {
        "WINEPATH": f"{windows_path(python)};{windows_path(python / 'Library/bin')}",
        # In the checkout, they would take the place of those compiled for Linux.
        "NUMBA_CACHE_DIR": windows_path(HOME / f"kernels-{extra}"),
    }
    return new_prefix(extra, python, variables | ({"USER": USER} if extra == "test" else {}))


def new_prefix(name: str, python: Path, variables: dict[str, str]) -> Prefix:
    prefix = Prefix(HOME / f"prefix-{name}", variables)
    prefix.make(python, HOME / "icu")
    return prefix


def _from_conda_forge(folder: Path, package: str) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    _run("micromamba", "create", "-y", "-q", "-p", folder, "--platform", "win-64", "-c", "conda-forge", package)


def _uv() -> Path:
    """Unlike pip, it chooses packages by another system's markers."""
    tools = HOME / "tools"
    if not (tools / "bin/uv").exists():
        _run(sys.executable, "-m", "venv", tools)
        _run(tools / "bin/python", "-m", "pip", "install", "-q", "uv")
    return tools / "bin/uv"


def _run(*command: object) -> None:
    if subprocess.call([str(word) for word in command], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The packages could not be installed. Check the network and the free disk space, and run this again.")
