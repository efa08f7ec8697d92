"""The roles table's rows, and the protocol that a change to one of them makes. No Qt here."""

from collections import Counter
from dataclasses import dataclass

from gkt_desktop.engine.knowledge.questions import with_roles
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import label_key, natural_order, plainest_names
from gkt_desktop.model.protocol import Item, Protocol, Question, Role
from gkt_desktop.model.recording import EventKind, Recording
from gkt_desktop.preparation.showings import find_label

EVERY_QUESTION = ""
"""In place of a question's name, for a target that all of them share."""


@dataclass(frozen=True)
class Marker:
    key: str
    name: str
    """The shortest spelling that means this label alone."""
    written: str
    kind: EventKind
    count: int


@dataclass(frozen=True)
class Place:
    item: Item
    question: str


def markers_of(recording: Recording) -> list[Marker]:
    """Each label once: stimuli, then key presses, then notes."""
    counts: Counter[str] = Counter()
    firsts: dict[str, tuple[str, EventKind]] = {}
    for (label, kind), count in Counter((event.label, event.kind) for event in recording.events).items():
        counts[label_key(label)] += count
        firsts.setdefault(label_key(label), (label, kind))
    names = plainest_names([label for label, kind in firsts.values() if kind is EventKind.STIMULUS])
    markers = [Marker(key, names.get(label, label), label, kind, counts[key]) for key, (label, kind) in firsts.items()]
    return sorted(markers, key=lambda marker: (list(EventKind).index(marker.kind), natural_order(marker.name)))


def places_of(recording: Recording, protocol: Protocol) -> dict[str, Place]:
    """By label key. An item that the recording lacks, or that is ambiguous in it, is left out."""
    places: dict[str, Place] = {}
    for question in protocol.questions:
        for item in question.items:
            try:
                key = find_label(recording, item.label)
            except InputError:
                continue
            if key is not None:
                places[key] = Place(item, EVERY_QUESTION if key in places else question.name)
    return places


def with_role(recording: Recording, protocol: Protocol, marker: Marker, role: Role | None) -> Protocol:
    """The first probe makes the stimuli that have no role irrelevant. A later one takes the earlier one's place."""
    places = places_of(recording, protocol)
    if role is None:
        places.pop(marker.key, None)
        return _rebuilt(protocol, places)
    first = protocol.questions[0].name if protocol.questions else Question.model_fields["name"].default
    old = places.get(marker.key, Place(Item(label=marker.name, role=role), first))
    question = old.question if role is Role.TARGET else old.question or first
    changed = _placed(protocol, places, marker.key, Place(old.item.changed(role=role), question))
    if role is Role.PROBE and len(changed.questions) == 1 and not changed.questions[0].items_of(Role.IRRELEVANT):
        targets = [item.label for item in changed.questions[0].items_of(Role.TARGET)]
        if len(targets) < 2:
            return with_roles(recording, protocol.changed(questions=()), marker.name, target=next(iter(targets), None))[
                0
            ]
    return changed


def with_question(recording: Recording, protocol: Protocol, marker: Marker, question: str) -> Protocol:
    places = places_of(recording, protocol)
    item = places[marker.key].item if marker.key in places else Item(label=marker.name, role=Role.IRRELEVANT)
    return _placed(protocol, places, marker.key, Place(item, question))


def as_search(recording: Recording, protocol: Protocol) -> Protocol:
    """The probes join the irrelevant items, so that all are ranked."""
    places = places_of(recording, protocol)
    if not any(place.item.role is not Role.TARGET for place in places.values()):
        target = next((place.item.label for place in places.values()), None)
        return with_roles(recording, protocol.changed(questions=()), target=target, search=True)[0]
    return _rebuilt(protocol, {key: _demoted(place) for key, place in places.items()})


def _demoted(place: Place) -> Place:
    return Place(place.item.changed(role=Role.IRRELEVANT), place.question) if place.item.role is Role.PROBE else place


def _placed(protocol: Protocol, places: dict[str, Place], key: str, new: Place) -> Protocol:
    if new.item.role is Role.PROBE:
        places = {other: _demoted(old) if old.question == new.question else old for other, old in places.items()}
    return _rebuilt(protocol, {**places, key: new})


def _rebuilt(protocol: Protocol, places: dict[str, Place]) -> Protocol:
    texts = {question.name: question.text for question in protocol.questions}
    used = [place.question for place in places.values() if place.question != EVERY_QUESTION]
    names = [name for name in dict.fromkeys([*texts, *used]) if name in used] or list(texts)[: bool(places)]
    questions = [
        {
            "name": name,
            "text": texts.get(name, ""),
            "items": [place.item for place in places.values() if place.question in (name, EVERY_QUESTION)],
        }
        for name in names
    ]
    return Protocol.checked({**dict(protocol), "questions": questions}, "These roles")
