"""Simulated trials and a fair clock, shared by the recurrence speed benchmarks."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal
from scipy.spatial.distance import pdist

from gkt_desktop.recurrence import choose_embedding
from gkt_desktop.recurrence.embedding import embed

SIZES = (250, 500, 1000)


@dataclass(frozen=True)
class Case:
    """A trial with the embedding chosen for it, and the radius at which a tenth of its pairs recur."""

    x: np.ndarray
    dim: int
    delay: int
    radius: float


def simulated_trials(count: int, samples: int, seed: int = 0) -> np.ndarray:
    """Return one-second trials (count × samples) of 1/f noise with an alpha peak, band-passed to 0.1–30 Hz."""
    length = (count + 8) * samples
    hz = np.maximum(np.fft.rfftfreq(length, 1 / samples), 0.1)
    amplitude = 1 / np.sqrt(hz) + 0.6 * np.exp(-((hz - 10) ** 2) / 4.5)
    noise = np.fft.irfft(np.fft.rfft(np.random.default_rng(seed).normal(size=length)) * amplitude, length)
    filtered = signal.sosfiltfilt(signal.butter(4, (0.1, 30), "bandpass", fs=samples, output="sos"), noise)
    return (10 * filtered / filtered.std()).reshape(-1, samples)[4:-4]


def cases_of(trials: np.ndarray) -> list[Case]:
    cases = []
    for x in trials:
        chosen = choose_embedding(x)
        cases.append(Case(x, chosen.dim, chosen.delay, float(np.quantile(pdist(embed(x, chosen)), 0.1))))
    return cases


def time_in_turn(
    contestants: Mapping[str, Callable[[Case], object]], cases: Sequence[Case], passes: int, least_s: float = 0.03
) -> dict[str, np.ndarray]:
    """Return each contestant's CPU milliseconds per trial in each pass. They take turns, so load hits all alike."""
    for work in contestants.values():
        work(cases[0])
    times: dict[str, list[float]] = {name: [] for name in contestants}
    for _ in range(passes):
        for name, work in contestants.items():
            start, done = time.process_time(), 0
            while (spent := time.process_time() - start) < least_s:
                for case in cases:
                    work(case)
                done += len(cases)
            times[name].append(1000 * spent / done)
    return {name: np.array(values) for name, values in times.items()}
