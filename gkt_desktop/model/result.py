"""The result of one examination."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, Literal, Self

from gkt_desktop.model.decision import AnyResult, Decision
from gkt_desktop.model.evidence import Evidence, QuestionEvidence, Verdict
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recorded import RecordedResult, as_written
from gkt_desktop.model.trials import Trials


class GateStatus(StrEnum):
    PASSED = "passed"
    CAUTION = "caution"
    FAILED = "failed"
    NOT_APPLICABLE = "not_applicable"


@dataclass(frozen=True)
class Gate:
    name: str
    title: str
    status: GateStatus
    finding: Finding
    advice: Finding | Literal[""] = ""
    bars_clearing: bool = False
    """This caution turns "not recognised" into "inconclusive"."""
    bars_recognition: bool = False
    """And this one does so to "recognised"."""
    beside_verdict: bool = False
    """Its finding stands among the reasons, whatever the verdict."""


@dataclass(frozen=True, eq=False)
class Opinion:
    """Another method's view of the same trials, or why it cannot give one."""

    method: str
    title: str
    decision: Decision[Verdict] | None = None
    evidence: Evidence | None = None
    cannot_run: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "verdict": self.decision.verdict.value if self.decision else None,
            **_figures(self.decision, self.evidence),
            "cannot_run": self.cannot_run,
        }


@dataclass(frozen=True, eq=False)
class _Weighed:
    """A base of its own, so that these lead the public `Result`'s arguments."""

    decision: Decision[Verdict]
    evidence: Evidence
    gates: tuple[Gate, ...]
    protocol: Protocol
    trials: Trials


@dataclass(frozen=True, eq=False)
class Result(AnyResult[Verdict], _Weighed):
    recording_name: str = ""
    simulated: bool = False
    warnings: tuple[Finding, ...] = ()
    opinions: tuple[Opinion, ...] = ()
    """Empty until second opinions are asked for."""
    likelihood_ratio: float | None = None
    """How much likelier these responses are if the probe is known than if not. Only a calibrated model gives one."""

    @property
    def method(self) -> str:
        return self.protocol.method

    @property
    def p_value(self) -> float | None:
        """None for an invalid test and for averages."""
        p_value: float | None = (self.recorded or _figures(self.decision, self.evidence))["p_value"]
        return p_value

    @property
    def effect(self) -> float | None:
        effect: float | None = (self.recorded or _figures(self.decision, self.evidence))["effect"]
        return effect

    @property
    def questions(self) -> tuple[QuestionEvidence, ...]:
        return self.evidence.questions

    def as_recorded(self, recorded: RecordedResult) -> Self:
        """With the gates of then too, whatever this release would check."""
        written = {gate.name: as_written(gate.finding, gate.advice) for gate in recorded.gates}
        gates = [replace(one, finding=own[0], advice=own[1]) for one in self.gates if (own := written.get(one.name))]
        return replace(super().as_recorded(recorded), gates=tuple(gates))

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"second_opinions": [opinion.to_dict() for opinion in self.opinions]}

    def figures(self) -> dict[str, Any]:
        valid = self.verdict is not Verdict.INVALID
        test, ranks = (self.evidence.test, self.evidence.ranks) if valid else (None, None)
        target = self.evidence.target
        return {
            "method": self.method,
            "method_revision": self.protocol.method_revision,
            **_figures(self.decision, self.evidence),
            "likelihood_ratio": self.likelihood_ratio,
            "standard_error": test and test.standard_error,
            "effect_needed": test and test.effect_needed,
            "target_effect": target and target.effect,
            "lykken": ranks
            and {"score": ranks.lykken_score, "most": ranks.lykken_most, "p_value": ranks.lykken_p_value},
            "channels": list(self.trials.channels),
            "questions": [_question(question, valid) for question in self.questions],
            "gates": [
                {"name": one.name, "status": one.status.value, "finding": one.finding, "advice": one.advice}
                | one.finding.to_dict()
                for one in self.gates
            ],
        }


def _figures(decision: Decision[Verdict] | None, evidence: Evidence | None) -> dict[str, Any]:
    """An invalid test gives no figures, so that none can be quoted from it."""
    valid = decision is not None and decision.verdict is not Verdict.INVALID
    test, published = (evidence.test, evidence.published) if valid and evidence else (None, None)
    return {
        "p_value": test and test.p_value,
        "effect": test and test.effect,
        "published_call": published and published.call.value,
        "published_share": published and published.share,
    }


def _question(question: QuestionEvidence, valid: bool) -> dict[str, Any]:
    return {
        "name": question.name,
        "tested_item": question.tested_label,
        "p_value": question.p_value if valid else None,
        "holm_p_value": question.holm_p_value if valid else None,
        "effect": question.effect if valid else None,
        "items": [
            {
                "label": item.label,
                "role": item.role.value,
                "trials": item.trials,
                "kept": item.kept,
                "score": item.score,
                "rank": item.rank,
            }
            for item in question.items
        ],
    }
