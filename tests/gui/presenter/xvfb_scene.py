"""Runs the real presenter on the display, presses keys there, and prints what it reported and showed as JSON."""

import ctypes
import json
import subprocess
import sys
from queue import SimpleQueue

from PySide6.QtGui import QGuiApplication

from gkt_desktop.acquisition.schedule import Content
from gkt_desktop.acquisition.screens import Appearance, Next, Play, Screen
from gkt_desktop.acquisition.sources.base import now
from gkt_desktop.gui.presenter.process import PresenterProcess
from gkt_desktop.gui.presenter.stage import Placement
from gkt_desktop.model.presentation import Presentation


def press(key):
    if sys.platform == "win32":
        for extended_and_released in (1, 3):
            code = {"Left": 0x25, "Right": 0x27, "Escape": 0x1B}[key]
            ctypes.windll.user32.keybd_event(code, 0, extended_and_released, 0)
    else:
        subprocess.run(["xdotool", "mousemove", "600", "400", "key", key], check=True)


if __name__ == "__main__":
    application, reports = QGuiApplication([]), SimpleQueue()
    display = PresenterProcess(Appearance.of(Presentation(photodiode_patch=True)), Placement(covers_examiner=True))
    display.open(reports.put)
    seen = {"ready": reports.get(timeout=120).model_dump(), "colours": []}

    def look():
        image = application.primaryScreen().grabWindow(0).toImage()
        seen["colours"].append([image.pixelColor(x, y).name() for x, y in ((5, 5), (image.width() - 2, 700))])

    display.send(Play(screens=(Screen(id=0, ms=300), Screen(id=1, content=Content("ring"), patch=True), Screen(id=2))))
    first, second = reports.get(timeout=60), reports.get(timeout=60)
    seen["frames"] = (second.time_s - first.time_s) * seen["ready"]["refresh_hz"] - second.late_frames
    before_s = now()
    press("Left")
    pressed = reports.get(timeout=60)
    seen |= {"key": pressed.key, "on_our_clock": before_s < pressed.time_s < now()}
    look()
    display.send(Next())
    seen["last_id"] = reports.get(timeout=60).id
    press("Right")
    reports.get(timeout=60)
    look()
    press("Escape")
    seen["after_escape"] = [reports.get(timeout=60).kind for _ in range(2)]
    display.close()
    print(json.dumps(seen))
