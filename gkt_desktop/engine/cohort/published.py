"""What each paper reports on its own recordings, and the same figure measured on a cohort."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gkt_desktop.engine.cohort.counting import Accuracies, accuracies
from gkt_desktop.engine.cohort.outcome import Outcome
from gkt_desktop.inference import intervals
from gkt_desktop.model.cohort import CohortRow
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.protocol import Role

Rule = Literal["call", "fixed threshold", "adaptive threshold", "single trials"]
Judged = Sequence[tuple[CohortRow, Outcome]]


@dataclass(frozen=True)
class Published:
    source: str
    rule: Rule
    channel: str | None
    """None for all three."""
    accuracy: float | None
    sensitivity: float | None = None
    specificity: float | None = None
    is_default: bool = False
    """The method runs this way unless it is told otherwise."""

    @property
    def condition(self) -> str:
        return ", ".join([self.channel or "All channels", *([] if self.rule == "call" else [self.rule])])


_RAZAVI = "Razavi et al. 2022, 30 people"
_MEHRNAM = "Mehrnam et al., 49 people"
_ABOOTALEBI = "Abootalebi et al. 2004, 11 people"
PUBLISHED: dict[str, tuple[Published, ...]] = {
    "bad": (Published("Rosenfeld et al. 2004, without countermeasures", "call", "Pz", None, 0.82, is_default=True),),
    "frp-knn": (
        Published(_RAZAVI, "call", "Cz", 0.9, 0.9333, 0.8667, is_default=True),
        Published(_RAZAVI, "call", "Pz", 0.8, 0.8667, 0.7333),
        Published(_RAZAVI, "call", "Fz", 0.6667, 0.8, 0.5333),
    ),
    "rqa-knn": (
        Published(_RAZAVI, "call", "Cz", 0.7667, 0.8, 0.7333, is_default=True),
        Published(_RAZAVI, "call", "Pz", 0.6667, 0.7333, 0.6),
        Published(_RAZAVI, "call", "Fz", 0.7667, 0.8667, 0.6667),
    ),
    "rqa-lda": (
        Published(_MEHRNAM, "adaptive threshold", None, 0.898, is_default=True),
        Published(_MEHRNAM, "fixed threshold", None, 0.816, is_default=True),
        Published(_MEHRNAM, "adaptive threshold", "Pz", 0.857),
        Published(_MEHRNAM, "fixed threshold", "Pz", 0.796),
        Published(_MEHRNAM, "adaptive threshold", "Cz", 0.857),
        Published(_MEHRNAM, "fixed threshold", "Cz", 0.775),
        Published(_MEHRNAM, "adaptive threshold", "Fz", 0.715),
        Published(_MEHRNAM, "fixed threshold", "Fz", 0.694),
    ),
    "wavelet-swlda": (Published(_ABOOTALEBI, "single trials", None, 0.71, 0.68, 0.74, is_default=True),),
    "wavelet-modular": (Published(_ABOOTALEBI, "single trials", "Pz", 0.72, is_default=True),),
}


def measure(judged: Judged, rule: Rule = "call") -> Accuracies:
    if rule == "single trials":
        return of_single_trials(judged)
    called = [(row, call) for row, outcome in judged if (call := _CALLS[rule](outcome))]
    right = {True: Verdict.RECOGNISED, False: Verdict.NOT_RECOGNISED}
    return accuracies([(row, call is right[row.knowing]) for row, call in called])


def has_rule_for_people(method_id: str) -> bool:
    """Where its paper only classifies single trials, a method's call is by a rule of ours."""
    return all(paper.rule != "single trials" for paper in PUBLISHED.get(method_id, ()))


def of_single_trials(judged: Judged, in_training: bool = False) -> Accuracies:
    """Trials with a P300 against irrelevant trials, with the two weighted alike. Out of fold, unless `in_training`."""
    rated = [
        (row.person, rates[role], 1 - rates[Role.IRRELEVANT])
        for row, one in judged
        if (role := one.p300_role(row.knowing)) and (rates := one.detected_in_training if in_training else one.detected)
    ]
    people = [person for person, _, _ in rated]
    found, passed = np.array([shares for _, *shares in rated]).reshape(-1, 2).T
    both, of_targets, of_others = (intervals.mean_share(one, people) for one in ((found + passed) / 2, found, passed))
    return Accuracies(both, of_targets, of_others, len(rated))


def _against(outcome: Outcome, threshold: float) -> Verdict | None:
    if Role.PROBE not in outcome.detected:
        return None
    return Verdict.RECOGNISED if outcome.detected[Role.PROBE] > threshold else Verdict.NOT_RECOGNISED


def _adaptive(outcome: Outcome) -> Verdict | None:
    rates = [outcome.detected[role] for role in (Role.TARGET, Role.IRRELEVANT) if role in outcome.detected]
    return _against(outcome, sum(rates) / 2) if len(rates) == 2 else None


_CALLS: dict[Rule, Callable[[Outcome], Verdict | None]] = {
    "call": lambda outcome: outcome.call,
    "fixed threshold": lambda outcome: _against(outcome, 0.5),
    "adaptive threshold": _adaptive,
}
