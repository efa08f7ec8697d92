"""A simulated examinee: the background EEG, the response to each item, and the key presses."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field
from scipy.fft import irfft, next_fast_len, rfftfreq

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.stored import Stored

RESPONSE_S = 1.2
TARGET_KEY = "Response/R  1"
OTHER_KEY = "Response/R  2"


@dataclass(frozen=True)
class Site:
    """Where an electrode sits, from front (1) to back (−1), and how strongly it picks up each source."""

    place: tuple[float, float]
    p300: float
    alpha: float
    blink: float


SITES = {
    "Fz": Site((0.0, 0.45), 0.55, 0.4, 0.45),
    "Cz": Site((0.0, 0.0), 0.85, 0.65, 0.2),
    "Pz": Site((0.0, -0.45), 1.0, 1.0, 0.1),
    "F3": Site((-0.35, 0.5), 0.45, 0.35, 0.42),
    "F4": Site((0.35, 0.5), 0.45, 0.35, 0.42),
    "P3": Site((-0.35, -0.5), 0.85, 1.0, 0.09),
    "P4": Site((0.35, -0.5), 0.85, 1.0, 0.09),
    "Oz": Site((0.0, -0.9), 0.5, 1.3, 0.04),
    "EOG": Site((0.3, 1.1), 0.1, 0.1, 1.5),
}


class Examinee(Stored):
    knowing: bool = True
    p300_uv: float = Field(9.0, ge=0, le=200, description="The P300 to a known probe at Pz.")
    target_uv: float = Field(11.0, ge=0, le=200)
    latency_ms: float = Field(420.0, ge=250, le=800)
    jitter_ms: float = Field(45.0, ge=0, le=200)
    background_uv: float = Field(11.0, gt=0, le=200)
    alpha_uv: float = Field(5.0, ge=0, le=200)
    drift_uv: float = Field(40.0, ge=0, le=100_000)
    blinks_per_minute: float = Field(4.0, ge=0, le=120)
    bursts_per_minute: float = Field(0.0, ge=0, le=120, description="Movement artefacts of heavy-tailed size.")
    habituation: float = Field(0.0, ge=0, le=1, description="The share of every response that is lost by the end.")
    item_spread_uv: float = Field(0.0, ge=0, le=100, description="SD of the P300 that items draw by their nature.")
    covert_items: int = Field(0, ge=0, description="Irrelevant items per question answered with a covert act.")
    wrong_keys: float = Field(0.03, ge=0, le=1)

    def p300_to(self, role: Role, covert: bool = False) -> float:
        if role is Role.TARGET:
            return self.target_uv
        return self.p300_uv if covert or (role is Role.PROBE and self.knowing) else 0.0

    def response(self, p300_uv: float, channels: tuple[str, ...], sfreq: float, rng: np.random.Generator) -> FloatArray:
        """channels × samples from the stimulus: the waves that every item draws, and a P300 of this mean size."""
        times_s = np.arange(round(RESPONSE_S * sfreq)) / sfreq
        latency_s = (self.latency_ms + self.jitter_ms * rng.standard_normal()) / 1000
        sensory = -3.5 * _bump(times_s, 0.11, 0.022) + 4.5 * _bump(times_s, 0.2, 0.035)
        late = _bump(times_s, latency_s, 0.085) - 0.25 * _bump(times_s, latency_s + 0.38, 0.11)
        size_uv = p300_uv * rng.gamma(8, 1 / 8)
        return np.array([SITES[name].p300 * (sensory + size_uv * late) for name in channels])

    def key_press(self, role: Role, rng: np.random.Generator, covert: bool = False) -> tuple[str, float]:
        """The key's label and the response time in seconds."""
        slowing_s = 0.12 if covert else 0.07 if role is Role.TARGET else 0.035 * (role is Role.PROBE and self.knowing)
        wrong = rng.random() < self.wrong_keys
        key = TARGET_KEY if (role is Role.TARGET) != wrong else OTHER_KEY
        return key, float(0.25 + slowing_s + rng.lognormal(np.log(0.24), 0.3))

    def background(
        self, channels: tuple[str, ...], n_samples: int, sfreq: float, rng: np.random.Generator
    ) -> FloatArray:
        """channels × samples of EEG without any stimulus: 1/f noise, alpha, drift, blinks and movements."""
        sites = [SITES[name] for name in channels]
        places = np.array([site.place for site in sites])
        nearness = np.exp(-np.linalg.norm(places[:, None] - places, axis=2) / 1.3)
        length = next_fast_len(n_samples, real=True)
        hz = rfftfreq(length, 1 / sfreq)

        def noise(spectrum: FloatArray, rows: int) -> FloatArray:
            phases = rng.standard_normal((rows, len(hz))) + 1j * rng.standard_normal((rows, len(hz)))
            return np.asarray(
                irfft(spectrum * phases, length)[:, :n_samples] * length / np.sqrt(4 * (spectrum**2).sum())
            )

        eeg = self.background_uv * np.linalg.cholesky(nearness) @ noise(np.maximum(hz, 0.5) ** -0.65, len(sites))
        eeg += self.alpha_uv * np.outer([site.alpha for site in sites], noise(_bump(hz, rng.uniform(9, 11), 0.7), 1))
        eeg += self.drift_uv * noise(1 / (1 + (hz / 0.015) ** 3), len(sites))

        shape_s = np.arange(round(0.8 * sfreq)) / sfreq
        minutes = n_samples / sfreq / 60
        for start in rng.integers(0, n_samples, rng.poisson(self.blinks_per_minute * minutes)):
            blink = rng.uniform(120, 220) * _bump(shape_s, 0.3, 0.07)
            add_at(eeg, start, np.outer([site.blink for site in sites], blink))
        for start in rng.integers(0, n_samples, rng.poisson(self.bursts_per_minute * minutes)):
            burst = 25 * rng.standard_t(2) * _bump(shape_s, 0.4, rng.uniform(0.03, 0.13))
            add_at(eeg, start, np.outer(rng.uniform(0.3, 1, len(sites)), burst))
        return np.asarray(eeg)


def add_at(signal: FloatArray, start: int, wave: FloatArray) -> None:
    """Adds channels × samples from `start` on, as far as the signal reaches."""
    place = signal[:, start : start + wave.shape[1]]
    place += wave[:, : place.shape[1]]


def _bump(x: FloatArray, centre: float, width: float) -> FloatArray:
    return np.asarray(np.exp(-0.5 * ((x - centre) / width) ** 2))
