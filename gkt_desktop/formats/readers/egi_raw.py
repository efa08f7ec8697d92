"""EGI's simple binary files."""

import struct
from dataclasses import replace
from pathlib import Path

import mne

from gkt_desktop.formats import limits
from gkt_desktop.formats.errors import check_file, cut_short, reading, unread_kind
from gkt_desktop.formats.readers.mne_objects import from_raw, mne_reading
from gkt_desktop.formats.signals import scaled
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ChannelType, Event, EventKind, Recording
from gkt_desktop.model.source import ImportOptions

# Version, (date), rate, channels, (gain), bits, range, samples, event codes.
_HEADER = struct.Struct(">i16xhh2xhhih")
_SAMPLE_BYTES = {2: 2, 4: 4, 6: 8}
# What E-Prime's extensions for Net Station send about the session, its cells and each trial.
_BOOKKEEPING = {"SESS", "CELL", "bgin", "TRSP", "epoc", "tim0"}


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    size = check_file(path)
    with reading(path), path.open("rb") as file:
        header = file.read(_HEADER.size).ljust(_HEADER.size, b"\0")
    version, rate_hz, n_channels, bits, range_uv, n_samples, n_codes = _HEADER.unpack(header)
    if version not in _SAMPLE_BYTES:
        cause = "EGI's simple binary in segments" if version - 1 in _SAMPLE_BYTES else "it is not EGI's simple binary"
        raise unread_kind(path, cause, "Export the continuous recording as MFF or EDF")
    limits.check_shape(path.name, n_channels + max(n_codes, 0), rate_hz, n_samples)
    promised = _HEADER.size + 4 * n_codes + n_samples * (n_channels + n_codes) * _SAMPLE_BYTES[version]
    if size < promised:
        raise cut_short(path, f"{promised:,} bytes", f"{size:,}")
    with mne_reading(path, "EGI's simple binary"):
        raw = mne.io.read_raw_egi(path)
        recording = from_raw(raw, path)
        # The header's range is in µV, and MNE takes it for volts.
        factor = 1e-6 * (range_uv / 2.0**bits if bits and range_uv else 1) / raw.info["chs"][0]["cal"]
    signal = scaled(recording.signal, [factor] * n_channels + [1.0] * n_codes)
    return with_net_station_events(replace(recording, signal=signal, events=_first_samples(recording)))


def with_net_station_events(recording: Recording) -> Recording:
    """MNE also makes a line of each event code, which would be read as a second set of markers."""
    channels = tuple(
        replace(channel, type=ChannelType.OTHER)
        if channel.type is ChannelType.TRIGGER and not channel.unit
        else channel
        for channel in recording.channels
    )
    codes = sorted({event.label for event in recording.events if event.label[:4] in _BOOKKEEPING})
    events = tuple(replace(one, kind=EventKind.NOTE) if one.label in codes else one for one in recording.events)
    notes = [Finding("markers.program_codes", codes=codes, program="Net Station")] if codes else []
    return replace(recording, channels=channels, events=events, warnings=(*recording.warnings, *notes))


def _first_samples(recording: Recording) -> tuple[Event, ...]:
    """An event's flag stays up while it lasts, and MNE makes an event of each such sample."""
    flagged = {(event.label, round(event.onset_s * recording.sfreq)) for event in recording.events}
    return tuple(
        one for one in recording.events if (one.label, round(one.onset_s * recording.sfreq) - 1) not in flagged
    )
