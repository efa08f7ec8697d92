"""Freezes the program into a folder, to be packed from there. It runs in an environment with the `installer` extra."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from installer.icons import write_icons
from installer.kernels import compile_kernels
from installer.licences import write_licences
from installer.places import ROOT
from installer.slimming import shrink


def freeze(stage: Path) -> None:
    shutil.rmtree(stage, ignore_errors=True)
    stage.mkdir(parents=True)
    write_icons(stage)
    compile_kernels(stage / "kernels")
    places = ["--distpath", str(stage), "--workpath", str(stage / "work")]
    subprocess.run(
        [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level=WARN", *places, "installer/gkt-desktop.spec"],
        cwd=ROOT,
        env=os.environ | {"GKT_STAGE": str(stage)},
        check=True,
    )
    if sys.platform == "linux":
        (stage / "gkt-desktop" / "gkt").symlink_to("gkt-desktop")
    shrink(stage / "gkt-desktop" / "_internal")
    bundled = json.loads((stage / "bundled.json").read_bytes())
    write_licences(stage / "gkt-desktop" / "LICENCES.txt", [Path(source) for source in bundled])


if __name__ == "__main__":
    freeze(Path(sys.argv[1]).resolve())
