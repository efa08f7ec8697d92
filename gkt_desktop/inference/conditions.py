"""Tests of one condition against another. The first axis holds trials or, where `paired`, the same people in both."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from gkt_desktop.inference.shuffling import p_value
from gkt_desktop.model.arrays import FloatArray, true_runs
from gkt_desktop.model.memory import DISCOVERY_RATE, Band, Course

SHUFFLES = 1999


@dataclass(frozen=True)
class Contrast:
    """Whether the first condition exceeds the second or, if `two_sided`, differs from it."""

    paired: bool
    two_sided: bool

    def t_test(self, first: FloatArray, second: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Welch's or the paired t, and its p. Values that do not vary give NaN and 1."""
        groups = [first - second] if self.paired else [first, second]
        parts = [group.var(axis=0, ddof=1) / len(group) for group in groups]
        variance = np.sum(parts, axis=0)
        varies = variance > 1e-24 * (np.square(first).mean(axis=0) + np.square(second).mean(axis=0))
        with np.errstate(divide="ignore", invalid="ignore"):
            t = np.where(varies, (first.mean(axis=0) - second.mean(axis=0)) / np.sqrt(variance), np.nan)
            freedom = variance**2 / sum(part**2 / (len(g) - 1) for part, g in zip(parts, groups, strict=True))
        p = 2 * stdtr(freedom, -np.abs(t)) if self.two_sided else stdtr(freedom, -t)
        return t, np.where(varies, p, 1.0)

    def course(
        self, measure: str, first: FloatArray, second: FloatArray, times_ms: FloatArray, window_ms: float, seed: int
    ) -> Course:
        """Where two sets of time courses differ most, tested against the largest difference of each shuffle."""
        statistics = self._shuffled_statistics(first, second, np.random.default_rng(seed))
        observed, largest = statistics[0], statistics[1:].max(axis=1)
        differs = np.array([p_value(value, largest) <= DISCOVERY_RATE for value in observed])
        edges = true_runs(differs)
        spans_ms = tuple((float(times_ms[start]), float(times_ms[stop - 1])) for start, stop in edges)
        latency_ms = _latency_ms(times_ms[differs], times_ms[observed.argmax()], window_ms)
        bands = (confidence_band(first), confidence_band(second))
        return Course(measure, bands, latency_ms, p_value(observed.max(), largest), spans_ms)

    def _shuffled_statistics(self, first: FloatArray, second: FloatArray, rng: np.random.Generator) -> FloatArray:
        """(1 + shuffles) × times, the true labels first. The scale is one that no shuffle changes."""
        if self.paired:
            values = first - second
            weights = np.vstack([np.ones(len(values)), rng.choice([-1.0, 1.0], (SHUFFLES, len(values)))])
        else:
            values = np.vstack([first, second])
            values = values - values.mean(axis=0)
            labels = (np.arange(len(values)) < len(first)).astype(np.float64)
            weights = np.vstack([labels, rng.permuted(np.tile(labels, (SHUFFLES, 1)), axis=1)])
        scale = np.linalg.norm(values, axis=0)
        statistics = weights @ (values / np.where(scale > 1e-9, scale, np.inf))
        return np.asarray(np.abs(statistics) if self.two_sided else statistics)


def _latency_ms(differing_ms: FloatArray, peak_ms: float, window_ms: float) -> float | None:
    """A wave raises the measures most on its two flanks. So spans within a window are joined, and the middle taken."""
    joined = np.split(differing_ms, np.flatnonzero(np.diff(differing_ms) > window_ms) + 1)
    return next((float(times[0] + times[-1]) / 2 for times in joined if peak_ms in times), None)


def confidence_band(values: FloatArray) -> Band:
    mean = values.mean(axis=0)
    reach = stdtrit(len(values) - 1, 0.975) * values.std(axis=0, ddof=1) / np.sqrt(len(values))
    return Band(mean, mean - reach, mean + reach)
