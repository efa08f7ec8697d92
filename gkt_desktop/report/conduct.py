"""The full report's account of how an examination was conducted."""

from collections.abc import Mapping

from gkt_desktop.engine.cases.history import basis_differences, describe, later_changes, timeline
from gkt_desktop.engine.cases.record_changes import record_changes
from gkt_desktop.model.audit import Entry, Moment, shown_time
from gkt_desktop.model.case import GKT, CaseView
from gkt_desktop.model.interview import CHECKLIST, DEBRIEF, Answer, Point
from gkt_desktop.model.labels import counted, inline
from gkt_desktop.report import court_parts
from gkt_desktop.report.blocks import Block, Cell, facts, heading, muted, paragraph, signatures, styled, table, together
from gkt_desktop.report.case_parts import CAUTION, UNRECORDED, identity
from gkt_desktop.report.language import Language
from gkt_desktop.report.preliminaries import preliminaries

_WITHOUT_A_CASE = (
    "This report was made from a recording alone. Nothing is on record of the incident, the examinee's consent or the "
    "secrecy of the probe. Other probes and settings are listed on the first page only if they were tried in the same "
    "window; of any other run, nothing is known. A case file holds all these."
)


def conduct(case: CaseView | None, warnings: tuple[str, ...] = ()) -> list[Block]:
    """`warnings` are what the program assumed or found odd."""
    departures = [paragraph(warning) for warning in warnings]
    if case is None:
        return [
            *([heading("Deviations and assumptions"), *departures] if warnings else []),
            together(heading("Conduct of the examination"), paragraph(_WITHOUT_A_CASE), _signatures("", "")),
        ]
    examination, details, examinee = case.examination, case.case.details, case.case.examinee_of(case.key)
    rows: list[tuple[str, Cell]] = [
        ("Case number", details.reference),
        ("Title", case.typed(details.title)),
        ("Requested by", details.requested_by),
        ("Incident", case.typed(details.incident) or UNRECORDED),
        ("Purpose", case.typed(details.purpose) or UNRECORDED),
        *identity(case)[:1],
        ("Date of birth", examinee.born),
        ("Identifier", examinee.reference),
        ("Notes", case.typed(examinee.notes)),
        *identity(case)[1:],
        ("Qualifications", details.qualifications),
        ("Interpreter", examination.interpreter),
        ("Counsel", examination.counsel),
        ("Instrument", case.typed(examination.instrument) or UNRECORDED),
    ]
    departures[:0] = [paragraph(case.typed(examination.deviations))] if examination.deviations else []
    return [
        heading("Conduct of the examination", 1),
        facts(rows),
        _answers(case, "Before the test", CHECKLIST, examination.checklist),
        *_secrecy(case),
        *preliminaries(case),
        *_timeline(case),
        _answers(case, "Debrief", DEBRIEF, examination.debrief),
        heading("Deviations and assumptions"),
        *(departures or [paragraph("None was recorded, beside any on the first page.")]),
        *_lock(case),
        heading("Independent review"),
        *map(paragraph, court_parts.review(case, Language(), case.key)),
        together(
            heading("Remarks and signatures"),
            paragraph(case.typed(examination.remarks) or "The examiner made no remarks."),
            _signatures(details.examiner, details.reviewer),
        ),
    ]


def _signatures(examiner: str, reviewer: str) -> Block:
    return signatures([("Examiner", examiner), ("Independent reviewer", reviewer)])


def _answer(answer: str, usual: str) -> Block:
    unusual = answer != usual
    return styled(answer.capitalize(), unusual, CAUTION if unusual else None) if answer else UNRECORDED


def _answers(case: CaseView, title: str, points: Mapping[str, Point], answers: Mapping[str, Answer]) -> Block:
    rows: list[list[Cell]] = []
    for key, point in points.items():
        given = answers.get(key, Answer())
        asked: Cell = [point.question, "\n", muted(case.typed(given.note))] if given.note else point.question
        rows.append([asked, _answer(given.answer, point.usual)])
    return together(heading(title), table(("Question", "Answer"), rows, "1 r"))


def _secrecy(case: CaseView) -> list[Block]:
    asked = [one for one in case.examination.basis.questions if one.probe]
    notes = {one.name: case.case.secrecy_of(one, case.key) for one in asked} | case.examination.secrecy
    if not notes:
        return []
    title = heading("Secrecy of the probes")
    if not any(one.source or one.kept or one.leaked for one in notes.values()):
        return [title, paragraph("Nothing is recorded of how the probes were kept secret.")]
    rows: list[list[Cell]] = [
        [
            f"q{number}" if case.withholds else name,
            case.typed(one.source) or UNRECORDED,
            case.typed(one.kept) or UNRECORDED,
            _answer(one.leaked, "no"),
        ]
        for number, (name, one) in enumerate(notes.items(), 1)
    ]
    headings = ("Question", "Source of the detail", "How it was kept secret", "Could have leaked")
    return [title, table(headings, rows, "1 2 2.5 r")]


def _timeline(case: CaseView) -> list[Block]:
    def words(entry: Entry) -> Cell:
        text = case.typed(entry.summary) if entry.action in (Moment.REMARK, Moment.UNFAIR) else entry.summary
        is_grave = entry.action in (Moment.LOOK, "unblind")
        return styled(text, is_grave, CAUTION if is_grave else None)

    kinds: dict[str, str] = {Moment.REMARK: "Note", Moment.PAUSE: "Pause", Moment.LOOK: "Look", "unblind": "Look"}
    entries = timeline(case.trail, case.key)
    rows: list[list[Cell]] = [[shown_time(one.time), kinds.get(one.action, ""), words(one)] for one in entries]
    return [heading("Timeline"), table(("Time", "", "What happened"), rows, "l l 1", small=True)] if rows else []


def _lock(case: CaseView) -> list[Block]:
    examination, title = case.examination, heading("The lock and later changes")
    if (lock := examination.lock) is None:
        return [title, paragraph("The protocol has not been locked.")]
    sentences = []
    if approval := case.case.approval_of(case.key):
        by = f"approved by {inline(approval.by)}" if approval.by else "locked without an approval"
        sentences.append(f"Version {lock.test_version} of the case's test was {by} on {shown_time(approval.time)}.")
    when = "before the recording began" if lock.basis.source is None else "with the first analysis"
    sentences.append(
        f"This examination's protocol, method and settings were locked on {shown_time(lock.time)}, {when}."
    )
    if review := examination.blind_review:
        sentences.append(
            f"Before the first verdict, {counted(review.trials, 'trial')} were reviewed without their items, roles or "
            f"scores, and {len(review.marked_onsets_s):,} set aside."
        )
    elif examination.kind == GKT:
        sentences.append("No blind review of the artefacts is recorded.")
    entries = [
        *later_changes(case.trail, case.key),
        *(one.entry for one in record_changes(case.case, case.trail, case.key)),
    ]
    changes = [entry for _, entry in sorted({entry.number: entry for entry in entries}.items())]
    sentences += [] if changes else ["Nothing that bears on the result was changed afterwards."]
    blocks = [title, paragraph(" ".join(sentences))]
    if changes:
        rows = [
            [str(one.number), shown_time(one.time), *map(case.typed, (one.summary, describe(one), one.reason))]
            for one in changes
        ]
        blocks.append(table(("Entry", "Time", "Change", "Values", "Reason"), rows, "r l 1 1.6 1", small=True))
    if len(examination.analyses) > 1:
        first = examination.analyses[0].basis
        rows = [
            [str(n), shown_time(one.time), one.stated.summary, case.typed(basis_differences(first, one.basis)) or "–"]
            for n, one in enumerate(examination.analyses, 1)
        ]
        blocks.append(table(("Analysis", "Time", "Result", "Differs from the first in"), rows, "r l l 1", small=True))
    return blocks
