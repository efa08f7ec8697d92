"""Sets GKT Desktop up in .venv, from a checkout and with nothing but Python, and starts it.

python3 installer/start.py [--demo | FILE]    the window
python3 installer/start.py gkt ARGUMENTS      the terminal command
python3 installer/start.py test [ARGUMENTS]   the tests
python3 installer/start.py lint               ruff, mypy and import-linter
"""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from installer.places import ROOT, pins
from installer.systems import obstacle, this_system

ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
_ASK_FOR_LIBRARIES = (
    "from gkt_desktop.gui import system; print(system.missing_library() and system.install_command() or '')"
)
# Compiled once before the tests, and not by each test process at the same time.
COMPILE_KERNELS = ("-c", "from gkt_desktop.recurrence.warmup import load_kernels; load_kernels()")
WHOLE_SUITE = ("-q", "-n", "auto", "--maxprocesses=4", "--dist=loadfile")
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def set_up(extra: str = "") -> None:
    """Installs the pinned packages, unless they are already there."""
    done = ENVIRONMENT / f"installed-{extra or 'program'}.txt"
    if done.is_file() and done.read_text(encoding="ascii") == pins():
        return
    if reason := obstacle(this_system()):
        sys.exit(reason)
    print("Setting up in .venv. This takes a few minutes, once.", file=sys.stderr, flush=True)
    if not PYTHON.exists() and subprocess.call([sys.executable, "-m", "venv", str(ENVIRONMENT)]):
        shutil.rmtree(ENVIRONMENT, ignore_errors=True)
        sys.exit("Python could not make a virtual environment. On Debian and Ubuntu: sudo apt-get install python3-venv")
    install = [
        str(PYTHON),
        "-m",
        "pip",
        "install",
        "-q",
        "-c",
        "constraints.txt",
        "-e",
        f".[{extra}]" if extra else ".",
    ]
    if subprocess.call(install, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The packages could not be installed. Check the network and the free disk space, and run this again.")
    done.write_text(pins(), encoding="ascii")


def install_qt_libraries() -> None:
    """Installs the system libraries that Qt lacks where this user may, and names the command otherwise."""
    command = subprocess.check_output([str(PYTHON), "-c", _ASK_FOR_LIBRARIES], text=True).strip()
    if not command:
        return
    if os.geteuid() == 0:
        words = shlex.split(command.removeprefix("sudo "))
        if words[0] == "apt-get":
            subprocess.call(["apt-get", "update", "-qq"])
        if subprocess.call(words) == 0:
            return
    sys.exit(f"Qt needs system libraries that are missing. Install them, then run this again:\n\n    {command}")


def run(*arguments: str, folder: Path | None = None) -> int:
    return subprocess.call([str(PYTHON), *arguments], cwd=folder)


def test(arguments: list[str]) -> int:
    set_up("test")
    with subprocess.Popen([str(PYTHON), *COMPILE_KERNELS]):
        install_qt_libraries()
    os.environ.update(ONE_THREAD | dict(os.environ))
    return run("-m", "pytest", *(arguments or WHOLE_SUITE), folder=ROOT)


def lint() -> int:
    set_up("test")
    checks = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])
    failed = [check for check in checks if subprocess.call([str(PROGRAMS / check[0]), *check[1:]], cwd=ROOT)]
    return len(failed)


def main(arguments: list[str]) -> int:
    first = arguments[0] if arguments else ""
    if first in ("-h", "--help"):
        print(__doc__)
        return 0
    if first == "test":
        return test(arguments[1:])
    if first == "lint":
        return lint()
    set_up()
    if first == "gkt":
        return run("-m", "gkt_desktop.cli", *arguments[1:])
    install_qt_libraries()
    return run("-m", "gkt_desktop.gui", *arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
