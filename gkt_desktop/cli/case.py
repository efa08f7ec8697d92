"""`gkt case`"""

import getpass
import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from gkt_desktop.cli.options import AsJson
from gkt_desktop.cli.output import print_json, print_table, print_text, print_warnings, progress_bar
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.model.errors import InputError

app = typer.Typer(no_args_is_help=True, help="Read, fill in, print, protect and export a case file.")

CasePath = Annotated[Path, Argument(metavar="CASE", help="A case file (.gkt).", show_default=False)]
ExaminationKey = Annotated[
    str | None, Option("--examination", metavar="N", help="Which of the case's examinations; by default the latest.")
]
Again = Annotated[bool, Option("--again", help="Analyse a case anew, though it has a recorded verdict.")]
_Folder = Annotated[Path, Argument(metavar="FOLDER", help="A new or empty folder.", show_default=False)]
_Text = Annotated[str | None, Option(metavar="TEXT", show_default=False)]


def passphrase_for(path: Path) -> str | None:
    """From GKT_PASSPHRASE or the keyboard; never from an option, which other users could see.

    A case that does not exist yet gets GKT_NEW_PASSPHRASE, if that is set.
    """
    from gkt_desktop.formats.case.archive import is_protected

    if not path.exists():
        return os.environ.get("GKT_NEW_PASSPHRASE") or None
    if not path.is_file() or not is_protected(path):
        return None
    return _asked("GKT_PASSPHRASE", f"Passphrase of {path.name}: ", f"{path.name} is protected")


@app.command()
def show(case: CasePath, as_json: AsJson = False) -> None:
    """List a case's examinations and their recorded results. Nothing is run again."""
    from gkt_desktop.formats.case.file import CaseFile

    with CaseFile.open(case, passphrase_for(case), write=False) as file:
        held, faults = file.case, file.faults
    if as_json:
        print_json({"case": held.model_dump(mode="json"), "faults": faults})
        return
    print_text(" · ".join(filter(None, (held.details.reference, held.details.title))) or case.name, "bold")
    rows = [
        (
            key,
            held.examinee_name(one.examinee),
            one.basis.source.name if one.basis.source else "unfinished" if one.unfinished else "none yet",
            "; then ".join(analysis.stated.summary for analysis in one.analyses) or "not analysed",
        )
        for key, one in held.examinations.items()
    ]
    print_table(("Examination", "Examinee", "Recording", "Results"), rows)
    print_warnings(faults)


@app.command()
def log(case: CasePath, as_json: AsJson = False) -> None:
    """Print the audit trail."""
    from gkt_desktop.engine.cases.history import describe
    from gkt_desktop.formats.case.file import CaseFile
    from gkt_desktop.model.audit import shown_time

    with CaseFile.open(case, passphrase_for(case), write=False) as file:
        trail, faults = file.trail, file.faults
    if as_json:
        print_json({"entries": [entry.model_dump(mode="json") for entry in trail], "faults": faults})
        return
    for entry in trail:
        subject = f"Examination {entry.examination}: " if entry.examination else ""
        values = f" ({found})" if (found := describe(entry)) else ""
        print_text(f"{entry.number:>4}  {shown_time(entry.time)}  {entry.hash[:8]}  {subject}{entry.summary}{values}")
    print_warnings(faults)


@app.command()
def report(
    case: CasePath,
    pdf: Annotated[Path, Argument(metavar="FILE.pdf", show_default=False)],
    examination: ExaminationKey = None,
) -> None:
    """Write the report of one examination, with its recorded verdict."""
    from gkt_desktop.engine.cases.changes import Place, choose_examination
    from gkt_desktop.engine.cases.requests import changing
    from gkt_desktop.engine.examining import recall
    from gkt_desktop.report.kinds import write_report

    check_outputs([case], pdf)
    with changing(case, passphrase_for(case)) as file, progress_bar() as progress:
        outcome = recall(Place(file, choose_examination(file.case, examination)), progress.part(0, 0.2))
        write_report(outcome, pdf, progress.part(0.2, 1))
    print_warnings([outcome.notice] if outcome.notice else [])
    print_text(f"Saved {pdf}")


@app.command("set")
def set_details(
    case: CasePath,
    reference: _Text = None,
    title: _Text = None,
    incident: _Text = None,
    purpose: _Text = None,
    examiner: _Text = None,
    examinee: _Text = None,
    laboratory: _Text = None,
    logo: Annotated[Path | None, Option(metavar="FILE", show_default=False)] = None,
    paper: Annotated[str | None, Option(metavar="a4|letter", show_default=False)] = None,
    examination: ExaminationKey = None,
) -> None:
    """Set the details that head the report. The checklist and the debrief are filled in in the window."""
    from gkt_desktop.engine.cases.changes import choose_examination
    from gkt_desktop.engine.cases.pictures import read_logo, set_letterhead
    from gkt_desktop.engine.cases.requests import changing

    details = _given(reference=reference, title=title, incident=incident, purpose=purpose, examiner=examiner)
    letterhead = _given(laboratory=laboratory, logo=logo and read_logo(logo), paper=paper and paper.lower())
    if not details and not letterhead and examinee is None:
        raise InputError("Nothing was given to set. See gkt case set --help.")
    with changing(case, passphrase_for(case)) as file:
        file.record("details", "Edited the details", lambda held: held.changed(details=held.details.changed(**details)))
        set_letterhead(file, **letterhead)
        if examinee is not None:
            key = choose_examination(file.case, examination)
            file.record("details", "Named the examinee", lambda held: held.with_examinee(key, name=examinee), key)
    print_text(f"Saved {case}")


@app.command()
def protect(case: CasePath) -> None:
    """Encrypt a case, or change its passphrase. The new one comes from GKT_NEW_PASSPHRASE or the keyboard."""
    from gkt_desktop.engine.cases.requests import changing

    with changing(case, passphrase_for(case)) as file:
        new = _asked("GKT_NEW_PASSPHRASE", "New passphrase: ", "A new passphrase is needed")
        if new != _asked("GKT_NEW_PASSPHRASE", "Type it again: ", "A new passphrase is needed"):
            raise InputError("The two passphrases differ, so nothing was changed. Try again.")
        with progress_bar() as progress:
            file.protect(new, progress=progress)
    print_text(f"{case} is now protected. If the passphrase is lost, nobody can open it again.")


@app.command()
def unprotect(case: CasePath) -> None:
    """Remove a case's passphrase."""
    from gkt_desktop.engine.cases.requests import changing

    with changing(case, passphrase_for(case)) as file, progress_bar() as progress:
        if file.protected:
            file.protect(None, progress=progress)
    print_text(f"{case} has no passphrase.")


@app.command()
def bids(case: CasePath, folder: _Folder) -> None:
    """Export the recordings as an anonymised BIDS data set."""
    from gkt_desktop.engine.cases.bids import export_bids
    from gkt_desktop.engine.cases.requests import changing

    with changing(case, passphrase_for(case)) as file, progress_bar() as progress:
        left_out = export_bids(file, folder, progress)
    print_text(f"Saved {folder}")
    print_warnings(left_out)


@app.command()
def demo(case: CasePath) -> None:
    """Write the demo, a whole simulated case, to a new file."""
    from gkt_desktop.engine.cases.demo import fill_in_demo
    from gkt_desktop.engine.cases.requests import is_case
    from gkt_desktop.engine.cases.storing import load_inputs
    from gkt_desktop.engine.examining import examine
    from gkt_desktop.formats.case.file import CaseFile

    if case.exists() or not is_case(case):
        raise InputError(f"{case} cannot be used. Name a new file that ends in .gkt.")
    with progress_bar() as progress, CaseFile.new(case) as file:
        place = fill_in_demo(file, progress.part(0, 0.5))
        examine(load_inputs(place), progress.part(0.5, 1), place)
    print_text(f"Saved {case} (simulated data)")


def _asked(variable: str, prompt: str, need: str) -> str:
    if given := os.environ.get(variable):
        return given
    if not (sys.stdin and sys.stdin.isatty()):
        raise InputError(f"{need}. Run the command in a terminal to type it, or put the passphrase in {variable}.")
    return getpass.getpass(prompt)


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
