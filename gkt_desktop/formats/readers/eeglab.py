"""EEGLAB data sets, continuous or epoched, in any MATLAB version.

MNE keeps only an event's type, and joins the types of all events in an epoch into one label; so the fields are
read here.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pymatreader import read_mat

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import make_channel, noted, type_named
from gkt_desktop.formats.companions import find_companion
from gkt_desktop.formats.errors import check_file, cut_short, damaged, library_reading
from gkt_desktop.formats.markers import as_cut_trials, make_event, no_such_field, stimulus_sample, with_sorted_markers
from gkt_desktop.formats.readers.eeglab_marks import flagged_latencies, invalid_epochs, marked_epochs
from gkt_desktop.formats.signals import BinarySignal
from gkt_desktop.formats.text import is_missing, plain_label
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ArraySignal, Channel, ChannelType, Event, EventKind, Recording, Signal
from gkt_desktop.model.source import ImportOptions

_VARIABLES = ["EEG", "data", "nbchan", "pnts", "trials", "srate", "xmin", "chanlocs", "event", "icawinv", "urevent"]
_MARKS = ["reject", "epoch", "EVENTLIST"]
_NUMERIC_BOUNDARY = "-99"
_BOOKKEEPING = ("type", "latency", "duration", "urevent", "epoch", "channel", "bvtime", "bvmknum", "visible", "code")
_ERPLAB_BOOKKEEPING = ("flag", "enable", "item", "bepoch")


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    limits.check_size(path, check_file(path), limits.MOST_LOADED_BYTES)
    with library_reading(path, "an EEGLAB data set"):
        content = read_mat(path, variable_names=[*_VARIABLES, *_MARKS])
        eeg = content.get("EEG", content)
        if "srate" not in eeg or "data" not in eeg:
            raise InputError(f"{path.name} is a MATLAB file, but no EEGLAB data set. Rename it to .mat to import it.")
        n_channels, length, n_trials = (int(eeg.get(name, 1)) for name in ("nbchan", "pnts", "trials"))
        sfreq = float(eeg["srate"])
        limits.check_shape(path.name, n_channels, sfreq, length * n_trials)
        notes: list[Finding] = []
        signal, files = _signal(path, eeg["data"], n_channels, length * n_trials, notes)
        structs = _structs(eeg.get("event"))
        events = _events(path, structs, sfreq, options.label_field, notes)
        channels = _channels(_structs(eeg.get("chanlocs")), n_channels)
        recording = Recording(path.name, sfreq, channels, signal, tuple(events), files=files)
        start_s = float(eeg.get("xmin", 0))
        is_cut = n_trials > 1 or -length / sfreq < start_s < -1 / sfreq
        flagged_s = [(sample - 1) / sfreq for sample in flagged_latencies(eeg, structs, is_cut, options.label_field)]
        marked = marked_epochs(eeg, n_trials, options.label_field, notes) if is_cut else set()
    if is_cut:
        if "icawinv" in eeg and "urevent" not in eeg:
            # MNE's export has no original events, and scatters the uncut recording's markers over the wrong trials.
            recording = replace(recording, events=tuple(e for e in events if e.kind is not EventKind.RESPONSE))
            notes += [Finding("markers.misplaced_presses")] * (len(recording.events) < len(events))
        else:
            marked |= _spoilt_epochs(recording, length) | invalid_epochs(structs, length)
        recording = _as_trials(recording, length, start_s)
        marked |= _epochs_locked_to(flagged_s, recording, length)
        flagged_s = [event.onset_s for number, event in enumerate(recording.events) if number in marked]
    else:
        flagged_s = sorted({event.onset_s for event in events if event.kind is EventKind.STIMULUS} & set(flagged_s))
    return noted(replace(recording, bad_trial_onsets_s=tuple(flagged_s)), notes)


def _spoilt_epochs(uncut: Recording, length: int) -> set[int]:
    """Those that hold a boundary or the start of a bad stretch."""
    notes = tuple(event for event in uncut.events if event.kind is EventKind.NOTE)
    read = with_sorted_markers(replace(uncut, events=notes))
    inside = [sample for sample in read.breaks if sample % length]
    return {sample // length for sample in (*inside, *(round(span.start_s * read.sfreq) for span in read.bad_spans))}


def _epochs_locked_to(times_s: list[float], cut: Recording, length: int) -> set[int]:
    """An epoch also lists its neighbours' events, whose flags are not its own."""
    zero = round(cut.events[0].onset_s * cut.sfreq)
    places = (divmod(time_s * cut.sfreq, length) for time_s in times_s)
    return {int(number) for number, sample in places if abs(sample - zero) <= 1.5}


def _signal(
    path: Path, data: Any, n_channels: int, n_samples: int, notes: list[Finding]
) -> tuple[Signal, tuple[Path, ...]]:
    if not isinstance(data, str):
        if np.size(data) != n_channels * n_samples or n_channels not in (1, len(data)):
            raise damaged(path, f"its samples are not the {n_channels} channels of {n_samples:,} that it claims")
        return ArraySignal(np.reshape(data, (n_channels, n_samples), order="F")), (path,)
    file = find_companion(path, data, (".fdt",), notes)
    if file is None:
        raise InputError(f"The signal file {data} of {path.name} is missing. Put it in the same folder.")
    held = check_file(file) // (4 * n_channels)
    if held < n_samples:
        raise cut_short(file, f"{n_samples:,} samples", f"{held:,}")
    if held > n_samples:
        raise InputError(
            f"{file.name} holds more than {path.name} describes, so they do not belong together. "
            "Save the data set again."
        )
    return BinarySignal(file, np.dtype("<f4"), n_channels, n_samples, file.suffix.lower() != ".dat"), (path, file)


def _structs(array: Any) -> list[dict[str, Any]]:
    """A MATLAB array of structs arrives as one struct of lists, or of scalars if it has a single element."""
    if not isinstance(array, dict):
        return [struct for struct in array if isinstance(struct, dict)] if isinstance(array, list) else []
    lead: Any = array.get("latency", array.get("labels"))
    if not isinstance(lead, list) and np.ndim(lead) == 0:
        return [array]
    columns = {
        name: values for name, values in array.items() if hasattr(values, "__len__") and len(values) == len(lead)
    }
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


def _text(value: Any) -> str:
    text = plain_label(value) if isinstance(value, str | int | float | np.generic) else ""
    if isinstance(value, np.ndarray) and value.size == 1:
        text = plain_label(value.item())
    return "" if is_missing(text) else text


def _channels(locations: list[dict[str, Any]], count: int) -> tuple[Channel, ...]:
    channels = []
    for number, location in enumerate(locations if len(locations) == count else [{}] * count, 1):
        word = _text(location.get("type"))
        # The type is free text, and often names a headbox or a region.
        is_known = type_named(word) is not ChannelType.OTHER or word.casefold() == ChannelType.OTHER
        name = _text(location.get("labels")) or f"Channel {number}"
        channels.append(make_channel(name, "µV", type_named(word) if is_known else ChannelType.EEG))
    return tuple(channels)


def _events(path: Path, structs: list[dict[str, Any]], sfreq: float, field: str, notes: list[Finding]) -> list[Event]:
    limits.check_count(path.name, len(structs), limits.MOST_EVENTS, "markers")
    fields = {name.casefold(): name for name in (structs[0] if structs else ())}
    if field and field.casefold() not in fields:
        notes.append(no_such_field(path.name, field, list(fields.values())))
    label_field = fields.get(field.casefold(), "type")
    events = []
    for struct in structs:
        if latency := _text(struct.get("latency")):
            duration = float(_text(struct.get("duration")) or 0)
            label = _text(struct.get("type"))
            event = make_event(
                "boundary" if label == _NUMERIC_BOUNDARY else label, (float(latency) - 1) / sfreq, duration / sfreq
            )
            if event.kind is EventKind.STIMULUS and _text(struct.get(label_field)):
                event = replace(event, label=_text(struct.get(label_field)))
            events.append(event)
    others = [
        name for key, name in fields.items() if key not in (*_BOOKKEEPING, *_ERPLAB_BOOKKEEPING * ("bini" in fields))
    ]
    if others and not field:
        notes.append(Finding("markers.other_fields", fields=others))
    return events


def _as_trials(recording: Recording, length: int, start_s: float) -> Recording:
    """Each trial is named after the event at its time zero, and takes the first key press after that."""
    sfreq = recording.sfreq
    zero = stimulus_sample(recording.name, start_s, sfreq, length)
    within: dict[int, list[Event]] = {}
    for event in recording.events:
        within.setdefault(round(event.onset_s * sfreq) // length, []).append(event)
    trials = []
    for number in range(recording.signal.n_samples // length):
        zero_s = (number * length + zero) / sfreq
        nearby = within.get(number, [])
        locking = [event for event in nearby if abs(event.onset_s - zero_s) <= 1.5 / sfreq]
        locking.sort(key=lambda event: (event.kind is not EventKind.STIMULUS, abs(event.onset_s - zero_s)))
        delays = [event.onset_s - zero_s for event in nearby if event.kind is EventKind.RESPONSE]
        delay = min((delay for delay in delays if delay > 1.5 / sfreq), default=None)
        trials.append(Event(locking[0].label if locking else Path(recording.name).stem, zero_s, response_time_s=delay))
    return as_cut_trials(replace(recording, events=tuple(trials)), length)
