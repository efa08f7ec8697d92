"""Signals in text files and workbooks: headsets' exports, tables with a column per channel, and bare matrices."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from gkt_desktop.formats import limits
from gkt_desktop.formats.answers import with_answers
from gkt_desktop.formats.channels import noted
from gkt_desktop.formats.companions import file_beside
from gkt_desktop.formats.errors import damaged
from gkt_desktop.formats.markers import as_cut_trials, make_event
from gkt_desktop.formats.matrices import from_matrices, known_rate
from gkt_desktop.formats.sheets.columns import Columns, assign_columns
from gkt_desktop.formats.sheets.devices import Device, stated_rate
from gkt_desktop.formats.sheets.exports.openvibe import DatedEvents
from gkt_desktop.formats.sheets.marker_columns import MarkerColumn, column_sources
from gkt_desktop.formats.sheets.recognition import open_sheet
from gkt_desktop.formats.sheets.row_times import lost_packets, stamps_of, timing_of, trial_shape
from gkt_desktop.formats.sheets.sheet import Sheet
from gkt_desktop.formats.sheets.spool import SpooledSignal
from gkt_desktop.formats.tables import read_table
from gkt_desktop.formats.text import is_missing, parse_number, plain_label
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ChannelType, Event, EventKind, FileClock, MarkerSource, Recording, stimuli_among
from gkt_desktop.model.source import ImportOptions

MOST_KEPT_VALUES = 8_000_000
"""Past this many, the parsed samples move from memory to a temporary file."""


@dataclass
class _Body:
    signal: SpooledSignal
    dated: DatedEvents | None
    stamps: list[FloatArray] = field(default_factory=list)
    counts: list[FloatArray] = field(default_factory=list)
    markers: dict[int, MarkerColumn] = field(default_factory=dict)
    n_samples: int = 0
    missing: int = 0


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    sheet, device = open_sheet(path, options)
    is_wide = sheet.width > limits.MOST_CHANNELS or (not sheet.header and sheet.width > max(len(sheet.first_rows), 64))
    if options.layout != ("samples", "channels") and (options.layout or is_wide):
        return _bare_matrix(sheet, options, progress)
    limits.check_count(path.name, sheet.width, limits.MOST_CHANNELS, "columns")
    notes = list(device.notes) if device else []
    columns = assign_columns(sheet, device, options, notes)
    stated = (device.rate_hz if device else None) or stated_rate(sheet)
    if columns.time is None:
        known_rate(path, options, stated, [])
    body = _read_body(sheet, columns, device, progress)
    if not body.n_samples:
        raise damaged(path, "no row holds a signal")
    breaks: tuple[int, ...] = ()
    length = zero = 0
    timing = None
    if columns.time is not None:
        stamps = np.concatenate(body.stamps)
        length, zero = trial_shape(path, stamps)
        timing = timing_of(sheet, columns.time, stamps[: length or None], options.rate_hz or stated, notes)
        stated, breaks = (timing.rate_hz, timing.breaks) if timing else (stated, ())
    elif columns.arrival is not None:
        timing = timing_of(sheet, columns.arrival, np.concatenate(body.stamps), stated, [])
    sfreq = known_rate(path, options, stated, notes)
    clock = timing.clock if timing and not length else _clock_from_start(device, body.n_samples, sfreq)
    has_eeg = any(channel.type is ChannelType.EEG for channel in columns.signals.values())
    if device and not device.rate_hz and has_eeg and sfreq < limits.SLOWEST_EEG_HZ:
        pace = "one row a second" if round(sfreq) == 1 else f"{sfreq:.2g} rows a second"
        raise InputError(
            f"{path.name} has about {pace}, which is too slow to show a P300. Record again with every sample "
            'kept: in Mind Monitor, set the recording interval to "Constant".'
        )
    if body.counts:
        breaks += lost_packets(np.concatenate(body.counts), sfreq, notes)
    if body.missing:
        notes.append(Finding("sheet.empty_cells", cells=body.missing))
    sources: list[MarkerSource] = []
    if length:
        events = _trial_events(path, body, columns, range(zero, body.n_samples, length), sfreq)
    else:
        candidates = {sheet.names[column]: body.markers[column] for column in columns.markers}
        sources = column_sources(candidates, body.n_samples, sfreq, options)
        events = list(sources[0].events) if sources else []
    if body.dated:
        events += body.dated.events(clock, breaks, sfreq, notes)
    stimuli = stimuli_among(events)
    onsets = [round(event.onset_s * sfreq) for event in stimuli]
    answers = {sheet.names[n]: body.markers[n].per_trial(onsets, body.n_samples) for n in columns.answers if stimuli}
    events = with_answers(stimuli, answers, path, notes) + [e for e in events if e.kind is not EventKind.STIMULUS]
    if sources:
        sources[0], events = replace(sources[0], events=tuple(events)), []
    for column in () if length else columns.key_presses:
        presses, _ = body.markers[column].events(body.n_samples, sfreq)
        events += [make_event(f"Response/{press.label}", press.onset_s) for press in presses]
    files = [path, *(device.companions if device else ())]
    if companion := file_beside(path, [f"{path.stem}.csve"]):
        events += _unicorn_events(
            companion, np.concatenate(body.counts or [np.arange(1, body.n_samples + 1, dtype=np.float64)]), sfreq
        )
        files.append(companion)
    recording = Recording(
        path.name,
        sfreq,
        tuple(columns.signals.values()),
        body.signal,
        tuple(events),
        breaks=breaks,
        files=tuple(files),
        format=device.name if device else "",
        marker_sources=tuple(sources),
        clock=clock,
        aliases=columns.aliases,
    )
    return noted(as_cut_trials(recording, length) if length else recording, notes)


def _read_body(sheet: Sheet, columns: Columns, device: Device | None, progress: Progress) -> _Body:
    body = _Body(
        SpooledSignal(sheet.path, MOST_KEPT_VALUES),
        DatedEvents(sheet.path, columns.dated_events) if columns.dated_events else None,
        markers={column: MarkerColumn() for column in (*columns.markers, *columns.key_presses, *columns.answers)},
    )
    signals, time = list(columns.signals), columns.arrival if columns.time is None else columns.time
    calibration = device.calibration if device else {}
    timed_in_words = time is not None and not sheet.is_numeric(time)
    numbers = {*signals, *(n for n in (columns.counter, None if timed_in_words else time) if n is not None)}
    texts = [*body.markers, *columns.dated_events, *([time] if time is not None and timed_in_words else [])]
    for block, share in sheet.blocks():
        progress.report(share, f"Reading {sheet.path.name}")
        frame = sheet.parse(block, numbers, texts)
        for column, (zero, step) in calibration.items():
            if column in signals:
                frame[column] = (frame[column] - zero) * step
        samples = frame[signals].to_numpy(float).T
        # Where rows carry their time, one without a signal is an event of its own, or a gap.
        kept = np.full(len(frame), True) if columns.time is None else ~np.isnan(samples).all(axis=0)
        places = body.n_samples + np.cumsum(kept) - kept
        for column, marker in body.markers.items():
            marker.add(frame[column], places, sheet.path)
        if body.dated:
            body.dated.add(frame)
        if time is not None:
            body.stamps.append(stamps_of(frame[time][kept]))
        if columns.counter is not None:
            body.counts.append(frame[columns.counter].to_numpy(float)[kept])
        body.n_samples += int(kept.sum())
        body.missing += int(np.isnan(samples[:, kept]).sum())
        body.signal.append(samples[:, kept])
    return body


def _clock_from_start(device: Device | None, n_samples: int, sfreq: float) -> FileClock | None:
    if device is None or device.start_s is None:
        return None
    ends = np.array([0.0, n_samples - 1])
    return FileClock("start time", device.start_s + ends / sfreq, ends)


def _trial_events(path: Path, body: _Body, columns: Columns, zeros: range, sfreq: float) -> list[Event]:
    """Each trial is named by the first marker column that is filled at its time zero."""
    cells = ([body.markers[column].at(zero) for zero in zeros] for column in columns.markers)
    labels = next((labels for labels in cells if set(labels) - {"", "0"}), [""] * len(zeros))
    return [Event(label or path.stem, zero / sfreq) for label, zero in zip(labels, zeros, strict=True)]


def _unicorn_events(path: Path, counts: FloatArray, sfreq: float) -> list[Event]:
    """A latency is the headset's sample counter. Here 0 is a code like any other."""
    table = read_table(path, ("latency", "event"))
    rows = zip(table.numbers(table.require("latency")), table.texts(table.require("event")), strict=True)
    return [make_event(plain_label(code), np.searchsorted(counts, at) / sfreq) for at, code in rows if at is not None]


def _bare_matrix(sheet: Sheet, options: ImportOptions, progress: Progress) -> Recording:
    limits.check_size(sheet.path, sheet.path.stat().st_size, limits.MOST_LOADED_BYTES // 4)
    is_labelled = not sheet.is_numeric(0)
    rows: list[FloatArray] = []
    labels: list[str] = []
    for cells in sheet.rows():
        progress.check()
        labels += cells[:is_labelled]
        rows.append(_numbers(sheet.path, cells[is_labelled:], len(rows) + 1))
        if len(rows[-1]) != len(rows[0]):
            raise damaged(sheet.path, f"row {len(rows)} has {len(rows[-1]):,} numbers, and the first {len(rows[0]):,}")
    if options.layout == ("samples", "trials") and not any(re.fullmatch(r"\d*", name) for name in sheet.header):
        labels = list(sheet.header[is_labelled:])
    return from_matrices(
        sheet.path, {sheet.path.stem: np.array(rows, ndmin=2)}, options, stated_rate(sheet), (), labels
    )


def _numbers(path: Path, cells: list[str], row: int) -> FloatArray:
    try:
        return np.array(cells, dtype=float)
    except ValueError:
        numbers = [parse_number(cell) for cell in cells]
    for cell, number in zip(cells, numbers, strict=True):
        if number is None and not is_missing(cell):
            raise damaged(path, f'row {row} has "{cell[:40]}" among its numbers')
    return np.array(numbers, dtype=float)
