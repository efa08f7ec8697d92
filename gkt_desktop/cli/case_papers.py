"""`gkt case report`, `consent`, `certificate` and `language`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gkt_desktop.cli.case_options import CasePath, ExaminationKey, passphrase_for
from gkt_desktop.cli.output import print_text, print_warnings, progress_bar
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.model.errors import InputError

_Pdf = Annotated[Path, Argument(metavar="FILE.pdf", show_default=False)]
_Language = Annotated[str | None, Option("--language", metavar="CODE", help="Such as fa.", show_default=False)]
_Withhold = Annotated[bool, Option("--withhold-probes", help="Name no item, and print no free text.")]


def report(
    case: CasePath,
    pdf: _Pdf,
    examination: ExaminationKey = None,
    short: Annotated[bool, Option("--short", help="Two pages for the court, in place of the full report.")] = False,
    summary: Annotated[bool, Option("--summary", help="All the case's people.")] = False,
    refusal: Annotated[bool, Option("--refusal", help="The report of a refusal or a withdrawal.")] = False,
    withhold_probes: _Withhold = False,
    language: _Language = None,
) -> None:
    """Write the report of one examination, with its recorded verdict. The full report is in English only."""
    from gkt_desktop.formats.translations import ENGLISH, known_code

    chosen = [name for name, wanted in (("SHORT", short), ("SUMMARY", summary), ("DECLINED", refusal)) if wanted]
    if len(chosen) > 1:
        raise InputError("Give only one of --short, --summary and --refusal.")
    if not chosen and known_code(language or ENGLISH) != ENGLISH:
        print_text("The full report is in English only, so this is the short report.")
        chosen = ["SHORT"]
    _write(case, pdf, next(iter(chosen), "FULL"), examination, withhold_probes, language or ENGLISH)


def consent(case: CasePath, pdf: _Pdf, examination: ExaminationKey = None, language: _Language = None) -> None:
    """Write the consent form, by default in the examinee's language."""
    _write(case, pdf, "CONSENT", examination, False, language)


def certificate(case: CasePath, pdf: _Pdf, withhold_probes: _Withhold = False) -> None:
    """Write the certificate of the latest sign-off."""
    _write(case, pdf, "CERTIFICATE", None, withhold_probes, "en")


def language(code: Annotated[str, Argument(metavar="CODE", help="Such as de or fa.", show_default=False)]) -> None:
    """Begin the laboratory's own catalogue of a language, to translate or correct, and print where it lies."""
    from gkt_desktop.formats.translations import start_catalogue

    print_text(str(start_catalogue(code)))


def _write(case: Path, pdf: Path, paper: str, examination: str | None, withholds: bool, code: str | None) -> None:
    from gkt_desktop.engine.cases.changes import Place, choose_examination
    from gkt_desktop.engine.cases.requests import changing
    from gkt_desktop.engine.examining import recall
    from gkt_desktop.formats.translations import known_code
    from gkt_desktop.report.papers import Order, Paper, paper_of
    from gkt_desktop.report.typeset import write_pdf

    check_outputs([case], pdf)
    with changing(case, passphrase_for(case)) as file, progress_bar() as progress:
        place = Place(file, choose_examination(file.case, examination))
        order = Order(Paper[paper], withholds, known_code(code or file.case.examinee_of(place.key).language))
        is_rerun = order.paper is Paper.FULL and place.examination.current
        outcome = recall(place, progress.part(0, 0.2)) if is_rerun else None
        write_pdf(paper_of(place, order, progress.part(0.2, 1), outcome), pdf)
        place.exported(order.words, pdf)
    print_warnings(list(filter(None, (outcome.notice, outcome.correction))) if outcome else [])
    print_text(f"Saved {pdf}")
