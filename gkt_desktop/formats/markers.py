"""What a marker means: a stimulus, a key press, a note, a break or a bad stretch."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import noted
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import label_key, short_label
from gkt_desktop.model.recording import Event, EventKind, Layout, Recording, Span

BREAK_LABEL = "EDGE boundary"
_SIMULATED_LABEL = "Comment/Simulated data"
_PREFIXES = {EventKind.STIMULUS: "Stimulus", EventKind.RESPONSE: "Response", EventKind.NOTE: "Comment"}

_BREAK = re.compile(r"(?:comment/)?(?:edge |bad )?boundary|new segment/?.*|dc correction/?.*")
_BAD = re.compile(r"(?:comment/)?bad(?:_.*| (?:interval|segment|span|stretch|data|blink|muscle).*)?")
_RESPONSE = re.compile(
    r"(?:response|answer|button|key_?resp|keypad)(?:[\W_\d].*)?|resp(?:[\W_]*\d+|[_/].*)?|rt|r \d{1,3}|r\d{3}"
    r"|(?:.*[_/]|(?:key|mouse|left|right)[ -]?)?(?:press|click)(?:[_/:].*|\W*\d+)?|(?:.*[\W_]|key)?pressed(?:[\W_].*)?"
    r"|key(?:down|up|[_/:].+)|.*[_/]response"
)
_NOTE = re.compile(
    r"answer: .*|simulated data|(?:comment|syncstatus|time 0|scanner|userdefined)(?:/.*)?"
    r"|sync(?:[\W_].*)?|segment[: ].*|[+-]\d+\.\d+"
    r"|(?:recording|experiment|block|run|session|task|test)[\W_]*(?:\d+[\W_]*)?(?:start|begin|end|stop)s?(?:[\W_].*)?"
    r"|(?:start|begin|end|stop)(?:[\W_]+(?:of )?(?:recording|experiment|block|run|session|task|test).*)?"
    r"|pause|resume|impedance.*|iti|isi|blank|feedback(?:[\W_].*)?"
    r"|(?:show_)?fixation.*|[<{].{20,}|/muse/.*"
)
_ANSWER = re.compile(r"Comment/Answer: (correct|wrong|given)(?: after (\d{1,6}\.\d{1,9}) s)?")


@lru_cache(maxsize=4096)
def kind_of(label: str) -> EventKind:
    key = label_key(label)
    if _NOTE.fullmatch(key) or _BREAK.fullmatch(key) or _is_bad(label):
        return EventKind.NOTE
    return EventKind.RESPONSE if _RESPONSE.fullmatch(key) else EventKind.STIMULUS


def make_event(label: str, onset_s: float, duration_s: float = 0.0) -> Event:
    label = label.strip()[: limits.MOST_LABEL_LENGTH]
    return Event(label, float(onset_s), kind_of(label), float(duration_s) if 0 < duration_s < math.inf else 0.0)


def with_sorted_markers(recording: Recording) -> Recording:
    """Puts the events in order, turns those that mark breaks and bad stretches into such, and reports oddities."""
    limits.check_count(recording.name, len(recording.events), limits.MOST_EVENTS, "markers")
    sfreq, n_samples = recording.sfreq, recording.signal.n_samples
    labelled = [event for event in recording.events if event.label]
    inside = [event for event in labelled if -0.5 <= event.onset_s * sfreq <= n_samples]
    breaks, spans, simulated = set(recording.breaks), list(recording.bad_spans), recording.simulated
    events, answers = [], {}
    for event in sorted(inside, key=lambda event: event.onset_s):
        key = label_key(event.label) if event.kind is EventKind.NOTE else ""
        if not key:
            events.append(event)
        elif event.label == _SIMULATED_LABEL:
            simulated = True
        elif answer := _ANSWER.fullmatch(event.label):
            answers[event.onset_s] = answer
        elif _BREAK.fullmatch(key):
            # EEGLAB puts a boundary half-way between two samples.
            breaks.add(math.floor(event.onset_s * sfreq + 0.51))
        elif _is_bad(event.label):
            spans.append(Span(event.onset_s, event.onset_s + max(event.duration_s, 1 / sfreq)))
        else:
            events.append(event)
    events, notes = _without_repeats([_answered(event, answers.get(event.onset_s)) for event in events], sfreq)
    if outside := len(labelled) - len(inside):
        notes.append(Finding("markers.outside", outside=outside, total=len(labelled), duration_s=recording.duration_s))
    recording = replace(
        recording,
        events=tuple(events),
        breaks=tuple(sorted(sample for sample in breaks if 0 < sample < n_samples)),
        bad_spans=tuple(dict.fromkeys(spans)),
        simulated=simulated,
    )
    return noted(recording, notes)


def markers_to_write(recording: Recording) -> list[Event]:
    """All that `with_sorted_markers` reads back, as plain labelled moments that any format can hold."""
    markers = [Event(_SIMULATED_LABEL, 0.0)] * recording.simulated
    markers += [Event(BREAK_LABEL, sample / recording.sfreq) for sample in recording.breaks]
    markers += [
        Event("BAD_stretch", span.start_s, duration_s=span.stop_s - span.start_s) for span in recording.bad_spans
    ]
    markers += [marker for event in recording.events for marker in _spelt_out(event)]
    return sorted(markers, key=lambda marker: marker.onset_s)


def without_markers(recording: Recording) -> Recording:
    warnings = tuple(warning for warning in recording.warnings if warning.topic != "markers")
    return replace(recording, events=(), warnings=warnings)


def no_such_field(file: str, field: str, fields: list[str]) -> Finding:
    return Finding("markers.no_such_field" if fields else "markers.no_fields", file=file, field=field, fields=fields)


def stimulus_sample(name: str, start_s: float, sfreq: float, length: int) -> int:
    """Within a trial of `length` samples that begins at `start_s` from its stimulus."""
    zero = round(-start_s * sfreq)
    if not 0 <= zero < length:
        raise InputError(f"The trials in {name} do not include their stimulus. Cut them from before it.")
    return zero


def as_cut_trials(recording: Recording, length: int, layout: Layout = Layout.TRIALS) -> Recording:
    """For a signal of trials `length` samples long. Whatever a trial is named after counts as a stimulus."""
    events = tuple(replace(event, kind=EventKind.STIMULUS) for event in recording.events)
    return replace(recording, events=events, layout=layout, breaks=tuple(range(0, recording.signal.n_samples, length)))


def _is_bad(label: str) -> bool:
    """To MNE, whatever follows `BAD` names the fault."""
    return bool(_BAD.fullmatch(label_key(label)) or re.match(r"BAD(?![A-Z])", label))


def _spelt_out(event: Event) -> Iterator[Event]:
    label = " ".join(event.label.splitlines())
    yield replace(event, label=label if kind_of(label) is event.kind else f"{_PREFIXES[event.kind]}/{label}")
    if event.response_time_s is not None or event.correct is not None:
        outcome = {True: "correct", False: "wrong", None: "given"}[event.correct]
        delay = "" if event.response_time_s is None else f" after {event.response_time_s:.4f} s"
        yield Event(f"Comment/Answer: {outcome}{delay}", event.onset_s)


def _answered(event: Event, answer: re.Match[str] | None) -> Event:
    if answer is None or event.kind is not EventKind.STIMULUS:
        return event
    correct = {"correct": True, "wrong": False}.get(answer[1])
    return replace(event, correct=correct, response_time_s=float(answer[2]) if answer[2] else None)


def _without_repeats(events: list[Event], sfreq: float) -> tuple[list[Event], list[Finding]]:
    kept: dict[tuple[int, str], Event] = {}
    stimuli: dict[int, list[Event]] = {}
    for event in events:
        sample = round(event.onset_s * sfreq)
        if kept.setdefault((sample, event.label), event) is event and event.kind is EventKind.STIMULUS:
            stimuli.setdefault(sample, []).append(event)
    notes = []
    if repeats := len(events) - len(kept):
        notes.append(Finding("markers.repeats", repeats=repeats))
    if collisions := [group for group in stimuli.values() if len(group) > 1]:
        first, second = (short_label(event.label) for event in collisions[0][:2])
        onset_s = collisions[0][0].onset_s
        notes.append(Finding("markers.collisions", places=len(collisions), first=first, second=second, onset_s=onset_s))
    return list(kept.values()), notes
