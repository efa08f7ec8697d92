"""What the audit trail says about an examination."""

import copy
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from gkt_desktop.model.audit import (
    SET_UP,
    Change,
    Entry,
    Moment,
    Place,
    apply_change,
    differences,
    place_name,
    value_name,
)
from gkt_desktop.model.case import Basis, Case, Examination
from gkt_desktop.model.revisions import FIRST, revisions, revisions_of

BLIND_REVIEW = "blind review"
_MOST_DESCRIBED = 6
_PARTS = {"source": "recording", "model": "trained model", "stimuli": "stimulus files", "plan": "protocol"}
_UNDESCRIBED = (
    "create",
    "lock",
    "analysis",
    "approval",
    "review",
    "sign-off",
    BLIND_REVIEW,
    SET_UP,
    Moment.KNOWN_ANSWER,
)


class Shift(NamedTuple):
    """One entry, with a part of the case as it stood before and after."""

    entry: Entry
    before: Any
    after: Any


def later_changes(trail: Sequence[Entry], key: str) -> list[Entry]:
    """The entries that changed what the result depends on, after the lock."""
    return [shift.entry for shift in basis_shifts(trail, key)]


def basis_shifts(trail: Sequence[Entry], key: str) -> list[Shift]:
    """A first recording and the blind review are part of the plan, and no change."""

    def is_planned(shift: Shift) -> bool:
        is_first = not shift.before.get("source") and shift.before | {"source": None} == shift.after | {"source": None}
        return is_first or shift.entry.action == BLIND_REVIEW

    return shifts_after_lock(trail, key, lambda state: state["examinations"][key]["basis"], is_planned)


def shifts_after_lock(
    trail: Sequence[Entry], key: str, part: Callable[[Any], Any], is_planned: Callable[[Shift], bool] = lambda _: False
) -> list[Shift]:
    """Without those that were taken back before any analysis saw them."""
    kept: list[Shift] = []
    pending: list[Shift] = []
    for shift in _shifts(trail, key, part):
        is_change = shift.before != shift.after
        if (shift.entry.action == "analysis" and shift.entry.examination == key) or (is_change and is_planned(shift)):
            kept, pending = kept + _lasting(pending), []
        elif is_change:
            undone = next((place for place, one in enumerate(pending) if one.before == shift.after), None)
            pending = [*pending, shift] if undone is None else pending[:undone]
    return kept + _lasting(pending)


def timeline(trail: Sequence[Entry], key: str) -> list[Entry]:
    """The sitting, from the lock to the last analysis."""
    actions = (*Moment, "lock", "unblind", BLIND_REVIEW, "analysis")
    return [entry for entry in trail if entry.examination == key and entry.action in actions]


def same_person(case: Case, key: str) -> list[str]:
    """The other examinations of this examinee, also where they were entered anew."""
    own = case.examinations[key].examinee
    return [
        other
        for other, one in case.examinations.items()
        if other != key and (one.examinee == own or case.examinee_of(other).may_be(case.examinees[own]))
    ]


def is_retest(case: Case, key: str) -> bool:
    """Whether the person had been given a test in this case before."""
    own = case.examinations[key]
    others = {other: case.examinations[other] for other in same_person(case, key)}

    def turn(number: str, examination: Examination) -> tuple[str, int]:
        return examination.lock.time if examination.lock else "~", int(number)

    return any(
        one.is_tested and one.kind == own.kind and turn(number, one) < turn(key, own) for number, one in others.items()
    )


def related_examinations(case: Case, key: str) -> list[str]:
    """The others of the same examinee or the same recording: a verdict could also be shopped for among these."""
    same, hashes = same_person(case, key), case.examinations[key].recording_hashes
    return [
        other
        for other, one in case.examinations.items()
        if other != key and not one.is_vacant and (other in same or one.recording_hashes & hashes)
    ]


def describe(entry: Entry) -> str:
    """The values that an entry changed. Whole records, such as a result, are left to its summary."""
    if entry.action in _UNDESCRIBED:
        return ""
    changes = [change for change in entry.changes if change.old or len(change.place) > 2]
    return in_words(change for change in changes if change.old != (None,) or "basis" not in change.place[-2:])


def basis_differences(first: Basis, other: Basis) -> str:
    return in_words(differences(first.model_dump(mode="json"), other.model_dump(mode="json")))


def in_words(changes: Iterable[Change]) -> str:
    phrases = list(dict.fromkeys(_words(change) for change in changes if not _only_writes_out(change)))
    more = len(phrases) - _MOST_DESCRIBED
    return "; ".join(phrases[:_MOST_DESCRIBED]) + (f"; and {more} more" if more > 0 else "")


def _shifts(trail: Sequence[Entry], key: str, part: Callable[[Any], Any]) -> Iterator[Shift]:
    state: dict[str, Any] = {}
    held = None
    for entry in (entry for entry in trail if entry.changes):
        for change in entry.changes:
            apply_change(change, state)
        if held is None and not (entry.action == "lock" and entry.examination == key):
            continue
        try:
            found = part(state)
        except (LookupError, TypeError, AttributeError):
            # A broken trail, which the case's faults report.
            return
        before, held = held, held if found == held else copy.deepcopy(found)
        if before is not None:
            yield Shift(entry, before, held)


def _lasting(run: list[Shift]) -> list[Shift]:
    """Those that touched a value which is another at the run's end than at its start."""
    net = [change.place for change in differences(run[0].before, run[-1].after)] if run else []
    return [
        shift
        for shift in run
        if any(_overlap(change.place, place) for change in differences(shift.before, shift.after) for place in net)
    ]


def _overlap(one: Place, other: Place) -> bool:
    return one[: len(other)] == other[: len(one)]


def _only_writes_out(change: Change) -> bool:
    """A method's defaults, and the first revision, mean what their absence does."""
    name, held = str(change.place[-1]), [*change.old, *change.new]
    if change.place[-2:-1] == ("method_settings",):
        return any(held == [revisions()[number]["methods"][name]["settings"]] for number in revisions_of(name))
    return name == "method_revision" and held == [FIRST]


def _words(change: Change) -> str:
    place = change.place[2:] if change.place[0] in ("examinations", "tests") else change.place
    place = place[1:] if place[:1] == ("basis",) else place
    if place and place[0] in _PARTS:
        if len(place) == 1 or (place[0] != "plan" and place[1] not in ("edits", "options")):
            return f"other {_PARTS[str(place[0])]}"
        place = place[1:]
    return f"{place_name(place)}: {value_name(change.old)} → {value_name(change.new)}"
