"""Markers that are stored as a signal: a trigger line, a marker column or a photodiode."""

from dataclasses import replace

import numpy as np

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import noted
from gkt_desktop.formats.markers import without_markers
from gkt_desktop.formats.signals import chunks
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ChannelType, Event, EventKind, Layout, Recording

_SETTLING_S = 0.001
_FLICKER_S = 0.05
_LONGEST_DISPLAY_DELAY_S = 0.2
_EARLIEST_FLASH_S = -0.05


def with_trigger_markers(recording: Recording, chosen: str, progress: Progress) -> Recording:
    """Reads the `chosen` channel; with none chosen, the trigger channels of a recording that has no other stimuli."""
    lines = [recording.channel_index(chosen)] if chosen else recording.channels_of(ChannelType.TRIGGER)
    if not lines or recording.layout is not Layout.CONTINUOUS:
        return recording
    annotated = sum(event.kind is EventKind.STIMULUS for event in recording.events)
    found = {recording.channels[line].name: _read_line(recording, line, progress) for line in lines[:20]}
    name = max(found, key=lambda name: len(found[name][0]))
    events, notes = found[name]
    if not chosen and annotated >= max(len(events) / 2, 1):
        return noted(recording, [Finding("markers.annotations_used", channel=name)] if events else [])
    if others := [other for other in found if other != name and found[other][0]]:
        notes.append(Finding("markers.channel_chosen", channel=name, others=others))
    kept = [
        replace(event, kind=EventKind.NOTE) if event.kind is EventKind.STIMULUS else event for event in recording.events
    ]
    if annotated:
        notes.append(Finding("markers.annotations_as_notes", channel=name))
    channels = tuple(
        replace(channel, type=ChannelType.TRIGGER) if channel.name == name else channel
        for channel in recording.channels
    )
    return noted(replace(recording, channels=channels, events=(*kept, *events)), notes)


def decode_levels(
    starts: np.ndarray, levels: np.ndarray, n_samples: int, sfreq: float
) -> tuple[list[Event], list[Finding]]:
    """Events, and what was assumed, from the samples at which a trigger line changes and its levels from there on."""
    starts, levels = _settled(starts, levels, n_samples, max(1, round(_SETTLING_S * sfreq)))
    lengths = np.diff(starts, append=n_samples)
    rest = _resting_level(levels, lengths)
    is_event = levels != rest
    if np.any(is_event & (levels != 0)):
        is_event &= levels != 0
    if len(levels) == 1 or (rest is not None and lengths[0] > 1):
        is_event[0] = False
    starts, codes = starts[is_event], levels[is_event]
    notes = []
    if rest is None and len(codes):
        notes.append(Finding("markers.held_codes"))
    elif rest and len(codes):
        notes.append(Finding("markers.resting_level", level=rest))
        if rest > 0 and np.all(codes & rest == rest) and (rest > 255 or len(set(codes)) > 1):
            codes = codes - rest
            notes.append(Finding("markers.resting_bits", level=rest))
    return [Event(str(code), start / sfreq) for start, code in zip(starts.tolist(), codes, strict=True)], notes


def with_photodiode(recording: Recording, name: str) -> Recording:
    """Moves each stimulus to its flash. Where there are no markers, each flash is a stimulus."""
    line = recording.channel_index(name)
    flashes = _flash_samples(recording.signal.read([line], 0, recording.signal.n_samples)[0], recording.sfreq)
    if not len(flashes):
        raise InputError(f'The channel "{name}" of {recording.name} shows no clear flashes. Choose another photodiode.')
    flashes_s = flashes / recording.sfreq
    channels = list(recording.channels)
    channels[line] = replace(channels[line], type=ChannelType.OTHER)
    recording = replace(recording, channels=tuple(channels))
    stimuli = recording.label_counts(EventKind.STIMULUS).total()
    if not stimuli:
        events = [*recording.events, *(Event("flash", onset_s) for onset_s in flashes_s.tolist())]
        note = Finding("markers.from_photodiode", flashes=len(flashes), channel=name)
        return noted(replace(without_markers(recording), events=tuple(events)), [note])
    events, delays = [], []
    for event in recording.events:
        flash_s = float(flashes_s[min(np.searchsorted(flashes_s, event.onset_s + _EARLIEST_FLASH_S), len(flashes) - 1)])
        delay = flash_s - event.onset_s
        seen = event.kind is EventKind.STIMULUS and _EARLIEST_FLASH_S <= delay <= _LONGEST_DISPLAY_DELAY_S
        events.append(replace(event, onset_s=flash_s) if seen else event)
        delays += [delay] * seen
    if not delays:
        raise InputError(f'No flash on "{name}" follows a marker within 200 ms. Check the channel and the markers.')
    delay_ms = np.median(delays) * 1000
    note = Finding("markers.moved_to_flashes", moved=len(delays), stimuli=stimuli, channel=name, delay_ms=delay_ms)
    return noted(replace(recording, events=tuple(events)), [note])


def _read_line(recording: Recording, line: int, progress: Progress) -> tuple[list[Event], list[Finding]]:
    n_samples = recording.signal.n_samples
    starts, levels, previous, changes = [], [], np.nan, 0
    for first, last in chunks(0, n_samples, 8):
        progress.report(first / n_samples, "Reading the trigger channel")
        values = np.nan_to_num(recording.signal.read([line], first, last)[0]).clip(-(2**53), 2**53).round()
        changed = np.flatnonzero(np.diff(values, prepend=previous) != 0)
        starts.append(changed + first)
        levels.append(values[changed].astype(np.int64))
        previous, changes = values[-1], changes + len(changed)
        if changes > min(2 * limits.MOST_EVENTS, max(100, n_samples // 3)):
            return [], [Finding("markers.restless_line", channel=recording.channels[line].name, changes=changes)]
    return decode_levels(np.concatenate(starts), _unscaled(np.concatenate(levels)), n_samples, recording.sfreq)


def _unscaled(levels: np.ndarray) -> np.ndarray:
    """MNE takes a trigger line for volts, so its exports in µV hold each code a million times over."""
    codes = np.round(levels / 1e6)
    return codes.astype(np.int64) if np.allclose(levels, codes * 1e6, rtol=2e-7, atol=0) else levels


def _settled(starts: np.ndarray, levels: np.ndarray, n_samples: int, settling: int) -> tuple[np.ndarray, np.ndarray]:
    """The bits of a code may rise or fall a sample apart. The level in between belongs to the one that follows."""
    lengths = np.diff(starts, append=n_samples)
    before, level, after = levels[:-2], levels[1:-1], levels[2:]
    is_between = (level & ~(before | after) == 0) & (before & after & ~level == 0)
    passing = np.zeros(len(levels), dtype=bool)
    passing[1:-1] = is_between & (lengths[1:-1] <= settling) & (np.minimum(lengths[:-2], lengths[2:]) > settling)
    return starts[~np.roll(passing, 1)], levels[~passing]


def _resting_level(levels: np.ndarray, lengths: np.ndarray) -> int | None:
    """The level to which the line keeps returning; None for a line that goes straight from code to code."""
    values, which, visits = np.unique(levels, return_inverse=True, return_counts=True)
    time_spent = np.bincount(which, weights=lengths)
    frequent = visits >= 0.4 * (len(levels) - 1)
    if 0 in values[frequent] or (0 in values and time_spent[values == 0][0] > lengths.sum() / 2):
        return 0
    if frequent.any():
        return int(values[np.argmax(time_spent * frequent)])
    return 0 if visits[values == 0].sum() > 2 else None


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
