"""Sends every recording that is opened through the importer. What that needs is imported when it is first used."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gkt_desktop.gui.window import MainWindow


def install(window: "MainWindow") -> None:
    def open_recordings(paths: Sequence[Path]) -> None:
        from gkt_desktop.gui.data.importing import open_files

        open_files(window, window.session, paths, window.files.opened)

    def choose() -> None:
        from gkt_desktop.gui.data.importing import choose_recordings

        if paths := choose_recordings(window, "Open recording"):
            window.open_paths(paths)

    window.files.open_recordings = open_recordings
    window.commands.bind("open_recording", choose)
    window.commands.panel_keys += [
        ("Data", "Left, Right", "Scroll the signal"),
        ("Data", "Page Up, Page Down", "Scroll the signal by a page"),
        ("Data", "F2", "Rename the chosen channel"),
    ]
