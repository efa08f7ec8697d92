"""What the rhythm of the markers says of their meaning, where a label alone would mislead."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from gkt_desktop.formats.aligning.pairing import nearest_within
from gkt_desktop.formats.marking.comparing import FEWEST_COMPARED, labels_of, onsets_of
from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import code_of, label_key, look_alike_key, short_label
from gkt_desktop.model.recording import Event, EventKind, stimuli_among

_TECHNICAL = re.compile(
    r"(?:response|comment|syncstatus|scanner|userdefined)/.*|.*(?:block|run|session|task|test|experiment|recording).*"
    r"|(?:show_)?fixation.*|new segment.*|time 0.*|dc correction.*|bad (?:interval|segment|span|stretch|data).*"
    r"|bad_(?:stretch|blink|muscle|acq_skip|boundary|segment|artifact|artefact|trial|epoch|\d+)?|r ?\d+|.{40,}|[+-]\d.*"
    r"|resp(?:onse)?(?:[\W_\d].*)?|rt|iti|isi|blank|feedback.*"
)
_ROLE = re.compile(r"target|standard|irrel|probe", re.IGNORECASE)
_SHORTEST_REPEAT_S, _LONGEST_REPEAT_S = 0.025, 0.2
_LONGEST_ECHO_S = 0.15
_KEY_DELAYS_S, _SLOWEST_USUAL_KEY_S, _LEAST_KEY_SCATTER_S = (0.1, 2.0), 0.9, 0.025
_MOST_KEYS, _FEWEST_ITEMS, _MOST_COMPANIONS = 3, 3, 4
_MOST_TRIED = 50


def may_be_item(label: str) -> bool:
    return not _TECHNICAL.fullmatch(label_key(label))


def with_ordinary_words(
    events: Sequence[Event], notes: list[Finding], may_be: Callable[[str], bool] = may_be_item
) -> list[Event]:
    """`button` or `bad_cheque` is an item if it comes when an item is due, and about as often as one."""
    others: dict[str, list[float]] = {}
    for event in events:
        if event.kind is not EventKind.STIMULUS:
            others.setdefault(event.label, []).append(event.onset_s)
    words = {label: np.sort(times) for label, times in others.items() if len(times) > 1 and may_be(label)}
    stimuli = stimuli_among(events)
    counts = Counter(labels_of(stimuli))
    recurring = [count for count in counts.values() if count > 1]
    words = {label: times for label, times in words.items() if 2 * len(times) >= min(recurring, default=0)}
    if not words or len(words) > _MOST_TRIED:
        return list(events)
    shown_s = np.sort(onsets_of(stimuli))
    if len(recurring) > 1:
        items = [label for label, times in words.items() if _has_own_turns(times, shown_s)]
    else:
        items = list(words) if len(words) >= _FEWEST_ITEMS and _take_turns(list(words.values()), shown_s) else []
    notes += [Finding("markers.ordinary_words", labels=items)] if items else []
    return [replace(event, kind=EventKind.STIMULUS) if event.label in items else event for event in events]


def with_one_spelling(events: Sequence[Event], notes: list[Finding]) -> list[Event]:
    """`1`, `01` and `۱` are one item, in its commonest spelling."""
    counts = Counter(event.label for event in events if event.kind is EventKind.STIMULUS)
    usual: dict[str, str] = {}
    spellings = {label: usual.setdefault(look_alike_key(label), label) for label, _ in counts.most_common()}
    changed = {label: one for label, one in spellings.items() if label != one}
    if merged := [f"{label} as {one}" for label, one in changed.items() if label_key(label) != label_key(one)]:
        notes.append(Finding("markers.look_alikes", labels=merged))
    return [
        replace(event, label=changed[event.label])
        if event.label in changed and event.kind is EventKind.STIMULUS
        else event
        for event in events
    ]


def without_doubles(events: Sequence[Event], notes: list[Finding]) -> list[Event]:
    """One showing is one trial, though it was marked twice. `events` are in order."""
    stimuli = stimuli_among(events)
    gaps_s = np.diff(onsets_of(stimuli))
    if len(gaps_s) < FEWEST_COMPARED or (usual_s := float(np.quantile(gaps_s, 0.75))) < 2 * _SHORTEST_REPEAT_S:
        return list(events)
    soonest_s = min(usual_s / 4, _LONGEST_REPEAT_S)
    # Where different items follow as closely, so may the same one.
    if len(between_s := gaps_s[[one.label != following.label for one, following in pairwise(stimuli)]]):
        soonest_s = min(soonest_s, float(np.quantile(between_s, 0.1)) / 4)
    # A single close pair may be two showings whose markers were held up.
    if soonest_s < _SHORTEST_REPEAT_S or np.mean(gaps_s <= soonest_s) < 0.05:
        soonest_s = _SHORTEST_REPEAT_S
    if gaps_s.min() > soonest_s:
        return list(events)
    kept, last_s = [], dict[str, float]()
    for event in events:
        if event.kind is EventKind.STIMULUS:
            if event.onset_s - last_s.get(event.label, -np.inf) <= soonest_s:
                continue
            last_s[event.label] = event.onset_s
        kept.append(event)
    if doubles := len(events) - len(kept):
        notes.append(Finding("markers.doubles", markers=doubles, within_ms=1000 * soonest_s))
    return kept


def without_companions(events: Sequence[Event], notes: list[Finding]) -> list[Event]:
    """A sensor's, a fixation cross's or a key's code comes along with the items, and is only a note."""
    stimuli = stimuli_among(events)
    if len(stimuli) < 2 * FEWEST_COMPARED:
        return list(events)
    numbers: dict[str, int] = {}
    codes = np.array([numbers.setdefault(event.label, len(numbers)) for event in stimuli])
    names, times_s, found = list(numbers), onsets_of(stimuli), list[int]()
    while len(found) < _MOST_COMPANIONS and (code := _companion(codes, times_s)) is not None:
        # In the complex trial protocol, a non-target does follow nearly every item.
        if _ROLE.search(names[code]):
            break
        found.append(code)
        codes, times_s = codes[codes != code], times_s[codes != code]
    keys = _keys(codes, times_s, np.array([code_of(name).isdecimal() for name in names]))
    if found:
        notes.append(Finding("markers.companions", labels=[short_label(names[code]) for code in found]))
    if keys:
        notes.append(Finding("markers.key_codes", labels=[short_label(names[code]) for code in keys]))
    aside = {names[code] for code in (*found, *keys)}
    return [replace(event, kind=EventKind.NOTE) if event.label in aside else event for event in events]


def _has_own_turns(times_s: FloatArray, shown_s: FloatArray) -> bool:
    soonest_s = float(np.quantile(np.diff(shown_s), 0.1))
    places = np.searchsorted(shown_s, times_s)
    padded_s = np.concatenate([[-np.inf], shown_s, [np.inf]])
    nearest_s = np.minimum(times_s - padded_s[places], padded_s[places + 1] - times_s)
    is_among = (places > 0) & (places < len(shown_s)) & (nearest_s <= 1.5 * np.quantile(np.diff(shown_s), 0.9))
    return bool(soonest_s > 0 and np.mean(nearest_s >= 0.7 * soonest_s) >= 0.9 and is_among.mean() >= 0.5)


def _take_turns(words_s: list[FloatArray], shown_s: FloatArray) -> bool:
    """With hardly a sure item to go by: the words follow one another in one rhythm, as key presses would not."""
    times_s = np.concatenate([*words_s, shown_s])
    is_word = (np.arange(len(times_s)) < len(times_s) - len(shown_s))[np.argsort(times_s)]
    soonest_s, usual_s = np.quantile(np.diff(np.sort(times_s)), [0.1, 0.5])
    return bool(np.mean(is_word[1:] & is_word[:-1]) > 0.3 and soonest_s > 0.6 * usual_s)


def _companion(codes: IntArray, times_s: FloatArray) -> int | None:
    counts = np.bincount(codes)
    for code in np.argsort(-counts, kind="stable")[:_MOST_TRIED].tolist():
        if counts[code] < FEWEST_COMPARED:
            break
        is_it, is_rarer = codes == code, (counts > 1) & (counts < 0.6 * counts[code])
        if is_it.sum() > 0.6 * len(codes) or np.sum(is_it[1:] & is_it[:-1]) > 0.1 * counts[code]:
            continue
        between = np.diff(np.cumsum(is_rarer[codes])[is_it])
        gaps_s = np.diff(times_s)
        before_s, after_s = np.median(gaps_s[is_it[1:]]), np.median(gaps_s[is_it[:-1]])
        # An item waits as long for its turn as the next one does.
        is_lopsided = min(before_s, after_s) < 0.75 * max(before_s, after_s)
        alternates = np.mean(between == 1) > (0.7 if is_lopsided else 0.97) and np.mean(between == 0) < 0.1
        comes_with_each = is_rarer.sum() >= _FEWEST_ITEMS and alternates and counts[code] >= 2 * FEWEST_COMPARED
        others_s = times_s[~is_it]
        reach_s = min(_LONGEST_ECHO_S, 0.3 * float(np.quantile(np.diff(others_s), 0.75)))
        nearest, is_near = nearest_within(others_s, times_s[is_it], reach_s)
        is_echo = is_near.mean() >= 0.9
        partners = np.count_nonzero(np.bincount(codes[~is_it][nearest]) > 1)
        if comes_with_each or (is_echo and partners >= _FEWEST_ITEMS):
            return int(code)
    return None


def _keys(codes: IntArray, times_s: FloatArray, is_number: BoolArray) -> list[int]:
    """Up to three codes that follow the others after a human's varying delay."""
    counts, delays_s = np.bincount(codes, minlength=len(is_number)), np.diff(times_s, prepend=-np.inf)
    is_top = codes == counts.argmax()
    beside_top = np.bincount(codes, np.roll(is_top, 1) | np.roll(is_top, -1), len(counts))
    early = np.bincount(codes, delays_s < 0.7 * np.median(delays_s), len(counts))
    for is_key in (beside_top <= 0.1 * counts, early >= 0.9 * counts):
        is_key &= is_number & (counts > 1)
        pressed, items = is_key[codes], np.count_nonzero(~is_key & (counts > 1))
        if pressed.sum() < FEWEST_COMPARED or is_key.sum() > _MOST_KEYS or items < max(_FEWEST_ITEMS, is_key.sum() + 1):
            continue
        waits_s = delays_s[pressed]
        is_answer = ~np.roll(pressed, 1)[pressed] & (waits_s > _KEY_DELAYS_S[0]) & (waits_s < _KEY_DELAYS_S[1])
        if is_answer.mean() < 0.9:
            continue
        fast_s, usual_s, slow_s = np.quantile(waits_s[is_answer], [0.25, 0.5, 0.75])
        # A key comes sooner than an item would. Items that got no key show how soon that is.
        unanswered_s = delays_s[1:][~pressed[1:] & ~pressed[:-1]]
        pace_s = np.quantile(unanswered_s if len(unanswered_s) else np.diff(times_s[~pressed]), 0.25)
        latest_s = min(_SLOWEST_USUAL_KEY_S, 0.65 * float(pace_s))
        if usual_s < latest_s and slow_s - fast_s > _LEAST_KEY_SCATTER_S:
            return [int(code) for code in np.flatnonzero(is_key)]
    return []
