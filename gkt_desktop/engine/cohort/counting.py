"""The rates that both kinds of examination have, counted from each test's verdict."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gkt_desktop.inference import intervals
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.cohort import CohortRow
from gkt_desktop.model.decision import AnyVerdict
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.rates import Estimate, MeasuredRates, Share
from gkt_desktop.model.screening_result import Arousal

_FOUND = (Verdict.RECOGNISED, Arousal.STRONGER)
_NOT_FOUND = (Verdict.NOT_RECOGNISED, Arousal.NOT_STRONGER)
_INCONCLUSIVE = (Verdict.INCONCLUSIVE, Arousal.INCONCLUSIVE)
_INVALID = (Verdict.INVALID, Arousal.INVALID)


@dataclass(frozen=True)
class Accuracies:
    """Among the tests that got a call; an inconclusive call is not a right one."""

    accuracy: Estimate | None = None
    sensitivity: Estimate | None = None
    specificity: Estimate | None = None
    tests: int = 0


def with_rates(
    blank: MeasuredRates, rows: Sequence[CohortRow], verdicts: Sequence[AnyVerdict], scores: FloatArray
) -> MeasuredRates:
    """A higher score looks more like a knowing test."""
    people, knowing = _people_and_truths(rows)

    def share(counted: Sequence[AnyVerdict], among: BoolArray) -> Share | None:
        return intervals.share(np.array([one in counted for one in verdicts], dtype=bool)[among], people[among])

    return blank.changed(
        hits=share(_FOUND, knowing),
        misses=share(_NOT_FOUND, knowing),
        false_alarms=share(_FOUND, ~knowing),
        inconclusive=share(_INCONCLUSIVE, np.ones_like(knowing)),
        invalid=share(_INVALID, np.ones_like(knowing)),
        auc=intervals.auc(scores, knowing, people),
    )


def accuracies(called: Sequence[tuple[CohortRow, bool]]) -> Accuracies:
    """From each test that got a call, with whether the call was right."""
    people, knowing = _people_and_truths([row for row, _ in called])
    right = np.array([is_right for _, is_right in called], dtype=bool)
    everyone, among_knowing, among_unknowing = (
        intervals.share(right[chosen], people[chosen]) for chosen in (np.ones_like(knowing), knowing, ~knowing)
    )
    return Accuracies(everyone, among_knowing, among_unknowing, len(called))


def _people_and_truths(rows: Sequence[CohortRow]) -> tuple[np.ndarray, BoolArray]:
    return np.array([row.person for row in rows]), np.array([row.knowing for row in rows], dtype=bool)
