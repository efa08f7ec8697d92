"""The parts of a report that come from the case, for any kind of examination. Each also serves without a case."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from gkt_desktop.engine.cases.history import basis_differences, describe, later_changes, related_examinations
from gkt_desktop.model.audit import sealed, shown_time
from gkt_desktop.model.case import CaseView
from gkt_desktop.model.interview import CHECKLIST, DEBRIEF, Answer, Point, Secrecy, concerns, unanswered
from gkt_desktop.model.labels import counted, listed
from gkt_desktop.report.blocks import (
    Block,
    Cell,
    bullets,
    facts,
    heading,
    inline,
    muted,
    note,
    paragraph,
    signatures,
    styled,
    table,
    together,
)
from gkt_desktop.report.palette import gate_colour

_CAUTION = gate_colour("caution")
_UNRECORDED = muted("Not recorded")


def identity(case: CaseView | None) -> list[tuple[str, Cell]]:
    if case is None:
        return []
    examination = case.examination
    return [
        ("Examinee", case.case.examinee_name(examination.examinee)),
        ("Examiner", case.case.details.examiner or _UNRECORDED),
        ("Examined", ", ".join(map(inline, filter(None, (examination.date, examination.place))))),
    ]


def alerts(case: CaseView | None) -> list[Block]:
    """What a reader must know along with the verdict."""
    if case is None:
        return []
    examination, blocks = case.examination, []
    if case.faults:
        blocks.append(_alert("This case was changed outside the program.", f"{case.faults[0]} Do not rely on it."))
    if (changes := later_changes(case.trail, case.key)) or len(examination.analyses) > 1:
        text = f"{counted(len(changes), 'change')} followed the lock (see “The lock and later changes”)."
        if len(examination.analyses) > 1:
            first = examination.analyses[0].stated.summary
            text = f"The first result was: {first}. This report gives analysis {len(examination.analyses)}; {text}"
        blocks.append(_alert(f"The analysis was {'changed' if changes else 'repeated'} after it was locked.", text))
    if lost := [key for key, one in case.case.examinations.items() if one.has_lost_its_recording]:
        blocks.append(
            _alert("A recording is missing.", f"It was begun in examination {listed(lost)}, and never stored.")
        )
    if related := [key for key in related_examinations(case.case, case.key) if case.case.examinations[key].lock]:
        text = f"The same examinee or recording also appears in examination {listed(related)} of this case."
        blocks.append(_alert("This is not the only test.", text))
    found = [*concerns(CHECKLIST, examination.checklist), *concerns(DEBRIEF, examination.debrief)]
    if leaked := [inline(name) for name, one in examination.secrecy.items() if one.leaked == "yes"]:
        found.append(f"The probe could have been learnt innocently in: {listed(leaked)}.")
    if "consent" in unanswered(CHECKLIST, examination.checklist):
        found.insert(0, "No consent is recorded.")
    return [*blocks, *([_alert("From the examiner's record:", " ".join(found))] if found else [])]


def reasons_and_limits(
    reasons: Sequence[str],
    warnings: Sequence[str],
    limits: Sequence[str],
    rates: Sequence[str],
    ratio: Sequence[str] = (),
) -> list[Block]:
    pointer = f"See also {counted(len(warnings), 'point')} under “Deviations and assumptions”." if warnings else ""
    return [
        heading("Why this result"),
        bullets(filter(None, (*reasons, pointer))),
        *([heading("The weight of the evidence"), paragraph(" ".join(ratio))] if ratio else []),
        heading("What the result does not mean"),
        bullets(limits),
        heading("How often the method is wrong"),
        # Small, so that the rates of three cohorts and their caveat stay on the first page.
        bullets(rates, small=True),
    ]


def conduct(case: CaseView | None, warnings: tuple[str, ...] = ()) -> list[Block]:
    """`warnings` are what the program assumed or found odd."""
    departures = [paragraph(warning) for warning in warnings]
    if case is None:
        unknown = (
            "This report was made from a recording alone. Nothing is on record of the incident, the examinee's "
            "consent or the secrecy of the probe, nor of whether other settings were tried first. "
            "A case file holds these."
        )
        return [
            *([heading("Deviations and assumptions"), *departures] if warnings else []),
            together(heading("Conduct of the examination"), paragraph(unknown), _signatures("", "")),
        ]
    examination, details = case.examination, case.case.details
    examinee = case.case.examinees[examination.examinee]
    rows: list[tuple[str, Cell]] = [
        ("Case number", details.reference),
        ("Title", details.title),
        ("Requested by", details.requested_by),
        ("Incident", details.incident or _UNRECORDED),
        ("Purpose", details.purpose or _UNRECORDED),
        *identity(case)[:1],
        ("Date of birth", examinee.born),
        ("Identifier", examinee.reference),
        ("Notes", examinee.notes),
        *identity(case)[1:],
        ("Qualifications", details.qualifications),
        ("Instrument", examination.instrument or _UNRECORDED),
    ]
    departures[:0] = [paragraph(examination.deviations)] if examination.deviations else []
    return [
        heading("Conduct of the examination", 1),
        facts(rows),
        _answers("Before the test", CHECKLIST, examination.checklist),
        *_secrecy(case),
        _answers("Debrief", DEBRIEF, examination.debrief),
        heading("Deviations and assumptions"),
        *(departures or [paragraph("None was recorded.")]),
        *_lock(case),
        together(
            heading("Remarks and signatures"),
            paragraph(examination.remarks or "The examiner made no remarks."),
            _signatures(details.examiner, details.reviewer),
        ),
    ]


def provenance(read: Sequence[Path], case: CaseView | None) -> list[Block]:
    """The files with their hashes, the edits and the audit trail."""
    if case is None:
        return _files([(path.name, *_measured(path)) for path in read if path.is_file()])
    basis, trail = case.examination.basis, sealed(case.trail)
    source = basis.source
    files = [*(source.files if source else ()), *basis.stimuli, *([basis.model] if basis.model else [])]
    given = {"Import": source.options, "Edit": source.edits} if source else {}
    set_by_hand = [
        (f"{name}: {key.replace('_', ' ')}", json.dumps(value, ensure_ascii=False))
        for name, values in given.items()
        for key, value in values.items()
        if value not in (None, "", [], {}) and key != "version"
    ]
    # Other examinees' entries would give away their names and results.
    rows: list[list[Cell]] = [
        [str(entry.number), shown_time(entry.time), entry.summary, styled(entry.hash[:8], mono=True)]
        for entry in trail
        if entry.examination in ("", case.key)
    ]
    check = (
        "To check this report, run “gkt verify CASE --seal” with the seal or its first 16 digits on the case file. "
        "That tests every hash, repeats each analysis, and shows that the case's history includes the one printed here."
    )
    return [
        *_files([(file.name, file.size, file.sha256) for file in files]),
        *([heading("Set by the examiner"), facts(set_by_hand)] if set_by_hand else []),
        heading("Audit trail"),
        table(("", "Time", "Entry", "Hash"), rows, "r l 1 l", small=True),
        together(paragraph(["Seal: ", styled(trail[-1].hash, mono=True)]), paragraph(check, small=True)),
    ]


def _alert(lead: str, text: str) -> Block:
    return note([styled(lead, bold=True), " ", text], _CAUTION)


def _signatures(examiner: str, reviewer: str) -> Block:
    return signatures([("Examiner", examiner), ("Independent reviewer", reviewer)])


def _answer(answer: str, usual: str) -> Block:
    unusual = answer != usual
    return styled(answer.capitalize(), unusual, _CAUTION if unusual else None) if answer else _UNRECORDED


def _answers(title: str, points: Mapping[str, Point], answers: Mapping[str, Answer]) -> Block:
    rows: list[list[Cell]] = []
    for key, point in points.items():
        given = answers.get(key, Answer())
        rows.append(
            [
                [point.question, "\n", muted(given.note)] if given.note else point.question,
                _answer(given.answer, point.usual),
            ]
        )
    return together(heading(title), table(("Question", "Answer"), rows, "1 r"))


def _secrecy(case: CaseView) -> list[Block]:
    examination = case.examination
    questions = (examination.basis.plan or {}).get("questions")
    names = (
        [str(one["name"]) for one in questions if isinstance(one, dict) and "name" in one]
        if isinstance(questions, list)
        else []
    )
    records = dict.fromkeys(names, Secrecy()) | examination.secrecy
    if not records:
        return []
    title = heading("Secrecy of the probes")
    if not examination.secrecy:
        return [title, paragraph("Nothing is recorded of how the probes were kept secret.")]
    rows: list[list[Cell]] = [
        [name, one.source or _UNRECORDED, one.kept or _UNRECORDED, _answer(one.leaked, "no")]
        for name, one in records.items()
    ]
    return [
        title,
        table(("Question", "Source of the detail", "How it was kept secret", "Could have leaked"), rows, "1 2 2.5 r"),
    ]


def _lock(case: CaseView) -> list[Block]:
    examination, title = case.examination, heading("The lock and later changes")
    if examination.lock is None:
        return [title, paragraph("The protocol has not been locked.")]
    when = "before the recording began" if examination.lock.basis.source is None else "with the first analysis"
    text = f"The protocol, its method and its settings were locked on {shown_time(examination.lock.time)}, {when}."
    changes = later_changes(case.trail, case.key)
    blocks = [title, paragraph(text if changes else f"{text} Nothing that bears on the result was changed afterwards.")]
    if changes:
        rows = [[str(one.number), shown_time(one.time), one.summary, describe(one)] for one in changes]
        blocks.append(table(("Entry", "Time", "Change", "Values"), rows, "r l 1 2", small=True))
    if len(examination.analyses) > 1:
        first = examination.analyses[0].basis
        rows = [
            [str(n), shown_time(one.time), one.stated.summary, basis_differences(first, one.basis) or "–"]
            for n, one in enumerate(examination.analyses, 1)
        ]
        blocks.append(table(("Analysis", "Time", "Result", "Differs from the first in"), rows, "r l l 1", small=True))
    for key in related_examinations(case.case, case.key):
        if results := [one.stated.summary for one in case.case.examinations[key].analyses]:
            blocks.append(
                paragraph(f"Examination {key}, of the same examinee or recording, gave: {'; '.join(results)}.")
            )
    return blocks


def _files(files: list[tuple[str, int, str]]) -> list[Block]:
    rows: list[list[Cell]] = [[name, f"{size:,}", styled(sha256, mono=True)] for name, size, sha256 in files]
    return [heading("Files"), table(("File", "Bytes", "SHA-256"), rows, "1 r l", small=True)] if rows else []


def _measured(path: Path) -> tuple[int, str]:
    try:
        with path.open("rb") as file:
            return path.stat().st_size, hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return 0, "could not be read"
