"""How a method measures one item against the others. The tests in this package need no more than this."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from gkt_desktop.model.arrays import FloatArray

CLIP_SD = 2.5


def standardise(scores: FloatArray, reference: FloatArray | None = None) -> FloatArray:
    """Per column: clipped at 2.5 SD, so that no one trial can carry an item, then scaled to mean 0 and SD 1."""
    reference = scores if reference is None else reference
    mean, spread = reference.mean(axis=0), CLIP_SD * reference.std(axis=0)
    clipped_reference = np.clip(reference, mean - spread, mean + spread)
    sd = clipped_reference.std(axis=0)
    centred = np.clip(scores, mean - spread, mean + spread) - clipped_reference.mean(axis=0)
    return np.divide(centred, sd, out=np.zeros_like(centred), where=sd > 1e-12 * np.abs(mean))


@dataclass(frozen=True, eq=False)
class Measure(ABC):
    features: FloatArray
    """kept trials × features, computed without knowing which item is the probe"""

    def within_question(self, features: FloatArray) -> FloatArray:
        """One question's probe and irrelevant trials, made ready to be averaged."""
        return features

    @abstractmethod
    def statistic(self, item: FloatArray, rest: FloatArray) -> FloatArray:
        """How far an item's mean features exceed the rest's. Both are … × features; the result is …"""

    @abstractmethod
    def weights(self, item: FloatArray) -> FloatArray:
        """The weights that turn a trial's features into its score, as they best suit an item with these means."""

    def freedom(self, weights: FloatArray) -> float:
        """How many times the usual spread between fair items to allow for, under these weights."""
        return 1.0


class BestScore(Measure):
    """Each feature is a score, as under one template. An item is measured by the one that suits it best."""

    def within_question(self, features: FloatArray) -> FloatArray:
        return standardise(features)

    def statistic(self, item: FloatArray, rest: FloatArray) -> FloatArray:
        return np.asarray((item - rest).max(axis=-1))

    def weights(self, item: FloatArray) -> FloatArray:
        return np.eye(len(item))[item.argmax()]
