"""A simulated examinee: the background EEG, the response to each item, and the key presses."""

import numpy as np
from pydantic import Field
from scipy.fft import irfft, next_fast_len, rfftfreq

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.stored import Stored
from gkt_desktop.simulation.head import Head

RESPONSE_S = 1.2
TARGET_KEY = "Response/R  1"
OTHER_KEY = "Response/R  2"
# Probe minus irrelevant response time, by whether the probe is known: the mean, and the SD between people. With the
# trials' own scatter these give the 25 (SD 27) and 1 (SD 20) ms of twelve published experiments.
_PROBE_SLOWING_S = {True: (0.025, 0.022), False: (0.001, 0.013)}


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

    def response(self, p300_uv: float, head: Head, sfreq: float, rng: np.random.Generator) -> FloatArray:
        """channels × samples from the stimulus: the waves that every item draws, and a P300 of this mean size."""
        times_s = np.arange(round(RESPONSE_S * sfreq)) / sfreq
        latency_s = (self.latency_ms + self.jitter_ms * rng.standard_normal()) / 1000
        sensory = -3.5 * bump(times_s, 0.11, 0.022) + 4.5 * bump(times_s, 0.2, 0.035)
        late = bump(times_s, latency_s, 0.085) - 0.25 * bump(times_s, latency_s + 0.38, 0.11)
        size_uv = p300_uv * rng.gamma(8, 1 / 8)
        return np.outer(head.p300, sensory + size_uv * late)

    def probe_slowing_s(self, rng: np.random.Generator) -> float:
        """How much later one such person answers the probe."""
        return float(rng.normal(*_PROBE_SLOWING_S[self.knowing]))

    def key_press(
        self, role: Role, probe_slowing_s: float, rng: np.random.Generator, covert: bool = False
    ) -> tuple[str, float]:
        """The key's label and the response time in seconds."""
        slowing_s = 0.12 if covert else {Role.TARGET: 0.07, Role.PROBE: probe_slowing_s}.get(role, 0.0)
        wrong = rng.random() < self.wrong_keys
        key = TARGET_KEY if (role is Role.TARGET) != wrong else OTHER_KEY
        return key, float(0.25 + slowing_s + rng.lognormal(np.log(0.24), 0.3))

    def background(self, head: Head, n_samples: int, sfreq: float, rng: np.random.Generator) -> FloatArray:
        """channels × samples of EEG without any stimulus: 1/f noise, alpha, drift, blinks and movements."""
        channels = len(head.channels)
        length = next_fast_len(n_samples, real=True)
        hz = rfftfreq(length, 1 / sfreq)

        def noise(spectrum: FloatArray, rows: int) -> FloatArray:
            phases = rng.standard_normal((rows, len(hz))) + 1j * rng.standard_normal((rows, len(hz)))
            return np.asarray(
                irfft(spectrum * phases, length)[:, :n_samples] * length / np.sqrt(4 * (spectrum**2).sum())
            )

        eeg = self.background_uv * head.mixing @ noise(np.maximum(hz, 0.5) ** -0.65, channels)
        eeg += self.alpha_uv * np.outer(head.alpha, noise(bump(hz, rng.uniform(9, 11), 0.7), 1))
        eeg += self.drift_uv * noise(1 / (1 + (hz / 0.015) ** 3), channels)

        shape_s = np.arange(round(0.8 * sfreq)) / sfreq
        minutes = n_samples / sfreq / 60
        for start in rng.integers(0, n_samples, rng.poisson(self.blinks_per_minute * minutes)):
            blink = rng.uniform(120, 220) * bump(shape_s, 0.3, 0.07)
            add_at(eeg, start, np.outer(head.blink, blink))
        for start in rng.integers(0, n_samples, rng.poisson(self.bursts_per_minute * minutes)):
            burst = 25 * rng.standard_t(2) * bump(shape_s, 0.4, rng.uniform(0.03, 0.13))
            add_at(eeg, start, np.outer(rng.uniform(0.3, 1, channels), burst))
        return np.asarray(eeg)


def add_at(signal: FloatArray, start: int, wave: FloatArray) -> None:
    """Adds channels × samples from `start` on, as far as the signal reaches."""
    place = signal[:, start : start + wave.shape[1]]
    place += wave[:, : place.shape[1]]


def bump(x: FloatArray, centre: float, width: float) -> FloatArray:
    return np.asarray(np.exp(-0.5 * ((x - centre) / width) ** 2))
