"""What is shown, in which order and for how long. Nothing in it depends on which item is the probe."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import label_key
from gkt_desktop.model.ordering import balanced_order
from gkt_desktop.model.presentation import Paradigm, Presentation
from gkt_desktop.model.protocol import Item, Protocol, Question, Role

MOST_TRIALS = 20_000
READING_S = 10.0
"""The time allowed, in estimates, for the page before a block."""
_RECALL_S = 3.0
_AFTER_RECALL_MS = 1500.0
_FEWEST_ITEMS = 2


class Purpose(StrEnum):
    SCORED = "scored"
    BUFFER = "buffer"
    PRACTICE = "practice"
    DIGITS = "digits"
    RECALL = "recall"


@dataclass(frozen=True, order=True)
class Content:
    """All that the examinee can see or hear of an item."""

    text: str = ""
    picture: str = ""
    sound: str = ""


@dataclass(frozen=True)
class Showing:
    purpose: Purpose
    content: Content
    on_ms: float | None
    """None waits for an answer."""
    off_ms: float
    label: str = ""
    right_key: str = ""
    """Empty where no key is asked for."""
    caption: str = ""


@dataclass(frozen=True)
class Block:
    question: int
    number: int
    """Among its question's blocks, from 1. The practice is 0."""
    page: str
    """What the examinee reads before it."""
    targets: tuple[Content, ...]
    trials: tuple[tuple[Showing, ...], ...]
    look_after: bool = False
    is_further: bool = False
    """Given only after an inconclusive look at the planned end."""

    @property
    def showings(self) -> Iterator[Showing]:
        return (showing for trial in self.trials for showing in trial)


@dataclass(frozen=True)
class Schedule:
    presentation: Presentation
    blocks: tuple[Block, ...] = field(repr=False)

    @property
    def scored_trials(self) -> int:
        return self.scored_as_of(0)

    def blocks_as_of(self, index: int) -> tuple[Block, ...]:
        """Those that a test at this block will have had in the end: the further ones count once they have begun."""
        is_followed_up = self.blocks[min(index, len(self.blocks) - 1)].is_further
        return tuple(block for block in self.blocks if is_followed_up or not block.is_further)

    def scored_as_of(self, index: int) -> int:
        return sum(one.purpose is Purpose.SCORED for block in self.blocks_as_of(index) for one in block.showings)

    def duration_s(self, first_block: int = 0, first_trial: int = 0) -> float:
        """From that trial to the end, with the planned rests and some time for reading."""
        total, blocks = 0.0, self.blocks_as_of(first_block)
        for index, block in enumerate(blocks[first_block:], first_block):
            trials = block.trials[first_trial if index == first_block else 0 :]
            total += sum((one.on_ms or 1000 * _RECALL_S) + one.off_ms for trial in trials for one in trial) / 1000
            if len(trials) == len(block.trials):
                total += READING_S + self.presentation.lead_in_ms / 1000
            if block.number and index < len(blocks) - 1:
                total += self.presentation.rest_s
        return total


def content_of(item: Item) -> Content:
    return Content(item.text, item.picture, item.sound)


def in_blind_order(items: tuple[Item, ...]) -> list[Item]:
    """By what is shown, since a protocol tends to list its probe first."""
    return sorted(items, key=lambda item: (content_of(item), item.label))


def marker_codes(protocol: Protocol) -> dict[str, int]:
    """A number for each label that tells neither the item's text nor its role, for markers sent to other software."""
    labels = (item.label for question in protocol.questions for item in in_blind_order(question.items))
    return {label: code for code, label in enumerate(dict.fromkeys(labels), 1)}


def make_schedule(protocol: Protocol, seed: int) -> Schedule:
    """The questions take turns, block by block, so that a planned look finds them equally far."""
    presentation = _checked(protocol)
    rng = np.random.default_rng(seed)
    if presentation.paradigm is Paradigm.FIXED_ORDER:
        rounds = range(1, presentation.blocks + 1)
        return Schedule(presentation, tuple(_fixed_block(protocol, presentation, number, rng) for number in rounds))
    looks = presentation.early_stopping.after_blocks if presentation.early_stopping else ()
    planned, further = presentation.blocks, presentation.further_block
    looks += (planned,) * further
    places = [(0, 0)] if presentation.practice_repetitions else []
    places += [(n, index) for n in range(1, planned + further + 1) for index in range(len(protocol.questions))]
    blocks = []
    for number, index in places:
        question = protocol.questions[index]
        targets = tuple(content_of(item) for item in in_blind_order(question.items_of(Role.TARGET)))
        trials = _trials(question, presentation, number == 0, rng)
        look_after = number in looks and index == len(protocol.questions) - 1
        page = _page(question, presentation, number)
        blocks.append(Block(index, number, page, targets, trials, look_after, number > planned))
    return Schedule(presentation, tuple(blocks))


def _checked(protocol: Protocol) -> Presentation:
    presentation = protocol.presentation
    if presentation is None:
        raise InputError("The protocol does not say how the test is given. Open it in the test builder.")
    if not protocol.questions:
        raise InputError("The test has no questions. Add one.")
    for question in protocol.questions:
        for item in question.items:
            if not (item.text.strip() or item.picture or item.sound):
                raise InputError(f'An item of "{question.name}" is empty. Give it a text, a picture or a sound.')
        if presentation.paradigm is not Paradigm.FIXED_ORDER:
            _check_roles(question, presentation.paradigm)
    if len({question.probe is None for question in protocol.questions}) > 1:
        raise InputError("Some questions have a probe and some have none. Give each a probe, or none.")
    per_block = len(presentation.order) or presentation.repetitions * sum(len(q.items) for q in protocol.questions)
    if per_block * (presentation.blocks + presentation.further_block) > MOST_TRIALS:
        raise InputError(f"The test passes the limit of {MOST_TRIALS:,} trials. Use fewer repetitions or blocks.")
    return presentation


def _check_roles(question: Question, paradigm: Paradigm) -> None:
    targets = len(question.items_of(Role.TARGET))
    if len(question.items) - targets < _FEWEST_ITEMS:
        raise InputError(f'"{question.name}" has nothing to compare. Add irrelevant items.')
    if paradigm is Paradigm.THREE_STIMULUS and not targets:
        raise InputError(f'"{question.name}" has no target, which the three-stimulus test needs. Add one.')
    if paradigm is Paradigm.COMPLEX_TRIAL and targets:
        raise InputError(
            f'"{question.name}" has a target item, but in the Complex Trial Protocol only the digits are targets. '
            "Remove it, or make it irrelevant."
        )


def _page(question: Question, presentation: Presentation, number: int) -> str:
    title = presentation.wording.practice if number == 0 else ""
    parts = (title, question.text, filled_in(presentation.instructions, presentation))
    return "\n\n".join(part for part in parts if part.strip())


def filled_in(text: str, presentation: Presentation) -> str:
    keys = presentation.response_keys
    values = {
        "target_key": keys.target,
        "other_key": keys.other,
        "seen_key": keys.seen,
        "target_digits": presentation.digits.target,
    }
    arrows = {"Left": "←", "Right": "→", "Up": "↑", "Down": "↓"}
    for name, value in values.items():
        text = text.replace(f"{{{name}}}", arrows.get(value, value))
    return text


def _trials(
    question: Question, presentation: Presentation, is_practice: bool, rng: np.random.Generator
) -> tuple[tuple[Showing, ...], ...]:
    items = in_blind_order(question.items)
    repetitions = presentation.practice_repetitions if is_practice else presentation.repetitions
    purpose = Purpose.PRACTICE if is_practice else Purpose.SCORED
    order = [(items[index], purpose) for index in balanced_order(len(items), repetitions, rng)]
    if not is_practice:
        # A buffer that was never the probe would mark the others as irrelevant, and leave the probe the rarest item.
        buffers = [item for item in items if item.role is not Role.TARGET and item is not order[0][0]]
        order.insert(0, (buffers[rng.integers(len(buffers))], Purpose.BUFFER))
    trials = [[_showing(item, purpose, presentation, rng)] for item, purpose in order]
    if presentation.paradigm is Paradigm.COMPLEX_TRIAL:
        _add_digit_task(trials, items, presentation, is_practice, rng)
    return tuple(tuple(trial) for trial in trials)


def _showing(item: Item, purpose: Purpose, presentation: Presentation, rng: np.random.Generator) -> Showing:
    keys = presentation.response_keys
    right_key = {
        Paradigm.THREE_STIMULUS: keys.target if item.role is Role.TARGET else keys.other,
        Paradigm.COMPLEX_TRIAL: keys.seen,
    }.get(presentation.paradigm, "")
    off_ms = presentation.off_ms + float(rng.uniform(0, presentation.jitter_ms))
    return Showing(purpose, content_of(item), presentation.on_ms, off_ms, item.label, right_key)


def _add_digit_task(
    trials: list[list[Showing]],
    items: list[Item],
    presentation: Presentation,
    is_practice: bool,
    rng: np.random.Generator,
) -> None:
    task, keys = presentation.digits, presentation.response_keys
    strings = (task.target, *task.others)
    # Each item is followed by each string equally often, so that no item comes to announce the target.
    decks: dict[str, list[int]] = {item.label: [] for item in items}
    for trial in trials:
        deck = decks[trial[0].label]
        deck += [] if deck else rng.permutation(len(strings)).tolist()
        digits = strings[deck.pop()]
        right_key = keys.target if digits == task.target else keys.other
        trial.append(Showing(Purpose.DIGITS, Content(digits), task.on_ms, task.off_ms, right_key=right_key))

    checks = min(task.recall_checks, 1 if is_practice else len(trials) - 1)
    caption = filled_in(presentation.wording.recall, presentation)
    for index in rng.choice(np.arange(1, len(trials)), checks, replace=False):
        last = trials[index][0].content
        others = [content_of(item) for item in items if content_of(item) != last]
        asked = last if rng.random() < 0.5 or not others else others[rng.integers(len(others))]
        right_key = keys.target if asked == last else keys.other
        trials[index].append(Showing(Purpose.RECALL, asked, None, _AFTER_RECALL_MS, "", right_key, caption))


def _fixed_block(protocol: Protocol, presentation: Presentation, number: int, rng: np.random.Generator) -> Block:
    items = {label_key(item.label): item for question in protocol.questions for item in question.items}
    if unknown := [label for label in presentation.order if label_key(label) not in items]:
        raise InputError(f'The fixed order names "{unknown[0]}", which is no item\'s label. Correct one of them.')
    trials = [(_showing(items[label_key(label)], Purpose.SCORED, presentation, rng),) for label in presentation.order]
    return Block(0, number, _page(protocol.questions[0], presentation, number), (), tuple(trials))
