"""All that a reader must know along with a verdict. Every report, and the window, takes it from here."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime

from gkt_desktop.engine.cases import history
from gkt_desktop.engine.cases.given_test import without_secrecy
from gkt_desktop.engine.cases.known_answers import known_answer_deviations
from gkt_desktop.engine.cases.overview import standing, verdict_word
from gkt_desktop.engine.cases.record_changes import IDENTITY, record_changes
from gkt_desktop.engine.cases.setups import setup_deviations
from gkt_desktop.engine.cases.signatures import signatures
from gkt_desktop.formats.atomic import CASE_SUFFIX
from gkt_desktop.model.audit import Change, Moment, differences, shown_time
from gkt_desktop.model.case import GKT, PARTS, CaseView
from gkt_desktop.model.dates import doubts_of_dates
from gkt_desktop.model.findings import Finding, catalogue
from gkt_desktop.model.interview import CHECKLIST, DEBRIEF, concerns
from gkt_desktop.model.names import is_same_name
from gkt_desktop.model.recorded import RecordedResult
from gkt_desktop.model.source import Edits

UNBLINDED = (
    "The examiner looked at the result while the test was running. Stopping by that result raises the rate of false "
    "recognitions above the one stated."
)
"""Recordings hold these very words."""


@dataclass(frozen=True)
class Deviation:
    finding: Finding
    detail: str = ""
    """The settings' names and values, for the full report."""
    voids_rates: bool = False

    @property
    def kind(self) -> tuple[str, str]:
        """Many of one kind must not crowd out another, as ten new names might a change of consent."""
        return self.finding.code, self.finding.values.get("what", "")


def deviations(view: CaseView) -> list[Deviation]:
    """The gravest first."""
    current = view.examination.current
    found = [
        *_integrity(view),
        *_looks(view),
        *_analyses(view),
        *other_tests(view),
        *_retest(view),
        *_reviews(view),
        *_consent(view),
        *setup_deviations(view.examination),
        *known_answer_deviations(view.case, view.key),
        *_record(view),
        *_by_hand(view),
        *_test(view),
        *(omissions(current.stated, view.withholds) if current else ()),
        *_answers(view),
        *doubts(view),
    ]
    return sorted((one if isinstance(one, Deviation) else Deviation(one) for one in found), key=_gravity)


def was_looked_at(stated: RecordedResult) -> bool:
    return UNBLINDED in stated.warnings


def omissions(stated: RecordedResult, withholds: bool = False) -> Iterator[Finding]:
    """What a result says of items, questions and trials that it lacks."""
    recorded = stated.to_dict()
    for found in (*recorded.get("findings", ()), *recorded.get("gates", ())):
        code, values = found.get("code"), found.get("values", {})
        if code == "recorder.ended_early":
            yield Finding("deviation.ended_early", **values)
        elif code == "reason.not_reached":
            yield Finding("deviation.not_reached", count=len(values["questions"]), planned=values["planned"])
        elif code == "check.omitted" and "name" in found:
            labels = [Finding("word.withheld")] if withholds else values["labels"]
            yield Finding("deviation.omitted_items", labels=labels, showings=values["showings"])


def by_hand(edits: Edits, blind_onsets_s: tuple[float, ...] = ()) -> Iterator[Finding]:
    """The edits that were made where roles are on show: all but the blind review's."""
    marked, blind = set(edits.bad_trial_onsets_s), set(blind_onsets_s)
    if marked - blind:
        yield Finding("deviation.trials_marked", count=len(marked - blind))
    if blind - marked:
        yield Finding("deviation.trials_restored", count=len(blind - marked))
    if edits.bad_spans_s:
        yield Finding("deviation.stretches_marked", seconds=round(sum(b - a for a, b in edits.bad_spans_s), 1))
    if channels := list(dict.fromkeys((*edits.dropped, *edits.renamed, *edits.retyped))):
        yield Finding("deviation.channels_edited", channels=channels)


def doubts(view: CaseView, today: date | None = None) -> Iterator[Finding]:
    """Of dates that cannot be true, and a reviewer who is none. Without `today`, the trail's last day counts."""
    examination, details = view.examination, view.case.details
    latest = (
        _day(examination.lock.time) if examination.lock else today or _day(view.trail[-1].time if view.trail else "")
    )
    born, recorded = view.case.examinee_of(view.key).born, _day(examination.recording_began)
    yield from doubts_of_dates(born, examination.date, latest or date.today(), recorded)
    if is_same_name(details.examiner, details.reviewer):
        yield Finding("deviation.own_reviewer")


def _gravity(deviation: Deviation) -> tuple[bool, bool]:
    return deviation.finding.code != "deviation.altered", not deviation.voids_rates


def _day(time: str) -> date | None:
    with suppress(ValueError):
        return datetime.fromisoformat(time).date()
    return None


def _reason(view: CaseView, text: str) -> Finding:
    return Finding("deviation.reason", text=view.typed(text.rstrip(". "))) if text else Finding("deviation.no_reason")


def _integrity(view: CaseView) -> Iterator[Finding | Deviation]:
    if view.faults:
        yield Deviation(Finding("deviation.altered"), view.typed(view.faults[0]))
    if lost := [key for key, one in view.case.examinations.items() if one.has_lost_its_recording]:
        yield Finding("deviation.lost", examinations=lost)
    for entry in (entry for entry in view.trail if entry.action == "reopen"):
        yield Finding("deviation.reopened", time=shown_time(entry.time), reason=_reason(view, entry.reason))


def _looks(view: CaseView) -> Iterator[Finding | Deviation]:
    examination = view.examination
    looks = sum(entry.action == Moment.LOOK for entry in history.timeline(view.trail, view.key))
    if looks or any(was_looked_at(one.stated) for one in examination.analyses):
        yield Deviation(Finding("deviation.looked", count=max(1, looks)), voids_rates=True)
    if examination.roles_seen:
        yield Finding("deviation.roles_seen", time=shown_time(examination.roles_seen))


def _analyses(view: CaseView) -> Iterator[Finding | Deviation]:
    analyses, shifts = view.examination.analyses, history.basis_shifts(view.trail, view.key)
    first = next((one.number for one in view.trail if one.action == "analysis" and one.examination == view.key), 0)
    if len(analyses) > 1:
        verdicts = [verdict_word(one.stated.verdict) for one in analyses]
        finding = Finding("deviation.analyses", count=len(analyses), first=verdicts[0], others=verdicts[1:])
        yield Deviation(finding, "; ".join(one.stated.summary for one in analyses))
    grouped: dict[tuple[str, str, bool], list[Change]] = defaultdict(list)
    for entry, before, after in shifts:
        for change in differences(before, after):
            grouped[_subject(change), entry.reason, 0 < first < entry.number].append(change)
    for (subject, reason, follows_verdict), changes in grouped.items():
        if detail := history.in_words(changes):
            code = "deviation.changed_after_verdict" if follows_verdict else "deviation.changed_after_lock"
            finding = Finding(code, what=Finding(f"subject.{subject}"), reason=_reason(view, reason))
            yield Deviation(finding, "" if view.withholds else detail, follows_verdict)


def _subject(change: Change) -> str:
    part, inner = (*change.place, "", "")[:2]
    if part == "source":
        return "edits" if inner == "edits" else "recording"
    if part == "stimuli" or inner == "questions":
        return "roles"
    return "method" if part == "model" or str(inner).startswith("method") else "settings"


def other_tests(view: CaseView) -> Iterator[Finding]:
    """Of the same person or recording, in this case and in others."""
    case, same = view.case, history.same_person(view.case, view.key)
    for key in history.related_examinations(case, view.key):
        other = case.examinations[key]
        code = "deviation.other_test" if key in same else "deviation.other_use"
        results = [verdict_word(one.stated.verdict) for one in other.analyses] or [standing(other)]
        yield Finding(code, examination=key, date=other.day or Finding("word.unrecorded"), results=results)
    for test in view.examination.other_tests:
        yield Finding(
            "deviation.other_case_use" if test.is_same_recording else "deviation.other_case_test",
            reference=view.typed(test.reference) if test.reference.lower().endswith(CASE_SUFFIX) else test.reference,
            examination=test.examination,
            date=test.date or Finding("word.unrecorded"),
            results=[verdict_word(one) for one in test.verdicts] or [Finding("standing.no_result")],
        )


def _retest(view: CaseView) -> Iterator[Finding]:
    """And a control who gave "recognised", which bears on everyone's result."""
    case = view.case
    if history.is_retest(case, view.key):
        yield Finding("deviation.retest", reason=_reason(view, view.examination.retest_reason))
    for key, other in case.examinations.items():
        is_control = key != view.key and case.examinee_of(key).part == "control"
        if is_control and other.analyses and other.analyses[-1].stated.verdict == "recognised":
            yield Finding("deviation.control_recognised", examination=key)


def _reviews(view: CaseView) -> Iterator[Finding]:
    analyses = view.examination.analyses
    for second in view.examination.second_reviews:
        if second.analysis == len(analyses) and second.verdict != analyses[-1].stated.verdict:
            yield Finding("deviation.reviewer_differs", reviewer=second.reviewer, verdict=verdict_word(second.verdict))
    for signed in signatures(view.case, view.trail, view.key):
        if signed.fault:
            yield Finding("deviation.bad_signature", reviewer=signed.statement.reviewer)
        elif signed.statement.conclusion == "disagrees":
            reason = _reason(view, signed.statement.remarks)
            yield Finding("deviation.reviewer_disagrees", reviewer=signed.statement.reviewer, reason=reason)


def _consent(view: CaseView) -> Iterator[Finding]:
    examination, by_reason = view.examination, defaultdict(list)
    if examination.declined and examination.declined.is_withdrawal:
        yield Finding("deviation.withdrew", time=shown_time(examination.declined.time))
    for code, reason in examination.started_despite.items():
        by_reason[reason].append(Finding(code) if code in catalogue() else code)
    for reason, found in by_reason.items():
        yield Finding("deviation.started_despite", obstacles=found, reason=_reason(view, reason))
    if not examination.answer("consent") and "obstacle.no_consent" not in examination.started_despite:
        yield Finding("obstacle.no_consent")


def _record(view: CaseView) -> Iterator[Finding]:
    def value(field: str, text: str) -> str:
        if not text:
            return Finding("word.unrecorded")
        if field in (*CHECKLIST, *DEBRIEF, "leaked") or (field == "part" and text in PARTS):
            return Finding(f"word.{text}")
        return Finding("word.quoted", text=text if field in (*IDENTITY, "date") else view.typed(text))

    numbers = {question.name: number for number, question in enumerate(view.examination.basis.questions, 1)}
    for entry, field, question, old, new in record_changes(view.case, view.trail, view.key):
        yield Finding(
            "deviation.record_changed",
            what=Finding(f"field.{field}", **({"number": numbers[question]} if question else {})),
            time=shown_time(entry.time),
            old=value(field, old),
            new=value(field, new),
            reason=_reason(view, entry.reason),
        )


def _by_hand(view: CaseView) -> Iterator[Finding]:
    examination, review = view.examination, view.examination.blind_review
    if examination.kind == GKT and (source := examination.basis.source):
        known = {name: value for name, value in source.edits.items() if name in Edits.model_fields}
        yield from by_hand(Edits.checked(known, "The case's edits"), review.marked_onsets_s if review else ())


def _test(view: CaseView) -> Iterator[Finding | Deviation]:
    lock, test = view.examination.lock, view.case.tests.get(view.examination.kind)
    if any(entry.action == Moment.UNFAIR for entry in history.timeline(view.trail, view.key)):
        yield Finding("deviation.unfair")
    if lock is None or test is None or not test.approvals:
        return
    for version, amended in enumerate(test.approvals[1:], 2):
        reason = _reason(view, amended.reason)
        time, own = shown_time(amended.time), lock.test_version or "–"
        yield Finding("deviation.amended", version=version, time=time, given=own, reason=reason)
    if (approval := view.case.approval_of(view.key)) is None:
        yield Finding("deviation.before_approval")
        return
    if not approval.by and "obstacle.unapproved" not in view.examination.started_despite:
        yield Finding("obstacle.unapproved")
    given, approved = (one.model_dump(mode="json", include={"plan", "model"}) for one in (lock.basis, approval.basis))
    # The display's delay belongs to the room, and other software may have shown the items.
    changes = [
        change
        for change in differences(approved, given)
        if change.place[-1] != "display_delay_ms" and (change.place[-1], change.new) != ("presentation", (None,))
    ]
    if view.examination.kind == GKT and (detail := history.in_words(changes)):
        before = (one for one in view.trail if one.examination == view.key and one.time <= lock.time and one.reason)
        reason = _reason(view, "; ".join(dict.fromkeys(one.reason for one in before)))
        yield Deviation(Finding("deviation.not_the_test", reason=reason), "" if view.withholds else detail)


def _answers(view: CaseView) -> Iterator[Finding]:
    examination, questions = view.examination, view.examination.basis.questions
    yield from concerns(CHECKLIST, examination.checklist)
    yield from concerns(DEBRIEF, examination.debrief)
    if leaked := [n for n, one in enumerate(questions, 1) if view.case.secrecy_of(one, view.key).leaked == "yes"]:
        yield Finding("deviation.leaked", count=len(leaked), questions=leaked)
    if without_secrecy(view.case, questions, view.key) and "obstacle.no_secrecy" not in examination.started_despite:
        yield Finding("obstacle.no_secrecy")
    if examination.deviations:
        yield Finding("deviation.noted", text=view.typed(examination.deviations))
