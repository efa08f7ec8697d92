"""Lists the keys of the Trials and Features panels."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gkt_desktop.gui.window import MainWindow


def install(window: "MainWindow") -> None:
    window.commands.panel_keys += [
        ("Trials, Features", "← →", "The previous or the next trial"),
        ("Trials", "Shift+← →", "Move the cursor"),
        ("Trials", "B", "Mark the selected trials bad, or restore them"),
        ("Trials", "E", "Enlarge the three plots, or bring the rest back"),
        ("Trials", "P", "Pin this trial, or unpin it"),
    ]
