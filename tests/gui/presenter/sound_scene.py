"""Runs the real presenter with stand-ins for the display and the sound card, and prints what happened as JSON."""

import faulthandler
import json
import os
import sys
import time
from pathlib import Path
from queue import SimpleQueue

import numpy as np
import psutil

from benchmarks.sound_stand_ins import Tape, sleep_holding_the_lock, stand_in, write_sound
from gkt_desktop.acquisition.schedule import Content
from gkt_desktop.acquisition.screens import Appearance, Play, Screen
from gkt_desktop.gui.presenter import speaker_process
from gkt_desktop.gui.presenter.process import PresenterProcess
from gkt_desktop.gui.presenter.stage import Placement
from gkt_desktop.model.presentation import Presentation

SCENE, FOLDER = sys.argv[1], Path(sys.argv[2])
RAMP = np.arange(1, 12_001)
tape = Tape(FOLDER / "tape", is_new=__name__ == "__main__")


def swap():
    """Blocks for 15 ms, and on until the card has had a buffer: a busy computer then only makes the frame longer."""
    before = tape["buffers"]
    for _ in range(1 if SCENE == "beside" or not before else 2000):
        sleep_holding_the_lock(0.015)
        if (is_fed := tape["buffers"] > before) or tape["is_unplugged"]:
            break
    if before:
        with (FOLDER / "frames").open("a") as frames:
            frames.write("+" if is_fed else "-")


def until(has_come):
    while not has_come():
        time.sleep(0.02)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def scene():
    reports, display = SimpleQueue(), PresenterProcess(Appearance.of(Presentation()), Placement(full_screen=False))
    display.open(reports.put)
    reports.get(timeout=120)
    display.send(Play(screens=(Screen(id=0, content=Content(sound=write_sound(FOLDER / "ramp.wav", RAMP))),)))
    shown = reports.get(timeout=120)
    assert shown.kind == "shown", shown
    until(lambda: tape.heard.max(initial=0) * 32_768 == RAMP[-1])
    seen = {
        "is_whole": np.array_equal(np.trim_zeros(tape.heard) * 32_768, RAMP),
        "frames": (FOLDER / "frames").read_text(),
    }
    if SCENE == "unplugged":
        tape["is_unplugged"] = True
        seen["reason"] = reports.get(timeout=120).reason
    elif SCENE == "killed":
        os.kill(psutil.Process(tape["pid"]).ppid(), 9)
    else:
        display.close()
    until(lambda: has_ended(tape["pid"]))
    return seen


if __name__ == "__main__":
    faulthandler.dump_traceback_later(240, exit=True)
    print(json.dumps(scene()))
else:
    # The lock changes hands only where it is given up, and so never between two parts of one swap.
    sys.setswitchinterval(1000)
    stand_in(tape, swap, SCENE == "beside")
    speaker_process._MOST_LATE_S = 1000
    if SCENE != "unplugged":
        speaker_process._MOST_SILENT_CHECKS = speaker_process._MOST_IDLE_BEATS = 10_000
