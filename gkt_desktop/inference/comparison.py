"""One question's probe and irrelevant trials, compared item by item."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gkt_desktop.inference import shuffling
from gkt_desktop.inference.measure import Measure, standardise
from gkt_desktop.model.arrays import FloatArray, IntArray
from gkt_desktop.model.evidence import Standout
from gkt_desktop.model.progress import Progress

_STANDOUT_SHUFFLES = 2000
# An item this near to the others, before any correction, cannot stand out after it.
_STANDOUT_LEAST_Z = 1.9


@dataclass(frozen=True)
class Effect:
    """An item's mean score minus the others', in SD of a trial's score."""

    size: float
    standard_error: float
    other_items: int
    spread_variance: float
    """The variance of the other items' true means, as estimated; may be below 0."""


@dataclass(frozen=True, eq=False)
class Comparison:
    measure: Measure
    features: FloatArray
    """trials × features"""
    labels: tuple[str, ...]
    items: IntArray
    """Each trial's place in `labels`."""
    trials_averaged: IntArray
    rounds: IntArray | None
    """Each trial's round or stretch of time, within which labels are shuffled."""

    @cached_property
    def sizes(self) -> IntArray:
        return np.bincount(self.items)

    @cached_property
    def _means(self) -> FloatArray:
        sums = np.zeros((len(self.labels), self.features.shape[1]))
        np.add.at(sums, self.items, self.features)
        return np.asarray(sums / self.sizes[:, None])

    @cached_property
    def _scored(self) -> dict[bytes, FloatArray]:
        """Many items suit the same few weights."""
        return {}

    def mean(self, item: int) -> FloatArray:
        return np.asarray(self._means[item])

    def scores(self, weights: FloatArray) -> FloatArray:
        if (key := weights.tobytes()) not in self._scored:
            self._scored[key] = standardise(self.features @ weights)
        return self._scored[key]

    def scores_suiting(self, item: int) -> FloatArray:
        return self.scores(self.measure.weights(self.mean(item)))

    @cached_property
    def item_scores(self) -> FloatArray:
        """Each item's mean score under the weights that suit it best, times the root of its trials."""
        means = [self.scores_suiting(item)[self.items == item].mean() for item in range(len(self.labels))]
        counts = np.bincount(self.items, self.trials_averaged)
        return np.asarray(means * np.sqrt(counts))

    def effect(self, item: int, scores: FloatArray) -> Effect:
        means = np.bincount(self.items, scores) / self.sizes
        others = np.arange(len(means)) != item
        size = means[item] - scores[self.items != item].mean()
        error = np.sqrt(1 / self.sizes[item] + 1 / self.sizes[others].sum())
        spread = means[others].var(ddof=1) - (1 / self.sizes[others]).mean() if others.sum() > 1 else 0.0
        return Effect(float(size), float(error), int(others.sum()), float(spread))

    def without(self, item: int) -> "Comparison":
        rest = self.items != item
        return Comparison(
            self.measure,
            self.measure.within_question(self.features[rest]),
            self.labels[:item] + self.labels[item + 1 :],
            self.items[rest] - (self.items[rest] > item),
            self.trials_averaged[rest],
            None if self.rounds is None else self.rounds[rest],
        )

    @cached_property
    def largest_z(self) -> float:
        """How far the item that stands out most does so, before any correction."""
        if len(self.labels) < 2:
            return 0.0
        effects = (self.effect(item, self.scores_suiting(item)) for item in range(len(self.labels)))
        return max(effect.size / effect.standard_error for effect in effects)

    def standout(self, rng: np.random.Generator, progress: Progress, questions: int = 1) -> Standout | None:
        """The item that stands out most, with p corrected for the items and `questions`; None if none comes close."""
        if self.largest_z < _STANDOUT_LEAST_Z:
            return None
        shuffles = _STANDOUT_SHUFFLES * max(1, questions // 4)
        item, observed, shuffled = shuffling.best_item(
            self.measure, self.features, self.items, shuffles, rng, progress, self.rounds
        )
        return Standout(self.labels[item], min(1.0, questions * shuffling.p_value(observed, shuffled)))
