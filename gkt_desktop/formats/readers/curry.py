"""Curry 6 to 9. MNE's reader loads the whole file several times, and loses the time zero of cut trials."""

import re
import warnings
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import make_channel
from gkt_desktop.formats.companions import file_beside
from gkt_desktop.formats.errors import check_file, cut_short, damaged, library_reading, unread_kind
from gkt_desktop.formats.markers import as_cut_trials, make_event, stimulus_sample
from gkt_desktop.formats.signals import BinarySignal
from gkt_desktop.formats.text import parse_number, read_text
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ArraySignal, Channel, ChannelType, Event, EventKind, Layout, Recording, Signal
from gkt_desktop.model.source import ImportOptions

_COMPRESSED = "{2912E8D8-F5C8-4E25-A8E7-A1385967DA09}"
_AS_FLOATS = "Save it from Curry in its raw float format"
_MOST_TEXT_BYTES = 512 * limits.MB
_FIRST_OWN_CODE = 50_000
"""Event types from here on are taken for Curry's own, not a stimulus program's."""


@dataclass(frozen=True)
class _Sections:
    """What stands between `NAME START` and `NAME END`, and between `NAME START_LIST` and `NAME END_LIST`."""

    path: Path
    settings: dict[str, dict[str, str]]
    lists: dict[str, list[str]]

    def word(self, key: str) -> str:
        return next((section[key] for section in self.settings.values() if key in section), "")

    def number(self, key: str, default: float = 0) -> float:
        number = parse_number(self.word(key)) if self.word(key) else default
        if number is None:
            raise damaged(self.path, f'"{self.word(key)[:40]}" stands where a number should')
        return number

    def whole_numbers(self, name: str, width: int) -> list[list[int]]:
        rows = [line.split()[:width] for line in self.lists.get(name, []) if line]
        if not all(len(row) == width and all(re.fullmatch(r"-?[0-9]{1,15}", cell) for cell in row) for row in rows):
            raise damaged(self.path, f"its {name} holds something other than rows of numbers")
        return [list(map(int, row)) for row in rows]


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    if path.suffix.lower() == ".dap":
        header_file, signal_file = path, _needed(path, "signal", f"{path.stem}.dat")
        names_file = file_beside(path, [f"{path.stem}.rs3"])
    else:
        header_file, signal_file = _needed(path, "header", f"{path.name}.dpa", f"{path.name}.dpo"), path
        names_file = header_file
    events_file = file_beside(
        path, [f"{stem}.{end}" for stem in (signal_file.name, path.stem) for end in ("cef", "ceo")]
    )
    header = _sections(header_file)
    n_channels, n_trials = int(header.number("numchannels")), max(1, int(header.number("numtrials", 1)))
    sfreq = _rate(header)
    limits.check_shape(path.name, n_channels, sfreq, 1)
    signal = _signal(signal_file, header, n_channels, n_trials)
    labels = _sections(names_file).lists if names_file else {}
    has_names = any(name.startswith("LABELS") for name in labels)
    notes = [] if has_names else [Finding("device.no_channel_names", file=f"{path.stem}.rs3")]
    files = tuple(dict.fromkeys(filter(None, (path, header_file, signal_file, names_file, events_file))))
    recording = Recording(path.name, sfreq, _channels(header, labels, n_channels), signal, files=files)
    if n_trials > 1 or header.lists.get("EPOCH_INFORMATION"):
        return _cut(replace(recording, warnings=tuple(notes)), header, n_trials)
    events = _events(_sections(events_file), sfreq, notes) if events_file else []
    return replace(recording, events=tuple(events), warnings=tuple(notes))


def _needed(path: Path, part: str, *names: str) -> Path:
    if found := file_beside(path, names):
        return found
    raise InputError(f"The {part} {names[0]} of {path.name} is missing. Put it in the same folder.")


def _sections(path: Path) -> _Sections:
    settings: dict[str, dict[str, str]] = defaultdict(dict)
    lists: dict[str, list[str]] = {}
    section, listing = "", None
    for line in map(str.strip, read_text(path, limits.MOST_TABLE_BYTES).split("\n")):
        if edge := re.match(r"([A-Z0-9_]+) (START|END)(_LIST)?\b", line):
            section = edge[1]
            listing = lists.setdefault(section, []) if edge[2] == "START" and edge[3] else None
        elif listing is not None:
            listing.append(line)
        elif "=" in line:
            # Curry 6 writes NUM_SAMPLES for NumSamples.
            key, _, value = line.partition("=")
            settings[section][key.strip().replace("_", "").casefold()] = value.strip()
    if listing is not None:
        raise damaged(path, f"it ends within its {section}")
    return _Sections(path, dict(settings), lists)


def _rate(header: _Sections) -> float:
    rate_hz, step_us = header.number("samplefreqhz"), header.number("sampletimeusec")
    if rate_hz and step_us and abs(rate_hz * step_us / 1e6 - 1) > 0.01:
        raise damaged(header.path, f"it gives a rate of {rate_hz:g} Hz, but {step_us:g} µs between samples")
    return rate_hz or (step_us and 1e6 / step_us)


def _signal(path: Path, header: _Sections, n_channels: int, n_trials: int) -> Signal:
    size, form, order = check_file(path), header.word("dataformat"), header.word("databyteorder")
    is_text, by_sample = "ASCII" in (form, order), header.word("datasamporder") != "CHAN"
    if header.word("dataguid") == _COMPRESSED:
        raise unread_kind(path, "Curry's compressed format", _AS_FLOATS)
    if (not is_text and form not in ("FLOAT", "6", "")) or header.number("frequencydomain"):
        raise unread_kind(path, "its values are not a signal in floating point", _AS_FLOATS)
    if n_trials > 1 and not by_sample:
        raise unread_kind(path, "trials that are stored channel by channel", _AS_FLOATS)
    if is_text:
        text = read_text(path, _MOST_TEXT_BYTES).replace(",", ".")
        with library_reading(path, "Curry's text format"), warnings.catch_warnings(action="error"):
            values = np.fromstring(text, sep=" ")
    held = (len(values) if is_text else size // 4) // n_channels
    # A recording that was not closed has -1 here.
    n_samples = int(header.number("numsamples", -1)) * n_trials
    n_samples = held - held % n_trials if n_samples < 0 else n_samples
    if held < n_samples:
        raise cut_short(path, f"{n_samples:,} samples", f"{held:,}")
    if not n_samples or (held > n_samples and not by_sample):
        raise damaged(path, f"it holds {held:,} samples, and its header says {n_samples:,}")
    if not is_text:
        return BinarySignal(path, np.dtype(">f4" if order == "MOTOROLA" else "<f4"), n_channels, n_samples, by_sample)
    values = values[: n_samples * n_channels]
    return ArraySignal(values.reshape(-1, n_channels).T if by_sample else values.reshape(n_channels, -1))


def _channels(header: _Sections, labels: dict[str, list[str]], n_channels: int) -> tuple[Channel, ...]:
    """Groups follow each other in the file, unless CHAN_IN_FILE gives each channel's place, or 0 for none."""
    groups = [name.removeprefix("DEVICE_PARAMETERS") for name in header.settings if name.startswith("DEVICE_PARAM")]
    placed: list[tuple[int, Channel]] = []
    for group in groups or [name.removeprefix("LABELS") for name in labels if name.startswith("LABELS")] or [""]:
        settings = header.settings.get(f"DEVICE_PARAMETERS{group}", {})
        count = int(
            min(parse_number(settings.get("numchanthisgroup", "")) or n_channels * (not groups), limits.MOST_CHANNELS)
        )
        names = list(filter(None, labels.get(f"LABELS{group}", []))) or [""] * count
        places = [place for (place,) in header.whole_numbers(f"CHAN_IN_FILE{group}", 1)]
        kind = ChannelType.OTHER if "OTHER" in group or "MAG" in group else ChannelType.EEG
        channels = [make_channel(name, settings.get("dataunit", ""), kind) for name in names]
        placed += zip(places or range(len(placed) + 1, len(placed) + len(names) + 1), channels, strict=False)
        limits.check_count(header.path.name, len(placed), 2 * limits.MOST_CHANNELS, "channels")
    stored = sorted((pair for pair in placed if pair[0]), key=lambda pair: pair[0])
    if [place for place, _ in stored] != list(range(1, n_channels + 1)):
        raise damaged(header.path, f"its list of channels does not fit the {n_channels} of its signal")
    return tuple(channel for _, channel in stored)


def _events(sections: _Sections, sfreq: float, notes: list[Finding]) -> list[Event]:
    """A row is a sample, a trial, a type, and then more. A type is named by its remark, if that is always the same."""
    rows = sections.whole_numbers("NUMBER_LIST", 3)
    remarks = defaultdict(set)
    for (_, _, code), remark in zip(rows, [*sections.lists.get("REMARK_LIST", []), *[""] * len(rows)], strict=False):
        remarks[code].add(remark)
    labels = {code: (len(texts) == 1 and min(texts)) or str(code) for code, texts in remarks.items()}
    own = sorted(code for code in labels if code >= _FIRST_OWN_CODE)
    if own:
        notes.append(Finding("markers.program_codes", codes=[labels[code] for code in own], program="Curry"))
    events = ((make_event(labels[code], sample / sfreq), code) for sample, _, code in rows)
    return [replace(event, kind=EventKind.NOTE) if code >= _FIRST_OWN_CODE else event for event, code in events]


def _cut(recording: Recording, header: _Sections, n_trials: int) -> Recording:
    """A trial's row is the number of trials averaged, their total, its type, and then more."""
    length = recording.signal.n_samples // n_trials
    zero = stimulus_sample(recording.name, header.number("triggeroffsetusec") / 1e6, recording.sfreq, length)
    limits.check_count(recording.name, n_trials, limits.MOST_EVENTS, "trials")
    rows, labels = header.whole_numbers("EPOCH_INFORMATION", 3), header.lists.get("EPOCH_LABELS", [])
    if len(rows) not in (0, n_trials):
        raise damaged(header.path, f"it describes {len(rows):,} of its {n_trials:,} trials")
    if len(labels) != n_trials or not all(labels):
        labels = [str(row[2]) for row in rows] or [Path(recording.name).stem] * n_trials
    counts = [max(1, row[0]) for row in rows] or [1] * n_trials
    events = tuple(
        Event(label, (number * length + zero) / recording.sfreq, trials_averaged=count)
        for number, (label, count) in enumerate(zip(labels, counts, strict=True))
    )
    return as_cut_trials(
        replace(recording, events=events), length, Layout.AVERAGES if max(counts) > 1 else Layout.TRIALS
    )
