"""Recordings from what MNE reads: raw signals, epochs and averages."""

import html
import io
import json
import re
import threading
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import mne
import numpy as np

from gkt_desktop.formats.answers import ANSWER_COLUMNS, with_answers
from gkt_desktop.formats.channels import make_channel, noted, type_named
from gkt_desktop.formats.dialect import column_key
from gkt_desktop.formats.errors import library_reading
from gkt_desktop.formats.markers import as_cut_trials, make_event, no_such_field, stimulus_sample
from gkt_desktop.formats.signals import chunks, clipped, scaled
from gkt_desktop.formats.text import is_missing, plain_label
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.protocol import Protocol, Question
from gkt_desktop.model.recording import ArraySignal, ChannelType, Event, Layout, Recording, Signal
from gkt_desktop.model.sampling import Earlier

_TURN = threading.RLock()
_UNITS = {mne.io.constants.FIFF.FIFF_UNIT_V: "V", mne.io.constants.FIFF.FIFF_UNIT_S: "µS"}


@contextmanager
def mne_reading(path: Path, format_name: str) -> Iterator[None]:
    """MNE's log level and standard output, to which some readers print, belong to the process: threads take turns."""
    with (
        _TURN,
        library_reading(path, format_name),
        mne.use_log_level("critical"),
        warnings.catch_warnings(action="ignore"),
        redirect_stdout(io.StringIO()),
    ):
        yield


@dataclass(frozen=True, eq=False)
class _RawSignal:
    raw: mne.io.BaseRaw
    path: Path

    @property
    def n_samples(self) -> int:
        return int(self.raw.n_times)

    def read(self, channels: Sequence[int], start: int, stop: int) -> FloatArray:
        start, stop = clipped(start, stop, self.n_samples)
        samples = np.empty((len(channels), stop - start))
        picks, order = np.unique(np.array(channels, dtype=int), return_inverse=True)
        for first, last in chunks(start, stop if len(picks) else start, len(self.raw.ch_names)):
            with mne_reading(self.path, "a recording"):
                block = self.raw.get_data(picks, first, last)
            samples[:, first - start : last - start] = block if np.array_equal(picks, channels) else block[order]
        return samples


def from_raw(raw: mne.io.BaseRaw, path: Path, format_name: str = "") -> Recording:
    files = tuple(dict.fromkeys((path, *(Path(file) for file in raw.filenames if file and not path.samefile(file)))))
    return replace(from_open_raw(raw, path), files=files, format=format_name)


def from_open_raw(raw: mne.io.BaseRaw, path: Path) -> Recording:
    """`path` only names it."""
    notes = raw.annotations
    events = [
        make_event(_unescaped(plain_label(label)), onset - raw.first_time, duration)
        for label, onset, duration in zip(notes.description, notes.onset, notes.duration, strict=True)
    ]
    signal = _RawSignal(raw, path)
    # A file that was cut short fails here, and not in the middle of an analysis.
    signal.read([0], signal.n_samples - 1, signal.n_samples)
    return replace(_recording(raw.info, signal, events, path), first_sample=int(raw.first_samp))


def from_epochs(epochs: mne.BaseEpochs, path: Path, label_field: str = "") -> Recording:
    names = {code: name for name, code in epochs.event_id.items()}
    labels = [names.get(code, code) for code in epochs.events[:, 2]]
    metadata = {} if epochs.metadata is None else epochs.metadata
    columns = {str(name): list(map(plain_label, metadata[name])) for name in metadata}
    notes: list[Finding] = []
    if label_field:
        chosen = [cells for name, cells in columns.items() if column_key(name) == column_key(label_field)]
        if chosen:
            labels = [label if is_missing(cell) else cell for label, cell in zip(labels, chosen[0], strict=True)]
        else:
            # The field may be meant for an events table, which replaces these labels and this note.
            notes.append(no_such_field(path.name, label_field, list(columns)))
    answers = {name: cells for name, cells in columns.items() if column_key(name) in ANSWER_COLUMNS}
    events = with_answers([Event(plain_label(label), 0) for label in labels], answers, path, notes)
    trials = _from_trials(epochs.info, list(epochs.get_data(copy=False)), epochs.tmin, events, path)
    within = zip(trials.events, epochs.get_annotations_per_epoch(), strict=True)
    bad_s = tuple(event.onset_s for event, marks in within if any(_spoils(mark[2], names.values()) for mark in marks))
    return noted(replace(trials, bad_trial_onsets_s=bad_s), notes)


def from_evokeds(evokeds: Sequence[mne.Evoked], path: Path) -> Recording:
    first = evokeds[0]
    if any(other.ch_names != first.ch_names or not np.array_equal(other.times, first.times) for other in evokeds):
        raise InputError(f"The averages in {path.name} differ in their channels or times. Export them alike.")
    events = [
        Event(plain_label(evoked.comment or number), 0, trials_averaged=max(1, int(evoked.nave)))
        for number, evoked in enumerate(evokeds, 1)
    ]
    averages = _from_trials(first.info, [evoked.data for evoked in evokeds], first.times[0], events, path)
    return replace(averages, layout=Layout.AVERAGES)


def _from_trials(
    info: mne.Info, trials: list[FloatArray], start_s: float, events: list[Event], path: Path
) -> Recording:
    """`trials` are channels × samples, each beginning at `start_s` from its event."""
    length, sfreq = trials[0].shape[1], info["sfreq"]
    zero = stimulus_sample(path.name, start_s, sfreq, length)
    placed = [replace(event, onset_s=(number * length + zero) / sfreq) for number, event in enumerate(events)]
    return as_cut_trials(_recording(info, ArraySignal(np.concatenate(trials, axis=1)), placed, path), length)


def _spoils(label: str, trial_labels: Collection[str]) -> bool:
    """As MNE would have dropped the epoch, had it been asked to when it cut them."""
    return label.casefold().startswith("bad") and label not in trial_labels


def _unescaped(text: str) -> str:
    """FIF keeps letters outside Latin-1 as character references."""
    return re.sub(r"&#\d{3,7};", lambda reference: html.unescape(reference[0]), text)


def _recording(info: mne.Info, signal: Signal, events: list[Event], path: Path) -> Recording:
    channels = []
    for described, kind in zip(info["chs"], info.get_channel_types(), strict=True):
        unit = "" if kind == "stim" else _UNITS.get(described["unit"], "")
        channel = make_channel(described["ch_name"], unit, type_named(kind))
        channels.append(replace(channel, type=ChannelType.OTHER) if channel.name in info["bads"] else channel)
    factors = [1e6 if channel.unit == "µS" else 1.0 for channel in channels]
    recording = Recording(path.name, float(info["sfreq"]), tuple(channels), scaled(signal, factors), tuple(events))
    notes = [Finding("reading.bad_channels", channels=list(info["bads"]))] if info["bads"] else []
    electrodes = {channel.name for channel in channels if channel.type is ChannelType.EEG}
    idle = [one["desc"] for one in info["projs"] if not one["active"] and electrodes & {*one["data"]["col_names"]}]
    notes += [Finding("reading.idle_projectors", projectors=idle)] if idle else []
    return noted(_with_history(recording, info), notes)


def _with_history(recording: Recording, info: mne.Info) -> Recording:
    questions, simulated = _as_exported(info["description"] or "")
    earlier = Earlier(
        float(info["highpass"]) if info["highpass"] else None,
        float(info["lowpass"]) if 0 < (info["lowpass"] or 0) < 0.4999 * info["sfreq"] else None,
        bool(info["custom_ref_applied"]),
        questions,
    )
    places = {one["ch_name"]: one["loc"][:3] for one in info["chs"] if info["dig"]}
    positions_m = {name: tuple(xyz.tolist()) for name, xyz in places.items() if np.isfinite(xyz).all() and xyz.any()}
    return replace(recording, earlier=earlier, positions_m=positions_m, simulated=simulated)


def _as_exported(description: str) -> tuple[tuple[Question, ...], bool]:
    """The questions of epochs that this program wrote, and whether they are simulated."""
    with suppress(ValueError, TypeError, KeyError, AttributeError, RecursionError):
        about = json.loads(description)
        if about["software"].startswith("GKT Desktop"):
            return Protocol(questions=about["protocol"]["questions"]).questions, about["simulated"] is True
    return (), False
