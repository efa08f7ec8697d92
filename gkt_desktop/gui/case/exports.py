"""What leaves the program: the report, its preview, the BIDS export and a verification."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from gkt_desktop.engine.cases.verification import Verification, verify
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.case.letterhead import stationery
from gkt_desktop.gui.case.verification import VerificationDialog
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.report.blocks import Document
from gkt_desktop.report.papers import Order, Paper, paper_of
from gkt_desktop.report.typeset import write_pdf

_FULL = Order()


def paper_builder(session: Session, order: Order) -> Callable[[Progress], Document]:
    """Builds that paper of what is on show now, on a worker thread."""
    session.typing_ends.emit()
    outcome, place, paper, tried = session.analysis.current, session.place, stationery(), list(session.tried)
    if place:
        return partial(paper_of, place, order, outcome=outcome)
    if outcome is None:
        raise InputError("There is no result to report. Analyse the recording first.")

    def build(progress: Progress) -> Document:
        from gkt_desktop.report.kinds import report_of

        return replace(report_of(outcome, progress, tried=tried), **vars(paper))

    return build


def ask_paper_path(window: QWidget, session: Session, order: Order) -> Path | None:
    file, recording = session.case, session.recording
    stem = file.path.stem if file and file.path else Path(recording.name).stem if recording else "examination"
    is_numbered = file and len(file.case.examinations) > 1 and not order.paper.is_of_the_case
    name = "report" if order.paper is Paper.FULL else order.paper.name.lower()
    parts = (
        stem,
        session.key * bool(is_numbered),
        name,
        "withheld" * order.withholds,
        order.language.removeprefix("en"),
    )
    return ask.save_file(window, "Export PDF", f"{'-'.join(filter(None, parts))}.pdf", "PDF (*.pdf)")


def export_paper(window: QWidget, session: Session, order: Order = _FULL) -> None:
    def write(path: Path, progress: Progress) -> None:
        document = build(progress.part(0, 0.9))
        progress.report(0.9, "Typesetting the report")
        write_pdf(document, path)

    build = paper_builder(session, order)
    if path := ask_paper_path(window, session, order):
        session.export(order.words, path, partial(write, path))


def export_bids(window: QWidget, session: Session) -> None:
    def work(progress: Progress) -> tuple[str, ...]:
        from gkt_desktop.engine.cases.bids import export_bids

        return export_bids(file, target, progress) if file else ()

    def done(left_out: tuple[str, ...]) -> None:
        ask.tell(window, "Export as BIDS", "\n\n".join((f"The data set is in {target}.", *left_out)))

    file = session.case
    if folder := ask.folder(window, "Choose where to put the BIDS dataset"):
        names = (folder / f"gkt-bids{f'-{n}' if n > 1 else ''}" for n in range(1, 10_000))
        target = next(path for path in names if not path.exists())
        session.in_case(work, done, label="Exporting as BIDS")


def verify_case(cases: CaseCommands) -> None:
    """What is checked is the file, so the case is saved first."""
    if (file := cases.session.case) is None:
        return

    def work(progress: Progress) -> Verification:
        with file.saved_copy() as saved:
            return verify(saved, progress=progress)

    def start() -> None:
        cases.session.queue.add(work, lambda found: VerificationDialog(cases.window, found).open(), label="Verifying")

    start() if file.path and (file.read_only or not file.unsaved) else cases.save(start)
