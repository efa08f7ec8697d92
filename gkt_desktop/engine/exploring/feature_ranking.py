"""How well each feature tells two roles' trials apart. These figures explore; none of them feeds a verdict."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gkt_desktop.model.arrays import BoolArray, FloatArray

FEWEST_TRIALS = 3
FEWEST_TO_ADJUST = 12
"""Of both roles together, since the amplitudes take six degrees of freedom."""
_NOTHING_LEFT = 1e-9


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
    added_effect: float | None = None
    """Hedges' g between trials of the same amplitude: the roles' adjusted difference in rank, in residual SD."""
    added_p_value: float | None = None
    """Of that ANCOVA, two-sided."""
    added_q_value: float | None = None
    caution: str = ""
    """Why the feature says less than its figures suggest."""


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
    return by_effect(found)


def by_effect(separations: Iterable[Separation]) -> tuple[Separation, ...]:
    return tuple(sorted(separations, key=lambda separation: -abs(separation.effect)))


def with_added_effects(
    separations: Sequence[Separation],
    columns: Mapping[str, FloatArray],
    amplitudes: FloatArray,
    first: BoolArray,
    second: BoolArray,
) -> tuple[Separation, ...]:
    """With what each feature separates once `amplitudes` (trials × measures) are accounted for, if those are known."""
    from scipy.stats import false_discovery_control, rankdata

    both = first | second
    if not separations or both.sum() < FEWEST_TO_ADJUST or not np.isfinite(amplitudes[both]).all():
        return tuple(separations)
    values = np.column_stack([columns[one.name][both] for one in separations])
    # A cubic: with a straight line, a feature that only bends with amplitude would seem to add to it.
    places = rankdata(amplitudes[both], axis=0) / both.sum() - 0.5
    curves = np.hstack([places, places**2, places**3])
    # Ranks, as in the Mann–Whitney test: several features are skewed, or pile up at a ceiling.
    effects, p_values = _ancova(rankdata(values, axis=0), curves, first[both])
    added = np.column_stack([effects, p_values, false_discovery_control(p_values)]).tolist()
    return tuple(
        replace(one, added_effect=effect, added_p_value=p_value, added_q_value=q_value)
        for one, (effect, p_value, q_value) in zip(separations, added, strict=True)
    )


def _ancova(values: FloatArray, covariates: FloatArray, is_first: BoolArray) -> tuple[FloatArray, FloatArray]:
    """Each column's adjusted effect and its p-value; 0 and 1 where the covariates leave nothing to explain."""
    from scipy.special import stdtr

    centred = np.column_stack([is_first, values])
    centred -= centred.mean(axis=0)
    covariates = covariates - covariates.mean(axis=0)
    slopes, _, rank, _ = np.linalg.lstsq(covariates, centred)
    left = centred - covariates @ slopes
    has_more = np.linalg.norm(left, axis=0) > _NOTHING_LEFT * np.linalg.norm(centred, axis=0)
    role, rest, freedom = left[:, 0], left[:, 1:], len(values) - rank - 2
    with np.errstate(divide="ignore", invalid="ignore"):
        differences = role @ rest / (role @ role)
        residual_sd = np.linalg.norm(rest - np.outer(role, differences), axis=0) / np.sqrt(freedom)
        effects = np.where(has_more[0] & has_more[1:], differences / residual_sd, 0.0)
    return effects * _small_sample_factor(freedom), 2 * stdtr(freedom, -np.abs(effects) * np.linalg.norm(role))


def _varies(values: FloatArray) -> bool:
    return bool(np.ptp(values) > 1e-12 * np.abs(values).max())


def _hedges_g(first: FloatArray, second: FloatArray) -> float:
    """Infinite where each group is constant and they differ."""
    freedom = first.size + second.size - 2
    pooled_sd = np.sqrt((first.size * first.var() + second.size * second.var()) / freedom)
    with np.errstate(divide="ignore"):
        return float((first.mean() - second.mean()) / pooled_sd * _small_sample_factor(freedom))


def _small_sample_factor(freedom: int) -> float:
    return 1 - 3 / (4 * freedom - 1)
