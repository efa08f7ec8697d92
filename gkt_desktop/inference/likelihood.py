"""Fitting likelihood ratios to tests of known truth, and judging how good they are."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.calibration import Calibration
from gkt_desktop.model.evidence import ShuffleTest

FEWEST_PEOPLE = 2
# People and items differ by about this many SD, so that no number of trials makes a test's information endless.
_SPREAD = 0.2
# Keeps the slope finite where the cohort's knowing and unknowing tests do not overlap.
_RIDGE = 0.5


class Strength(NamedTuple):
    effect: float
    """The test's statistic on the scale of a trial's score, and so the same for short and long tests."""
    information: float
    """One over its variance: it grows with the number of trials."""

    @classmethod
    def of(cls, test: ShuffleTest, questions: int) -> "Strength":
        return cls(test.statistic * test.standard_error, 1 / (test.standard_error**2 + _SPREAD**2 / questions))


def calibrate(strengths: Sequence[Strength], knowing: BoolArray, people: Sequence[str]) -> Calibration | None:
    """Logistic regression with both kinds of test weighted alike, whose log odds are then the log ratio.

    It has no constant term: a test without information has a ratio of 1. None if there are too few people.
    """
    from scipy.optimize import minimize

    known, unknown = ({one for one, knows in zip(people, knowing, strict=True) if knows == side} for side in (1, 0))
    if min(len(known), len(unknown)) < FEWEST_PEOPLE:
        return None
    terms = np.array([(one.information * one.effect, one.information) for one in strengths])
    signs = np.where(knowing, 1.0, -1.0)
    weights = len(knowing) / 2 / np.where(knowing, knowing.sum(), (~knowing).sum())

    def cost(values: FloatArray) -> tuple[float, FloatArray]:
        margins = signs * (terms @ values)
        slopes = -(weights * signs * expit(-margins)) @ terms + 2 * _RIDGE * values
        return float(weights @ np.logaddexp(0, -margins) + _RIDGE * values @ values), slopes

    slope, offset = minimize(cost, np.zeros(2), jac=True, bounds=((0, None), (None, None))).x
    return Calibration(slope=slope, offset=offset, knowing_people=len(known), unknowing_people=len(unknown))


def cllr(ratios: FloatArray, knowing: BoolArray) -> float | None:
    """The cost of the ratios, in bits: 0 if they were perfect, and 1 for ratios that say nothing."""
    if knowing.all() or not knowing.any():
        return None
    return float(np.log2(1 + 1 / ratios[knowing]).mean() + np.log2(1 + ratios[~knowing]).mean()) / 2


def is_misleading(ratios: FloatArray, knowing: BoolArray) -> BoolArray:
    return np.where(knowing, ratios < 1, ratios > 1)


def tippett_curve(ratios: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The corners of the stairs that give, for each ratio, the share of tests with at least that."""
    return np.repeat(np.sort(ratios), 2), np.repeat(np.linspace(1, 0, len(ratios) + 1), 2)[1:-1]
