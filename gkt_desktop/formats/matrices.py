"""Recordings from bare matrices of numbers: a continuous signal, or trials that are already cut."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import make_channel
from gkt_desktop.formats.errors import ChoicesNeeded
from gkt_desktop.formats.markers import as_cut_trials
from gkt_desktop.formats.signals import picked
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import counted, label_key, listed
from gkt_desktop.model.recording import ArraySignal, Channel, ChannelType, Event, Recording
from gkt_desktop.model.source import AXES, ImportOptions

BARE_MATRIX = "Matrix of numbers"


def known_rate(path: Path, options: ImportOptions, stated: float | None, notes: list[Finding]) -> float:
    """The user's rate, else the one `stated` in the file, else one in the file's name."""
    if options.rate_hz and stated and abs(options.rate_hz / stated - 1) > 0.01:
        notes.append(Finding("reading.given_rate_used", given_hz=options.rate_hz, stated_hz=stated))
    if rate := options.rate_hz or stated:
        return rate
    if named := re.search(r"(?<![\d.])(\d{2,5}) ?hz", path.stem, re.IGNORECASE):
        notes.append(Finding("reading.rate_from_name", rate_hz=int(named[1])))
        return float(named[1])
    raise ChoicesNeeded(f"{path.name} does not give its sampling rate. Set the rate (--rate).")


def find_column(path: Path, wanted: str, names: Sequence[str]) -> int:
    """By name, or else by number from 1."""
    keys = [label_key(name) for name in names]
    if label_key(wanted) in keys:
        return keys.index(label_key(wanted))
    if re.fullmatch(r"[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise InputError(f'{path.name} has no column or channel "{wanted}". Choose among {listed(names)}.')


def looks_like_codes(values: np.ndarray) -> bool:
    """Whole numbers, mostly 0, as a marker column has them and no electrode does."""
    known = np.nan_to_num(values)
    return bool(0.5 < np.mean(known == 0) < 1 and np.all(known == np.round(known)))


def arranged(path: Path, matrix: np.ndarray, layout: Sequence[str], notes: list[Finding]) -> np.ndarray:
    """A view of `matrix` as trials × channels × samples."""
    shape = matrix.shape
    if matrix.ndim != len(layout):
        matrix = matrix.squeeze() if matrix.size > 1 else matrix.reshape(-1)
    if matrix.ndim == 1:
        layout = ("samples",)
    elif not layout and matrix.ndim == 2:
        layout = ("samples", "channels") if matrix.shape[0] >= matrix.shape[1] else ("channels", "samples")
        notes.append(Finding("matrix.layout_guessed", shape=shape, layout=layout))
    if matrix.ndim != len(layout):
        size = " × ".join(f"{length:,}" for length in shape)
        raise ChoicesNeeded(
            f"{path.name} holds a {size} matrix. Say what each axis runs over (--layout), as in "
            f"{'trials,channels,samples' if matrix.ndim > 2 else 'samples,channels'}."
        )
    axes = [*layout, *(axis for axis in AXES if axis not in layout)]
    return matrix.reshape(matrix.shape + (1,) * (3 - matrix.ndim)).transpose([axes.index(axis) for axis in AXES])


def from_matrices(
    path: Path,
    matrices: Mapping[str, np.ndarray],
    options: ImportOptions,
    rate_hz: float | None = None,
    names: Sequence[str] = (),
    row_labels: Sequence[str] = (),
) -> Recording:
    """Several matrices are trials, each labelled by its key. `rate_hz`, `names` and `row_labels` are the file's."""
    notes: list[Finding] = []
    blocks = [arranged(path, matrix, options.layout, notes) for matrix in matrices.values()]
    if len({block.shape[1:] for block in blocks}) > 1:
        raise InputError(
            f"The matrices {listed(matrices)} of {path.name} differ in channels or length. Check the layout."
        )
    n_trials, (n_channels, length) = sum(map(len, blocks)), blocks[0].shape[1:]
    sfreq = known_rate(path, options, rate_hz, notes)
    limits.check_shape(path.name, n_channels, sfreq, n_trials * length)
    limits.check_count(path.name, n_trials, limits.MOST_EVENTS, "trials")
    is_cut = "trials" in options.layout
    if len(names) != n_channels:
        names = row_labels if len(row_labels) == n_channels and not is_cut else ()
    channels = [make_channel(name) for name in names or [f"Channel {n}" for n in range(1, n_channels + 1)]]
    if not is_cut:
        samples = blocks[0][0]
        for row in range(n_channels if not names and not options.marker_channel else 0):
            if looks_like_codes(samples[row, :200_000]):
                channels[row] = Channel(channels[row].name, ChannelType.TRIGGER, "")
                notes.append(Finding("matrix.marker_row", channel=channels[row].name))
        return Recording(
            path.name, sfreq, tuple(channels), ArraySignal(samples), warnings=tuple(notes), format=BARE_MATRIX
        )
    zero = round(-(options.trial_start_ms or 0) / 1000 * sfreq)
    if zero >= length:
        raise InputError(f"The trials of {path.name} end before their stimulus. Check the layout and the trial start.")
    if options.trial_start_ms is None:
        notes.append(Finding("matrix.trial_start_assumed"))
    labels = _trial_labels(path, dict(zip(matrices, map(len, blocks), strict=True)), options.trial_labels or row_labels)
    events = tuple(Event(label, (number * length + zero) / sfreq) for number, label in enumerate(labels))
    signal = ArraySignal(np.concatenate(blocks).transpose(1, 0, 2).reshape(n_channels, -1))
    return as_cut_trials(
        Recording(path.name, sfreq, tuple(channels), signal, events, warnings=tuple(notes), format=BARE_MATRIX), length
    )


def with_chosen_rows(recording: Recording, path: Path, options: ImportOptions) -> tuple[Recording, ImportOptions]:
    """Keeps the channels that the options choose, and spells out those that they give by number."""
    is_named = len(options.channel_names) == len(recording.channels)
    names = options.channel_names if is_named else recording.channel_names
    special = {
        choice: find_column(path, wanted, names)
        for choice in ("marker_channel", "photodiode")
        if (wanted := getattr(options, choice))
    }
    channels = [
        make_channel(name, channel.unit, ChannelType.OTHER if row in special.values() else channel.type)
        for row, (name, channel) in enumerate(zip(names, recording.channels, strict=True))
    ]
    rows = list(dict.fromkeys([*(find_column(path, name, names) for name in options.columns), *special.values()]))
    recording = replace(recording, channels=tuple(channels))
    if options.columns:
        recording = replace(recording, channels=tuple(channels[n] for n in rows), signal=picked(recording.signal, rows))
    spelt = {choice: names[row] for choice, row in special.items()}
    return recording, options.changed(**spelt, channel_names=() if is_named else options.channel_names)


def _trial_labels(path: Path, counts: Mapping[str, int], given: Sequence[str]) -> list[str]:
    labels = given or list(counts)
    if len(labels) == len(counts):
        return [label for label, count in zip(labels, counts.values(), strict=True) for _ in range(count)]
    if len(labels) != sum(counts.values()):
        raise InputError(
            f"There are {counted(len(labels), 'label')} for the {counted(sum(counts.values()), 'trial')} of "
            f"{path.name}. Give one for each matrix or one for each trial (--trial-labels)."
        )
    return list(labels)
