"""How well each feature tells two roles' trials apart. These figures explore; none of them feeds a verdict."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gkt_desktop.model.arrays import BoolArray, FloatArray

FEWEST_TRIALS = 3


@dataclass(frozen=True)
class Separation:
    name: str
    effect: float
    """Hedges' g: the first role's mean less the second's, in pooled SD."""
    auc: float
    """The chance that a trial of the first role has the higher value; 0.5 is no difference."""
    p_value: float
    """Mann–Whitney, two-sided."""
    q_value: float
    """The p-value corrected for false discoveries among the ranked features (Benjamini–Hochberg)."""


def rank_features(columns: Mapping[str, FloatArray], first: BoolArray, second: BoolArray) -> tuple[Separation, ...]:
    """Largest effect first; empty where either group of trials is too small.

    A feature that is the same in all trials is left out, so that it does not weaken the correction.
    """
    from scipy.stats import false_discovery_control, mannwhitneyu

    if min(first.sum(), second.sum()) < FEWEST_TRIALS:
        return ()
    groups = {
        name: (values[first], values[second]) for name, values in columns.items() if _varies(values[first | second])
    }
    if not groups:
        return ()
    tests = [mannwhitneyu(*pair) for pair in groups.values()]
    q_values = false_discovery_control([test.pvalue for test in tests])
    pairs = int(first.sum() * second.sum())
    found = [
        Separation(name, _hedges_g(*groups[name]), float(test.statistic / pairs), float(test.pvalue), float(q_value))
        for name, test, q_value in zip(groups, tests, q_values, strict=True)
    ]
    return tuple(sorted(found, key=lambda separation: -abs(separation.effect)))


def _varies(values: FloatArray) -> bool:
    return bool(np.ptp(values) > 1e-12 * np.abs(values).max())


def _hedges_g(first: FloatArray, second: FloatArray) -> float:
    """Infinite where each group is constant and they differ."""
    freedom = first.size + second.size - 2
    pooled_sd = np.sqrt((first.size * first.var() + second.size * second.var()) / freedom)
    with np.errstate(divide="ignore"):
        return float((first.mean() - second.mean()) / pooled_sd * (1 - 3 / (4 * freedom - 1)))
