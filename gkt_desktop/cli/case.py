"""`gkt case`"""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from gkt_desktop.cli import case_papers, case_review
from gkt_desktop.cli.case_options import CasePath, ExaminationKey, Reason, asked_twice, passphrase_for
from gkt_desktop.cli.options import AsJson
from gkt_desktop.cli.output import print_json, print_table, print_text, print_warnings, progress_bar
from gkt_desktop.model.errors import InputError

app = typer.Typer(no_args_is_help=True, help="List, read, fill in, print, sign, protect and export cases.")
for _command in (case_papers.report, case_papers.consent, case_papers.certificate, case_papers.language):
    app.command()(_command)
for _review in (case_review.key, case_review.sign, case_review.finalise, case_review.reopen):
    app.command()(_review)

_Folder = Annotated[Path, Argument(metavar="FOLDER", help="A new or empty folder.", show_default=False)]
_Text = Annotated[str | None, Option(metavar="TEXT", show_default=False)]


@app.command("list")
def list_cases(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="With its subfolders.", show_default=False)],
    search: Annotated[str, Option("--search", metavar="TEXT", help="A name, number, date or status.")] = "",
    as_json: AsJson = False,
) -> None:
    """List the cases in a folder. Of a protected one, only its file's name and date are known."""
    from gkt_desktop.engine.cases.register import cases_in, listings, matching

    if not folder.is_dir():
        raise InputError(f"{folder} is no folder. Name the folder that holds the cases.")
    with progress_bar() as progress:
        found = matching(listings(cases_in(folder), progress), search)
    if as_json:
        print_json({"cases": [one.to_dict() for one in found]})
    elif found:
        print_table(("Number", "Title", "People", "Date", "Status", "File"), (one.cells for one in found))
    else:
        print_text("No case matches." if search else f"There is no case in {folder}.")


@app.command()
def show(case: CasePath, as_json: AsJson = False) -> None:
    """List a case's examinations and their recorded results. Nothing is run again."""
    from gkt_desktop.engine.cases.overview import standing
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
            held.examinee_of(key).part,
            one.basis.source.name if one.basis.source else "unfinished" if one.unfinished else "none yet",
            "; then ".join(analysis.stated.summary for analysis in one.analyses) or standing(one),
        )
        for key, one in held.examinations.items()
    ]
    print_table(("Examination", "Examinee", "Part", "Recording", "Results"), rows)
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
        values += f" Reason: {entry.reason}" if entry.reason else ""
        print_text(f"{entry.number:>4}  {shown_time(entry.time)}  {entry.hash[:8]}  {subject}{entry.summary}{values}")
    print_warnings(faults)


@app.command("set")
def set_details(
    case: CasePath,
    reference: _Text = None,
    title: _Text = None,
    incident: _Text = None,
    purpose: _Text = None,
    examiner: _Text = None,
    examinee: _Text = None,
    part: Annotated[str | None, Option(metavar="suspect|witness|control", show_default=False)] = None,
    laboratory: _Text = None,
    logo: Annotated[Path | None, Option(metavar="FILE", show_default=False)] = None,
    paper: Annotated[str | None, Option(metavar="a4|letter", show_default=False)] = None,
    examination: ExaminationKey = None,
    reason: Reason = "",
) -> None:
    """Set the details that head the report. The checklist and the debrief are filled in in the window."""
    from gkt_desktop.engine.cases.changes import Place, choose_examination
    from gkt_desktop.engine.cases.other_tests import note_other_tests
    from gkt_desktop.engine.cases.pictures import read_logo, set_letterhead
    from gkt_desktop.engine.cases.requests import changing
    from gkt_desktop.model.case import PARTS

    person = _given(name=examinee, part=part and part.strip().lower())
    if person.get("part", "") not in ("", *PARTS):
        raise InputError(f'"{part}" is no part in a case. Choose suspect, witness or control.')
    details = _given(reference=reference, title=title, incident=incident, purpose=purpose, examiner=examiner)
    letterhead = _given(laboratory=laboratory, logo=logo and read_logo(logo), paper=paper and paper.lower())
    if not details and not letterhead and not person:
        raise InputError("Nothing was given to set. See gkt case set --help.")
    with changing(case, passphrase_for(case)) as file:
        file.record("details", "Edited the details", lambda held: held.changed(details=held.details.changed(**details)))
        set_letterhead(file, **letterhead)
        if person:
            key = choose_examination(file.case, examination)
            file.record("details", "Named the examinee", lambda held: held.with_examinee(key, **person), key, reason)
            note_other_tests(Place(file, key))
    print_text(f"Saved {case}")


@app.command()
def protect(case: CasePath) -> None:
    """Encrypt a case, or change its passphrase. The new one comes from GKT_NEW_PASSPHRASE or the keyboard."""
    from gkt_desktop.engine.cases.requests import changing

    with changing(case, passphrase_for(case)) as file:
        new = asked_twice("GKT_NEW_PASSPHRASE")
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


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
