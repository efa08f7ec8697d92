"""The flashes and sounds of a check. Their gaps are uneven, so that none can be taken for its neighbour."""

import wave
from pathlib import Path

import numpy as np

from gkt_desktop.acquisition.media import SOUND_RATE_HZ
from gkt_desktop.acquisition.schedule import Content
from gkt_desktop.acquisition.screens import Play, Screen

COUNT = 24
FLASHES, SOUNDS = range(COUNT), range(COUNT, 2 * COUNT)
"""The ids of their screens."""
END = 2 * COUNT
_BUZZ_HZ, _BUZZ_S = 25, 0.16


def cues(with_flashes: bool, sound: Path | None) -> Play:
    """About 22 seconds of each."""
    rng = np.random.default_rng(0)
    on_ms, off_ms = (rng.permutation(np.linspace(*ends, COUNT)).tolist() for ends in ((120, 350), (300, 1000)))
    screens = [Screen(ms=2000)]
    for number in range(COUNT) if with_flashes else ():
        screens += [Screen(id=FLASHES[number], ms=on_ms[number], patch=True), Screen(ms=off_ms[number])]
    screens.append(Screen(ms=2000))
    for number in range(COUNT) if sound else ():
        screens.append(Screen(id=SOUNDS[number], content=Content(sound=str(sound)), ms=250 + off_ms[number]))
    return Play(screens=(*screens, Screen(ms=1500), Screen(id=END)))


def write_buzz(path: Path) -> Path:
    """A slow square wave: an amplifier's filters pass it, and its clicks can be heard."""
    halves = np.arange(round(_BUZZ_S * SOUND_RATE_HZ)) * 2 * _BUZZ_HZ // SOUND_RATE_HZ
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, SOUND_RATE_HZ, 0, "NONE", ""))
        file.writeframes(np.where(halves % 2, -12_000, 12_000).astype("<i2").tobytes())
    return path
