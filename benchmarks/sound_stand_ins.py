"""Stand-ins for a display with vertical sync and for a sound card, in the real presenter.

A spawned process imports the main module anew. So one that calls `stand_in` at its top level reaches the presenter
and its speaker too.
"""

import ctypes
import os
import sys
import wave
from collections.abc import Callable
from pathlib import Path

import miniaudio
import numpy as np

from gkt_desktop.acquisition.media import SOUND_CHANNELS, SOUND_RATE_HZ
from gkt_desktop.acquisition.sources.base import now
from gkt_desktop.gui.presenter import speaker, stage
from gkt_desktop.gui.presenter.surfaces import PlainSurface

# Half of what the presenter asks for, and so the harder test: a card may use a size of its own.
BUFFER_MS = 10
BUFFER_SAMPLES = SOUND_RATE_HZ * BUFFER_MS // 1000
_MOST_BUFFERS = 30_000


class Tape:
    """What the sound card was given, in a file that every process shares."""

    _LAYOUT = np.dtype(
        [
            ("pid", "i8"),
            ("buffers", "i8"),
            ("is_unplugged", "i8"),
            ("began_s", "f8"),
            ("given_s", "f8", _MOST_BUFFERS),
            ("left", "f4", (_MOST_BUFFERS, BUFFER_SAMPLES)),
        ]
    )

    def __init__(self, path: Path, is_new: bool = False) -> None:
        self._fields = np.asarray(np.memmap(path, self._LAYOUT, "w+" if is_new else "r+", shape=1))

    def __getitem__(self, name: str):
        return self._fields[name][0]

    def __setitem__(self, name: str, value: float) -> None:
        self._fields[name][0] = value

    @property
    def heard(self) -> np.ndarray:
        return self["left"][: self["buffers"]].flatten()

    def start_device(self, buffers):
        """miniaudio's null backend, which asks for buffers by the clock, on a native thread, as a card's does."""

        def recorded():
            wanted = yield b""
            while not self["is_unplugged"]:
                buffer, number = buffers.send(wanted), self["buffers"]
                self["left"][number] = np.frombuffer(buffer, np.float32)[::SOUND_CHANNELS]
                self["given_s"][number], self["buffers"] = now(), number + 1
                wanted = yield buffer

        device = miniaudio.PlaybackDevice(
            miniaudio.SampleFormat.FLOAT32, SOUND_CHANNELS, SOUND_RATE_HZ, BUFFER_MS, backends=[miniaudio.Backend.NULL]
        )
        next(recording := recorded())
        self["pid"], self["began_s"] = os.getpid(), now()
        device.start(recording)
        return device


class SpeakerBeside(speaker.Speaker):
    """For comparison: in the presenter's own process, starting each sound with the next buffer."""

    def play(self, *paths: str, at_s: float | None = None) -> None:
        super().play(*paths)

    def check(self) -> None:
        pass


def sleep_holding_the_lock(seconds: float) -> None:
    """As PySide's glFinish does."""
    if sys.platform == "win32":
        ctypes.PyDLL("kernel32").Sleep(round(seconds * 1e3))
    else:
        ctypes.PyDLL(None).usleep(round(seconds * 1e6))


def stand_in(tape: Tape | None, wait_for_display: Callable[[], None], speaker_beside: bool) -> None:
    """Without a tape, the sounds go to this computer's real output."""

    class Surface(PlainSurface):
        def __init__(self, draw, swapped) -> None:
            super().__init__(draw, lambda: (wait_for_display(), swapped()))

    stage.make_surface = stage.GlSurface = Surface
    stage.is_synchronised = lambda *_: True
    if tape:
        speaker.start_device = tape.start_device
    if speaker_beside:
        stage.SpeakerProcess = SpeakerBeside


def write_sound(path: Path, samples: np.ndarray) -> str:
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, SOUND_RATE_HZ, 0, "NONE", ""))
        file.writeframes(samples.astype("<i2"))
    return str(path)
