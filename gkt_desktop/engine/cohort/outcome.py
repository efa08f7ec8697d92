"""What is kept of one test's result: small enough to cache, and to hold for thousands of tests."""

from typing import Literal, NamedTuple

from pydantic import Field

from gkt_desktop.engine.knowledge.likelihood import Weighable
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.result import GateStatus, Result
from gkt_desktop.model.stored import Stored

_DIGITS = 9


class Variant(NamedTuple):
    """The test as it is, at one channel alone, or cut short to each item's first trials."""

    channel: str | None = None
    trials: int | None = None


WHOLE = Variant()


class Outcome(Stored):
    version: Literal[1] = 1
    verdict: Verdict = Verdict.INVALID
    cannot_run: str | None = None
    p_value: float | None = None
    effect: float | None = None
    probe_rank: int | None = None
    """The worst among the questions."""
    probe_trials: int = 0
    call: Verdict | None = None
    """By the rule of the method's paper."""
    share: float | None = None
    detected: dict[Role, float] = Field(default_factory=dict)
    """Each role's share of trials classed as holding a P300."""
    detected_in_training: dict[Role, float] = Field(default_factory=dict)
    """The same, by the classifier that those very trials trained."""
    kept: dict[Role, int] = Field(default_factory=dict)
    threshold: float = 0.5
    t_values: dict[str, float] = Field(default_factory=dict)
    selected: tuple[str, ...] = ()
    probe_features: dict[str, tuple[float, float]] = Field(default_factory=dict)
    """Each feature's mean and SD over the probe trials, where the method learns from those."""
    cautions: tuple[str, ...] = ()
    """The names of the checks that gave one."""
    weighable: Weighable | None = None
    likelihood_ratio: float | None = None

    def p300_role(self, knowing: bool) -> Role | None:
        """Whose classed trials are known to hold a P300: the targets' or, without any, a known probe's."""
        roles = (Role.TARGET, Role.PROBE) if knowing else (Role.TARGET,)
        return next((role for role in roles if {role, Role.IRRELEVANT} <= self.detected.keys()), None)

    def correct_trials(self, knowing: bool) -> float | None:
        """The share of probe trials classed in line with the truth."""
        share = self.detected.get(Role.PROBE)
        return share if knowing or share is None else 1 - share


def outcome_of(result: Result) -> Outcome:
    evidence, kept = result.evidence, result.trials.at([]).only_kept()
    published = evidence.published if result.verdict is not Verdict.INVALID else None
    ranks = [question.tested_rank for question in result.questions]
    detected, roles = {}, {role: has for role in Role if (has := kept.has_role(role)).any()}
    if published and published.target_like is not None:
        detected = {role: float(published.target_like[has].mean()) for role, has in roles.items()}
    names = evidence.details.get("feature_names", ())
    return Outcome(
        verdict=result.verdict,
        p_value=result.p_value,
        effect=None if result.effect is None else round(result.effect, _DIGITS),
        probe_rank=max(filter(None, ranks)) if all(ranks) else None,
        probe_trials=sum(row.trials_averaged for row in kept.rows if row.role is Role.PROBE),
        call=published.call if published else None,
        share=published.share if published else None,
        detected=detected,
        detected_in_training=evidence.details.get("detected_in_training", {}) if detected else {},
        kept={role: int(has.sum()) for role, has in roles.items()},
        threshold=evidence.details.get("threshold", 0.5),
        t_values={name: round(t, 3) for name, t in zip(names, evidence.details.get("t_values", ()), strict=False)},
        selected=tuple(name for name, used in zip(names, evidence.details.get("selected", ()), strict=False) if used),
        probe_features=dict(zip(names, evidence.details.get("probe_moments", ()), strict=False)),
        cautions=tuple(gate.name for gate in result.gates if gate.status is GateStatus.CAUTION),
        weighable=Weighable.of(result),
        likelihood_ratio=result.likelihood_ratio,
    )
