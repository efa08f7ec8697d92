"""What one method found, before the gates and the rule turn it into a verdict."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.decision import AnyVerdict
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.protocol import Role


class Verdict(AnyVerdict):
    RECOGNISED = "recognised"
    NOT_RECOGNISED = "not_recognised"
    INCONCLUSIVE = "inconclusive"
    INVALID = "invalid"


@dataclass(frozen=True)
class ItemEvidence:
    """`rank` counts from 1 among the probe and irrelevant items. An item without kept trials has no score."""

    label: str
    role: Role
    trials: int
    kept: int
    score: float | None = None
    rank: int | None = None
    text: str = ""


@dataclass(frozen=True)
class QuestionEvidence:
    """The figures are None for a question that could not be tested."""

    name: str
    items: tuple[ItemEvidence, ...]
    tested_label: str | None = None
    """The probe or, in a search, the best item."""
    p_value: float | None = None
    holm_p_value: float | None = None
    effect: float | None = None
    standard_error: float | None = None

    @property
    def ranked(self) -> tuple[ItemEvidence, ...]:
        """The probe and irrelevant items that have a score, best first."""
        return tuple(sorted((item for item in self.items if item.rank), key=lambda item: item.rank or 0))

    @property
    def tested_rank(self) -> int | None:
        return next((item.rank for item in self.items if item.label == self.tested_label), None)


@dataclass(frozen=True, eq=False)
class ShuffleTest:
    """The tested items against the irrelevant ones, over all questions. Effects are in SD of a trial's score."""

    p_value: float
    statistic: float
    shuffled: FloatArray
    """The statistic under each shuffle."""
    effect: float
    standard_error: float
    item_spread: float
    """τ: how far the irrelevant items' true means are taken to differ."""
    effect_needed: float
    """The effect that chance and differences between fair items could still explain."""


@dataclass(frozen=True)
class Ranks:
    """How the probes rank among their questions' items, with exact p-values."""

    all_first: bool
    p_value: float
    lykken_score: int
    lykken_most: int
    lykken_p_value: float


@dataclass(frozen=True)
class TargetResponse:
    """How well the method tells this person's targets from the other trials, cross-validated."""

    effect: float
    p_value: float
    auc: float


@dataclass(frozen=True)
class Standout:
    """An irrelevant item that differs from the other irrelevant items; `p_value` is corrected for the search."""

    label: str
    p_value: float


@dataclass(frozen=True, eq=False)
class PublishedCall:
    """The decision by the rule of the method's own paper. It never becomes the verdict."""

    call: Verdict
    share: float
    """Of bootstrap draws, or of probe trials called target-like."""
    rule: str
    """One sentence that says what the share counts and where the limit lies."""
    target_like: BoolArray | None = None
    """Per kept trial, where the paper classifies single trials."""


@dataclass(frozen=True, eq=False)
class Evidence:
    questions: tuple[QuestionEvidence, ...]
    test: ShuffleTest | None = None
    """None for averages, and where no question has trials to compare."""
    ranks: Ranks | None = None
    target: TargetResponse | None = None
    standout: Standout | None = None
    trial_scores: FloatArray | None = None
    """One per trial, NaN where it was rejected. They do not depend on which item is the probe."""
    published: PublishedCall | None = None
    notes: tuple[Finding, ...] = ()
    """What the method chose or assumed."""
    scored_ms: tuple[float, float] | None = (0.0, 1000.0)
    """The time within which the method looks at the EEG; None if it does not."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """The method's own arrays, for its pictures."""

    def is_tested(self, labels: Iterable[str]) -> BoolArray:
        """Which of these are a probe's or, in a search, a best item's."""
        tested = {question.tested_label for question in self.questions}
        return np.array([label in tested for label in labels], dtype=bool)
