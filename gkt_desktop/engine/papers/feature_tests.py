"""t-tests of single features across a cohort."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from gkt_desktop.engine.cohort.outcome import Outcome
from gkt_desktop.engine.cohort.published import Judged
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.protocol import Role

_Values = Callable[[Outcome], Mapping[str, Any]]


@dataclass(frozen=True, eq=False)
class FeatureTests:
    """A feature that cannot be tested has t = 0 and p = 1."""

    names: tuple[str, ...]
    t_values: FloatArray
    p_values: FloatArray


def mean_over_people(judged: Judged) -> FeatureTests | None:
    """The mean of each person's own t values, and its p against zero."""
    names, judged = _commonest(judged, lambda one: one.t_values)
    if not names:
        return None
    people = np.array(list(_by_person(judged, lambda one: list(one.t_values.values())).values()))
    return FeatureTests(names, people.mean(axis=0), _tested(names, partial(stats.ttest_1samp, people, 0)).p_values)


def knowing_against_unknowing(judged: Judged) -> dict[str, FeatureTests]:
    """The probe trials' features, over "trials" and, with enough of them, over "people"."""
    names, judged = _commonest(judged, lambda one: one.probe_features)
    sides = [[pair for pair in judged if pair[0].knowing == knowing] for knowing in (True, False)]
    if not all(sides):
        return {}
    found = {"trials": _tested(names, partial(stats.ttest_ind_from_stats, *_pooled(sides[0]), *_pooled(sides[1])))}
    first, second = (_by_person(side, lambda one: [mean for mean, _ in one.probe_features.values()]) for side in sides)
    if min(len(first), len(second)) > 1:
        test = stats.ttest_rel if first.keys() == second.keys() else partial(stats.ttest_ind, equal_var=False)
        found["people"] = _tested(
            names, partial(test, *([side[one] for one in sorted(side)] for side in (first, second)))
        )
    return found


def _commonest(judged: Judged, values: _Values) -> tuple[tuple[str, ...], Judged]:
    """The features that most tests have, and those tests. Another montage gives others."""
    groups = defaultdict(list)
    for row, outcome in judged:
        if names := tuple(values(outcome)):
            groups[names].append((row, outcome))
    return max(groups.items(), key=lambda group: len(group[1]), default=((), []))


def _by_person(judged: Judged, values: Callable[[Outcome], list[float]]) -> dict[str, FloatArray]:
    tests = defaultdict(list)
    for row, outcome in judged:
        tests[row.person].append(values(outcome))
    return {person: np.mean(own, axis=0) for person, own in tests.items()}


def _pooled(judged: Judged) -> tuple[FloatArray, FloatArray, int]:
    """The mean, SD and number of all these tests' probe trials."""
    counts = np.array([one.kept[Role.PROBE] for _, one in judged])
    means, sds = np.array([list(one.probe_features.values()) for _, one in judged]).transpose(2, 0, 1)
    mean, trials = np.average(means, axis=0, weights=counts), int(counts.sum())
    return mean, np.sqrt(counts @ (sds**2 + (means - mean) ** 2) / max(1, trials - 1)), trials


def _tested(names: tuple[str, ...], test: Callable[[], Any]) -> FeatureTests:
    # SciPy warns of a feature that never varies, and of a single person.
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        t_values, p_values = test()
    usable = np.isfinite(t_values)
    return FeatureTests(names, np.where(usable, t_values, 0.0), np.where(usable, p_values, 1.0))
