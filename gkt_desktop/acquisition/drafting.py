"""Changes to a test that is being built. Each gives a new, valid protocol."""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from gkt_desktop.acquisition.media import with_media_copied, with_media_in
from gkt_desktop.bundled import resource
from gkt_desktop.formats.protocol_file import read_protocol, write_protocol
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import label_key
from gkt_desktop.model.presentation import MOST_EARLY_LOOKS, EarlyStopping, Paradigm, Presentation
from gkt_desktop.model.protocol import Item, Protocol, Question, Role

FIRST_PRESET = "three-stimulus"


@cache
def presets() -> Mapping[str, Protocol]:
    """By file name, the usual one first."""
    paths = sorted(resource("presets").glob("*.toml"), key=lambda path: (path.stem != FIRST_PRESET, path.stem))
    return {path.stem: read_protocol(path) for path in paths}


def open_draft(path: Path) -> Protocol:
    """A protocol that was written only for analysis gets the usual timing."""
    protocol = with_media_in(read_protocol(path), path.parent)
    if not protocol.questions:
        raise InputError(f"{path.name} holds settings but no questions. Start from a preset instead.")
    if protocol.presentation:
        return protocol
    has_targets = all(question.items_of(Role.TARGET) for question in protocol.questions)
    usual = presets()[FIRST_PRESET].presentation if has_targets else Presentation(paradigm=Paradigm.WATCHING)
    return protocol.changed(presentation=usual)


def save_draft(protocol: Protocol, path: Path) -> None:
    write_protocol(with_media_copied(protocol, path), path)


def presentation_of(protocol: Protocol) -> Presentation:
    return protocol.presentation or Presentation()


def with_presentation(protocol: Protocol, **changes: Any) -> Protocol:
    return protocol.changed(presentation=presentation_of(protocol).changed(**changes))


def with_question(protocol: Protocol, index: int, **changes: Any) -> Protocol:
    questions = list(protocol.questions)
    questions[index] = questions[index].changed(**changes)
    return protocol.changed(questions=tuple(questions))


def with_new_question(protocol: Protocol) -> Protocol:
    """It has the roles of the last one, and empty items."""
    names, labels = {question.name for question in protocol.questions}, _free_labels(protocol)
    name = next(name for number in count(len(names) + 1) if (name := f"Question {number}") not in names)
    items = tuple(Item(label=next(labels), role=item.role) for item in protocol.questions[-1].items)
    return protocol.changed(questions=(*protocol.questions, Question(name=name, items=items)))


def without_question(protocol: Protocol, index: int) -> Protocol:
    if len(protocol.questions) == 1:
        raise InputError("A test needs a question. Add another before removing this one.")
    return protocol.changed(questions=protocol.questions[:index] + protocol.questions[index + 1 :])


def with_item(protocol: Protocol, question: int, index: int, **changes: Any) -> Protocol:
    """A new probe makes the former one irrelevant."""
    items = list(protocol.questions[question].items)
    if changes.get("role") is Role.PROBE:
        items = [item.changed(role=Role.IRRELEVANT) if item.role is Role.PROBE else item for item in items]
    old_label, items[index] = items[index].label, items[index].changed(**changes)
    order = tuple(items[index].label if label == old_label else label for label in presentation_of(protocol).order)
    return with_presentation(with_question(protocol, question, items=tuple(items)), order=order)


def with_new_item(protocol: Protocol, question: int) -> Protocol:
    item = Item(label=next(_free_labels(protocol)), role=Role.IRRELEVANT)
    return with_question(protocol, question, items=(*protocol.questions[question].items, item))


def without_item(protocol: Protocol, question: int, index: int) -> Protocol:
    items = protocol.questions[question].items
    if len(items) == 1:
        raise InputError("A question needs items. Remove the question instead.")
    return with_question(protocol, question, items=items[:index] + items[index + 1 :])


def looks_at_breaks(blocks: int) -> EarlyStopping:
    """A look at every break, or at evenly spread ones where there are too many."""
    if blocks < 2:
        raise InputError("Early stopping looks at the breaks between blocks. Plan at least two blocks.")
    step = -(-(blocks - 1) // MOST_EARLY_LOOKS)
    return EarlyStopping(after_blocks=tuple(range(step, blocks, step)))


def _free_labels(protocol: Protocol) -> Iterator[str]:
    taken = {label_key(item.label) for question in protocol.questions for item in question.items}
    return (str(number) for number in count(1) if str(number) not in taken)
