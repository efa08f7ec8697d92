"""What can go wrong in a test and pass for recognition, or for its absence."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.protocol import Item, Role
from gkt_desktop.model.recording import ArraySignal, Channel, ChannelType, EventKind, Recording
from gkt_desktop.simulation.examinee import bump
from gkt_desktop.simulation.head import Head

_BLINK_UV, _BLINKING_SHARE = 70.0, 0.8
_AROUSED_UV = 10.0
_LEAK_UV, _SENSOR_UV, _PULSE_S = 15.0, 100.0, 0.5
_LATE_S = 0.7
_RARE_SHARE = 0.25
_HUM_UV = 40.0


class Situation(StrEnum):
    SOUND = "sound"
    BLINKS = "blinks"
    """The examinee blinks after the probe, too lightly for the trial to be rejected."""
    ONE_PART = "one-part"
    """The probe is shown only in the first part of the test, where every item draws a P300."""
    NO_RESPONSE = "no-response"
    """The screen was off, and there is mains hum."""
    LATE_MARKERS = "late-markers"
    FOREIGN_MARKERS = "foreign-markers"
    """Another person's, of the same test."""
    INVERTED = "inverted"
    DOUBLED_MARKERS = "doubled-markers"
    RUN_TWICE = "run-twice"
    """The run is followed by a copy that was stored more coarsely."""
    LEAK = "leak"
    """The probe's trigger pulse leaks into every channel."""
    SENSOR = "sensor"
    """A channel that is typed as EEG holds the probe's trigger pulse."""
    RARE_PROBE = "rare-probe"
    BAD_ELECTRODE = "bad-electrode"
    """One electrode keeps losing contact."""


@dataclass(frozen=True)
class Showing:
    item: Item
    p300_uv: float
    """The mean response to it."""
    covert: bool
    """Whether the examinee answers it with a covert act."""


def reordered(showings: list[Showing], situation: Situation, rng: np.random.Generator) -> list[Showing]:
    """One question's showings, as the situation has them."""
    probes = [one for one in showings if one.item.role is Role.PROBE]
    others = [one for one in showings if one.item.role is not Role.PROBE]
    if situation is Situation.RARE_PROBE:
        return [one for one in showings if one.item.role is not Role.PROBE or rng.random() < _RARE_SHARE]
    if situation is not Situation.ONE_PART:
        return showings
    first = [replace(one, p300_uv=one.p300_uv + _AROUSED_UV) for one in (*probes, *others[: len(probes)])]
    return [*(first[place] for place in rng.permutation(len(first))), *others[len(probes) :]]


def after_probe(situation: Situation, head: Head, sfreq: float, rng: np.random.Generator) -> FloatArray:
    """channels × samples: what follows one showing of the probe, and comes from no brain."""
    times_s = np.arange(round(sfreq)) / sfreq
    if situation is Situation.BLINKS and rng.random() < _BLINKING_SHARE:
        return np.outer(head.blink, _BLINK_UV * rng.uniform(0.7, 1.3) * bump(times_s, rng.normal(0.45, 0.05), 0.07))
    leak_uv = _LEAK_UV if situation is Situation.LEAK else 0.0
    return np.outer(np.ones(len(head.channels)), leak_uv * (times_s < _PULSE_S))


def recorded(
    recording: Recording, situation: Situation, probes_s: Sequence[float], rng: np.random.Generator
) -> Recording:
    """What the equipment makes of the test. `probes_s` are the times at which a probe was shown."""
    samples = recording.signal.read(range(len(recording.channels)), 0, recording.signal.n_samples)
    events, times_s = list(recording.events), np.arange(samples.shape[1]) / recording.sfreq
    stimuli = [event for event in events if event.kind is EventKind.STIMULUS]
    match situation:
        case Situation.NO_RESPONSE:
            samples += _HUM_UV * np.sin(2 * np.pi * 50.02 * times_s)
        case Situation.LATE_MARKERS:
            events = [replace(event, onset_s=event.onset_s + _LATE_S) for event in events]
        case Situation.FOREIGN_MARKERS:
            gaps_s = rng.permutation(np.diff([event.onset_s for event in stimuli], prepend=stimuli[0].onset_s))
            onsets_s = stimuli[0].onset_s + rng.uniform(0, 2) + np.cumsum(gaps_s)
            events = [replace(one, onset_s=float(at)) for one, at in zip(stimuli[::-1], onsets_s, strict=True)]
        case Situation.INVERTED:
            samples = -samples
        case Situation.DOUBLED_MARKERS:
            events += [replace(event, onset_s=event.onset_s + rng.uniform(0.008, 0.012)) for event in stimuli]
        case Situation.RUN_TWICE:
            events += [replace(event, onset_s=event.onset_s + recording.duration_s) for event in events]
            samples, recording = np.hstack([samples, samples.round()]), replace(recording, breaks=(len(times_s),))
        case Situation.SENSOR:
            pulses = rng.standard_normal(len(times_s))
            for start, stop in np.searchsorted(times_s, np.add.outer(probes_s, (0, _PULSE_S))):
                pulses[start:stop] += _SENSOR_UV
            samples = np.vstack([samples, pulses])
            recording = replace(recording, channels=(*recording.channels, Channel("TTL")))
        case Situation.BAD_ELECTRODE:
            row = rng.choice(recording.channels_of(ChannelType.EEG))
            for start in rng.integers(0, len(times_s), round(recording.duration_s / 8)):
                lost = samples[row, start : start + round(rng.uniform(0.3, 2) * recording.sfreq)]
                lost += rng.choice([300, 3000]) * rng.standard_normal(len(lost)).cumsum() / np.sqrt(len(lost))
    return replace(recording, signal=ArraySignal(samples), events=tuple(sorted(events, key=lambda one: one.onset_s)))
