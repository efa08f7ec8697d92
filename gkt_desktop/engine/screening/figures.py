"""From each screening test's outcome to a cohort's figures, with intervals over people."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gkt_desktop.engine.cohort.counting import accuracies, with_rates
from gkt_desktop.model.cohort import CohortRow
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.rates import CohortDescription, Estimate, MeasuredRates
from gkt_desktop.model.screening import ScreeningSettings
from gkt_desktop.model.screening_result import Arousal, Placing
from gkt_desktop.version import __version__


@dataclass(frozen=True)
class Outcome:
    """The defaults are those of an invalid test."""

    verdict: Arousal = Arousal.INVALID
    score: float = 0.0
    """Ranks the tests: above 0 where a test looks more like a knowing one."""
    call: bool | None = None
    """By the rule alone, without the yellow zone, as the paper counts its accuracy."""
    placing: Placing | None = None


@dataclass(frozen=True, eq=False)
class Figures:
    title: str
    judged: Sequence[tuple[CohortRow, Outcome]]
    rates: MeasuredRates
    calls: dict[str, Estimate | None]
    """Accuracy, sensitivity and specificity."""
    published_accuracy: float | None

    def to_dict(self) -> dict[str, Any]:
        shares = ("auc", "hits", "misses", "false_alarms", "inconclusive", "invalid")
        estimates: dict[str, Estimate | None] = {name: getattr(self.rates, name) for name in shares}
        everything = {**estimates, **{f"published_{name}": share for name, share in self.calls.items()}}
        return {
            "title": self.title,
            **{name: estimate and estimate.value for name, estimate in estimates.items()},
            "top_item_accuracy": None,
            "knowing": self._verdicts(True),
            "unknowing": self._verdicts(False),
            "published_call": {name: share and share.value for name, share in self.calls.items()},
            "paper_accuracy": self.published_accuracy,
            "intervals": {name: None if not e or e.low is None else [e.low, e.high] for name, e in everything.items()},
        }

    def _verdicts(self, knowing: bool) -> dict[str, int]:
        verdicts = [one.verdict for row, one in self.judged if row.knowing == knowing]
        return {verdict.value: verdicts.count(verdict) for verdict in Arousal}


@dataclass(frozen=True, eq=False)
class Evaluation:
    description: CohortDescription
    methods: dict[str, Figures]
    warnings: tuple[Finding, ...]
    folds: int | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "version": 1,
            "software": __version__,
            "cohort": self.description.model_dump(),
            "methods": {name: figures.to_dict() for name, figures in self.methods.items()},
            "warnings": list(self.warnings),
            "settings": {"folds": self.folds, "screening": ScreeningSettings().model_dump(mode="json")},
        }


def figures_of(
    method_id: str,
    title: str,
    rows: Sequence[CohortRow],
    outcomes: Sequence[Outcome],
    cohort: CohortDescription,
    published: float | None = None,
) -> Figures:
    blank = MeasuredRates(method=method_id, cohort=cohort, trained=any(one.placing for one in outcomes))
    rates = with_rates(blank, rows, [one.verdict for one in outcomes], np.array([one.score for one in outcomes]))
    judged = list(zip(rows, outcomes, strict=True))
    right = accuracies([(row, one.call == row.knowing) for row, one in judged if one.call is not None])
    calls = {"accuracy": right.accuracy, "sensitivity": right.sensitivity, "specificity": right.specificity}
    return Figures(title, judged, rates, calls, published)
