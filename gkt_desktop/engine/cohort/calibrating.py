"""Likelihood ratios for a cohort: a model's calibration, and each test's ratio from one that never saw its person."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gkt_desktop.engine.cohort.cache import digest
from gkt_desktop.engine.cohort.folds import Training, folds_of, judge_without
from gkt_desktop.engine.cohort.outcome import WHOLE, Outcome
from gkt_desktop.engine.cohort.rows import Examined
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.inference.likelihood import FEWEST_PEOPLE, calibrate
from gkt_desktop.model.calibration import Calibration
from gkt_desktop.model.progress import Progress

_GROUPS = 4
# Enough to standardise the statistic, which is all that a calibration takes from the shuffles.
_SHUFFLES = 1000


def calibrate_cohort(
    training: Training, members: Sequence[Examined], workers: Workers, progress: Progress
) -> Calibration | None:
    """After `cross_validate`. Gives each member its ratio; None, and no ratios, if there are too few people.

    A group's calibration is fitted to the others' tests, as scored by models that saw neither them nor the group.
    """
    method_id = training.protocol.method
    outcomes = {place: test.outcomes[method_id][WHOLE] for place, test in enumerate(members)}
    whole = _fitted(outcomes, members)
    if whole is None or min(whole.knowing_people, whole.unknowing_people) <= FEWEST_PEOPLE:
        return None
    groups, ratios = folds_of(training.examples, _GROUPS, training.protocol.seed), {}
    judged = judge_without(_quicker(training), groups, workers, progress, "Calibrating the likelihood ratio")
    for group, others in judged.items():
        if (calibration := _fitted(others, members)) is None:
            return None
        for place, outcome in outcomes.items():
            if members[place].row.person in group and outcome.weighable:
                ratios[place] = outcome.weighable.ratio(calibration)
    for place, ratio in ratios.items():
        members[place].outcomes[method_id][WHOLE] = outcomes[place].changed(likelihood_ratio=ratio)
    return whole


def _fitted(outcomes: dict[int, Outcome], members: Sequence[Examined]) -> Calibration | None:
    tests = [(one.weighable.strength, members[place].row) for place, one in sorted(outcomes.items()) if one.weighable]
    knowing = np.array([row.knowing for _, row in tests], dtype=bool)
    return calibrate([strength for strength, _ in tests], knowing, [row.person for _, row in tests])


def _quicker(training: Training) -> Training:
    protocol = training.protocol
    return replace(
        training,
        protocol=protocol.changed(rule=protocol.rule.changed(shuffles=min(_SHUFFLES, protocol.rule.shuffles))),
        examples=tuple(replace(one, trials=replace(one.trials, watch=None)) for one in training.examples),
        key=digest(training.key, "calibration"),
        by_trials=False,
    )
