"""The report of any outcome. A kind's module has `report_blocks(result, recording, rates, progress, case)`."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from importlib import import_module
from pathlib import Path

from gkt_desktop.engine.cases.pictures import view
from gkt_desktop.engine.examining import Outcome
from gkt_desktop.engine.kinds import get_kind
from gkt_desktop.engine.knowledge.likelihood import ratio_in_words
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model.audit import digest, sealed
from gkt_desktop.model.case import GKT, CaseView
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import format_p, in_words
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.report import case_parts
from gkt_desktop.report.blocks import MUTED, Block, Document, banner, facts, heading, inline, note, table
from gkt_desktop.report.palette import gate_colour
from gkt_desktop.report.typeset import write_pdf

_MODULES = {GKT: "examination", "screening": "screening"}


def report_of(outcome: Outcome, progress: Progress = SILENT) -> Document:
    case, inputs, stated = view(outcome.place) if outcome.place else None, outcome.inputs, outcome.stated
    if case and not (case.examination.current and case.examination.current.stated == stated):
        raise InputError("The case has changed since this result. Analyse again, then export the report.")
    kind = get_kind(case.examination.kind) if case else inputs.kind
    if case and outcome.notice:
        blocks = _as_recorded(outcome, kind.limits, case)
    else:
        module = import_module(f"{__package__}.{_MODULES[kind.id]}")
        blocks = module.report_blocks(outcome.result, inputs.recording, outcome.error_rates, progress, case)
    document = Document(f"Report of a {kind.title}", blocks, notice=SIMULATED_NOTICE if stated.simulated else "")
    if case is None:
        return replace(document, report_id=digest([stated.to_dict(), inputs.plan.model_dump(mode="json")])[:16])
    details, letterhead, last = case.case.details, case.case.letterhead, sealed(case.trail)[-1]
    with suppress(ValueError):
        document = replace(document, timestamp=int(datetime.fromisoformat(last.time).timestamp()))
    return replace(
        document,
        subtitle=" · ".join(map(inline, filter(None, (details.reference, details.title)))),
        report_id=f"{last.hash[:16]}/{case.key}",
        laboratory=letterhead.laboratory,
        logo=case.images.get(letterhead.logo.path) if letterhead.logo else None,
        paper=letterhead.paper,
    )


def write_report(outcome: Outcome, path: Path, progress: Progress = SILENT) -> None:
    """A case's audit trail notes it."""
    write_pdf(report_of(outcome, progress), path)
    if outcome.place:
        outcome.place.exported("the report", path)


def _as_recorded(outcome: Outcome, limits: tuple[str, ...], case: CaseView) -> list[Block]:
    """For a verdict that could not be run again: what the case records, and no pictures."""
    result = outcome.stated
    method = result.method if result.p_value is None else f"{result.method}, {format_p(result.p_value)}"
    gates = [[in_words(gate.name), in_words(gate.status), f"{gate.finding} {gate.advice}"] for gate in result.gates]
    reasons, ratio = (*result.reasons, result.advice), ratio_in_words(result.to_dict().get("likelihood_ratio"))
    checks = [heading("Checks on the test's quality"), table(("Check", "Outcome", "Finding"), gates, "1 l 2.4")]
    return [
        facts([*case_parts.identity(case), ("Recording", result.recording), ("Method", method)]),
        banner(result.words, result.headline, MUTED),
        note(f"{outcome.notice} This report therefore has no pictures.", gate_colour("caution")),
        *case_parts.alerts(case),
        *case_parts.reasons_and_limits(reasons, result.warnings, limits, outcome.error_rates, ratio),
        *(checks if gates else []),
        *case_parts.conduct(case, result.warnings),
        *case_parts.provenance((), case),
    ]
