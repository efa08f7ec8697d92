"""Chooses the channels of the two finger sensors."""

import re

from gkt_desktop.model.errors import CannotRun, InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import listed
from gkt_desktop.model.recording import Channel, ChannelType, Layout, Recording
from gkt_desktop.model.screening import NO_CHANNEL

LOWEST_SKIN_RATE_HZ = 2.0
LOWEST_PULSE_RATE_HZ = 10.0


def has_finger_sensors(recording: Recording) -> bool:
    return bool(recording.channels_of(ChannelType.SKIN) or recording.channels_of(ChannelType.PULSE))


def is_resistance(channel: Channel) -> bool:
    return bool(re.search(r"resist|ohm|Ω", f"{channel.name} {channel.unit}", re.IGNORECASE))


def choose_sensors(
    recording: Recording, skin_name: str, pulse_name: str
) -> tuple[int | None, int | None, list[Finding]]:
    """The skin and the pulse channel, either of which may be absent, and what was assumed."""
    if recording.layout is not Layout.CONTINUOUS:
        raise CannotRun(f"{recording.name} is already cut into trials, too short for the finger sensors.")
    skins, pulses = (
        sorted(recording.channels_of(kind), key=lambda index: _drawbacks(recording.channels[index]))
        for kind in (ChannelType.SKIN, ChannelType.PULSE)
    )
    skin, pulse = _chosen(recording, skin_name, skins), _chosen(recording, pulse_name, pulses)
    names, notes = recording.channel_names, []
    if len(skins) > 1 and not skin_name:
        notes.append(Finding("sensors.several_skin", channels=[names[n] for n in skins], used=names[skins[0]]))
    if len(pulses) > 1 and not pulse_name:
        notes.append(Finding("sensors.several_pulse", channels=[names[n] for n in pulses], used=names[pulses[0]]))
    if pulse is not None and recording.sfreq < LOWEST_PULSE_RATE_HZ and skin is not None:
        pulse = None
        notes.append(Finding("sensors.too_slow_for_pulse", rate_hz=recording.sfreq))
    if skin is None and pulse is None:
        raise CannotRun(
            f"{recording.name} has no skin conductance or pulse channel to score. Its channels are "
            f"{listed(recording.channel_names)}: name the sensors with --skin and --pulse, or in the Screening panel."
        )
    if skin == pulse:
        raise InputError("Skin conductance and pulse cannot be the same channel. Choose another for one of them.")
    lowest_hz = LOWEST_SKIN_RATE_HZ if pulse is None else LOWEST_PULSE_RATE_HZ
    if recording.sfreq < lowest_hz:
        raise CannotRun(
            f"{recording.name} has {recording.sfreq:g} samples a second. Record or export at {lowest_hz:g} or more."
        )
    if skin is not None and is_resistance(recording.channels[skin]):
        notes.append(Finding("sensors.resistance", channel=names[skin]))
    if skin is None or pulse is None:
        notes.append(Finding("sensors.only_pulse" if skin is None else "sensors.only_skin"))
    return skin, pulse, notes


def _drawbacks(channel: Channel) -> tuple[bool, ...]:
    """A recorder may store what it derived from a sensor beside the sensor itself, and often before it."""
    is_derived = bool(re.search(r"filter|differ|deriv|phasic|tonic|rate|bpm", channel.name, re.IGNORECASE))
    return is_derived, is_resistance(channel), "finger" not in channel.name.lower()


def _chosen(recording: Recording, name: str, candidates: list[int]) -> int | None:
    if name:
        return None if name.strip().casefold() == NO_CHANNEL else recording.channel_index(name)
    return candidates[0] if candidates else None
