"""Simulated finger sensors. The responses follow textbook shapes; no real examinee's size of effect is implied."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import fftconvolve

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.recording import ArraySignal, Channel, ChannelType, Event, Recording
from gkt_desktop.model.screening import QUESTION_INTERVAL_S, QUESTION_ORDER

FINGER_CHANNELS = (Channel("EDA", ChannelType.SKIN, "µS"), Channel("PPG", ChannelType.PULSE, "a.u."))
DEMO_PEOPLE = 24
_LEAD_IN_S = 10.0
_RATE_HZ = 50.0


def finger_signals(
    onsets_s: Sequence[float], sizes: Sequence[float], n_samples: int, sfreq: float, rng: np.random.Generator
) -> FloatArray:
    """Skin conductance and pulse, 2 × samples, with a response of each size at each onset. A usual size is 1."""
    times_s, after_s = np.arange(n_samples) / sfreq, np.arange(round(40 * sfreq)) / sfreq

    def responses(at_s: np.ndarray, weights: np.ndarray, delay_s: float, rise_s: float, fall_s: float) -> FloatArray:
        shape = (1 - np.exp(-((after_s / rise_s) ** 2))) * np.exp(-after_s / fall_s)
        places = np.round((at_s + delay_s) * sfreq).astype(np.intp)
        impulses = np.bincount(places, weights, minlength=n_samples)[:n_samples]
        return np.asarray(fftconvolve(impulses, shape / shape.max())[:n_samples])

    def wander(seconds: float) -> FloatArray:
        knots = gaussian_filter1d(rng.standard_normal(int(4 * times_s[-1] / seconds) + 9), 4)
        return np.asarray(np.interp(times_s, np.arange(len(knots)) * seconds / 4, knots / knots.std()))

    spontaneous = rng.poisson(times_s[-1] / 25)
    at_s = np.concatenate([onsets_s, rng.uniform(0, times_s[-1], spontaneous)])
    arousal = np.concatenate([sizes, rng.exponential(0.25, spontaneous)])
    sweat, narrowing, heart = (arousal * rng.lognormal(0, 0.4, len(arousal)) for _ in range(3))

    skin = rng.uniform(4, 12) + 0.25 * wander(60) + rng.uniform(0.2, 0.6) * responses(at_s, sweat, 1.5, 1.6, 5)
    breath = np.sin(2 * np.pi * rng.uniform(0.2, 0.3) * times_s + wander(10))
    beats_per_minute = rng.uniform(62, 85) + 2 * breath + 1.5 * wander(5)
    beats_per_minute += 3 * responses(at_s, heart, 0.5, 1.5, 2) - 3 * responses(at_s, heart, 4, 2.5, 4)
    phase = np.cumsum(beats_per_minute / 60 / sfreq) % 1
    beat = (phase / 0.16) ** 2 * np.exp(2 - phase / 0.08) + 0.3 * np.exp(-(((phase - 0.52) / 0.12) ** 2))
    tone = 0.2 * responses(at_s, narrowing, 2, 3, 7) + 0.06 * wander(12)
    pulse = np.exp(-tone) * beat - 0.8 * tone + 0.05 * breath
    return np.array([skin + 0.002 * rng.standard_normal(n_samples), pulse + 0.01 * rng.standard_normal(n_samples)])


def simulate_screening(knowing: bool = True, seed: int = 0, contrast: float = 2.0) -> Recording:
    """The 22-question test. The relevant questions draw `contrast` times the comparison questions' response from a
    knowing examinee, and the comparison questions a little more than the relevant ones from another.
    """
    rng = np.random.default_rng(seed)
    onsets_s = [_LEAD_IN_S + place * QUESTION_INTERVAL_S for place in range(len(QUESTION_ORDER))]
    usual = {"I": 0.4, "S": 1.0, "C": 1.0, "R": contrast if knowing else contrast**-0.4}
    sizes = [
        usual[label[0]] * rng.lognormal(0, 0.3) * (1 - 0.3 * place / len(QUESTION_ORDER))
        for place, label in enumerate(QUESTION_ORDER)
    ]
    n_samples = round((onsets_s[-1] + QUESTION_INTERVAL_S) * _RATE_HZ)
    return Recording(
        name="Simulated examinee",
        sfreq=_RATE_HZ,
        channels=FINGER_CHANNELS,
        signal=ArraySignal(finger_signals(onsets_s, sizes, n_samples, _RATE_HZ, rng)),
        events=tuple(Event(label, onset_s) for label, onset_s in zip(QUESTION_ORDER, onsets_s, strict=True)),
        format="Simulation",
        simulated=True,
    )


def simulated_cohort(people: int = DEMO_PEOPLE, seed: int = 1) -> Iterator[tuple[str, bool, Callable[[], Recording]]]:
    """Each person's name and truth, and what simulates their test. Half are knowing; not all show it."""
    rng = np.random.default_rng(seed)
    for number in range(people):
        knowing = number % 2 == 0
        simulate = partial(simulate_screening, knowing, int(rng.integers(2**31)), rng.lognormal(0.5, 0.3))
        yield f"Simulated examinee {number + 1}", knowing, simulate
