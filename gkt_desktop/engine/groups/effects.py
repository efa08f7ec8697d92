"""t tests over people, with effect sizes and a correction for false discoveries."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import nctdtrinc, stdtrit

from gkt_desktop.engine.groups.grouping import Comparison
from gkt_desktop.inference.conditions import Contrast
from gkt_desktop.model.arrays import FloatArray


@dataclass(frozen=True)
class Effect:
    """All but the difference are None where there are too few people, or nothing varies. Intervals hold 95%."""

    comparison: str
    channel: str
    feature: str
    paired: bool
    first_people: int
    second_people: int
    first_mean: float
    second_mean: float
    difference: float
    difference_low: float | None = None
    difference_high: float | None = None
    effect: float | None = None
    """The difference in SD: of people's differences where paired (Cohen's dz), else of both groups' mean variance."""
    effect_low: float | None = None
    effect_high: float | None = None
    t: float | None = None
    df: float | None = None
    p: float | None = None
    q: float | None = None
    """Benjamini and Hochberg's, over the channels and features of one comparison."""


def effects_of(comparison: Comparison, channels: Sequence[str], features: Sequence[str]) -> list[Effect]:
    """Its sides are people × channels × features."""
    from scipy.stats import false_discovery_control

    found = [
        _effect(comparison, channel, feature, comparison.first[:, row, place], comparison.second[:, row, place])
        for row, channel in enumerate(channels)
        for place, feature in enumerate(features)
    ]
    q_values = iter(false_discovery_control([one.p for one in found if one.p is not None]).tolist())
    return [one if one.p is None else replace(one, q=next(q_values)) for one in found]


def standard_error(first: FloatArray, second: FloatArray, paired: bool) -> tuple[FloatArray, FloatArray]:
    """Of the difference of the means, with its degrees of freedom: Welch's, unless paired."""
    sides = [first - second] if paired else [first, second]
    parts = [side.var(axis=0, ddof=1) / len(side) for side in sides]
    variance = np.sum(parts, axis=0)
    shares = [part / np.where(variance > 0, variance, 1) for part in parts]
    inverse = np.sum([share**2 / (len(side) - 1) for share, side in zip(shares, sides, strict=True)], axis=0)
    return np.sqrt(variance), 1 / np.where(inverse > 0, inverse, 1)


def _effect(comparison: Comparison, channel: str, feature: str, first: FloatArray, second: FloatArray) -> Effect:
    means, paired = (float(first.mean()), float(second.mean())), comparison.paired
    difference = means[0] - means[1]
    plain = Effect(comparison.name, channel, feature, paired, len(first), len(second), *means, difference)
    if not comparison.can_be_tested:
        return plain
    t, p = map(float, Contrast(paired, two_sided=True).t_test(first, second))
    if not np.isfinite(t):
        return plain
    error, freedom = map(float, standard_error(first, second, paired))
    spread = float((first - second).std(ddof=1) if paired else np.sqrt((first.var(ddof=1) + second.var(ddof=1)) / 2))
    reach = error * float(stdtrit(freedom, 0.975))
    # From the noncentral t, since the SD is itself uncertain.
    low, high = (float(nctdtrinc(freedom, share, t)) * error / spread for share in (0.975, 0.025))
    return replace(
        plain,
        difference_low=difference - reach,
        difference_high=difference + reach,
        effect=difference / spread,
        effect_low=low,
        effect_high=high,
        t=t,
        df=freedom,
        p=p,
    )
