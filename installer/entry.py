"""The start of both frozen programs. Which one runs follows from the executable's name."""

import multiprocessing
import os
import sys
from pathlib import Path

if __name__ == "__main__":
    # A Windows program without a console has no standard streams.
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:
            setattr(sys, stream, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    multiprocessing.freeze_support()
    if Path(sys.executable).stem == "gkt":
        from gkt_desktop import cli

        cli.main()
    else:
        from gkt_desktop import gui

        sys.exit(gui.main())
