"""The start of both frozen programs. Which one runs follows from the name that it was called by."""

import sys
from pathlib import Path

from gkt_desktop.gui.launch import prepare_process

if __name__ == "__main__":
    prepare_process()
    if Path(sys.argv[0]).stem.lower() == "gkt":
        from gkt_desktop import cli

        cli.main()
    else:
        from gkt_desktop import gui

        sys.exit(gui.main())
