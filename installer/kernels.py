"""Compiles the recurrence kernels for a package, so that no user has to wait for that."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from gkt_desktop.recurrence import kernel_cache
from installer.places import ROOT


def compile_kernels(folder: Path) -> None:
    """A folder for each kind of processor. A process can compile for one only, so each gets its own."""
    with tempfile.TemporaryDirectory() as scratch:
        children = [
            subprocess.Popen(
                [sys.executable, "-m", __name__, processor, str(folder / processor)],
                cwd=ROOT,
                env=os.environ | {"NUMBA_CACHE_DIR": str(Path(scratch, processor))},
            )
            for processor in kernel_cache.processors()
        ]
        codes = [child.wait() for child in children]
    if not codes or any(codes):
        sys.exit("The recurrence kernels could not be compiled for the package.")


def _compile(processor: str, folder: Path) -> None:
    from gkt_desktop.recurrence.kernels.compiling import compile_for
    from gkt_desktop.recurrence.warmup import load_kernels

    compile_for(processor)
    load_kernels()
    compiled = kernel_cache.cache_folder()
    assert compiled is not None
    shutil.copytree(compiled, folder)


if __name__ == "__main__":
    _compile(sys.argv[1], Path(sys.argv[2]))
