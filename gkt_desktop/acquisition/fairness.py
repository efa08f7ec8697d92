"""Warns of items that could stand out to someone who does not know."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from pathlib import Path

import numpy as np

from gkt_desktop.acquisition import media
from gkt_desktop.acquisition.mock_suspects import mock_outcome
from gkt_desktop.model.labels import counted, label_key, listed
from gkt_desktop.model.presentation import Paradigm, Presentation
from gkt_desktop.model.protocol import Item, Protocol, Question, Role

LENGTH_RATIO = 1.5
LENGTH_LETTERS = 3
BRIGHTNESS_STEP = 0.15
SHAPE_RATIO = 1.35
LOUDNESS_DB = 4.0
DURATION_RATIO = 1.5
# Japanese words mix these freely.
_ONE_SCRIPT = {"HIRAGANA": "CJK", "KATAKANA": "CJK", "KATAKANA-HIRAGANA": "CJK"}


def fairness_warnings(protocol: Protocol) -> list[str]:
    """Raises `InputError` for a picture or sound that cannot be used."""
    presentation = protocol.presentation or Presentation()
    for item in (item for question in protocol.questions for item in question.items):
        if item.picture:
            media.picture_look(Path(item.picture), presentation.background)
        if item.sound:
            media.read_sound(Path(item.sound))
    if presentation.paradigm is Paradigm.FIXED_ORDER:
        return []
    warnings = [
        f"{question.name}: {warning}" if len(protocol.questions) > 1 else warning
        for question in protocol.questions
        for warning in _of_question(question, presentation, protocol.gates.ample_irrelevant_items)
    ]
    return [*warnings, *_shared_between_questions(protocol)]


def _of_question(question: Question, presentation: Presentation, ample_irrelevants: int) -> Iterator[str]:
    compared = [item for item in question.items if item.role is not Role.TARGET]
    if (others := len(compared) - 1) < ample_irrelevants:
        yield (
            f"With only {counted(others, 'item')} to compare with, one that is striking by chance is too often the "
            f"probe. Use at least {ample_irrelevants} irrelevant items."
        )
    for group in _groups(question.items, _identity):
        if len(group) > 1:
            yield f'The item "{group[0].name}" is there {len(group)} times. Make every item different.'
    for item in _odd_ones(compared, lambda item: (bool(item.text.strip()), bool(item.picture), bool(item.sound))):
        yield f'The item "{item.name}" is another kind of item than the rest. Use only text, pictures or sounds.'
    yield from _of_texts([item for item in compared if item.text.strip()], question.text, presentation.instructions)
    yield from _of_pictures([item for item in compared if item.picture], presentation.background)
    yield from _of_sounds([item for item in compared if item.sound], presentation)
    if (outcome := mock_outcome(question, presentation.mock_picks)).favourite:
        yield outcome.summary


def _of_texts(items: Sequence[Item], *read_before: str) -> Iterator[str]:
    for item, length, usual in _against_the_rest(items, [_letters(item.text) for item in items]):
        if abs(length - usual) >= LENGTH_LETTERS and _ratio(length, usual) >= LENGTH_RATIO:
            yield (
                f'The item "{item.name}" is much {"longer" if length > usual else "shorter"} than the rest '
                f"({length:.0f} characters against about {usual:.0f}). Choose items of like length."
            )
    for item in _odd_ones(items, lambda item: _writing(item.text)):
        yield f'The item "{item.name}" differs from the rest in script, capitals or digits. Write all alike.'
    text = label_key(" ".join(read_before))
    named = [item for item in items if re.search(rf"(?<!\w){re.escape(label_key(item.text))}(?!\w)", text)]
    if 0 < len(named) < len(items):
        names = listed((item.name for item in named), quoted=True)
        yield f"The question or the instructions name {names}, which makes it familiar. Reword them."


def _of_pictures(items: Sequence[Item], background: str) -> Iterator[str]:
    looks = [media.picture_look(Path(item.picture), background) for item in items]
    for item, level, usual in _against_the_rest(items, [look.brightness for look in looks]):
        if abs(level - usual) >= BRIGHTNESS_STEP:
            yield (
                f'The item "{item.name}" is much {"brighter" if level > usual else "darker"} than the rest '
                f"({level:.0%} against about {usual:.0%}). Match the pictures' brightness."
            )
    for item, aspect, usual in _against_the_rest(items, [look.aspect for look in looks]):
        if _ratio(aspect, usual) >= SHAPE_RATIO:
            yield f'The item "{item.name}" has another shape than the rest. Crop all pictures alike.'


def _of_sounds(items: Sequence[Item], presentation: Presentation) -> Iterator[str]:
    sounds = [media.read_sound(Path(item.sound)) for item in items]
    seconds = [len(sound) / media.SOUND_RATE_HZ for sound in sounds]
    decibels = [10 * float(np.log10(np.square(sound).sum() / max(1, sound.size) + 1e-12)) for sound in sounds]
    for item, level, usual in _against_the_rest(items, decibels):
        if abs(level - usual) >= LOUDNESS_DB:
            way = "louder" if level > usual else "quieter"
            yield f'The item "{item.name}" is {abs(level - usual):.0f} dB {way} than the rest. Match them.'
    for item, length, usual in _against_the_rest(items, seconds):
        if _ratio(length, usual) >= DURATION_RATIO:
            yield f'The item "{item.name}" lasts {length:.2f} s, the rest about {usual:.2f} s. Match them.'
    for item, length in zip(items, seconds, strict=True):
        if 1000 * length > presentation.on_ms + presentation.off_ms:
            yield f'The item "{item.name}" outlasts a trial, and will be cut off. Allow more time per item.'


def _shared_between_questions(protocol: Protocol) -> Iterator[str]:
    owner = {item.label: question.name for question in protocol.questions for item in question.items}
    for group in _groups([item for question in protocol.questions for item in question.items], _identity):
        if len({owner[item.label] for item in group}) > 1 and any(item.role is not Role.TARGET for item in group):
            yield f'The item "{group[0].name}" is in several questions, and so more familiar. Use it in only one.'


def _against_the_rest(items: Sequence[Item], values: Sequence[float]) -> Iterator[tuple[Item, float, float]]:
    """Each item with its value and the median of the others'."""
    for place, item in enumerate(items if len(items) > 1 else ()):
        yield item, values[place], float(np.median(np.delete(values, place)))


def _odd_ones(items: Sequence[Item], kind_of: Callable[[Item], Hashable]) -> list[Item]:
    """Those of a rare kind, where most items are of one kind."""
    counts = Counter(map(kind_of, items))
    has_usual_kind = bool(counts) and 2 * max(counts.values()) > len(items) > 2
    return [item for item in items if has_usual_kind and 3 * counts[kind_of(item)] <= len(items)]


def _groups(items: Sequence[Item], key: Callable[[Item], Hashable]) -> list[list[Item]]:
    groups: dict[Hashable, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())


def _identity(item: Item) -> tuple[str, ...]:
    return (label_key(item.text), *(name and media.file_hash(Path(name)) for name in (item.picture, item.sound)))


def _letters(text: str) -> int:
    """Accents and joiners take no room."""
    return sum(unicodedata.category(letter) not in ("Mn", "Me", "Cf") for letter in text.strip())


def _writing(text: str) -> Hashable:
    names = (unicodedata.name(letter, "?").split()[0] for letter in text if letter.isalpha())
    scripts = frozenset(_ONE_SCRIPT.get(name, name) for name in names)
    return scripts, any(map(str.isdigit, text)), text.isupper(), text.strip()[:1].isupper()


def _ratio(one: float, other: float) -> float:
    return max(one, other) / max(min(one, other), 1e-9)
