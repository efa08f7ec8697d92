"""MNE's objects and events arrays, as a script hands them over. They are read, and never changed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import mne
import numpy as np

from gkt_desktop.formats import limits
from gkt_desktop.formats.markers import make_event, without_markers
from gkt_desktop.formats.readers.mne_objects import from_epochs, from_evokeds, from_open_raw, mne_reading
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import EventKind, Layout, Recording
from gkt_desktop.model.source import ImportOptions

MneData: TypeAlias = mne.io.BaseRaw | mne.BaseEpochs | Sequence[mne.Evoked]


def kind_of(data: MneData) -> str:
    return "Raw" if isinstance(data, mne.io.BaseRaw) else "Epochs" if isinstance(data, mne.BaseEpochs) else "Evoked"


def read_data(data: MneData, name: Path, options: ImportOptions) -> Recording:
    """As its FIF file would be read."""
    with mne_reading(name, "EEG"):
        if isinstance(data, mne.io.BaseRaw):
            recording = from_open_raw(data, name)
        elif isinstance(data, mne.BaseEpochs):
            recording = from_epochs(_loaded(data), name, options.label_field)
        else:
            recording = from_evokeds(_averages(data), name)
    return replace(recording, format=f"MNE {kind_of(data)}")


def write_data(data: MneData, folder: Path, number: int) -> Path:
    """As a FIF file, with the samples of a Raw or of Epochs in full precision."""
    ending = {"Raw": "raw", "Epochs": "epo", "Evoked": "ave"}[kind_of(data)]
    path = folder / f"mne-{number}-{ending}.fif"
    try:
        if isinstance(data, Sequence):
            mne.write_evokeds(path, _averages(data), verbose="error")
        else:
            (data if ending == "raw" else _loaded(data).copy()).save(path, fmt="double", verbose="error")
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(f"MNE cannot write this {kind_of(data)} as FIF, so no case can hold it: {error}") from error
    return path


def with_events_array(recording: Recording, events: Any, event_id: Mapping[str, int]) -> Recording:
    """The array's markers in place of the recording's own. Breaks and bad stretches stay."""
    if recording.layout is not Layout.CONTINUOUS:
        raise InputError(f"{recording.name} is already cut, and has its own events. Leave out the events array.")
    is_numbers = events.ndim == 2 and events.shape[1] == 3 and events.dtype.kind in "iuf" and len(events)
    if not (is_numbers and np.isfinite(events).all() and (events == np.round(events)).all()):
        raise InputError(
            "An events array has a row of three whole numbers for each event: its sample, 0 and its code. "
            f"This one has the shape {events.shape} and holds {events.dtype.name}. Make it with mne.find_events."
        )
    limits.check_count("The events array", len(events), limits.MOST_EVENTS, "markers")
    names = {code: name for name, code in event_id.items()}
    markers = [
        make_event(str(names.get(code, code)), (sample - recording.first_sample) / recording.sfreq)
        for sample, _, code in events.astype(np.int64).tolist()
    ]
    if not any(0 <= marker.onset_s < recording.duration_s for marker in markers):
        first = recording.first_sample
        raise InputError(
            f"No event lies within {recording.name}, whose samples run from {first:,} to "
            f"{first + recording.signal.n_samples - 1:,}. Count them as MNE does, with raw.first_samp."
        )
    notes = [event for event in recording.events if event.kind is EventKind.NOTE]
    return replace(without_markers(recording), events=(*notes, *markers), marker_sources=())


def _loaded(epochs: mne.BaseEpochs) -> mne.BaseEpochs:
    """Loading drops the bad epochs, so it is done to a copy."""
    with mne_reading(Path("MNE Epochs"), "EEG"):
        loaded = epochs if epochs.preload else epochs.copy().load_data()
    if not len(loaded):
        raise InputError("Every one of the epochs was dropped. See their drop_log, and loosen what dropped them.")
    return loaded


def _averages(evokeds: Sequence[mne.Evoked]) -> list[mne.Evoked]:
    if averages := [evoked for evoked in evokeds if evoked.kind == "average"]:
        return averages
    raise InputError("These Evoked objects hold standard errors. Give the averages.")
