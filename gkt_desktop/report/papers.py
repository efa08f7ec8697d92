"""Every paper that a case can print. The window and the terminal both ask here."""

from dataclasses import dataclass
from enum import StrEnum

from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.other_tests import note_registered_tests
from gkt_desktop.engine.cases.pictures import view
from gkt_desktop.engine.examining import Outcome, recall
from gkt_desktop.formats.translations import ENGLISH, known_code
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.report.blocks import Document


class Paper(StrEnum):
    FULL = "full report"
    SHORT = "short report"
    SUMMARY = "summary"
    CONSENT = "consent form"
    DECLINED = "report of a refusal or withdrawal"
    CERTIFICATE = "certificate of review"

    @property
    def is_translated(self) -> bool:
        return self not in (Paper.FULL, Paper.CERTIFICATE)

    @property
    def is_of_the_case(self) -> bool:
        return self in (Paper.SUMMARY, Paper.CERTIFICATE)


@dataclass(frozen=True)
class Order:
    paper: Paper = Paper.FULL
    withholds: bool = False
    language: str = ENGLISH

    @property
    def words(self) -> str:
        """For the audit trail."""
        name = "report" if self.paper is Paper.FULL else self.paper.value
        language = "" if self.language in ("", ENGLISH) else f" ({self.language})"
        return f"the {name}{' without the probes' * self.withholds}{language}"


def papers_of(place: Place) -> list[Paper]:
    """Those that can be printed now, the likeliest first."""
    examination = place.examination
    wanted = {
        Paper.FULL: examination.current,
        Paper.SHORT: examination.current,
        Paper.DECLINED: examination.has_declined,
        Paper.CONSENT: examination.is_vacant,
        Paper.SUMMARY: True,
        Paper.CERTIFICATE: place.file.case.sign_offs,
    }
    return [paper for paper, is_due in wanted.items() if is_due]


def paper_of(place: Place, order: Order, progress: Progress = SILENT, outcome: Outcome | None = None) -> Document:
    """`outcome` spares the full report its rerun. A refusal's report stands in for those of a result."""
    from gkt_desktop.report import certificate, forms, kinds, short, summary

    language, paper = known_code(order.language), order.paper
    # A later test in another case must not stay hidden from an earlier one's report.
    if paper is not Paper.CONSENT:
        keys = place.file.case.examinations if paper is Paper.SUMMARY else [place.key]
        note_registered_tests(place.file, keys, progress.part(0, 0))
    if paper in (Paper.FULL, Paper.SHORT) and place.examination.has_declined and not place.examination.current:
        paper = Paper.DECLINED
    if language != ENGLISH and not paper.is_translated:
        raise InputError(
            f"The {paper} is in English only. Choose the short report (--short) or the summary (--summary)."
        )
    if paper is Paper.FULL:
        outcome = outcome or recall(place, progress.part(0, 0.2))
        return kinds.report_of(outcome, progress.part(0.2, 1), order.withholds)
    case = view(place, order.withholds)
    if paper is Paper.CERTIFICATE:
        return certificate.certificate(case)
    makers = {
        Paper.SHORT: short.short_report,
        Paper.SUMMARY: summary.summary,
        Paper.CONSENT: forms.consent_form,
        Paper.DECLINED: forms.declined_report,
    }
    return makers[paper](case, language)
