"""How steady the presenter's sounds are while it waits for a 60 Hz display. No sound card or display takes part.

A buffer counts as dry if it was handed over after its time on the card's clock. miniaudio's null backend asks for it
20 ms before that, or up to 10 ms later, since it only polls its clock.
An onset is the time of a sound's first sample on the card's clock, or of its hand-over if that was dry, less the
stamp of its frame's swap.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path
from queue import SimpleQueue

import numpy as np

from benchmarks.sound_stand_ins import BUFFER_SAMPLES, Tape, sleep_holding_the_lock, stand_in, write_sound
from gkt_desktop.acquisition.media import SOUND_RATE_HZ
from gkt_desktop.acquisition.schedule import Content
from gkt_desktop.acquisition.screens import Appearance, Play, Screen, Shown
from gkt_desktop.acquisition.sources.base import now
from gkt_desktop.gui.presenter.process import PresenterProcess
from gkt_desktop.gui.presenter.stage import Placement
from gkt_desktop.model.presentation import Presentation

_FRAME_S = 1 / 60
_RUN = "GKT_SOUND_RUN"


def show_sounds(folder: Path, count: int) -> np.ndarray:
    """The stamps of their swaps."""
    sound, reports = Content(sound=write_sound(folder / "step.wav", np.full(4800, 8000))), SimpleQueue()
    frames = np.random.default_rng(0).integers(12, 18, count)
    screens = [Screen(id=place, content=sound, ms=1000 * _FRAME_S * held) for place, held in enumerate(frames)]
    display = PresenterProcess(Appearance.of(Presentation()), Placement(full_screen=False))
    display.open(reports.put)
    try:
        reports.get(timeout=60)
        display.send(Play(screens=(*screens, Screen(id=count))))
        stamps_s = []
        while len(stamps_s) <= count:
            shown = reports.get(timeout=60)
            assert isinstance(shown, Shown), shown
            stamps_s.append(shown.time_s)
    finally:
        display.close()
    return np.array(stamps_s[:-1])


def measure(speaker: str, lock: str, count: int) -> str:
    with tempfile.TemporaryDirectory() as name:
        tape = Tape(Path(name, "tape"), is_new=True)
        os.environ[_RUN] = f"{speaker} {lock} {Path(name, 'tape')}"
        stamps_s = show_sounds(Path(name), count)
        given_s = tape["given_s"][: tape["buffers"]]
        due_s = tape["began_s"] + np.arange(len(given_s)) * BUFFER_SAMPLES / SOUND_RATE_HZ
        dry_s = np.maximum(0, given_s - due_s)
        firsts = np.flatnonzero(np.diff((tape.heard != 0).astype(int), prepend=0) == 1)
        during = (due_s > stamps_s[0]) & (due_s < stamps_s[-1])
        row = f"| {speaker} | {lock} | {np.count_nonzero(dry_s[during])} of {during.sum()} |"
        if len(firsts) != count:
            return f"{row} {len(firsts)} of {count} sounds were heard apart | | |"
        onsets_ms = 1000 * (tape["began_s"] + firsts / SOUND_RATE_HZ + dry_s[firsts // BUFFER_SAMPLES] - stamps_s)
        return f"{row} {np.median(onsets_ms):.1f} | {onsets_ms.std():.2f} | {np.ptp(onsets_ms):.2f} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sounds", type=int, default=100, choices=range(2, 1001), metavar="2..1000")
    count = parser.parse_args().sounds
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    print("| Speaker | Python's lock in the wait | Dry buffers | Median onset, ms | SD, ms | Range, ms |")
    print("|---|---|---|---|---|---|")
    for speaker in ("beside", "apart"):
        for lock in ("free", "held"):
            print(measure(speaker, lock, count), flush=True)
elif _RUN in os.environ:
    speaker, lock, path = os.environ[_RUN].split(" ", 2)
    sleep = sleep_holding_the_lock if lock == "held" else time.sleep
    # Until the next frame, but at least 15 ms.
    stand_in(Tape(Path(path)), lambda: sleep(max(0.015, -now() % _FRAME_S)), speaker == "beside")
