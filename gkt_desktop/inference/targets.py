"""How well a method detects this person's targets: the check that it could detect a known probe."""

from collections.abc import Callable

import numpy as np
from scipy.special import stdtr

from gkt_desktop.inference.measure import standardise
from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.evidence import TargetResponse

FEWEST_TARGETS = 5
FOLDS = 5


def folds(is_target: BoolArray, seed: int, count: int = FOLDS) -> IntArray:
    """A fold for each trial, at random, with targets spread evenly."""
    order = np.random.default_rng(seed).permutation(len(is_target))
    order = order[np.argsort(is_target[order], kind="stable")]
    assigned = np.empty(len(order), dtype=np.intp)
    assigned[order] = np.arange(len(order)) % count
    return assigned


def held_out_scores(is_target: BoolArray, learn: Callable[[BoolArray], FloatArray], seed: int) -> FloatArray | None:
    """Each trial's score from a rule that saw neither it nor its fold; None with too few trials to tell.

    `learn` is given the training trials, as a mask, and returns a score for every trial.
    """
    if min(is_target.sum(), (~is_target).sum()) < FEWEST_TARGETS:
        return None
    assigned, scores = folds(is_target, seed), np.empty(len(is_target))
    for fold in range(FOLDS):
        learnt = learn(assigned != fold)
        scores[assigned == fold] = standardise(learnt, learnt[~is_target])[assigned == fold]
    return scores


def target_response(held_out: FloatArray, is_target: BoolArray, is_baseline: BoolArray) -> TargetResponse | None:
    """Targets against the `is_baseline` trials, in SD of all non-targets: the unit of the probe's effect."""
    if min(is_target.sum(), is_baseline.sum()) < FEWEST_TARGETS:
        return None
    scores = standardise(held_out, held_out[~is_target])
    targets, baseline = scores[is_target], np.sort(scores[is_baseline])
    effect = float(targets.mean() - baseline.mean())
    error = np.sqrt(targets.var(ddof=1) / len(targets) + baseline.var(ddof=1) / len(baseline))
    p_value = float(stdtr(min(len(targets), len(baseline)) - 1, -effect / error)) if error > 0 else float(effect <= 0)
    below = np.searchsorted(baseline, targets, "left") + np.searchsorted(baseline, targets, "right")
    return TargetResponse(effect, p_value, float(below.mean() / (2 * len(baseline))))
