"""The verdict rule, with its reasons."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from gkt_desktop.model.decision import Decision
from gkt_desktop.model.evidence import Evidence, ShuffleTest, Verdict
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.result import Gate, GateStatus
from gkt_desktop.model.settings import RuleSettings


def decide(
    evidence: Evidence, gates: Sequence[Gate], rule: RuleSettings, shown_sensitive: bool, are_averages: bool = False
) -> Decision[Verdict]:
    """`shown_sensitive`: the method is known to find a P300, so it may clear someone in a test without targets."""
    decision = _decide(evidence, gates, rule, shown_sensitive, are_averages)
    if decision.verdict is Verdict.INVALID:
        return decision
    named = [gate for gate in gates if gate.beside_verdict]
    reasons = tuple(dict.fromkeys((*decision.reasons, *(gate.finding for gate in named))))
    # More of the same would not help a test that has such a fault.
    faults = [gate.advice for gate in named if gate.bars_recognition or gate.bars_clearing]
    is_open = decision.verdict is Verdict.INCONCLUSIVE
    return replace(decision, reasons=reasons, advice=faults[0] if faults and is_open else decision.advice)


def _decide(
    evidence: Evidence, gates: Sequence[Gate], rule: RuleSettings, shown_sensitive: bool, are_averages: bool
) -> Decision[Verdict]:
    invalid, more_trials = Finding("headline.invalid"), Finding("advice.more_trials")
    if failed := [gate for gate in gates if gate.status is GateStatus.FAILED]:
        return Decision(Verdict.INVALID, invalid, tuple(gate.finding for gate in failed), failed[0].advice)
    test = evidence.test
    if test is None and not are_averages:
        return Decision(Verdict.INVALID, invalid, (Finding("reason.too_few_trials"),), more_trials)
    if test is None:
        return Decision(Verdict.INCONCLUSIVE, Finding("headline.only_averages"), advice=Finding("advice.open_trials"))

    unclear, cleared, recognised = _headlines(evidence)
    inconclusive = partial(Decision, Verdict.INCONCLUSIVE, unclear)
    if test.p_value <= rule.alpha:
        stands_out, reasons = _when_significant(evidence, test, rule)
        if barring := [gate for gate in gates if gate.bars_recognition]:
            withheld = Finding("reason.not_recognition", p=test.p_value)
            return inconclusive((withheld, *(gate.finding for gate in barring)), barring[0].advice)
        if stands_out:
            return Decision(Verdict.RECOGNISED, recognised, reasons)
        return inconclusive(reasons, Finding("advice.more_questions"))
    if test.p_value <= rule.clearing_p:
        reason = Finding("reason.between_limits", p=test.p_value, alpha=rule.alpha, clearing_p=rule.clearing_p)
        return inconclusive((reason,), more_trials)

    no_sign, target = Finding("reason.no_sign", p=test.p_value), evidence.target
    if barring := [gate for gate in gates if gate.bars_clearing]:
        return inconclusive((no_sign, *(gate.finding for gate in barring)), barring[0].advice)
    if target is None and not shown_sensitive:
        return inconclusive((no_sign, Finding("reason.sensitivity_unknown")), Finding("advice.add_target"))
    largest = test.effect + rule.clearing_z * test.standard_error
    limit = rule.clearing_target_share * target.effect if target else rule.clearing_effect
    if largest >= limit:
        reason = Finding(
            "reason.may_reach_target" if target else "reason.may_reach_known", largest=largest, limit=limit
        )
        return inconclusive((no_sign, reason), more_trials)
    reason = Finding("reason.short_of_target" if target else "reason.short_of_known", largest=largest, limit=limit)
    return Decision(Verdict.NOT_RECOGNISED, cleared, (no_sign, reason))


def _when_significant(evidence: Evidence, test: ShuffleTest, rule: RuleSettings) -> tuple[bool, tuple[Finding, ...]]:
    """Whether the ranks and the size of the effect bear the p-value out, and the reasons."""
    ranks_hold, ranking = _ranking(evidence, rule)
    effect, needed = test.effect, test.effect_needed
    size = Finding("reason.large_effect" if effect > needed else "reason.small_effect", effect=effect, needed=needed)
    chance = Finding("reason.significant", p=test.p_value, alpha=rule.alpha)
    return ranks_hold and effect > needed, (chance, ranking, size)


def _ranking(evidence: Evidence, rule: RuleSettings) -> tuple[bool, Finding]:
    ranks = evidence.ranks
    if ranks is None:
        return True, Finding("reason.best_item_tested")
    if len(evidence.questions) == 1:
        question = evidence.questions[0]
        return ranks.all_first, Finding("reason.rank", rank=question.tested_rank, items=len(question.ranked))
    hold = ranks.all_first or ranks.p_value <= rule.rank_p
    first = sum(question.tested_rank == 1 for question in evidence.questions)
    return hold, Finding("reason.ranks", first=first, questions=len(evidence.questions), p=ranks.p_value)


def _headlines(evidence: Evidence) -> tuple[Finding, Finding, Finding]:
    """For inconclusive, not recognised and recognised."""
    if evidence.ranks is None:
        best = Finding("headline.recognised_search", labels=[one.tested_label or "" for one in evidence.questions])
        return Finding("headline.unclear_search"), Finding("headline.cleared_search"), best
    one = len(evidence.questions) == 1
    return (
        Finding("headline.unclear_probe" if one else "headline.unclear_probes"),
        Finding("headline.cleared_probe" if one else "headline.cleared_probes"),
        Finding("headline.recognised_probe" if one else "headline.recognised_probes"),
    )
