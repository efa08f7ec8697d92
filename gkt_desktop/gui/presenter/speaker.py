"""Plays items' sounds from this process. The device needs Python's lock for each buffer, so nothing may hog that."""

from collections.abc import Generator
from pathlib import Path
from typing import Any

import numpy as np

from gkt_desktop.acquisition.media import read_sound
from gkt_desktop.acquisition.sources.base import now
from gkt_desktop.gui.presenter.sound_device import start_device
from gkt_desktop.gui.presenter.sound_track import SoundTrack


class Speaker:
    """The device stays open and plays silence, so that a sound need not wait for it."""

    def __init__(self) -> None:
        self.track = SoundTrack()
        self._sounds: dict[str, np.ndarray] = {}
        self._device: Any = None

    def load(self, path: str) -> None:
        if path not in self._sounds:
            self._sounds[path] = read_sound(Path(path))
        if self._device is None:
            buffers = self._buffers()
            next(buffers)
            self._device = start_device(buffers)

    def play(self, *paths: str, at_s: float | None = None) -> None:
        """One after another, from `at_s` or at once, in place of what is playing. With none, it falls silent."""
        self.track.cue([self._sounds[path] for path in paths], at_s)

    def close(self) -> None:
        if self._device is not None:
            self._device.close()
            self._device = None

    def _buffers(self) -> Generator[bytes, int, None]:
        """Is sent how many samples the device wants, and yields them."""
        wanted = yield b""
        while True:
            wanted = yield self.track.fill(wanted, now()).tobytes()
