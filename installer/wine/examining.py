"""A whole examination in the installed window, by keyboard alone, with the simulated examinee."""

import re
from pathlib import Path

from installer.places import ROOT
from installer.wine.desktop import Desktop, wait_until

WINDOW = "GKT Desktop$"
_QUICKER = {"on_ms": "300", "blocks": "1\npractice_repetitions = 0"}


def examine(desktop: Desktop, home: Path) -> Path:
    """Begins at the start page, and returns the saved case. File dialogs open in the user's `home`."""
    test = (ROOT / "resources/presets/three-stimulus.toml").read_text(encoding="utf-8")
    for name, value in _QUICKER.items():
        test = re.sub(rf"(?m)^{name} = .*", f"{name} = {value}", test)
    (home / "quick.toml").write_text(test, encoding="utf-8")

    desktop.turn_to(WINDOW)
    desktop.look("start")
    desktop.press("ctrl+n", 15)
    desktop.press("Tab " * 4 + "space")
    desktop.answer("Open a test", "quick.toml")
    desktop.turn_to(WINDOW)
    desktop.look("design")
    desktop.press("shift+Tab " * 3 + "Right", 3)
    desktop.press("Tab Tab space", 10)
    desktop.look("signal")
    desktop.press("Tab " * 6 + "space")
    desktop.turn_to("not ready")
    desktop.look("clearance")
    desktop.answer("not ready", "A trial with the simulated examinee")
    desktop.turn_to("Examinee's screen")
    desktop.press("shift", 30)
    desktop.look("test")
    desktop.turn_to("Blind review", 400)
    desktop.look("blind-review")
    desktop.press("shift+Tab Return", 20)
    desktop.turn_to(WINDOW)
    desktop.look("verdict")
    desktop.press("ctrl+s")
    desktop.answer("Save case", "examined")
    desktop.turn_to("^examined.gkt .+ GKT")
    desktop.press("ctrl+e")
    desktop.answer("Export PDF", "examined")
    wait_until((home / "examined.pdf").exists, "the report")
    desktop.turn_to(WINDOW)
    desktop.press("ctrl+3", 10)
    desktop.look("trials")
    return home / "examined.gkt"
