"""95% intervals over people. One person's tests share a brain and often trials, so they are not independent."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import betaincinv, stdtr, stdtrit

from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.rates import Estimate, Share

Statistic = Callable[[BoolArray], float | None]
"""A figure from the chosen tests; None where they cannot give it."""

_UPPER = 0.975


def share(is_counted: BoolArray, people: Sequence[str] | np.ndarray) -> Share | None:
    """The share of tests counted, given each test's person."""
    estimate = bounded(lambda chosen: mean_of(is_counted[chosen]), people)
    return Share(**dict(estimate), count=int(is_counted.sum()), total=len(is_counted)) if estimate else None


def auc(scores: FloatArray, is_positive: BoolArray, people: Sequence[str] | np.ndarray) -> Estimate | None:
    """The chance that a positive test outscores a negative one."""
    return bounded(lambda chosen: area_under_curve(scores[chosen], is_positive[chosen]), people)


def bounded(statistic: Statistic, people: Sequence[str] | np.ndarray) -> Estimate | None:
    """A figure between 0 and 1, with the interval of Korn and Graubard (1998).

    That is Clopper and Pearson's, at the number of independent tests which would give the variance that is seen when
    people are left out in turn. Unlike a bootstrap's, it does not shrink to nothing when no error was seen.
    """
    value, tests = statistic(np.ones(len(people), dtype=bool)), len(people)
    if value is None:
        return None
    variance, freedom = _jackknife(statistic, people)
    if freedom < 1:
        return Estimate(value=value)
    size = min(tests, value * (1 - value) / variance) if variance > 1e-12 and 0 < value < 1 else tests
    size *= (stdtrit(tests - 1, _UPPER) / stdtrit(freedom, _UPPER)) ** 2
    low = betaincinv(size * value, size * (1 - value) + 1, 1 - _UPPER) if value > 0 else 0.0
    high = betaincinv(size * value + 1, size * (1 - value), _UPPER) if value < 1 else 1.0
    return Estimate(value=value, low=float(low), high=float(high))


def mean_share(shares: FloatArray, people: Sequence[str] | np.ndarray) -> Estimate | None:
    """The mean of a share that each test has, such as of its trials, with the jackknife's t interval."""
    if not len(shares):
        return None
    value, (variance, freedom) = float(shares.mean()), _jackknife(lambda chosen: mean_of(shares[chosen]), people)
    if freedom < 1:
        return Estimate(value=value)
    reach = float(np.sqrt(variance) * stdtrit(freedom, _UPPER))
    return Estimate(value=value, low=max(0.0, value - reach), high=min(1.0, value + reach))


def paired(
    first: Statistic, second: Statistic, people: Sequence[str] | np.ndarray, tests: int | None = None
) -> tuple[Estimate, float | None] | None:
    """The first figure minus the second on the same tests, with its jackknife interval and two-sided p.

    `tests` says how many the figure rests on, where that is not all.
    """

    def difference(chosen: BoolArray) -> float | None:
        one, other = first(chosen), second(chosen)
        return None if one is None or other is None else one - other

    value = difference(np.ones(len(people), dtype=bool))
    if value is None:
        return None
    variance, freedom = _jackknife(difference, people)
    if freedom < 1:
        return Estimate(value=value), None
    # People who all agree show no variance, yet one more test could have differed.
    error = max(float(np.sqrt(variance)), 1 / (tests or len(people)))
    reach = error * float(stdtrit(freedom, _UPPER))
    estimate = Estimate(value=value, low=max(-1.0, value - reach), high=min(1.0, value + reach))
    return estimate, float(2 * stdtr(freedom, -abs(value) / error))


def mean_of(values: np.ndarray) -> float | None:
    return float(values.mean()) if len(values) else None


def area_under_curve(scores: FloatArray, is_positive: BoolArray) -> float | None:
    """A tie counts half. None unless there are tests of both kinds."""
    positives, negatives = scores[is_positive], np.sort(scores[~is_positive])
    if not len(positives) or not len(negatives):
        return None
    below = np.searchsorted(negatives, positives, "left") + np.searchsorted(negatives, positives, "right")
    return float(below.mean() / (2 * len(negatives)))


def roc_curve(scores: FloatArray, is_positive: BoolArray) -> tuple[FloatArray, FloatArray]:
    """The shares of negative and of positive tests at or above each score, from (0, 0) to (1, 1)."""
    limits = np.r_[np.inf, np.unique(scores)[::-1]]
    negatives, positives = np.sort(scores[~is_positive]), np.sort(scores[is_positive])
    false, true = (np.asarray(1 - np.searchsorted(side, limits) / len(side)) for side in (negatives, positives))
    return false, true


def _jackknife(statistic: Statistic, people: Sequence[str] | np.ndarray) -> tuple[float, int]:
    """The variance and its degrees of freedom; none if the figure hangs on one person."""
    members = np.unique(np.asarray(people), return_inverse=True)[1]
    values = [statistic(members != person) for person in range(members.max() + 1)]
    if None in values:
        return 0.0, 0
    return float((len(values) - 1) * np.var(np.array(values, dtype=float))), len(values) - 1
