"""Blind scores from a classifier of targets against all other trials."""

from collections.abc import Callable

import numpy as np

from gkt_desktop.inference.targets import FOLDS, folds
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.progress import Progress

FitAndScore = Callable[[FloatArray, BoolArray, FloatArray], FloatArray]


def cross_fit(
    features: FloatArray, is_target: BoolArray, fit_and_score: FitAndScore, seed: int, progress: Progress
) -> FloatArray:
    """Each trial's score from a classifier that was scaled, tuned and trained without it.

    `fit_and_score(training features, their is_target, held-out features)` returns the held-out trials' scores.
    """
    assigned, scores = folds(is_target, seed), np.empty(len(features))
    for fold in progress.over(range(FOLDS), "Training on targets"):
        held_out = assigned == fold
        scores[held_out] = fit_and_score(features[~held_out], is_target[~held_out], features[held_out])
    return scores
