"""What the audit trail says about an examination, in words."""

from collections.abc import Iterable, Sequence

from gkt_desktop.model.audit import Change, Entry, differences, place_name, value_name
from gkt_desktop.model.case import Basis, Case
from gkt_desktop.model.revisions import FIRST, revisions, revisions_of

_MOST_DESCRIBED = 6
_PARTS = {"source": "recording", "model": "trained model", "stimuli": "stimulus files", "plan": "protocol"}


def later_changes(trail: Sequence[Entry], key: str) -> list[Entry]:
    """The entries that changed what the result depends on, after the lock. A first recording is no change."""
    locked = next((entry.number for entry in trail if entry.action == "lock" and entry.examination == key), None)
    return [
        entry
        for entry in trail
        if locked is not None
        and entry.number > locked
        and any(
            change.place[:3] == ("examinations", key, "basis")
            and (change.place[3:], change.old) != (("source",), (None,))
            for change in entry.changes
        )
    ]


def related_examinations(case: Case, key: str) -> list[str]:
    """The others of the same examinee or the same recording: a verdict could also be shopped for among these."""

    def samples(other: str) -> set[str]:
        examination = case.examinations[other]
        sources = [basis.source for basis in (examination.basis, *(one.basis for one in examination.analyses))]
        return {max(source.files, key=lambda file: file.size).sha256 for source in sources if source}

    return [
        other
        for other, examination in case.examinations.items()
        if other != key and (examination.examinee == case.examinations[key].examinee or samples(other) & samples(key))
    ]


def describe(entry: Entry) -> str:
    """The values that an entry changed. Whole records, such as a result, are left to its summary."""
    if entry.action in ("create", "lock", "analysis"):
        return ""
    changes = [change for change in entry.changes if change.old or len(change.place) > 2]
    return _listed(change for change in changes if change.old != (None,) or "basis" not in change.place[-2:])


def basis_differences(first: Basis, other: Basis) -> str:
    return _listed(differences(first.model_dump(mode="json"), other.model_dump(mode="json")))


def _only_writes_out(change: Change) -> bool:
    """A method's defaults, and the first revision, mean what their absence does."""
    name, held = str(change.place[-1]), [*change.old, *change.new]
    if change.place[-2:-1] == ("method_settings",):
        return any(held == [revisions()[number]["methods"][name]["settings"]] for number in revisions_of(name))
    return name == "method_revision" and held == [FIRST]


def _words(change: Change) -> str:
    place = change.place[2:] if change.place[0] == "examinations" else change.place
    place = place[1:] if place[:1] == ("basis",) else place
    if place and place[0] in _PARTS:
        if len(place) == 1 or (place[0] != "plan" and place[1] not in ("edits", "options")):
            return f"other {_PARTS[str(place[0])]}"
        place = place[1:]
    return f"{place_name(place)}: {value_name(change.old)} → {value_name(change.new)}"


def _listed(changes: Iterable[Change]) -> str:
    phrases = list(dict.fromkeys(_words(change) for change in changes if not _only_writes_out(change)))
    more = len(phrases) - _MOST_DESCRIBED
    return "; ".join(phrases[:_MOST_DESCRIBED]) + (f"; and {more} more" if more > 0 else "")
