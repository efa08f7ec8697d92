"""Builds this system's installer into dist/, with nothing but Python: python3 installer/build.py"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# An environment of its own, so that nothing is bundled merely because a developer has it.
ENVIRONMENT = ROOT / "build" / "environment"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def main() -> int:
    steps = (
        [sys.executable, "-m", "venv", str(ENVIRONMENT)],
        [str(PYTHON), "-m", "pip", "install", "-q", "-c", "constraints.txt", "-e", ".[installer]"],
        [str(PYTHON), "-m", "installer.freeze"],
    )
    return next(filter(None, (subprocess.call(step, cwd=ROOT) for step in steps)), 0)


if __name__ == "__main__":
    sys.exit(main())
