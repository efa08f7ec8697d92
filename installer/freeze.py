"""Freezes the program and packs it for this system. build.py runs this in the environment that it made."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from installer.icons import write_icons
from installer.licences import write_licences
from installer.packages import DIST, ROOT, pack

STAGE = ROOT / "build" / "stage"


def main() -> None:
    shutil.rmtree(STAGE, ignore_errors=True)
    STAGE.mkdir(parents=True)
    DIST.mkdir(exist_ok=True)
    write_icons(STAGE)
    places = ["--distpath", str(STAGE), "--workpath", str(ROOT / "build" / "pyinstaller")]
    subprocess.run(
        [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level=WARN", *places, "installer/gkt-desktop.spec"],
        cwd=ROOT,
        env=os.environ | {"GKT_STAGE": str(STAGE)},
        check=True,
    )
    binaries = [Path(line) for line in (STAGE / "binaries.txt").read_text(encoding="utf-8").splitlines()]
    write_licences(STAGE / "gkt-desktop" / "LICENCES.txt", binaries)
    for package in pack(STAGE):
        print(f"{package.relative_to(ROOT)}: {package.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
