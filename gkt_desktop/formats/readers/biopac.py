"""BIOPAC AcqKnowledge files."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import bioread
import numpy as np

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import make_channel
from gkt_desktop.formats.errors import check_file, damaged, library_reading, quiet_logger
from gkt_desktop.formats.markers import make_event
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ArraySignal, ChannelType, Event, EventKind, Recording
from gkt_desktop.model.sites import site_of
from gkt_desktop.model.source import ImportOptions

_SEGMENT_START = "apnd"
_STIMULUS_TYPES = ("stim", "flag", "defl", "usr")

quiet_logger("bioread")


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    limits.check_size(path, check_file(path), limits.MOST_LOADED_BYTES)
    with library_reading(path, "a BIOPAC file"), path.open("rb") as file:
        content = bioread.read(file)
        if content is None or not content.channels or any(track.raw_data is None for track in content.channels):
            raise damaged(path, "it is truncated, or no BIOPAC file")
        sfreq = float(content.samples_per_second)
        n_samples = max(round(len(track.data) * sfreq / track.samples_per_second) for track in content.channels)
        n_samples = min([n_samples, *(len(track.data) for track in content.channels if track.frequency_divider == 1)])
        limits.check_shape(path.name, len(content.channels), sfreq, n_samples)
        channels, rows = [], []
        for track in content.channels:
            is_eeg = "eeg" in track.name.casefold() or site_of(track.name)
            channels.append(make_channel(track.name, track.units, ChannelType.EEG if is_eeg else ChannelType.OTHER))
            rows.append(
                np.interp(np.arange(n_samples) / track.frequency_divider, np.arange(len(track.data)), track.data)
            )
        slower = [track.name for track in content.channels if track.frequency_divider > 1]
        notes = [Finding("reading.interpolated", rate_hz=sfreq, channels=slower)] if slower else []
        events = _markers(content.event_markers or [], sfreq, notes)
    return Recording(
        path.name, sfreq, tuple(channels), ArraySignal(np.array(rows)), tuple(events), warnings=tuple(notes)
    )


def _markers(markers: list[Any], sfreq: float, notes: list[Finding]) -> list[Event]:
    # Positions are signed, though bioread reads them as unsigned.
    samples = [(marker.sample_index + 2**31) % 2**32 - 2**31 for marker in markers]
    origin = min(
        (at for at, marker in zip(samples, markers, strict=True) if marker.type_code == _SEGMENT_START), default=0
    )
    if origin < 0:
        notes.append(Finding("markers.segment_origin", origin=origin))
    events = []
    for sample, marker in zip(samples, markers, strict=True):
        event = make_event(marker.text or marker.type or "", (sample - min(origin, 0)) / sfreq)
        if marker.type_code == _SEGMENT_START:
            events.append(make_event("boundary", event.onset_s))
        is_stimulus = not marker.type_code or marker.type_code.startswith(_STIMULUS_TYPES)
        events.append(event if is_stimulus else replace(event, kind=EventKind.NOTE))
    return events
