"""The report of one examination: a first page for anyone, then the evidence, the conduct and the technical annex."""

from collections.abc import Sequence
from dataclasses import replace

from gkt_desktop.engine.knowledge.likelihood import ratio_in_words
from gkt_desktop.engine.knowledge.limits import limits
from gkt_desktop.engine.knowledge.opinions import with_opinions
from gkt_desktop.methods import method_under
from gkt_desktop.model.case import CaseView
from gkt_desktop.model.labels import counted, format_p
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.result import GateStatus, Result
from gkt_desktop.report import case_parts
from gkt_desktop.report.annex import annex
from gkt_desktop.report.blocks import Block, banner, facts, heading, paragraph
from gkt_desktop.report.conduct import conduct
from gkt_desktop.report.evidence import evidence, second_opinions
from gkt_desktop.report.helper import meanwhile
from gkt_desktop.report.palette import verdict_colour
from gkt_desktop.report.provenance import provenance
from gkt_desktop.report.withholding import withheld

_WITH_PROBE = (
    "A detail of the incident (the probe) is shown many times among similar details that have nothing to do with it "
    "(the irrelevant items), while the brain's electrical activity (EEG) is recorded. To someone who does not know the "
    "detail, all the items are alike. In someone who recognises it, the probe tends to bring out a larger response."
)
_SEARCH = (
    "Several similar details (the items) are shown many times while the brain's electrical activity (EEG) is recorded. "
    "An item that the examinee recognises tends to bring out a larger response. No item was named beforehand, so the "
    "test asks whether any one stands out."
)
_P_VALUE = (
    " The p-value is the chance of so large a response if all the items were alike to the examinee; it is found by "
    "shuffling the items' labels. The effect is the size of the difference, in units of the usual variation (SD)."
)


def report_blocks(
    result: Result, recording: Recording, rates: Sequence[str], progress: Progress, case: CaseView | None
) -> list[Block]:
    """Second opinions that the result lacks are computed."""
    withholds = case is not None and case.withholds
    drawn = meanwhile(evidence, withheld(result) if withholds else result, case, progress=progress.part(0.6, 1))
    result = with_opinions(result, recording, progress.part(0, 0.6))
    if case and withholds:
        result, recording = withheld(result), replace(recording, name=case.typed(recording.name))
    before, after = drawn()
    return [
        *_first_page(result, case, rates),
        *before,
        *second_opinions(result),
        *after,
        *conduct(case, result.warnings),
        *annex(result, recording),
        *provenance(recording.files, case),
    ]


def _first_page(result: Result, case: CaseView | None, rates: Sequence[str]) -> list[Block]:
    decision = result.decision
    cautions = [
        f"Caution: {gate.finding}"
        for gate in result.gates
        if gate.status is GateStatus.CAUTION and gate.finding not in decision.reasons
    ]
    method = method_under(result.protocol).title
    test = f"{counted(len(result.questions), 'question')}, {int(result.trials.kept.sum()):,} of {len(result.trials):,} "
    test += "averages used" if result.trials.are_averages else "showings (trials) usable"
    about = [
        *case_parts.identity(case),
        ("Recording", result.recording_name),
        ("Test", test),
        ("Artefacts", _artefacts(case)),
        ("Probes" if len(result.questions) > 1 else "Probe", case_parts.probes(result.protocol.questions, case)),
        ("Method", method if result.p_value is None else f"{method}, {format_p(result.p_value)}"),
    ]
    reasons = (*decision.reasons, *cautions, decision.advice)
    explanation = (_SEARCH if result.protocol.is_search else _WITH_PROBE) + (_P_VALUE if result.p_value else "")
    return [
        facts(about),
        banner(result.verdict.words, decision.headline, verdict_colour(result.verdict)),
        heading("What the test does"),
        paragraph(explanation),
        *case_parts.reasons_and_limits(
            reasons, result.warnings, limits(result), rates, ratio_in_words(result.likelihood_ratio)
        ),
    ]


def _artefacts(case: CaseView | None) -> str:
    if case is None:
        return ""
    if (review := case.examination.blind_review) is None:
        return "Left out by fixed limits. No blind review is recorded."
    return f"Left out by fixed limits, and {counted(len(review.marked_onsets_s), 'trial')} more in a blind review"
