"""The verdict rule, with its reasons in plain words."""

from collections.abc import Sequence

from gkt_desktop.model.evidence import Evidence, ShuffleTest, Verdict
from gkt_desktop.model.labels import format_p, listed
from gkt_desktop.model.result import Decision, Gate, GateStatus
from gkt_desktop.model.settings import RuleSettings

_INVALID = "This test says nothing about whether the examinee knows the probe."
_MORE_TRIALS = "More repetitions of the same items would make the result clearer."
_MORE_QUESTIONS = "More repetitions would help little. More questions, each with new items, would."


def decide(
    evidence: Evidence, gates: Sequence[Gate], rule: RuleSettings, shown_sensitive: bool, are_averages: bool = False
) -> Decision:
    """`shown_sensitive`: the method is known to find a P300, so it may clear someone in a test without targets."""
    if failed := [gate for gate in gates if gate.status is GateStatus.FAILED]:
        return Decision(Verdict.INVALID, _INVALID, tuple(gate.finding for gate in failed), failed[0].advice)
    test = evidence.test
    if test is None and not are_averages:
        return Decision(Verdict.INVALID, _INVALID, ("Too few trials were kept to compare the items.",), _MORE_TRIALS)
    if test is None:
        return Decision(
            Verdict.INCONCLUSIVE,
            "The items can be ranked but not tested, because the file holds only averages.",
            advice="Open the recording that the averages were made from.",
        )

    subject = _subject(evidence)
    chance = f"Shuffled labels give a response as large with {format_p(test.p_value)}"
    if test.p_value <= rule.alpha:
        return _when_significant(evidence, test, rule, subject, f"{chance}; the limit is {rule.alpha:.3g}.")
    unclear = f"This test cannot tell whether the examinee recognised {subject}."
    if test.p_value <= rule.clearing_p:
        reason = (
            f"{chance}: too often for recognition ({rule.alpha:.3g}), too seldom to rule it out ({rule.clearing_p:g})."
        )
        return Decision(Verdict.INCONCLUSIVE, unclear, (reason,), _MORE_TRIALS)

    no_sign = f"{chance}, so there is no sign of recognition."
    if barring := [gate for gate in gates if gate.bars_clearing]:
        return Decision(
            Verdict.INCONCLUSIVE, unclear, (no_sign, *(gate.finding for gate in barring)), barring[0].advice
        )
    if evidence.target is None and not shown_sensitive:
        blind = "Without targets, nothing shows that this method could have found a response."
        return Decision(
            Verdict.INCONCLUSIVE, unclear, (no_sign, blind), "Add a target item, or decide by the default method."
        )
    largest = test.effect + rule.clearing_z * test.standard_error
    limit = rule.clearing_target_share * evidence.target.effect if evidence.target else rule.clearing_effect
    expected = "expected from this examinee's response to targets" if evidence.target else "expected of a known item"
    if largest >= limit:
        reason = f"But the effect could be as large as {largest:.2f} SD, which reaches the {limit:.2f} SD {expected}."
        return Decision(Verdict.INCONCLUSIVE, unclear, (no_sign, reason), _MORE_TRIALS)
    reason = f"The effect is unlikely to pass {largest:.2f} SD, short of the {limit:.2f} SD {expected}."
    return Decision(
        Verdict.NOT_RECOGNISED, f"The examinee's responses show no recognition of {subject}.", (no_sign, reason)
    )


def _when_significant(evidence: Evidence, test: ShuffleTest, rule: RuleSettings, subject: str, chance: str) -> Decision:
    ranks_hold, ranking = _ranking(evidence, rule)
    large_enough = test.effect > test.effect_needed
    size = (
        f"The effect is {test.effect:.2f} SD, {'above' if large_enough else 'but not above'} the "
        f"{test.effect_needed:.2f} SD that chance and differences between fair items could explain."
    )
    reasons = (chance, ranking, size)
    if not (ranks_hold and large_enough):
        headline = f"This test cannot tell whether the examinee recognised {subject}."
        return Decision(Verdict.INCONCLUSIVE, headline, reasons, _MORE_QUESTIONS)
    if evidence.ranks is None:
        best = listed((question.tested_label or "" for question in evidence.questions), quoted=True)
        return Decision(
            Verdict.RECOGNISED, f"The examinee's responses single out {best} from the other items.", reasons
        )
    return Decision(Verdict.RECOGNISED, f"The examinee's responses show recognition of {subject}.", reasons)


def _ranking(evidence: Evidence, rule: RuleSettings) -> tuple[bool, str]:
    ranks = evidence.ranks
    if ranks is None:
        return True, "No probe was named, so the best item was tested against the best of each shuffle."
    if len(evidence.questions) == 1:
        question = evidence.questions[0]
        return ranks.all_first, f"The probe ranks {question.tested_rank} of {len(question.ranked)} items."
    hold = ranks.all_first or ranks.p_value <= rule.rank_p
    first = sum(question.tested_rank == 1 for question in evidence.questions)
    return hold, (
        f"The probe ranks first in {first} of {len(evidence.questions)} questions; "
        f"chance gives ranks as good with {format_p(ranks.p_value)}."
    )


def _subject(evidence: Evidence) -> str:
    if evidence.ranks is None:
        return "any of the items"
    return "the probe" if len(evidence.questions) == 1 else "the probes, taken together"
