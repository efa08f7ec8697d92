"""The report of a verdict that could not be run again: all that the case records, and no pictures."""

from collections.abc import Sequence

from gkt_desktop.engine.kinds import get_kind
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model.case import CaseView
from gkt_desktop.model.labels import format_p
from gkt_desktop.model.recorded import RecordedResult
from gkt_desktop.report import case_parts
from gkt_desktop.report.blocks import MUTED, Document, banner, bullets, facts, heading, note, table
from gkt_desktop.report.palette import gate_colour


def recorded_report(result: RecordedResult, notice: str, rates: Sequence[str], case: CaseView) -> Document:
    kind = get_kind(case.examination.kind)
    method = result.method if result.p_value is None else f"{result.method}, {format_p(result.p_value)}"
    gates = [
        [*(text.replace("_", " ").capitalize() for text in (gate.name, gate.status)), f"{gate.finding} {gate.advice}"]
        for gate in result.gates
    ]
    checks = [heading("Checks on the test's quality", 1), table(("Check", "Outcome", "Finding"), gates, "1 l 2.4")]
    blocks = [
        facts([*case_parts.identity(case), ("Recording", result.recording), ("Method", method)]),
        banner(result.words, result.headline, MUTED),
        note(notice, gate_colour("caution")),
        *case_parts.alerts(case),
        heading("Why this result"),
        bullets([*result.reasons, *filter(None, [result.advice])]),
        heading("What the result does not mean"),
        bullets(kind.limits()),
        heading("How often the method is wrong"),
        bullets(rates),
        *(checks if gates else []),
        *case_parts.conduct(case, result.warnings),
        *case_parts.provenance((), case),
    ]
    document = Document(f"Report of a {kind.title}", blocks, notice=SIMULATED_NOTICE if result.simulated else "")
    return case_parts.framed(document, case)
