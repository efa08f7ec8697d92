"""Builds this system's installer into dist/, with nothing but Python: python3 installer/build.py"""

import os
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from installer.places import BUILD, ROOT
from installer.systems import obstacle, this_system

# An environment of its own, so that nothing is bundled merely because a developer has it.
ENVIRONMENT = BUILD / "environment"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAGE = BUILD / "stage"


def main() -> int:
    if reason := obstacle(this_system()):
        sys.exit(reason)
    from installer import packages

    if sys.platform == "win32":
        packages.makensis()
    steps = (
        [sys.executable, "-m", "venv", str(ENVIRONMENT)],
        [str(PYTHON), "-m", "pip", "install", "-q", "-c", "constraints.txt", "-e", ".[installer]"],
        [str(PYTHON), "-m", "installer.freeze", str(STAGE)],
    )
    if failure := next(filter(None, (subprocess.call(step, cwd=ROOT) for step in steps)), 0):
        return failure
    packages.pack(STAGE, sys.platform)
    return 0


if __name__ == "__main__":
    sys.exit(main())
