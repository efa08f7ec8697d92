"""EGI's MFF: a folder that holds a continuous recording, its segments or their averages."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np
from defusedxml.ElementTree import ParseError, parse

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import noted
from gkt_desktop.formats.dialect import column_key
from gkt_desktop.formats.errors import damaged, reading
from gkt_desktop.formats.markers import as_cut_trials, no_such_field
from gkt_desktop.formats.readers.egi_raw import with_net_station_events
from gkt_desktop.formats.readers.mne_objects import from_raw, mne_reading
from gkt_desktop.formats.text import plain_label
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ArraySignal, Event, EventKind, Layout, Recording
from gkt_desktop.model.source import ImportOptions

_KEY = "event_key_"
_PAUSE = "BAD_ACQ_SKIP"


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    _check_folder(path)
    with mne_reading(path, "EGI's MFF"):
        import mffpy

        reader = mffpy.Reader(str(path))
        _check_length(path, reader)
        raw = mne.io.read_raw_egi(path)
        recording = noted(replace(from_raw(raw, path), files=(path,)), _broken_lists(path))
        if segments := _segments(path, reader):
            ticks_per_sample = reader.epochs[-1].endTime / raw.n_times
            return _cut(with_net_station_events(replace(recording, events=())), segments, ticks_per_sample)
    # MNE fills a pause with zeros, whose edges no filter may cross.
    pauses = [event for event in recording.events if event.label == _PAUSE]
    breaks = [
        round(at_s * recording.sfreq + 0.5) for one in pauses for at_s in (one.onset_s, one.onset_s + one.duration_s)
    ]
    recording = with_net_station_events(replace(recording, breaks=tuple(breaks)))
    return _labelled(recording, list(raw.annotations.extras), options.label_field)


def _check_folder(path: Path) -> None:
    if not path.is_dir() or path.suffix != ".mff":
        raise InputError(
            f"{path.name} is read only as a whole folder whose name ends in .mff. Unpack it if it is packed, and give "
            "the folder such a name."
        )
    with reading(path):
        size = sum(file.stat().st_size for file in path.glob("signal*.bin"))
    limits.check_size(path, size, limits.MOST_RECORDING_BYTES)
    for name in ("signal1.bin", "info.xml", "info1.xml", "epochs.xml", "sensorLayout.xml"):
        if not (path / name).is_file():
            raise InputError(f"The folder {path.name} lacks its {name}. Copy the whole folder again.")


def _check_length(path: Path, reader: Any) -> None:
    """MNE sets memory aside for every sample up to the last epoch's end, pauses included."""
    rate_hz, epochs = reader.sampling_rates["EEG"], list(reader.epochs)
    stored_share = sum(epoch.endTime - epoch.beginTime for epoch in epochs) / epochs[-1].endTime
    n_samples = round(sum(reader.block_sample_counts["EEG"]) / stored_share)
    limits.check_shape(path.name, reader.num_channels["EEG"], rate_hz, n_samples)


def _broken_lists(path: Path) -> list[Finding]:
    """mffpy reads what it can of a list of events or segments, and says nothing of the rest."""
    notes = []
    for file in sorted([*path.glob("Events*.xml"), *path.glob("categories.xml")]):
        try:
            parse(file)
        except ParseError:
            notes.append(Finding("markers.broken_list", file=file.name))
    return notes


def _segments(path: Path, reader: Any) -> list[tuple[str, dict[str, Any]]]:
    """Each with its category, in their order."""
    categories = reader.categories.categories if (path / "categories.xml").is_file() else {}
    segments = [(name, segment) for name, listed in categories.items() for segment in listed]
    return sorted(segments, key=lambda pair: pair[1]["beginTime"])


def _cut(recording: Recording, segments: list[tuple[str, dict[str, Any]]], ticks_per_sample: float) -> Recording:
    path, n_channels = recording.files[0], len(recording.channels)
    times = np.array([[segment[key] for key in ("beginTime", "evtBegin", "endTime")] for _, segment in segments])
    firsts = np.round(times[:, 0] / ticks_per_sample).astype(int)
    zeros, lengths = np.round((times[:, 1:] - times[:, :1]).T / ticks_per_sample).astype(int)
    length = int(lengths[0])
    if np.ptp(lengths):
        raise InputError(f"The segments of {path.name} differ in length. Open the continuous recording instead.")
    if firsts[0] < 0 or firsts[-1] + length > recording.signal.n_samples or not np.all((zeros >= 0) & (zeros < length)):
        raise damaged(path, "its segments lie outside the signal, or do not include their events")
    limits.check_size(path, 8 * n_channels * length * len(segments), limits.MOST_LOADED_BYTES)
    trials = [recording.signal.read(range(n_channels), first, first + length) for first in firsts.tolist()]
    counts = [segment.get("keys", {}).get("#seg", {}).get("data") for _, segment in segments]
    events = tuple(
        Event(
            plain_label(name), (number * length + int(zero)) / recording.sfreq, trials_averaged=max(1, int(count or 1))
        )
        for number, ((name, _), zero, count) in enumerate(zip(segments, zeros, counts, strict=True))
    )
    bad = tuple(one.onset_s for one, (_, segment) in zip(events, segments, strict=True) if segment["status"] == "bad")
    recording = replace(recording, signal=ArraySignal(np.hstack(trials)), events=events, bad_trial_onsets_s=bad)
    is_averaged = any(counts) or all(segment.get("name") == "Average" for _, segment in segments)
    notes = [Finding("device.bad_segments", segments=len(bad))] if bad else []
    return noted(as_cut_trials(recording, length, Layout.AVERAGES if is_averaged else Layout.TRIALS), notes)


def _labelled(recording: Recording, extras: list[Any], label_field: str) -> Recording:
    """A stimulus program often sends one code for all items, and the item as one of the event's keys."""
    keys = [
        {name.removeprefix(_KEY): value for name, value in extra.items() if name.startswith(_KEY)}
        if event.kind is EventKind.STIMULUS
        else {}
        for event, extra in zip(recording.events, extras, strict=True)
    ]
    fields = sorted({name for own in keys for name in own})
    if not label_field:
        return noted(recording, [Finding("markers.other_fields", fields=fields)] if fields else [])
    field = next((name for name in fields if column_key(name) == column_key(label_field)), None)
    if field is None:
        # The field may be meant for an events table, which replaces these labels and this note.
        return noted(recording, [no_such_field(recording.name, label_field, fields)])
    # Fixation and feedback carry the trial's keys too, so the code stays in the label wherever there are several.
    has_one_code = len({event.label for event, own in zip(recording.events, keys, strict=True) if field in own}) == 1
    events = tuple(
        replace(event, label=("" if has_one_code else f"{event.label}_") + plain_label(own[field]))
        if field in own
        else event
        for event, own in zip(recording.events, keys, strict=True)
    )
    return replace(recording, events=events)
