"""Plays items' sounds."""

from collections.abc import Generator
from pathlib import Path
from typing import Any

import numpy as np

from gkt_desktop.acquisition.media import SOUND_CHANNELS, SOUND_RATE_HZ, read_sound
from gkt_desktop.model.errors import InputError

_BUFFER_MS = 10
_NO_DEVICE = "This computer has no sound output, and the test has sounds. Connect a loudspeaker or headphones."


class Speaker:
    """The device stays open and plays silence, so that a sound starts within a buffer or two."""

    def __init__(self) -> None:
        self._sounds: dict[str, np.ndarray] = {}
        self._silence = np.zeros((0, SOUND_CHANNELS), np.float32)
        self._playing = [self._silence]
        self._device: Any = None

    def load(self, path: str) -> None:
        if path not in self._sounds:
            self._sounds[path] = read_sound(Path(path))
        if self._device is None:
            self._device = _open_device()
            frames = self.frames()
            next(frames)
            self._device.start(frames)

    def play(self, *paths: str) -> None:
        """One after another, in place of what is playing. With none, it falls silent."""
        self._playing = [np.concatenate([self._silence, *(self._sounds[path] for path in paths)])]

    def close(self) -> None:
        if self._device is not None:
            self._device.close()
            self._device = None

    def frames(self) -> Generator[bytes, int, None]:
        """Is sent how many frames the device wants, and yields them."""
        wanted = yield b""
        while True:
            # A list, so that this thread moves on in the sound that it read, and never overwrites a new one.
            playing = self._playing
            part, playing[0] = playing[0][:wanted], playing[0][wanted:]
            wanted = yield np.pad(part, ((0, wanted - len(part)), (0, 0))).tobytes()


def _open_device() -> Any:
    import miniaudio

    # The null backend would play into the void without a word.
    backends = [backend for backend in miniaudio.get_enabled_backends() if backend is not miniaudio.Backend.NULL]
    try:
        return miniaudio.PlaybackDevice(
            miniaudio.SampleFormat.FLOAT32, SOUND_CHANNELS, SOUND_RATE_HZ, _BUFFER_MS, backends=backends
        )
    except miniaudio.MiniaudioError:
        raise InputError(_NO_DEVICE) from None
