"""What truly happens in a simulated sitting, on a clock that starts at 0."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from zlib import crc32

import numpy as np

EEG_RMS_UV = 10.0
_BANDS_HZ = ((2, 7), (8, 13), (14, 28))

Eeg = Callable[[np.ndarray, Sequence[str]], np.ndarray]
Course = Callable[[np.ndarray], np.ndarray]


def rhythms(times_s: np.ndarray, sites: Sequence[str]) -> np.ndarray:
    """Three sine waves for each site, chosen by its name, that come to `EEG_RMS_UV`."""
    waves = np.zeros((len(sites), len(times_s)))
    for wave, site in zip(waves, sites, strict=True):
        random = np.random.default_rng(crc32(site.encode()))
        for band in _BANDS_HZ:
            wave += np.sin(2 * np.pi * (random.uniform(*band) * times_s + random.random()))
    return waves * EEG_RMS_UV * np.sqrt(2 / len(_BANDS_HZ))


def square_wave(amplitude_uv: float = 50.0, hz: float = 1.0) -> Eeg:
    """A test signal of ± the amplitude on all sites, rising at 0."""

    def eeg(times_s: np.ndarray, sites: Sequence[str]) -> np.ndarray:
        return np.tile(np.where(times_s * hz % 1 < 0.5, amplitude_uv, -amplitude_uv), (len(sites), 1))

    return eeg


def flashes(onsets_s: Sequence[float], lasting_s: float = 0.1) -> Course:
    """For `Scene.aux`: 1 while the patch is lit."""
    onsets = np.sort(np.asarray(onsets_s, float))
    return lambda times_s: (
        1.0 * (onsets.searchsorted(times_s, "right") > onsets.searchsorted(times_s - lasting_s, "right"))
    )


def resting_skin(times_s: np.ndarray) -> np.ndarray:
    return 5 + 0.5 * np.sin(2 * np.pi * times_s / 20)


def resting_pulse(times_s: np.ndarray) -> np.ndarray:
    return np.sin(2 * np.pi * 1.2 * times_s)


@dataclass(frozen=True)
class Clocks:
    """What each of the computer's clocks reads at the scene's 0."""

    perf_counter: float
    lsl: float
    wall: float


@dataclass(frozen=True)
class Scene:
    duration_s: float
    seed: int = 0
    eeg: Eeg = rhythms
    """(times, sites) to µV, sites × times, against a silent reference."""
    aux: Course | None = None
    """0 to 1, from a photodiode or microphone. Where a device has no spare input, it takes an electrode's place."""
    markers: Sequence[tuple[float, int]] = ()
    """Time and code of what other software shows. Only senders with a path for markers pass them on."""
    losses: Sequence[tuple[float, float]] = ()
    """Time and duration for which the link carries nothing. They are rounded to whole packets, one at least."""
    restarts: Sequence[tuple[float, float]] = ()
    """Time at which a pylsl script ends, and how long it stays away."""
    skin: Course = resting_skin
    """µS"""
    pulse: Course = resting_pulse
    """−1 to 1"""
    real_clocks: Clocks | None = None
    """For a scene that is played in real time."""

    def random(self, purpose: str) -> np.random.Generator:
        """Each purpose has its own numbers, so that a change to one part of a scene leaves the rest as it was."""
        return np.random.default_rng([self.seed, crc32(purpose.encode())])

    @property
    def clocks(self) -> Clocks:
        random = self.random("clocks")
        return self.real_clocks or Clocks(*random.uniform([1e3, 2e5, 1.75e9], [1e5, 9e5, 1.76e9]).tolist())
