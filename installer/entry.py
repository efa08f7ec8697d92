"""The start of both frozen programs. Which one runs follows from the executable's name."""

import sys
from pathlib import Path

from gkt_desktop.gui.launch import prepare_process

if __name__ == "__main__":
    prepare_process()
    if Path(sys.executable).stem == "gkt":
        from gkt_desktop import cli

        cli.main()
    else:
        from gkt_desktop import gui

        sys.exit(gui.main())
