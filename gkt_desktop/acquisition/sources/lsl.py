"""Any LSL stream as a source, with another program's markers if it shows the items."""

import re
from dataclasses import dataclass, replace

import numpy as np
from defusedxml import ElementTree

from gkt_desktop.acquisition.sources.base import Chunk, LiveSource, Stream
from gkt_desktop.acquisition.sources.lsl_inlet import Found, Inlet
from gkt_desktop.formats.channels import IN_MICROVOLTS, make_channel, microvolts_per, type_named
from gkt_desktop.formats.journal.entries import Mark
from gkt_desktop.formats.markers import make_event
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import Channel, ChannelType

_NO_UNIT = "The stream names no unit for its EEG, so microvolts were assumed."
_FOREIGN_CLOCK = (
    'The stream "{}" is not stamped by the LSL clock. It was aligned by its time of arrival, so the delay of its '
    "connection is in the timing."
)
_SAME_CLOCK_S = 5.0
_SIMULATED = "<simulated>true</simulated>"


@dataclass(frozen=True)
class _Described:
    label: str
    type: str
    unit: str


class LslSource(LiveSource):
    def __init__(
        self, signal: Found, markers: Found | None = None, unit: str = "", has_trigger_markers: bool = False
    ) -> None:
        """`unit` is the examiner's, and overrides what the stream says of its EEG."""
        if not signal.is_signal:
            raise InputError(f'"{signal.name}" is no signal at a steady rate. Choose the amplifier\'s stream.')
        self._signal, self._markers = Inlet(signal), Inlet(markers) if markers else None
        described = _describe(self._signal)
        channels = [_channel(one, signal.type) for one in described]
        factors = [microvolts_per(unit or one.unit) if one.type in IN_MICROVOLTS else 1.0 for one in channels]
        self.remarks = (_NO_UNIT,) if None in factors else ()
        self._factors = np.array([factor or 1.0 for factor in factors])[:, None]
        channels = [replace(one, unit="µV") if one.type in IN_MICROVOLTS else one for one in channels]
        has_markers = markers is not None or has_trigger_markers
        simulated = _SIMULATED in self._signal.description_xml
        self.stream = Stream(f"LSL stream {signal.name}", signal.sfreq, tuple(channels), simulated, has_markers)
        self._marker_names = [one.label for one in _describe(self._markers)] if self._markers else []

    def pull(self) -> Chunk:
        samples, times_s = self._signal.pull()
        marks = self._marks(self._markers) if self._markers else ()
        for inlet in filter(None, (self._signal, self._markers)):
            if inlet.foreign_offset_s is not None:
                self._remark_once(_FOREIGN_CLOCK.format(inlet.found.name))
        if self._markers and self._markers.is_lost and not self._signal.is_lost:
            self._remark_once(f'The marker stream "{self._markers.found.name}" was away for a time, or ended.')
        return Chunk(samples.T * self._factors, times_s, marks)

    def close(self) -> None:
        for inlet in filter(None, (self._signal, self._markers)):
            inlet.close()

    def _remark_once(self, text: str) -> None:
        if text not in self.remarks:
            self.remarks += (text,)

    def _marks(self, inlet: Inlet) -> tuple[Mark, ...]:
        values, times_s = inlet.pull()
        own, signals = inlet.foreign_offset_s, self._signal.foreign_offset_s
        if own is not None and signals is not None and abs(own - signals) < _SAME_CLOCK_S:
            # Both are stamped by one clock, which relates them better than their arrivals do.
            times_s = times_s + signals - own
        events = [
            make_event(label, time_s)
            for sample, time_s in zip(values, times_s, strict=True)
            for label in marker_labels(sample, self._marker_names)
        ]
        return tuple(Mark(label=event.label, time_s=event.onset_s, kind=event.kind) for event in events if event.label)


def marker_labels(sample: np.ndarray, names: list[str]) -> list[str]:
    """Text, a code, or one channel for each label, as mne-lsl sends them. A code of 0 is no marker."""
    if sample.dtype == object:
        return [" ".join(_text(value) for value in sample if value.strip())]
    is_set = np.isfinite(sample) & (sample != 0)
    if len(sample) > 1 and is_set.sum() == 1:
        return [names[int(is_set.argmax())]]
    return [f"{sample[0]:.15g}"] if is_set[0] else []


def _text(value: bytes) -> str:
    try:
        return value.decode("utf-8")
    except UnicodeDecodeError:
        return value.decode("latin-1")


def _describe(inlet: Inlet) -> list[_Described]:
    """One per channel, with a name of its own, whatever the sender left out."""
    try:
        nodes = ElementTree.fromstring(inlet.description_xml).findall("desc/channels/channel")
    except (ElementTree.ParseError, ValueError):
        nodes = []
    described: dict[str, _Described] = {}
    for index in range(inlet.found.n_channels):
        fields = {part.tag: (part.text or "").strip() for part in nodes[index]} if index < len(nodes) else {}
        label = fields.get("label") or fields.get("name") or f"Channel {index + 1}"
        label = f"{label} ({index + 1})" if label in described else label
        described[label] = _Described(label, fields.get("type", ""), fields.get("unit", ""))
    return list(described.values())


def _channel(described: _Described, stream_type: str) -> Channel:
    word = described.type or stream_type
    declared = ChannelType.EEG if word.casefold() in ("", "exg") else type_named(word)
    unit = described.unit
    if re.fullmatch(r"-?\d+", unit):
        # mne-lsl gives a power of ten, of volts where the channel is an electrode.
        unit = {"0": "V", "-3": "mV", "-6": "µV", "-9": "nV"}.get(unit, "") if declared in IN_MICROVOLTS else ""
    return make_channel(described.label, unit, declared)
