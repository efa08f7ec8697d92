"""Delay embedding, and the choice of its delay and dimension (Fraser and Swinney 1986; Kennel et al. 1992)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

BINS = 10
MAX_CHOSEN_DIM = 10
FEW_FALSE = 0.05
# A neighbour is false when the next coordinate moves it 10 times as far off, or more than 2 SD away. Both are squared.
FALSE_GROWTH = 100.0
FALSE_SIZE = 4.0
# Differences this small, relative to the variance and in nats, are rounding.
NEGLIGIBLE_GAP = 1e-18
NEGLIGIBLE_INFORMATION = 1e-12


@dataclass(frozen=True)
class Embedding:
    """State i of a series x is (x[i], x[i + delay], ..., x[i + (dim - 1) * delay])."""

    dim: int
    delay: int

    @property
    def span(self) -> int:
        """Samples from a state's first coordinate to its last."""
        return (self.dim - 1) * self.delay


@dataclass(frozen=True)
class EmbeddingCurves:
    """What lies behind a choice: ``information[k]`` belongs to lag k + 1, ``false_share[k]`` to dimension k + 1."""

    information: np.ndarray
    false_share: np.ndarray


def embed(x: np.ndarray, embedding: Embedding) -> np.ndarray:
    """Return the states, as a read-only view of the series: states × dim."""
    x = np.ascontiguousarray(x)
    shape, strides = (x.size - embedding.span, embedding.dim), (x.itemsize, x.itemsize * embedding.delay)
    return np.ndarray(shape, x.dtype, x.data.toreadonly(), strides=strides)


def state_times(times: np.ndarray, embedding: Embedding) -> np.ndarray:
    """Return the time at which each state is drawn: the middle of the samples that it spans."""
    return (times[: times.size - embedding.span] + times[embedding.span :]) / 2


def longest_delay(samples: int, dim: int | None = None) -> int:
    """Return the last delay that may be chosen. With a fixed dimension it must also leave two states."""
    fitting = samples if dim is None or dim == 1 else (samples - 2) // (dim - 1)
    return max(1, min(samples // 10, fitting))


def highest_dim(samples: int, delay: int) -> int:
    """Return the last dimension that may be chosen."""
    return max(1, min(MAX_CHOSEN_DIM, samples // (2 * delay)))


def mutual_information(x: np.ndarray, lag: int) -> float:
    """Return what the binned series says about itself ``lag`` samples later, in nats."""
    if x.min() == x.max():
        return 0.0
    bins = np.minimum(BINS * (x - x.min()) / (x.max() - x.min()), BINS - 1).astype(np.intp)
    joint = np.bincount(bins[:-lag] * BINS + bins[lag:], minlength=BINS**2).reshape(BINS, BINS) / (x.size - lag)
    if_independent = np.outer(joint.sum(axis=1), joint.sum(axis=0))
    seen = joint > 0
    return float(joint[seen] @ np.log(joint[seen] / if_independent[seen]))


def false_share(x: np.ndarray, dim: int, delay: int) -> float:
    """Return the share of nearest neighbours in ``dim`` dimensions that one more coordinate pulls apart."""
    return _FalseNeighbours(x, delay).share(dim)


def choose_delay(x: np.ndarray, longest: int) -> int:
    """Return the first minimum of the mutual information."""
    information = mutual_information(x, 1)
    for lag in range(1, longest):
        following = mutual_information(x, lag + 1)
        if following >= information - NEGLIGIBLE_INFORMATION:
            return lag
        information = following
    return longest


def choose_dim(x: np.ndarray, delay: int, highest: int) -> int:
    """Return the dimension by false nearest neighbours."""
    return first_sufficient_dim(_FalseNeighbours(x, delay).share, highest)


def first_sufficient_dim(false_share_at: Callable[[int], float], highest: int) -> int:
    """Return the first dimension at which false neighbours are few, or stop getting fewer."""
    previous = np.inf
    for dim in range(1, highest + 1):
        share = false_share_at(dim)
        if share >= previous:
            return dim - 1
        if share <= FEW_FALSE:
            return dim
        previous = share
    return highest


def embedding_curves(
    x: np.ndarray, delay: int, false_share_at: Callable[[int], float] | None = None
) -> EmbeddingCurves:
    """Return both curves over the whole range that is searched. False neighbours are counted at this delay."""
    last_lag = min(max(longest_delay(x.size), delay) + 1, x.size - 1)
    false_share_at = false_share_at or _FalseNeighbours(x, delay).share
    return EmbeddingCurves(
        information=np.array([mutual_information(x, lag) for lag in range(1, last_lag + 1)]),
        false_share=np.array([false_share_at(dim) for dim in range(1, highest_dim(x.size, delay) + 1)]),
    )


def ordered_mean(values: np.ndarray) -> np.ndarray:
    """Average along the first axis, adding strictly in order as the kernels do, so that both break ties alike."""
    return np.cumsum(values, axis=0)[-1] / len(values)


class _FalseNeighbours:
    """Squared distances between states, grown a coordinate at a time. Ask for dimensions in rising order."""

    def __init__(self, x: np.ndarray, delay: int) -> None:
        self._delay, self._dim = delay, 0
        self._variance = ordered_mean((x - ordered_mean(x)) ** 2)
        self._gaps = np.square(x[:, None] - x)
        too_close_in_time = np.tri(x.size, k=delay, dtype=bool) & ~np.tri(x.size, k=-delay - 1, dtype=bool)
        self._distances = np.where(too_close_in_time, np.inf, 0.0)

    def share(self, dim: int) -> float:
        count = len(self._gaps) - dim * self._delay
        if count <= self._delay + 1:
            return 0.0
        distances = self._distances[:count, :count]
        for axis in range(self._dim, dim):
            samples = slice(axis * self._delay, axis * self._delay + count)
            distances += self._gaps[samples, samples]
        self._dim = dim

        states, nearest = np.arange(count), distances.argmin(axis=1)
        distance = distances[states, nearest]
        added = self._gaps[states + dim * self._delay, nearest + dim * self._delay]
        grows = added > FALSE_GROWTH * distance + NEGLIGIBLE_GAP * self._variance
        is_far = distance + added > FALSE_SIZE * self._variance
        return float(np.mean((grows | is_far)[np.isfinite(distance)]))
