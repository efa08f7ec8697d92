"""The `gkt` command."""

import gc
import os
import sys
from contextlib import ExitStack

from gkt_desktop.windows_paths import allow_all_paths


def main() -> None:
    allow_all_paths()
    words = [word.partition("=")[0] for word in sys.argv[1:]]
    if words[:1] in (["features"], ["analyse"]) or words[:2] == ["case", "report"]:
        # Most of their time goes on imports, and one recording leaves too little garbage to search those for.
        gc.disable()
    with ExitStack() as stack:
        if _writes_full_report(words) and (os.cpu_count() or 1) > 1:
            from gkt_desktop.report.helper import FOR_A_REPORT, helping

            # Its idle threads would spin on the core that the other process needs.
            os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
            stack.enter_context(helping(modules=FOR_A_REPORT))
        from gkt_desktop.cli.app import run

        code = run()
    # Spares the last collections, which would take every library apart just before the process ends.
    gc.freeze()
    raise SystemExit(code)


def _writes_full_report(words: list[str]) -> bool:
    """A guess before the command is parsed, since every moment counts. A wrong one only costs time."""
    if words[:2] == ["case", "report"]:
        return not {"--short", "--summary", "--refusal", "--help"} & set(words)
    return words[:1] == ["analyse"] and "--report" in words
