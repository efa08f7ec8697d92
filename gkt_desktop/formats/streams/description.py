"""The one description of a stream: what its sender says, then the table of devices, then the laboratory's word."""

import re
from dataclasses import dataclass, replace

import numpy as np

from gkt_desktop.formats.caps import NO_CAP
from gkt_desktop.formats.channels import IN_MICROVOLTS, canonical_unit, make_channel, microvolts_per, type_named
from gkt_desktop.formats.numbered import with_cap
from gkt_desktop.formats.streams.declared import Declared, DeclaredChannel
from gkt_desktop.formats.streams.devices import Device, MarkerForm, device_of, fits, marker_form_of
from gkt_desktop.formats.streams.sender import Sender
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import counted, label_key, listed
from gkt_desktop.model.recording import ArraySignal, Channel, ChannelType, Recording
from gkt_desktop.model.stream_setup import NONE, StreamSetup

_COUNTER = r"(?:(?:sample|packet|package)[ _]?)?counter|(?:sample|packet|package)[ _]?(?:index|num(?:ber)?)|cnt"
_UNTYPED = ("", "exg", "data", "signal")
_INTEGER_UNIT = r"u?int_?\d+"
# mne-lsl gives a power of ten, of volts where the channel is an electrode.
_POWERS = {"0": "V", "-3": "mV", "-6": "µV", "-9": "nV"}


@dataclass(frozen=True)
class Description:
    device: Device
    channels: tuple[Channel, ...]
    """Each with the unit that its numbers have once scaled, if that is known."""
    scales: tuple[float, ...]
    sender: Sender
    notes: tuple[Finding, ...]


def describe(stream: Declared, setup: StreamSetup | None = None) -> Description:
    setup = setup or StreamSetup()
    _check_fit(stream, setup)
    device = device_of(stream, setup.device)
    declared = stream.channels
    if not any(one.label for one in declared) and len(declared) <= len(device.names):
        declared = tuple(replace(one, label=name) for one, name in zip(declared, device.names, strict=False))
    channels = [_channel(one, number, stream, device) for number, one in enumerate(declared, 1)]
    as_sent = [one.name for one in channels]
    notes = [Finding("stream.default_names")] if device.has_default_names and not setup.channels else []
    notes += [Finding("stream.setup", corrections=setup.corrections)] if setup.corrections else []
    if setup.cap:
        on_cap = with_cap(silent_recording(stream.name, stream.sfreq, tuple(channels)), setup.cap)
        channels, notes = list(on_cap.channels), [*notes, *on_cap.warnings]
    for one in setup.channels:
        channels[one.number - 1] = replace(channels[one.number - 1], name=one.name.strip(), type=one.type)

    scales = [_scale(one, stream) for one in declared]
    if not setup.scale and (factors := sorted({f"{scale:g}" for scale in scales} - {"1"})):
        notes.append(Finding("stream.scaled", factors=factors))
    for row, channel in enumerate(channels):
        if channel.type in IN_MICROVOLTS:
            unit = channel.unit if microvolts_per(channel.unit) else device.unit or channel.unit
            channels[row], scales[row] = replace(channel, unit=setup.unit or unit), setup.scale or scales[row]
    words = [(name, one.type) for name, one in zip(as_sent, declared, strict=True)]
    sender = Sender(
        device=device.id,
        setup=setup,
        counter=_counter(words, [one.name for one in channels], setup),
        wraps_at=device.wraps_at,
        valid=_place(device.valid.channel, as_sent) if device.valid else None,
        valid_value=device.valid.value if device.valid else 0,
        marker_line=_place(device.marker_line, as_sent) if device.marker_line else None,
        trigger_mask=device.trigger_mask,
        cap=NO_CAP if setup.cap else "",
        wanted_reference=stream.wanted_reference and _renamed(stream.wanted_reference, as_sent, channels),
    )
    if sender.counter is not None:
        channels[sender.counter], scales[sender.counter] = (
            Channel(channels[sender.counter].name, ChannelType.OTHER, ""),
            1,
        )
    if device.fills_losses and sender.valid is None:
        notes.append(Finding("stream.hidden_losses"))
    return Description(device, tuple(channels), tuple(scales), sender, tuple(notes))


def describe_markers(stream: Declared, setup: StreamSetup | None = None) -> MarkerForm:
    setup = setup or StreamSetup()
    form = MarkerForm(prefix="") if setup.device == NONE else marker_form_of(stream)
    if setup.marker_channel and setup.marker_channel <= len(stream.channels):
        form = form.changed(channel=setup.marker_channel, one_channel_each=False)
    by_sample = form.by_sample if setup.markers_by_sample is None else setup.markers_by_sample
    return form.changed(prefix=setup.marker_prefix or form.prefix, by_sample=by_sample)


def silent_recording(name: str, sfreq: float, channels: tuple[Channel, ...]) -> Recording:
    """For the steps that go by the channels' names."""
    return Recording(name, sfreq, channels, ArraySignal(np.broadcast_to(0.0, (len(channels), 256))))


def _check_fit(stream: Declared, setup: StreamSetup) -> None:
    count, needed = len(stream.channels), max((one.number for one in setup.channels), default=0)
    if setup.n_channels not in (None, count) or needed > count:
        raise InputError(
            f'The set-up is for {counted(setup.n_channels or needed, "channel")}, and the stream "{stream.name}" has '
            f"{count}. Choose that stream's set-up, or none."
        )


def _channel(declared: DeclaredChannel, number: int, stream: Declared, device: Device) -> Channel:
    word, unit = declared.type or stream.type, declared.unit
    kind = ChannelType.EEG if word.casefold() in _UNTYPED else type_named(word)
    if re.fullmatch(r"-?\d+", unit):
        unit = _POWERS.get(unit, "") if kind in IN_MICROVOLTS else ""
    elif fits(_INTEGER_UNIT, unit):
        unit = "µV" if declared.scale else ""
    name = declared.label or (f"Channel {number}" if kind is ChannelType.EEG else f"{word} {number}")
    known = next((known for pattern, known in device.types.items() if fits(pattern, name)), None)
    return make_channel(name, unit, kind) if known is None else Channel(name, known, canonical_unit(unit))


def _scale(declared: DeclaredChannel, stream: Declared) -> float:
    """BrainAmp's connector also states the factor where it has already applied it."""
    return declared.scale if declared.scale and (stream.is_integer or fits(_INTEGER_UNIT, declared.unit)) else 1.0


def _counter(words: list[tuple[str, str]], names: list[str], setup: StreamSetup) -> int | None:
    if not setup.counter:
        return next((row for row, texts in enumerate(words) if any(fits(_COUNTER, text) for text in texts)), None)
    row = next((row for row, name in enumerate(names) if label_key(name) == label_key(setup.counter)), None)
    if row is None and setup.counter != NONE:
        raise InputError(f'There is no channel "{setup.counter}" to count by. Choose among {listed(names)}.')
    return row


def _place(pattern: str, names: list[str]) -> int | None:
    return next((row for row, name in enumerate(names) if fits(pattern, name)), None)


def _renamed(names: tuple[str, ...], as_sent: list[str], channels: list[Channel]) -> tuple[str, ...]:
    """Half a reference is none."""
    rows = [_place(re.escape(name), as_sent) for name in names]
    return () if None in rows else tuple(channels[row].name for row in rows if row is not None)
