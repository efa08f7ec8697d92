"""Finds each showing of the protocol's items among a recording's events, with its key press."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import label_key, listed, natural_order, plainest_names, resolve_label
from gkt_desktop.model.protocol import Item, Protocol, Role
from gkt_desktop.model.recording import Event, EventKind, Recording
from gkt_desktop.model.trials import Trial

LATEST_RESPONSE_S = 2.5
# Fewer presses than this share of a role's trials are stray markers, not a log of responses.
_LOGGED_SHARE = 0.25


def find_showings(recording: Recording, items: Mapping[str, tuple[int, Item]]) -> list[Trial]:
    item_of = {label: items.get(label_key(label)) for label in recording.label_counts()}
    showings = [(event, found) for event in recording.events if (found := item_of[event.label])]
    trials = [
        Trial(
            event.onset_s,
            item.label,
            item.role,
            question,
            None,
            event.response_time_s,
            event.correct,
            event.trials_averaged,
        )
        for event, (question, item) in showings
    ]
    presses = [event for event in recording.events if event.kind is EventKind.RESPONSE and not item_of[event.label]]
    stimuli_s = [
        event.onset_s for event in recording.events if event.kind is EventKind.STIMULUS or item_of[event.label]
    ]
    return _with_key_presses(trials, presses, stimuli_s) if presses else trials


def require_markers(recording: Recording) -> None:
    if not recording.events:
        causes = "".join(f"{warning} " for warning in recording.warnings if warning.topic == "markers")
        raise InputError(
            f"{recording.name} has no markers, so its trials cannot be found. {causes}"
            "Give an events table with --events, or in the Data panel."
        )


def find_label(recording: Recording, wanted: str) -> str | None:
    """The key of the label that `wanted` means. Stimuli come first: `1` is `S 1` though the file has an `R 1`."""
    stimuli = recording.label_counts(EventKind.STIMULUS)
    if key := resolve_label(wanted, stimuli) or resolve_label(wanted, recording.label_counts()):
        return key
    tagged = labels_tagged(recording, wanted)
    named = [label for label in tagged if label_key(label).endswith(f"/{label_key(wanted)}")] or tagged
    return label_key(named[0]) if len(named) == 1 else None


def labels_tagged(recording: Recording, tags: str) -> list[str]:
    """The stimuli with these parts in their names, as MNE selects them: `probe` and `3` both find `probe/3`."""
    wanted = set(label_key(tags).split("/"))
    stimuli = recording.label_counts(EventKind.STIMULUS)
    return [label for label in stimuli if "/" in label and wanted <= set(label_key(label).split("/"))]


def unknown_label(recording: Recording, wanted: str, role: Role) -> InputError:
    labels = recording.label_counts(EventKind.STIMULUS) or recording.label_counts()
    names = listed(sorted(set(plainest_names(labels).values()), key=natural_order))
    return InputError(f'No event is labelled "{wanted}". This file has {names}: choose one with --{role.value}.')


def items_by_label(recording: Recording, protocol: Protocol) -> dict[str, tuple[int, Item]]:
    """Each item and its question's place, by the key of its marker."""
    require_markers(recording)
    items: dict[str, tuple[int, Item]] = {}
    for index, question in enumerate(protocol.questions):
        for item in question.items:
            key = find_label(recording, item.label)
            if key is None:
                raise unknown_label(recording, item.label, item.role)
            other = items.setdefault(key, (index, item))[1]
            if other is not item and not (other.role is item.role is Role.TARGET):
                raise InputError(f'"{other.label}" and "{item.label}" are the same marker. Give each marker one role.')
    return items


def _with_key_presses(trials: Sequence[Trial], presses: Sequence[Event], stimuli_s: Sequence[float]) -> list[Trial]:
    pressed_s = [press.onset_s for press in presses]
    first_presses: list[Event | None] = []
    for trial in trials:
        later = bisect_right(stimuli_s, trial.onset_s)
        deadline_s = min([trial.onset_s + LATEST_RESPONSE_S, *stimuli_s[later : later + 1]])
        first = bisect_right(pressed_s, trial.onset_s)
        first_presses.append(presses[first] if first < len(presses) and pressed_s[first] <= deadline_s else None)

    keys = [press and label_key(press.label) for press in first_presses]
    to_targets = [key for key, trial in zip(keys, trials, strict=True) if trial.role is Role.TARGET]
    to_others = [key for key, trial in zip(keys, trials, strict=True) if trial.role is not Role.TARGET]
    if not any(sum(map(bool, group)) > _LOGGED_SHARE * len(group) for group in (to_targets, to_others)):
        return list(trials)
    # The instructions are not in the file. The usual answer to non-targets (perhaps none) is taken as the right one,
    # and a target needs another, unless the file has just one marker for every key.
    usual = Counter(to_others).most_common(1)[0][0] if to_others else None
    one_marker = len({press.label for press in presses}) == 1
    answered = []
    for trial, press, key in zip(trials, first_presses, keys, strict=True):
        correct = key is not None and (key != usual or one_marker) if trial.role is Role.TARGET else key == usual
        if trial.correct is None:
            trial = replace(trial, correct=correct)
        if trial.response_time_s is None and press:
            trial = replace(trial, response_time_s=press.onset_s - trial.onset_s)
        answered.append(trial)
    return answered
