"""What was read from a recording's files. A case keeps it, so that no rerun depends on a later reader's guesses."""

import json
from dataclasses import replace

import numpy as np

from gkt_desktop.formats.signals import ChannelView, excerpts
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recorded import as_written
from gkt_desktop.model.recording import Channel, ChannelType, Event, Layout, Recording, Span
from gkt_desktop.model.stored import Record

_EXCERPTS, _EXCERPT_SAMPLES = 4, 4
_TOLERANCE = 1e-5
_TAKEN_OVER = ("sfreq", "layout", "channels", "events", "breaks", "bad_spans", "bad_trial_onsets_s")


class Reading(Record):
    version: int = 1
    sfreq: float
    layout: Layout
    channels: tuple[Channel, ...]
    events: tuple[Event, ...]
    breaks: tuple[int, ...]
    bad_spans: tuple[Span, ...]
    bad_trial_onsets_s: tuple[float, ...]
    warnings: tuple[str, ...]
    n_samples: int
    samples: tuple[tuple[float, ...], ...]
    """A few of each channel: they find it again, and give its scale."""


def reading_of(recording: Recording) -> bytes:
    taken = {name: getattr(recording, name) for name in (*_TAKEN_OVER, "warnings")}
    reading = Reading(**taken, n_samples=recording.signal.n_samples, samples=_samples(recording).tolist())
    return json.dumps(reading.model_dump(mode="json"), separators=(",", ":")).encode()


def as_it_was_read(recording: Recording, stored: bytes) -> Recording:
    """Only the samples are the present reader's, brought to their order and scale of then."""
    reading = Reading.checked(json.loads(stored), "What the case holds of the recording")
    if reading.n_samples != recording.signal.n_samples:
        raise InputError(f"{recording.name} had {reading.n_samples:,} samples, and is now read as another number.")
    now = _samples(recording)
    places, factors = zip(*(_found(reading, place, now) for place in range(len(reading.channels))), strict=True)
    is_alike = places == tuple(range(len(now))) and set(factors) == {1}
    # Where the words are the same, the present reader's findings have their codes too.
    warnings = recording.warnings
    return replace(
        recording,
        **{name: getattr(reading, name) for name in _TAKEN_OVER},
        signal=recording.signal if is_alike else ChannelView(recording.signal, places, factors),
        warnings=warnings if warnings == reading.warnings else as_written(*reading.warnings),
    )


def _samples(recording: Recording) -> FloatArray:
    parts = excerpts(recording.signal, range(len(recording.channels)), _EXCERPT_SAMPLES, _EXCERPTS)
    return np.nan_to_num(np.hstack(parts), posinf=0, neginf=0)


def _found(reading: Reading, place: int, now: FloatArray) -> tuple[int, float]:
    """The channel whose samples are those of then but for a factor, and that factor. The nearest is tried first."""
    then = np.array(reading.samples[place])
    for row in sorted(range(len(now)), key=lambda row: abs(row - place)):
        peak = np.abs(now[row]).argmax()
        factor = float(then[peak] / now[row, peak]) if now[row, peak] else 1.0
        if factor and np.abs(factor * now[row] - then).max() <= _TOLERANCE * np.abs(then).max():
            return row, 1.0 if abs(factor - 1) <= _TOLERANCE else factor
    # Its markers are among the stored events, so nothing depends on a trigger line's scale.
    if reading.channels[place].type is ChannelType.TRIGGER and place < len(now):
        return place, 1.0
    raise InputError(f"The samples of {reading.channels[place].name} are now read otherwise than on import.")
