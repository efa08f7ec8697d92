"""A light sensor on the screen, which says when each picture really came."""

import re
from dataclasses import replace

import numpy as np

from gkt_desktop.formats.channels import noted, with_types
from gkt_desktop.formats.marking.comparing import FEWEST_COMPARED, onsets_of
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import label_key
from gkt_desktop.model.recording import (
    ChannelType,
    Event,
    EventKind,
    MarkerSource,
    Recording,
    SourceKind,
    SourceUse,
    stimuli_among,
)

_LIGHT = re.compile(r"photo(?!pl)|diode|\blight|\bldr", re.IGNORECASE)
_FLICKER_S = 0.05
_LONGEST_DISPLAY_DELAY_S = 0.2
_EARLIEST_FLASH_S = -0.05


def chosen_sensor(recording: Recording, name: str) -> tuple[Recording, MarkerSource]:
    """A stream of markers, or a channel, which is then no longer EEG."""
    for stream in recording.marker_sources:
        if label_key(stream.name) == label_key(name) and stream.stimuli:
            return recording, replace(stream, kind=SourceKind.SENSOR)
    line = recording.channel_index(name)
    if not (sensor := _sensor(recording, line)).events:
        raise InputError(f'The channel "{name}" of {recording.name} shows no clear flashes. Choose another photodiode.')
    return with_types(recording, {sensor.name: ChannelType.OTHER}), sensor


def named_sensors(recording: Recording) -> list[MarkerSource]:
    lines = [n for n in recording.channels_of(ChannelType.OTHER) if _LIGHT.search(recording.channels[n].name)]
    return [sensor for line in lines[:2] if len((sensor := _sensor(recording, line)).events) >= FEWEST_COMPARED]


def with_flashes(recording: Recording, sensor: MarkerSource, moves: bool) -> Recording:
    """Moves each stimulus to its flash; or only says how far that would be."""
    flashes_s, name = onsets_of(sensor.stimuli), sensor.name
    stimuli = stimuli_among(recording.events)
    partners, seen = _flash_of_each(onsets_of(stimuli), flashes_s)
    if moves and not seen.any():
        raise InputError(f'No flash on "{name}" follows a marker within 200 ms. Check the channel and the markers.')
    delay_ms = 1000 * float(np.median((flashes_s[partners] - onsets_of(stimuli))[seen])) if seen.any() else 0.0
    sensor = replace(
        sensor,
        use=SourceUse.TIMES if moves else SourceUse.CHECK,
        unmatched_s=tuple(np.delete(flashes_s, partners[seen]).tolist()),
        offset_s=None if moves else -delay_ms / 1000,
    )
    note = Finding(
        "markers.moved_to_flashes" if moves else "markers.flashes_unused",
        moved=int(seen.sum()),
        stimuli=len(stimuli),
        channel=name,
        delay_ms=delay_ms,
    )
    if not moves:
        note = note if seen.any() else Finding("markers.flashes_apart", stimuli=len(stimuli), channel=name)
        return noted(replace(recording, marker_sources=(*recording.marker_sources, sensor)), [note] * bool(stimuli))
    moved_s = {
        one.onset_s: float(flashes_s[at]) for one, at, is_seen in zip(stimuli, partners, seen, strict=True) if is_seen
    }
    events = [
        replace(event, onset_s=moved_s.get(event.onset_s, event.onset_s)) if event.kind is EventKind.STIMULUS else event
        for event in recording.events
    ]
    others = [
        replace(one, use=SourceUse.LABELS) if one.use is SourceUse.ALL else one for one in recording.marker_sources
    ]
    moved = replace(recording, events=tuple(events), marker_sources=(*others, sensor))
    return noted(moved, [note])


def _flash_of_each(onsets_s: FloatArray, flashes_s: FloatArray) -> tuple[np.ndarray, BoolArray]:
    partners = np.minimum(np.searchsorted(flashes_s, onsets_s + _EARLIEST_FLASH_S), len(flashes_s) - 1)
    delays_s = flashes_s[partners] - onsets_s
    return partners, (delays_s >= _EARLIEST_FLASH_S) & (delays_s <= _LONGEST_DISPLAY_DELAY_S)


def _sensor(recording: Recording, line: int) -> MarkerSource:
    name = recording.channels[line].name
    flashes = _flash_samples(recording.signal.read([line], 0, recording.signal.n_samples)[0], recording.sfreq)
    events = tuple(Event("flash", onset_s) for onset_s in (flashes / recording.sfreq).tolist())
    note = Finding("markers.from_photodiode", flashes=len(events), channel=name)
    return MarkerSource(name, SourceKind.SENSOR, events, (note,))


def _flash_samples(light: FloatArray, sfreq: float) -> np.ndarray:
    """Where the light leaves its usual level, upwards or downwards."""
    finite = light[np.isfinite(light)]
    if not finite.size:
        return np.empty(0, dtype=int)
    low, usual, high = np.percentile(finite, [0.05, 50, 99.95])
    swing = high - usual if high - usual >= usual - low else low - usual
    if abs(swing) <= 8 * np.median(np.abs(finite - usual)):
        return np.empty(0, dtype=int)
    lit = np.flatnonzero((light - usual) / swing > 0.5)
    onsets = lit[np.diff(lit, prepend=-np.inf) > max(1, _FLICKER_S * sfreq)]
    return onsets[onsets > 0]
