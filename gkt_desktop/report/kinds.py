"""The report of any outcome. A kind's module has `build_report(result, recording, rates, progress, case)`."""

from importlib import import_module
from pathlib import Path

from gkt_desktop.engine.cases.pictures import view
from gkt_desktop.engine.examining import Outcome
from gkt_desktop.model.case import GKT
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.report.blocks import Document
from gkt_desktop.report.recorded import recorded_report
from gkt_desktop.report.typeset import write_pdf

_MODULES = {GKT: "examination", "screening": "screening"}


def report_of(outcome: Outcome, progress: Progress = SILENT) -> Document:
    case = view(outcome.place) if outcome.place else None
    if case and not (case.examination.current and case.examination.current.stated == outcome.stated):
        raise InputError("The case has changed since this result. Analyse again, then export the report.")
    if case and outcome.notice:
        return recorded_report(outcome.stated, outcome.notice, outcome.error_rates, case)
    module = import_module(f"{__package__}.{_MODULES[outcome.inputs.kind.id]}")
    document: Document = module.build_report(
        outcome.result, outcome.inputs.recording, outcome.error_rates, progress, case
    )
    return document


def write_report(outcome: Outcome, path: Path, progress: Progress = SILENT) -> None:
    """A case's audit trail notes it."""
    write_pdf(report_of(outcome, progress), path)
    if outcome.place:
        outcome.place.exported("the report", path)
