"""The audit trail. Each entry holds the changes that it made and the hash of the entry before it.

So the trail does not merely describe the case: replayed from the start, it must give the case, value for value.
"""

import copy
import hashlib
import json
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

from pydantic import JsonValue

from gkt_desktop.model.stored import Record
from gkt_desktop.version import __version__

Place = tuple[str | int, ...]
SET_UP = "set-up"
"""The action of an entry that stores checks of the set-up."""
_MOST_LETTERS = 60


class Moment(StrEnum):
    """The actions of the entries that make up a sitting's timeline."""

    RECORDING = "recording"
    PAUSE = "pause"
    REMARK = "remark"
    LOOK = "look"
    """At the result, by the examiner, while the test could still be ended or prolonged."""
    UNFAIR = "unfair"
    """The test was given despite a warning about its items."""
    DECLINED = "declined"
    KNOWN_ANSWER = "known answer"
    """Anything of a known-answer test but the examiner's notes."""


class Change(Record):
    place: Place
    """Keys and list positions, from the top of the case."""
    old: tuple[JsonValue, ...]
    new: tuple[JsonValue, ...]
    """Each holds the one value, or nothing where there is none."""


class Entry(Record):
    number: int
    time: str
    actor: str
    software: str
    action: str
    examination: str
    """Its key, or empty for the case as a whole."""
    summary: str
    changes: tuple[Change, ...]
    previous: str
    hash: str
    reason: str = ""
    """Given for a change after the lock. It is written only where there is one."""

    def true_hash(self) -> str:
        """Of the entry as it was written: without defaults that came later, with fields that are unknown here."""
        return digest(self.model_dump(mode="json", exclude={"hash"}, exclude_unset=True))


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


class ShownTime(str):
    """A translation writes it in its own way."""


def shown_time(time: str) -> str:
    return ShownTime(time.replace("T", " ").replace("Z", " UTC"))


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, separators=(",", ":")).encode("ascii")).hexdigest()


def storable(value: Any) -> Any:
    """As it reads back from JSON. A file name that is not valid Unicode gets question marks."""
    return json.loads(json.dumps(value, ensure_ascii=False, allow_nan=False).encode("utf-8", "replace"))


def next_entry(
    trail: Sequence[Entry],
    actor: str,
    action: str,
    examination: str,
    summary: str,
    changes: Sequence[Change],
    reason: str = "",
) -> Entry:
    entry = Entry(
        number=len(trail) + 1,
        time=now(),
        actor=actor,
        software=__version__,
        action=action,
        examination=examination,
        summary=storable(summary),
        changes=tuple(changes),
        previous=trail[-1].hash if trail else "",
        hash="",
    )
    entry = entry.model_copy(update={"reason": storable(reason)}) if reason else entry
    return entry.model_copy(update={"hash": entry.true_hash()})


def sealed(trail: Sequence[Entry]) -> Sequence[Entry]:
    """The part that a report covers. Exports at the end are left out, or printing one report would change the next."""
    return trail[: max((n for n, entry in enumerate(trail, 1) if entry.action != "export"), default=1)]


def seal_of(trail: Sequence[Entry]) -> str:
    return sealed(trail)[-1].hash if trail else ""


def differences(old: Any, new: Any, place: Place = ()) -> Iterator[Change]:
    """The changes that turn one JSON value into another."""
    if old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            if key in old and key in new:
                yield from differences(old[key], new[key], (*place, key))
            else:
                yield Change(place=(*place, key), old=_at(old, key), new=_at(new, key))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for position, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, (*place, position))
    elif isinstance(old, list) and isinstance(new, list) and new[: len(old)] == old:
        for position in range(len(old), len(new)):
            yield Change(place=(*place, position), old=(), new=(new[position],))
    else:
        yield Change(place=place, old=(old,), new=(new,))


def rewritten(written: Any, before: Any, after: Any) -> Any:
    """`written` reads as `before`. It gets what differs in `after`, and none of the defaults that reading added."""
    if before == after:
        return written
    if all(isinstance(one, dict) for one in (written, before, after)):
        return {
            key: rewritten(written[key], before[key], value) if key in written and key in before else value
            for key, value in after.items()
            if key in written or key not in before or before[key] != value
        }
    if all(isinstance(one, list) for one in (written, before, after)) and after[: len(before)] == before:
        return [*written, *after[len(before) :]]
    return after


def find_faults(trail: Sequence[Entry], state: Any) -> list[str]:
    """Each broken link of the chain, and each value of the case that the trail does not account for."""
    if not trail:
        return ["The audit trail is empty."]
    faults = []
    replayed: dict[str, Any] = {}
    for before, entry in zip((None, *trail), trail, strict=False):
        if entry.hash != entry.true_hash():
            faults.append(f"Audit trail entry {entry.number} ({entry.action}) was changed after it was written.")
        if entry.previous != (before.hash if before else "") or entry.number != (before.number if before else 0) + 1:
            after = f"entry {before.number}" if before else "the start"
            faults.append(
                f"Audit trail entry {entry.number} does not follow from {after}: "
                "an entry was removed, added, moved or rewritten."
            )
        for change in entry.changes:
            if not apply_change(change, replayed):
                faults.append(
                    f"Audit trail entry {entry.number} finds {place_name(change.place)} other than "
                    "the entries before it left it."
                )
    return faults + [
        f"{place_name(change.place)} is {value_name(change.new)} in the case, "
        f"but {value_name(change.old)} by the audit trail."
        for change in differences(replayed, state)
    ]


def place_name(place: Place) -> str:
    return ".".join(str(part + 1) if isinstance(part, int) else part for part in place)


def value_name(held: tuple[JsonValue, ...]) -> str:
    text = json.dumps(held[0], ensure_ascii=False) if held else "absent"
    return text if len(text) <= _MOST_LETTERS else f"{text[: _MOST_LETTERS - 1]}…"


def _at(holder: Any, key: Any) -> tuple[Any, ...]:
    try:
        return (holder[key],)
    except (LookupError, TypeError):
        return ()


def apply_change(change: Change, state: dict[str, Any]) -> bool:
    """Whether the change found the value that it says it replaced."""
    holder: Any = state
    try:
        *way, key = change.place
        for step in way:
            holder = holder[step]
        found = _at(holder, key)
        if not change.new:
            del holder[key]
        elif isinstance(holder, list) and key == len(holder):
            holder.append(copy.deepcopy(change.new[0]))
        else:
            holder[key] = copy.deepcopy(change.new[0])
    except (LookupError, TypeError, ValueError):
        return False
    return found == change.old
