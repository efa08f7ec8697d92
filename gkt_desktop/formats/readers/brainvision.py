"""BrainVision: binary or ASCII; continuous, segmented or averaged.

MNE refuses ASCII files with channels in rows, and reads segments as one signal; so the header is read here. The
tests hold the samples equal to MNE's wherever it reads them.
"""

import bisect
import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import make_channel, noted
from gkt_desktop.formats.companions import find_companion
from gkt_desktop.formats.errors import check_file, cut_short, damaged
from gkt_desktop.formats.markers import as_cut_trials, make_event
from gkt_desktop.formats.signals import BinarySignal, scaled
from gkt_desktop.formats.text import parse_number, read_text
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ArraySignal, Channel, Event, EventKind, Layout, Recording, Signal
from gkt_desktop.model.source import ImportOptions

COMMA = r"\1"
_SAMPLE_TYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4", "IEEE_FLOAT_64": "f8"}
_MOST_ASCII_BYTES = 512 * limits.MB


@dataclass(frozen=True)
class _Header:
    path: Path
    sections: dict[str, dict[str, str]]

    def text(self, key: str, default: str = "") -> str:
        found = (self.sections.get(name, {}).get(key.lower()) for name in ("common", "binary", "ascii"))
        return next(filter(None, found), default)

    def number(self, key: str, default: float | None = None) -> float:
        number = parse_number(self.text(key)) if self.text(key) else default
        if number is None or number < 0:
            raise damaged(self.path, f"it gives no valid {key}")
        return number

    def says(self, key: str, value: str) -> bool:
        return self.text(key).upper().startswith(value)


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    header = _Header(path, _sections(read_text(path, limits.MOST_SETTINGS_BYTES)))
    if "common" not in header.sections:
        raise InputError(f"{path.name} is not a BrainVision header: it has no [Common Infos]. Check the file.")
    if header.says("DataType", "FREQ") or "COMPLEX" in header.text("DataType").upper():
        raise InputError(f"{path.name} holds a spectrum, not a signal over time. Export the signal itself.")
    notes: list[Finding] = []
    signal_file = find_companion(path, header.text("DataFile"), (".eeg", ".dat", ".seg", ".avg"), notes)
    if signal_file is None:
        missing = header.text("DataFile", f"{path.stem}.eeg")
        raise InputError(f"The signal file {missing} of {path.name} is missing. Put it in the same folder.")
    channels, resolutions = _channels(header)
    if not header.number("SamplingInterval"):
        raise damaged(path, "its SamplingInterval is 0")
    sfreq = 1e6 / header.number("SamplingInterval")
    limits.check_shape(path.name, len(channels), sfreq, 1)
    if abs(sfreq - round(sfreq)) < 1e-6 * sfreq:
        sfreq = float(round(sfreq))
    read_signal = _ascii_signal if header.says("DataFormat", "ASCII") else _binary_signal
    signal = read_signal(header, signal_file, len(channels))
    limits.check_shape(path.name, len(channels), sfreq, signal.n_samples)
    promised = int(header.number("DataPoints", 0))
    # Some exports count the values of all channels.
    if signal.n_samples < promised != signal.n_samples * len(channels):
        raise cut_short(signal_file, f"{promised:,} samples", f"{signal.n_samples:,}")
    marker_file = find_companion(path, header.text("MarkerFile"), (".vmrk",), notes)
    if marker_file is None and header.text("MarkerFile"):
        notes.append(Finding("markers.file_missing", file=header.text("MarkerFile")))
    events = _markers(marker_file, sfreq) if marker_file else []
    _check_markers_fit(header, events, signal_file, signal.n_samples / sfreq)
    files = tuple(filter(None, (path, marker_file, signal_file)))
    recording = Recording(
        path.name, sfreq, channels, scaled(signal, resolutions), tuple(events), warnings=tuple(notes), files=files
    )
    is_cut = header.says("SegmentationType", "MARKERBASED") or header.says("Averaged", "YES")
    return _as_segments(recording, header) if is_cut else recording


def _sections(text: str) -> dict[str, dict[str, str]]:
    sections: dict[str, dict[str, str]] = {}
    entries: dict[str, str] = {}
    for line in text.split("\n"):
        line = line.strip()
        if title := re.fullmatch(r"\[(.+?)(?: infos)?\]", line.lower()):
            entries = sections.setdefault(title[1], {})
        elif "=" in line and not line.startswith(";"):
            key, value = line.split("=", 1)
            key = key.strip().lower()
            # Marker files that were edited by hand may use a number twice.
            entries[f"{key} {len(entries)}" if key in entries else key] = value.strip()
    return sections


def _fields(entry: str, count: int) -> list[str]:
    return [field.replace(COMMA, ",") for field in (entry.split(",") + [""] * count)[:count]]


def _channels(header: _Header) -> tuple[tuple[Channel, ...], list[float]]:
    count = int(header.number("NumberOfChannels"))
    limits.check_shape(header.path.name, count, 1, 1)
    channels, resolutions = [], []
    for number in range(1, count + 1):
        entry = header.sections.get("channel", {}).get(f"ch{number}")
        if entry is None:
            raise damaged(header.path, f"it claims {count} channels, but does not describe channel {number}")
        name, _, step, unit = _fields(entry, 4)
        resolution = parse_number(step.strip() or "1")
        if not resolution or unit.strip().isdecimal():
            raise damaged(header.path, f'the resolution of channel "{name}" is not a usable number')
        channels.append(make_channel(name, unit.strip() or "µV"))
        resolutions.append(resolution)
    return tuple(channels), resolutions


def _binary_signal(header: _Header, path: Path, n_channels: int) -> Signal:
    sample_type = _SAMPLE_TYPES.get(header.text("BinaryFormat", "INT_16").upper())
    if sample_type is None:
        raise damaged(header.path, f'its BinaryFormat "{header.text("BinaryFormat")}" is unknown')
    dtype = np.dtype((">" if header.says("UseBigEndianOrder", "YES") and "f" not in sample_type else "<") + sample_type)
    if header.number("ChannelOffset", 0) or header.number("SegmentHeaderSize", 0):
        raise InputError(f"{path.name} has headers among its samples, which cannot be read. Export it without them.")
    size = check_file(path)
    limits.check_size(path, size, limits.MOST_RECORDING_BYTES)
    offset = int(header.number("DataOffset", 0))
    n_samples, spare = divmod(size - offset - int(header.number("TrailerSize", 0)), n_channels * dtype.itemsize)
    if spare:
        raise cut_short(path, f"whole samples of {n_channels} channels", "only a part of the last")
    return BinarySignal(path, dtype, n_channels, n_samples, not header.says("DataOrientation", "VECTOR"), offset)


def _ascii_signal(header: _Header, path: Path, n_channels: int) -> Signal:
    lines = read_text(path, _MOST_ASCII_BYTES).replace(",", ".").split("\n")[int(header.number("SkipLines", 0)) :]
    rows = [line for line in lines if line.strip()]
    in_rows = header.says("DataOrientation", "VECTOR")
    skipped = int(header.number("SkipColumns", 0))
    # A channel's name, which starts its row, may itself hold a space.
    width = min((len(row.split()) for row in rows[: n_channels if in_rows else 1]), default=0) - skipped
    if in_rows:
        width = min(width, int(header.number("DataPoints", 0)) or width)
    if in_rows and any(parse_number(cell) is not None for row in rows for cell in row.split()[:-width][2 * skipped :]):
        raise cut_short(path, "equally long channels", "one that breaks off")
    try:
        values = np.array([np.array(row.split()[-width:], dtype=float) for row in rows], ndmin=2)
    except ValueError as error:
        raise damaged(path, "its rows are not all numbers, or not all equally long") from error
    samples = values if in_rows else values.T
    if width < 1 or len(samples) != n_channels:
        raise cut_short(path, f"{n_channels} channels", str(len(samples)))
    return ArraySignal(samples)


def _markers(path: Path, sfreq: float) -> list[Event]:
    sections = _sections(read_text(path, limits.MOST_TABLE_BYTES))
    if "marker" not in sections:
        raise damaged(path, "it has no [Marker Infos]")
    limits.check_count(path.name, len(sections["marker"]), limits.MOST_EVENTS, "markers")
    events = []
    for key, entry in sections["marker"].items():
        kind, description, position, size = _fields(entry, 4)
        start, length = parse_number(position), parse_number(size) or 0
        if start is None:
            raise damaged(path, f"marker {key.removeprefix('mk')} has no position")
        label = f"{kind}/{description}" if kind else description
        events.append(make_event(label, (start - 1) / sfreq, length / sfreq if length > 1 else 0))
    has_stimuli = any(event.kind is EventKind.STIMULUS for event in events)
    return events if has_stimuli else _comments_as_markers(events)


def _comments_as_markers(events: list[Event]) -> list[Event]:
    """MNE and others can export labels only as comments. A comment that recurs, or is one word, is such a label."""
    counts = Counter(event.label for event in events)
    plain = [make_event(event.label.removeprefix("Comment/"), event.onset_s, event.duration_s) for event in events]
    return [
        replace(old, kind=new.kind) if counts[old.label] > 1 or " " not in new.label else old
        for old, new in zip(events, plain, strict=True)
    ]


def _check_markers_fit(header: _Header, events: list[Event], signal_file: Path, duration_s: float) -> None:
    """The header seldom states a length, so markers far past the end are the only sign of a copy that broke off."""
    late = [event.onset_s for event in events if event.onset_s > duration_s + 1 and event.kind is EventKind.STIMULUS]
    # With one channel after another, a wrong length shifts every channel but the first.
    is_fragile = header.says("DataOrientation", "VECTOR") and not header.number("DataPoints", 0)
    if len(late) > (0 if is_fragile else len(events) / 10):
        raise cut_short(signal_file, f"markers' times up to {max(late):.1f} s", f"{duration_s:.1f} s")


def _as_segments(recording: Recording, header: _Header) -> Recording:
    """Each segment is named after the stimulus at its `Time 0`."""
    sfreq, n_samples = recording.sfreq, recording.signal.n_samples
    length = int(header.number("SegmentDataPoints", n_samples)) or n_samples
    limits.check_count(recording.name, n_samples // length, limits.MOST_EVENTS, "segments")
    if n_samples % length:
        raise cut_short(recording.files[-1], f"whole segments of {length} samples", "only a part of the last")
    zeros = sorted(round(event.onset_s * sfreq) for event in recording.events if event.label.startswith("Time 0"))
    ranked = sorted(recording.events, key=lambda event: event.kind is EventKind.STIMULUS)
    named = {round(event.onset_s * sfreq): event.label for event in ranked if event.kind is not EventKind.NOTE}
    averaged = header.says("Averaged", "YES")
    count = max(1, int(header.number("AveragedSegments", 1))) if averaged else 1
    events = []
    for start in range(0, n_samples, length):
        place = bisect.bisect_left(zeros, start)
        zero = zeros[place] if place < len(zeros) and zeros[place] < start + length else start
        events.append(Event(named.get(zero, header.path.stem), zero / sfreq, trials_averaged=count))
    cut = as_cut_trials(
        replace(recording, events=tuple(events)), length, Layout.AVERAGES if averaged else Layout.TRIALS
    )
    bad = tuple(event for event in recording.events if event.label.startswith("Bad Interval"))
    return noted(replace(cut, events=cut.events + bad), [] if zeros else [Finding("brainvision.no_time_zero")])
