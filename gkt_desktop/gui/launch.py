"""The `gkt-desktop` command."""

import argparse
import multiprocessing
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from gkt_desktop.gui.system import obstacle
from gkt_desktop.version import __version__
from gkt_desktop.windows_paths import allow_all_paths

if TYPE_CHECKING:
    from gkt_desktop.gui.window import MainWindow


def prepare_process() -> None:
    """In a frozen program's child process this does the child's work, and never returns."""
    allow_all_paths()
    # A program without a console has none on Windows, and libraries write to them unasked.
    if missing := [stream for stream in ("stdout", "stderr") if getattr(sys, stream) is None]:
        output = "CONOUT$" if _joins_terminal() else os.devnull
        for stream in missing:
            setattr(sys, stream, Path(output).open("w", encoding="utf-8", buffering=1))  # noqa: SIM115
    multiprocessing.freeze_support()


def _joins_terminal() -> bool:
    """Only to answer a question: a window that had joined would end when the terminal is closed."""
    if sys.platform == "win32" and {"--self-test", "--version", "--help", "-h"} & set(sys.argv):
        import ctypes

        return bool(ctypes.windll.kernel32.AttachConsole(-1))
    return False


def launch(arguments: Sequence[str] | None = None) -> int:
    prepare_process()
    parser = argparse.ArgumentParser("gkt-desktop", description="Opens the GKT Desktop window.")
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="a recording, a case or a protocol")
    parser.add_argument("--demo", action="store_true", help="open a simulated examinee")
    parser.add_argument("--self-test", action="store_true", help="check this installation, read any FILEs, and exit")
    parser.add_argument("--version", action="version", version=f"GKT Desktop {__version__}")
    options = parser.parse_args(arguments)
    if message := obstacle():
        print(message, file=sys.stderr)
        return 2
    from gkt_desktop.gui.application import Application

    app = Application()
    if options.self_test:
        from gkt_desktop.gui.self_test import self_test

        return self_test(start_window, options.files)
    window = start_window()
    app.files_opened.connect(window.open_paths)
    if options.demo:
        window.commands.run("demo")
    else:
        window.open_paths(options.files or app.early_files)
    app.aboutToQuit.connect(window.session.jobs.shut_down)
    return app.exec()


def start_window() -> "MainWindow":
    """Shows the window, then starts all that can wait until it is on screen. A `QApplication` must exist."""
    # Here and not on a worker, where a panel's import would bring it in: it makes Qt objects as it loads.
    import pyqtgraph  # noqa: F401
    from PySide6.QtWidgets import QApplication

    from gkt_desktop.gui.trouble import Trouble
    from gkt_desktop.gui.upkeep import Upkeep
    from gkt_desktop.gui.window import APP_NAME, MainWindow

    QApplication.setApplicationName(APP_NAME)
    QApplication.setDesktopFileName("gkt-desktop")
    window = MainWindow()
    QApplication.setWindowIcon(window.windowIcon())
    Trouble(window).install()
    window.cases.look_for_abandoned(offer=True)
    window.show()
    QApplication.processEvents()
    Upkeep(window).start()
    return window
