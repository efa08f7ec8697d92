"""Events tables, which replace a recording's own markers."""

from dataclasses import replace
from pathlib import Path

from gkt_desktop.formats.answers import correctness, response_times
from gkt_desktop.formats.channels import noted
from gkt_desktop.formats.errors import check_file
from gkt_desktop.formats.markers import make_event, with_sorted_markers, without_markers
from gkt_desktop.formats.tables import TABLE_PATTERNS, Table, read_table, timed
from gkt_desktop.formats.text import plain_label
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import counted, label_key
from gkt_desktop.model.recording import Event, EventKind, Layout, Recording

_LABELS = (
    *("trial_type", "trialtype", "label", "event_type", "item", "stimulus", "condition", "type", "event", "marker"),
    *("description", "annotation", "value", "code", "trigger", "event_code", "event_id"),
)
_SAMPLES = ("sample", "samples", "onset_sample", "onset_samples", "sample_index")
_ONSETS = timed("onset", "onset_time", "time", "start")
_DURATIONS = timed("duration")
_LARGEST_SNIFFED_BYTES = 2**20


def with_events(recording: Recording, path: Path, label_field: str = "") -> Recording:
    """The recording, on the same `signal`, with the table's events in place of its own.

    A table without onsets, or any table for trials that are already cut, labels the stimuli in their order.
    """
    table = read_table(path, (*_ONSETS, *_SAMPLES, *_DURATIONS, *_LABELS, *filter(None, [label_field])))
    if not table.rows:
        raise InputError(f"{path.name} lists no events. It needs a header and a row for each stimulus.")
    notes: list[Finding] = []
    onsets = _onsets(table, recording, notes)
    labels = _labels(table, label_field, notes)
    rows = zip(
        labels,
        onsets,
        table.seconds(table.find(*_DURATIONS)),
        response_times(table, notes),
        correctness(table, notes),
        strict=True,
    )
    events = [
        replace(make_event(label, onset, duration or 0.0), response_time_s=response_time, correct=correct)
        for label, onset, duration, response_time, correct in rows
        if label and onset is not None
    ]
    if skipped := len(table.rows) - len(events):
        notes.append(Finding("markers.rows_skipped", rows=skipped, file=path.name))
    _check_fit(events, recording, path)
    if recording.layout is Layout.AVERAGES:
        counts = {event.onset_s: event.trials_averaged for event in recording.events}
        events = [replace(event, trials_averaged=counts.get(event.onset_s, 1)) for event in events]
    files = tuple(dict.fromkeys((*recording.files, path)))
    changed = replace(without_markers(recording), events=tuple(_one_spelling(events)), files=files)
    return with_sorted_markers(noted(changed, notes))


def is_events_table(path: Path) -> bool:
    """Whether a file that the user dropped among others lists events, and holds no signal."""
    try:
        if not any(path.match(pattern) for pattern in TABLE_PATTERNS) or check_file(path) > _LARGEST_SNIFFED_BYTES:
            return False
        keys = read_table(path, (*_ONSETS, *_LABELS)).keys
    except InputError:
        return False
    return any(key.startswith("onset") for key in keys) and not set(keys).isdisjoint(_LABELS)


def _onsets(table: Table, recording: Recording, notes: list[Finding]) -> list[float | None]:
    stimuli: list[float | None] = [event.onset_s for event in recording.events if event.kind is EventKind.STIMULUS]
    in_time, in_samples = table.find(*_ONSETS), table.find(*_SAMPLES)
    is_cut = recording.layout is not Layout.CONTINUOUS
    if is_cut or (in_time is None and in_samples is None and len(stimuli) == len(table.rows)):
        if len(stimuli) != len(table.rows):
            raise InputError(
                f"{recording.name} is already cut into {counted(len(stimuli), 'trial')}, but {table.path.name} has "
                f"{counted(len(table.rows), 'row')}. Give one row for each, in order."
            )
        notes.append(Finding("markers.rows_in_order", file=table.path.name))
        return stimuli
    if recording.breaks:
        notes.append(Finding("markers.onsets_without_gaps", file=table.path.name))
    if in_time is None and in_samples is not None:
        notes.append(Finding("markers.onsets_in_samples", file=table.path.name))
        return [None if sample is None else sample / recording.sfreq for sample in table.numbers(in_samples)]
    return table.seconds(table.require(*_ONSETS))


def _labels(table: Table, label_field: str, notes: list[Finding]) -> list[str]:
    if label_field:
        column = table.require(label_field)
    else:
        filled = [name for name in _LABELS if any(table.texts(table.find(name)))]
        column = table.require(*(filled or _LABELS))
        if table.keys[column] not in ("trial_type", "label"):
            notes.append(Finding("markers.label_column", column=table.header[column], file=table.path.name))
    labels = map(plain_label, table.texts(column))
    asked = table.find("question")
    questions = map(plain_label, table.texts(None if asked == column else asked))
    return [
        f"{question}/{label}" if question and label and make_event(label, 0).kind is EventKind.STIMULUS else label
        for question, label in zip(questions, labels, strict=True)
    ]


def _check_fit(events: list[Event], recording: Recording, path: Path) -> None:
    if not events:
        raise InputError(f"No row of {path.name} has both an onset and a label. Fill them in.")
    onsets = [event.onset_s for event in events]
    if sum(0 <= onset <= recording.duration_s for onset in onsets) < len(onsets) / 4:
        raise InputError(
            f"The onsets of {path.name} run from {min(onsets):g} to {max(onsets):g}, but {recording.name} lasts "
            f"{recording.duration_s:.1f} s. Onsets count seconds from the first sample: if these are milliseconds or "
            'samples, name the column "onset_ms" or "sample". Or the table belongs to another recording.'
        )


def _one_spelling(events: list[Event]) -> list[Event]:
    """`Probe` and `probe ` in one table are one label."""
    spellings: dict[str, str] = {}
    labels = {label: spellings.setdefault(label_key(label), label) for label in dict.fromkeys(e.label for e in events)}
    return [
        event if labels[event.label] == event.label else replace(event, label=labels[event.label]) for event in events
    ]
