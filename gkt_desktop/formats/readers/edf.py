"""EDF, EDF+ and BDF.

MNE takes a blank unit for volts and ignores the gaps of a discontinuous file; so the records are read here. The
tests hold the samples equal to MNE's wherever it is right.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import make_channel, microvolts_per
from gkt_desktop.formats.errors import check_file, cut_short, damaged, reading
from gkt_desktop.formats.markers import make_event
from gkt_desktop.formats.signals import chunks, clipped, read_values
from gkt_desktop.formats.text import decode, parse_number
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Channel, ChannelType, Event, Recording
from gkt_desktop.model.source import ImportOptions

_BLOCK = 256
_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_ANNOTATION = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?)?)?\x14([^\0]*)")
_COARSEST_STEP_UV = 5
_TRIGGER_CODES = 2**16
"""In the bits above, BioSemi's status channel reports the battery, the speed mode and the like."""
_NEW_EPOCH = 2**16
"""It goes up when the recording starts, and again after each pause."""
_LARGEST_PLAIN_CODE = 1023


@dataclass(frozen=True)
class _Track:
    channel: Channel
    first_byte: int
    per_record: int
    gain: float
    offset: float

    @property
    def is_status(self) -> bool:
        return self.channel.name.casefold() == "status"

    @property
    def is_annotations(self) -> bool:
        return self.channel.name.casefold() in ("edf annotations", "bdf annotations")


@dataclass(frozen=True, eq=False)
class _Records:
    path: Path
    header_bytes: int
    sample_bytes: int
    record_bytes: int
    count: int
    duration_s: float

    def read(self, first: int, last: int) -> np.ndarray:
        """records × bytes"""
        offset, size = self.header_bytes + first * self.record_bytes, (last - first) * self.record_bytes
        return read_values(self.path, np.dtype("u1"), offset, size).reshape(-1, self.record_bytes)

    def bytes_of(self, track: _Track, block: np.ndarray) -> np.ndarray:
        return block[:, track.first_byte : track.first_byte + track.per_record * self.sample_bytes]

    def digits_of(self, stored: np.ndarray) -> np.ndarray:
        stored = np.ascontiguousarray(stored).reshape(-1, self.sample_bytes)
        if self.sample_bytes == 2:
            return stored.view("<i2")[:, 0]
        return np.asarray(np.pad(stored, ((0, 0), (1, 0))).view("<i4")[:, 0] >> 8)

    def changes_of(self, track: _Track, progress: Progress) -> tuple[np.ndarray, np.ndarray] | None:
        """Where its digital value changes, and to what. None if it does so all the time."""
        starts, levels, size = [], [], track.per_record * self.sample_bytes
        with reading(self.path), self.path.open("rb", buffering=0) as file:
            for first, last in chunks(0, self.count, track.per_record):
                progress.check()
                parts = []
                for record in range(first, last):
                    file.seek(self.header_bytes + record * self.record_bytes + track.first_byte)
                    parts.append(file.read(size).ljust(size, b"\0"))
                digits = self.digits_of(np.frombuffer(b"".join(parts), np.uint8)).astype(np.int32)
                changed = np.flatnonzero(np.append(True, np.diff(digits) != 0))
                if len(changed) > max(100, len(digits) // 3):
                    return None
                starts.append(changed + first * track.per_record)
                levels.append(digits[changed])
        return np.concatenate(starts), np.concatenate(levels)


@dataclass(frozen=True, eq=False)
class _EdfSignal:
    records: _Records
    tracks: tuple[_Track, ...]
    per_record: int

    @property
    def n_samples(self) -> int:
        return self.records.count * self.per_record

    def read(self, channels: Sequence[int], start: int, stop: int) -> FloatArray:
        start, stop = clipped(start, stop, self.n_samples)
        samples = np.empty((len(channels), stop - start))
        for first, last in chunks(start // self.per_record, -(-stop // self.per_record), self.records.record_bytes):
            # One record more lets a slower channel be interpolated up to the block's end.
            block = self.records.read(first, min(last + 1, self.records.count))
            origin = first * self.per_record
            low, high = max(start, origin), min(stop, last * self.per_record)
            for row, channel in enumerate(channels):
                values = self._values(self.tracks[channel], block)
                samples[row, low - start : high - start] = values[low - origin : high - origin]
        return samples

    def _values(self, track: _Track, block: np.ndarray) -> np.ndarray:
        is_trigger = track.channel.type is ChannelType.TRIGGER
        values = self.records.digits_of(self.records.bytes_of(track, block)) * track.gain + track.offset
        if track.is_status and self.records.sample_bytes == 3:
            values = values.round() % _TRIGGER_CODES
        if track.per_record == self.per_record:
            return values
        places = np.arange(len(block) * self.per_record) * track.per_record / self.per_record
        return values[places.astype(int)] if is_trigger else np.interp(places, np.arange(len(values)), values)


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    notes: list[Finding] = []
    records, tracks, continuity = _header(path, notes)
    signals = tuple(track for track in tracks if not track.is_annotations)
    per_record = max((track.per_record for track in signals), default=0)
    sfreq = round(per_record / records.duration_s, 9) if records.duration_s > 0 else 0.0
    limits.check_shape(path.name, len(signals), sfreq, per_record * records.count)
    signals, pauses = _with_digital_triggers(records, signals, notes, progress)
    if slower := [track.channel.name for track in signals if track.per_record < per_record]:
        notes.append(Finding("reading.interpolated", rate_hz=sfreq, channels=slower))
    coarse = [track.channel.name for track in signals if _step_uv(track) > _COARSEST_STEP_UV]
    if coarse and not options.unit:
        notes.append(Finding("edf.coarse_steps", channels=coarse, step_uv=max(map(_step_uv, signals))))
    starts_s, events = _annotations(records, [track for track in tracks if track.is_annotations], progress)
    gaps = np.flatnonzero(np.abs(np.diff(starts_s) - records.duration_s) > 0.5 / sfreq) + 1
    if continuity == "D" and np.isnan(starts_s).any():
        raise damaged(path, "it has gaps, but not every record says when it starts")
    # Some programs pause in a file that they call continuous. Others stamp their records wrongly throughout.
    has_pauses = 0 < len(gaps) < records.count / 4 and np.all(np.diff(starts_s) > records.duration_s - 0.5 / sfreq)
    if continuity != "D" and not has_pauses:
        starts_s, gaps = np.nan_to_num(starts_s[:1]) + np.arange(records.count) * records.duration_s, gaps[:0]
    if np.any(np.diff(starts_s) <= 0):
        raise damaged(path, "its records are not in the order of their times")
    stored = _on_stored_samples(events, starts_s, gaps, records.duration_s)
    if lost := len(events) - len(stored):
        notes.append(Finding("markers.in_gaps", markers=lost))
    return Recording(
        path.name,
        sfreq,
        tuple(track.channel for track in signals),
        _EdfSignal(records, signals, per_record),
        tuple(stored),
        breaks=tuple(sorted({*(gaps * per_record).tolist(), *(round(at * per_record) for at in pauses)})),
        warnings=tuple(notes),
        format=("BDF" if records.sample_bytes == 3 else "EDF") + ("+" if continuity else ""),
    )


def _with_digital_triggers(
    records: _Records, tracks: Sequence[_Track], notes: list[Finding], progress: Progress
) -> tuple[tuple[_Track, ...], list[float]]:
    """The tracks, with codes freed of a calibration meant for EEG; and where BioSemi resumed, counted in records."""
    mended, pauses = [], list[float]()
    for track in tracks:
        is_scaled, is_bdf_status = (track.gain, track.offset) != (1, 0), track.is_status and records.sample_bytes == 3
        is_doubtful = track.channel.type is ChannelType.TRIGGER and (is_scaled or is_bdf_status)
        if is_doubtful and (changes := records.changes_of(track, progress)):
            starts, digits = changes
            if is_scaled and _are_codes(digits, track, is_bdf_status):
                notes.append(Finding("edf.digital_codes", channel=track.channel.name))
                track = replace(track, channel=replace(track.channel, unit=""), gain=1.0, offset=0.0)
            if is_bdf_status and (track.gain, track.offset) == (1, 0):
                resumed = starts[1:][np.diff(digits & _NEW_EPOCH) > 0]
                pauses += (resumed / track.per_record).tolist() if len(resumed) <= records.count / 4 else []
        mended.append(track)
    return tuple(mended), pauses


def _are_codes(digits: np.ndarray, track: _Track, is_bdf_status: bool) -> bool:
    """Not where a program has spread whole codes, or a line's volts, over the digital range."""
    levels = np.unique(digits)
    values = levels * track.gain + track.offset
    is_whole = np.abs(values - values.round()).max() <= abs(track.gain) and len(set(values.round())) == len(levels)
    if is_whole and abs(track.gain) < 0.25:
        return False
    codes = levels % _TRIGGER_CODES if is_bdf_status else levels
    if is_bdf_status and abs(track.offset) <= abs(track.gain) and len(levels) > 1 and not is_whole:
        return True
    return bool(len(levels) > 1 and 0 in codes and codes.min() >= 0 and codes.max() <= _LARGEST_PLAIN_CODE)


def _step_uv(track: _Track) -> float:
    is_eeg = track.channel.type is ChannelType.EEG
    return abs(track.gain) * (microvolts_per(track.channel.unit) or 0) * is_eeg


def _header(path: Path, notes: list[Finding]) -> tuple[_Records, list[_Track], str]:
    size = check_file(path)
    with reading(path), path.open("rb") as file:
        start = file.read(_BLOCK)
        if not start.startswith((b"0 ", b"0\0", b"\xffBIOSEMI")):
            raise InputError(f"{path.name} is not an EDF or BDF file, whatever its name says. Check the file.")
        if len(start) < _BLOCK:
            raise cut_short(path, f"a header of {_BLOCK} bytes", str(size))
        n_tracks = int(_number(start[252:256], path, "number of channels"))
        limits.check_shape(path.name, n_tracks, 1, 1)
        described = file.read(n_tracks * _BLOCK)
    header_bytes = (n_tracks + 1) * _BLOCK
    if size < header_bytes:
        raise cut_short(path, f"a header of {header_bytes:,} bytes", f"{size:,}")
    sample_bytes = 3 if start[0] == 0xFF else 2
    tracks = list(_tracks(path, described, sample_bytes, notes))
    record_bytes = sum(track.per_record for track in tracks) * sample_bytes
    held, promised = (size - header_bytes) // record_bytes, int(_number(start[236:244], path, "number of records"))
    if promised > held:
        raise cut_short(path, f"the {promised:,} data records that its header claims", f"{held:,}")
    if promised != held:
        notes.append(Finding("edf.unfinished_header", records=held))
    records = _Records(path, header_bytes, sample_bytes, record_bytes, held, _number(start[244:252], path, "duration"))
    continuity = start[196:197].decode("latin-1") if start[193:196] == b"DF+" else ""
    return records, tracks, continuity


def _tracks(path: Path, described: bytes, sample_bytes: int, notes: list[Finding]) -> Iterator[_Track]:
    count = len(described) // _BLOCK
    first_byte = 0
    for index in range(count):
        starts = (sum(_FIELD_WIDTHS[:field]) * count + index * width for field, width in enumerate(_FIELD_WIDTHS))
        fields = [described[start : start + width] for start, width in zip(starts, _FIELD_WIDTHS, strict=True)]
        name, unit = _text(fields[0]), _text(fields[2])
        low, high, digital_low, digital_high = (parse_number(_text(field)) or 0.0 for field in fields[3:7])
        per_record = int(_number(fields[8], path, f'number of samples for "{name}"'))
        if per_record < 1:
            raise damaged(path, f'its header gives "{name}" no samples')
        track = _Track(make_channel(name, unit), first_byte, per_record, 1.0, 0.0)
        has_scale = (
            high != low and abs(digital_high - digital_low) >= 1 and max(map(abs, (low, high, digital_low))) < 1e30
        )
        if has_scale and unit != "Boolean":
            gain = (high - low) / (digital_high - digital_low)
            track = replace(track, gain=gain, offset=low - digital_low * gain)
        elif not track.is_annotations and track.channel.type is not ChannelType.TRIGGER:
            notes.append(Finding("edf.no_scale", channel=name))
            track = replace(track, channel=Channel(name, ChannelType.OTHER, ""))
        yield track
        first_byte += per_record * sample_bytes


def _text(field: bytes) -> str:
    return decode(field.replace(b"\0", b" ")).strip()


def _number(field: bytes, path: Path, what: str) -> float:
    number = parse_number(_text(field))
    if number is None:
        raise damaged(path, f"its header gives no {what}")
    return number


def _annotations(records: _Records, tracks: list[_Track], progress: Progress) -> tuple[FloatArray, list[Event]]:
    """When each record starts (NaN where it does not say), and the events, on the file's own clock."""
    starts_s = np.full(records.count, np.nan)
    events: list[Event] = []
    with reading(records.path), records.path.open("rb", buffering=0) as file:
        for record in range(records.count if tracks else 0):
            if record % 1024 == 0:
                progress.report(record / records.count, "Reading the markers")
                limits.check_count(records.path.name, len(events), limits.MOST_EVENTS, "markers or more")
            for track in tracks:
                file.seek(records.header_bytes + record * records.record_bytes + track.first_byte)
                for onset, duration, texts in _ANNOTATION.findall(file.read(track.per_record * records.sample_bytes)):
                    if np.isnan(starts_s[record]) and texts[:1] in (b"\x14", b""):
                        starts_s[record] = float(onset)
                    labels = filter(None, texts.split(b"\x14"))
                    events += [make_event(decode(label), float(onset), float(duration or 0)) for label in labels]
    return starts_s, events


def _on_stored_samples(events: list[Event], starts_s: FloatArray, gaps: np.ndarray, record_s: float) -> list[Event]:
    firsts = np.concatenate([[0], gaps])
    stretch_starts_s = starts_s[firsts]
    stored = []
    for event in events:
        stretch = max(0, int(np.searchsorted(stretch_starts_s, event.onset_s, side="right")) - 1)
        onset_s = float(firsts[stretch] * record_s + event.onset_s - stretch_starts_s[stretch])
        if stretch == len(gaps) or onset_s < gaps[stretch] * record_s:
            stored.append(replace(event, onset_s=onset_s))
    return stored
