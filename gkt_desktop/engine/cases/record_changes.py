"""Changes after the lock to what the examiner wrote down: identity, consent, the answers and secrecy."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from gkt_desktop.engine.cases.history import shifts_after_lock
from gkt_desktop.model.audit import Entry
from gkt_desktop.model.case import Case, probe_key
from gkt_desktop.model.interview import CHECKLIST, DEBRIEF

IDENTITY = ("name", "born", "reference", "part")
# These belong before the test, so even their first entry after the lock is a change.
_DUE_BEFORE = (*IDENTITY, "consent", "photosensitivity", "leaked")

Answers = dict[str, dict[str, str]]
"""The examination's own under "", and the notes on secrecy under each question's name."""


class RecordChange(NamedTuple):
    entry: Entry
    field: str
    question: str
    old: str
    new: str


def record_changes(case: Case, trail: Sequence[Entry], key: str) -> list[RecordChange]:
    probes = _probes(case, key)
    shifts = shifts_after_lock(trail, key, lambda state: _record(state, key, probes))
    return [
        RecordChange(entry, name, question, before[question][name], after[question][name])
        for entry, before, after in shifts
        for name, question in _changed(before, after)
    ]


def fields_needing_a_reason(before: Case, after: Case) -> list[str]:
    """Those that differ, of any examination that is locked."""
    locked = [key for key, one in before.examinations.items() if one.lock and key in after.examinations]
    skipped = {"examinations": {"__all__": {"basis", "lock", "analyses"}}}
    states = [case.model_dump(mode="json", exclude=skipped) for case in (before, after)] if locked else []
    changed = (_changed(*(_record(state, key, _probes(before, key)) for state in states)) for key in locked)
    return list(dict.fromkeys(name for fields in changed for name, _ in fields))


def _probes(case: Case, key: str) -> dict[str, str]:
    return {one.name: probe_key(one) for one in case.examinations[key].basis.questions if one.probe}


def _record(state: Any, key: str, probes: dict[str, str]) -> Answers:
    examination = state["examinations"][key]
    examinee = state["examinees"][examination["examinee"]]
    own = {name: examinee.get(name, "") for name in IDENTITY} | {"date": examination.get("date", "")}
    for part, points in (("checklist", CHECKLIST), ("debrief", DEBRIEF)):
        own |= {name: examination.get(part, {}).get(name, {}).get("answer", "") for name in points}
    record = {"": own}
    for question, probe in probes.items():
        note = examination.get("secrecy", {}).get(question) or state.get("secrecy", {}).get(probe, {})
        record[question] = {name: note.get(name, "") for name in ("source", "kept", "leaked")}
    return record


def _changed(before: Answers, after: Answers) -> list[tuple[str, str]]:
    return [
        (name, question)
        for question, fields in before.items()
        for name, old in fields.items()
        if old != after[question][name] and (old or name in _DUE_BEFORE)
    ]
