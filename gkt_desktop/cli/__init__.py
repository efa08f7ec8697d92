"""The `gkt` command."""

import gc
import sys

from gkt_desktop.long_paths import allow_long_paths


def main() -> None:
    allow_long_paths()
    if sys.argv[1:2] == ["features"]:
        # Most of its time goes on imports, and one recording leaves too little garbage to search those for.
        gc.disable()
    from gkt_desktop.cli.app import run

    code = run()
    # Spares the last collections, which would take every library apart just before the process ends.
    gc.freeze()
    raise SystemExit(code)
