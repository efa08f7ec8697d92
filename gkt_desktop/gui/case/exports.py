"""What leaves the program: the report, its preview, the BIDS export and a verification."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from gkt_desktop.gui.case.filing import filing_of
from gkt_desktop.gui.case.keeper import Keeper
from gkt_desktop.gui.case.stationery import stationery
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.case import GKT
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress

if TYPE_CHECKING:
    from gkt_desktop.engine.cases.verification import Verification
    from gkt_desktop.formats.case.file import CaseFile
    from gkt_desktop.report.blocks import Document

Export = Callable[[Keeper], None]
Builder = Callable[[Progress], "Document"]


def can_report(keeper: Keeper) -> bool:
    analysis, examination = keeper.session.analysis, keeper.examination
    if examination and examination.kind != GKT:
        return examination.current is not None
    return analysis.result is not None and not analysis.out_of_date


def report_builder(keeper: Keeper) -> Builder:
    """Builds the report of what is on show now, on a worker thread."""
    keeper.typing_ends.emit()
    if not can_report(keeper):
        raise InputError("There is no result to report. Analyse the recording first.")
    file, key, paper = keeper.file, keeper.key, stationery()
    result, inputs = keeper.session.analysis.result, keeper.session.analysis.result_inputs

    def build(progress: Progress) -> "Document":
        from gkt_desktop.engine.cases.examining import examine, view
        from gkt_desktop.report.cases import case_report
        from gkt_desktop.report.examination import build_report

        if file and file.case.examinations[key].kind != GKT:
            return case_report(*examine(file, key, progress.part(0, 0.5)), progress.part(0.5, 1), view(file, key))
        assert result is not None and inputs is not None
        if file is None:
            document = build_report(result, inputs.recording, progress, model=inputs.model)
            return replace(document, laboratory=paper.laboratory, paper=paper.paper, logo=paper.logo)
        if file.case.examinations[key].current is None:
            raise InputError("This result is not yet in the case. Analyse again, then export the report.")
        return build_report(result, inputs.recording, progress, view(file, key))

    return build


def ask_report_path(keeper: Keeper) -> Path | None:
    file, recording = keeper.file, keeper.session.recording
    stem = file.path.stem if file and file.path else Path(recording.name).stem if recording else "examination"
    number = f"-{keeper.key}" if file and len(file.case.examinations) > 1 else ""
    return ask.save_file(keeper.window, "Export PDF", f"{stem}{number}-report.pdf", "PDF (*.pdf)")


def export_report(keeper: Keeper) -> None:
    build = report_builder(keeper)

    def work(progress: Progress) -> None:
        from gkt_desktop.report.typeset import write_pdf

        document = build(progress.part(0, 0.9))
        progress.report(0.9, "Typesetting the report")
        write_pdf(document, target)

    if path := ask_report_path(keeper):
        target = path
        keeper.tasks.add(work, lambda _: keeper.session.exported("the report", target), "Writing the report")


def preview_report(keeper: Keeper) -> None:
    from gkt_desktop.gui.case.preview import Preview

    Preview(keeper, lambda: report_builder(keeper), lambda: ask_report_path(keeper)).open()


def export_bids(keeper: Keeper) -> None:
    def work(file: "CaseFile", progress: Progress) -> tuple[str, ...]:
        from gkt_desktop.engine.cases.bids import export_bids

        return export_bids(file, target, progress)

    def done(left_out: tuple[str, ...]) -> None:
        ask.tell(keeper.window, "Export as BIDS", "\n\n".join((f"The data set is in {target}.", *left_out)))

    if folder := ask.folder(keeper.window, "Choose where to put the BIDS dataset"):
        names = (folder / f"gkt-bids{f'-{n}' if n > 1 else ''}" for n in range(1, 10_000))
        target = next(path for path in names if not path.exists())
        keeper.change_case(work, done, "Exporting as BIDS")


def verify_case(keeper: Keeper) -> None:
    """What is checked is the file, so the case is saved first."""

    def work(file: "CaseFile", progress: Progress) -> "Verification":
        from gkt_desktop.engine.cases.verification import verify

        with file.saved_copy() as saved:
            return verify(saved, progress=progress)

    def show(verification: "Verification") -> None:
        from gkt_desktop.gui.case.findings import Findings

        Findings(keeper.window, verification).open()

    def start() -> None:
        keeper.change_case(work, show, "Verifying the case")

    if keeper.file and keeper.file.path and (keeper.file.read_only or not keeper.file.unsaved):
        start()
    else:
        filing_of(keeper.session).save(start)
