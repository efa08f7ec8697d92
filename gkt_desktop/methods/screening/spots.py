"""Standardises the relevant questions against the others, and averages them into spots."""

from collections.abc import Sequence

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.screening import AskedQuestion
from gkt_desktop.model.screening_result import Spot

OVERALL = "Overall"
_FEWEST_TO_CAP = 6


def standardise(relevant: FloatArray, others: FloatArray) -> FloatArray:
    """(R − mean of the others) / pooled SD within the two groups. Both are questions × features.

    A feature that never varies gives 0, and one that is absent stays NaN.
    """
    squares = sum(np.square(group - group.mean(axis=0)).sum(axis=0) for group in (relevant, others))
    pooled = np.sqrt(squares / max(1, len(relevant) + len(others) - 2))
    return np.asarray((relevant - others.mean(axis=0)) / np.where(pooled < 1e-9, np.inf, pooled))


def cap_lone_extremes(features: FloatArray) -> FloatArray:
    """Keeps each feature's extremes within the others' range of them, lest one artefact swell the pooled SD."""
    if len(features) < _FEWEST_TO_CAP:
        return features
    low, high = np.sort(features, axis=0)[[1, -2]]
    return np.asarray(np.clip(features, low - (high - low), high + (high - low)))


def find_spots(relevant: Sequence[AskedQuestion], others: Sequence[AskedQuestion]) -> tuple[tuple[Spot, ...], Spot]:
    """One spot for each relevant question, and the overall spot, from questions that were all kept."""
    features = cap_lone_extremes(np.array([question.features for question in (*relevant, *others)]))
    scores = standardise(features[: len(relevant)], features[len(relevant) :])
    arousal = np.array([question.arousal for question in (*relevant, *others)])
    effects = arousal[: len(relevant)] - arousal[len(relevant) :].mean()
    labels = np.array([question.label for question in relevant], dtype=object)

    def spot(label: str, chosen: np.ndarray) -> Spot:
        return Spot(label, int(chosen.sum()), scores[chosen].mean(axis=0), float(effects[chosen].mean()))

    spots = tuple(spot(label, labels == label) for label in dict.fromkeys(labels))
    return spots, spot(OVERALL, np.ones(len(labels), dtype=bool))
