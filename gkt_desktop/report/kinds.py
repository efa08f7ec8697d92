"""The full report of any outcome. A kind's module has `report_blocks(result, recording, rates, progress, case)`."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from gkt_desktop.engine.cases.deviations import deviations
from gkt_desktop.engine.cases.pictures import view
from gkt_desktop.engine.examining import Outcome
from gkt_desktop.engine.kinds import get_kind
from gkt_desktop.engine.knowledge.likelihood import ratio_in_words
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model.audit import digest
from gkt_desktop.model.case import GKT, CaseView
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import format_p, in_words
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.report import case_parts
from gkt_desktop.report.blocks import MUTED, Block, Document, banner, facts, heading, note, one_page, paragraph, table
from gkt_desktop.report.conduct import conduct
from gkt_desktop.report.court_parts import framed
from gkt_desktop.report.provenance import provenance
from gkt_desktop.report.typeset import write_pdf
from gkt_desktop.report.withholding import withheld_record

_MODULES = {GKT: "examination", "screening": "screening"}


def report_of(
    outcome: Outcome, progress: Progress = SILENT, withholds: bool = False, tried: Sequence[str] = ()
) -> Document:
    """`withholds` the probes of a case. `tried` are the verdicts that were shown for a recording without one."""
    case, inputs, stated = view(outcome.place, withholds) if outcome.place else None, outcome.inputs, outcome.stated
    if case and not (case.examination.current and case.examination.current.stated == stated):
        raise InputError("The case has changed since this result. Analyse again, then export the report.")
    kind = get_kind(case.examination.kind) if case else inputs.kind
    found = deviations(case) if case else case_parts.outside_a_case(outcome, tried)
    rates = (*([Finding("short.void")] if any(one.voids_rates for one in found) else []), *outcome.error_rates)
    if case and outcome.notice:
        blocks = _as_recorded(outcome, kind.limits, rates, case)
    else:
        module = import_module(f"{__package__}.{_MODULES[kind.id]}")
        blocks = module.report_blocks(outcome.result, inputs.recording, rates, progress, case)
    after_verdict = next(place for place, block in enumerate(blocks, 1) if block["kind"] == "banner")
    blocks[after_verdict:after_verdict] = case_parts.alerts(found)
    if outcome.correction:
        # Its causes may name the items.
        said = "This release reads the recording otherwise than on import." if withholds else outcome.correction
        blocks.insert(after_verdict, note(said, case_parts.CAUTION))
    blocks[:0] = [paragraph(Finding("page.withheld"), small=True)] if case and withholds else []
    first = next(place for place, block in enumerate((*blocks, heading("", 1))) if block.get("level") == 1)
    blocks[:first] = [one_page(blocks[:first])]
    document = Document(f"Report of a {kind.title}", blocks, notice=SIMULATED_NOTICE if stated.simulated else "")
    if case is None:
        return replace(document, report_id=digest([stated.to_dict(), inputs.plan.model_dump(mode="json")])[:16])
    return framed(document, case, case.key)


def write_report(outcome: Outcome, path: Path, progress: Progress = SILENT) -> None:
    """A case's audit trail notes it."""
    write_pdf(report_of(outcome, progress), path)
    if outcome.place:
        outcome.place.exported("the report", path)


def _as_recorded(outcome: Outcome, limits: Sequence[str], rates: Sequence[str], case: CaseView) -> list[Block]:
    """For a verdict that could not be run again: what the case records, and no pictures."""
    result = withheld_record(outcome.stated, case.examination.basis.questions) if case.withholds else outcome.stated
    notice = "This release cannot repeat the recorded verdict here." if case.withholds else outcome.notice
    method = result.method if result.p_value is None else f"{result.method}, {format_p(result.p_value)}"
    gates = [[in_words(gate.name), in_words(gate.status), f"{gate.finding} {gate.advice}"] for gate in result.gates]
    reasons, ratio = (*result.reasons, result.advice), ratio_in_words(result.to_dict().get("likelihood_ratio"))
    checks = [heading("Checks on the test's quality"), table(("Check", "Outcome", "Finding"), gates, "1 l 2.4")]
    return [
        facts([*case_parts.identity(case), ("Recording", result.recording), ("Method", method)]),
        banner(result.words, result.headline, MUTED),
        note(f"{notice} This report therefore has no pictures.", case_parts.CAUTION),
        *case_parts.reasons_and_limits(reasons, result.warnings, limits, rates, ratio),
        *(checks if gates else []),
        *conduct(case, result.warnings),
        *provenance((), case),
    ]
