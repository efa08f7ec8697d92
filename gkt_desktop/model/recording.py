"""A recording as every reader delivers it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import listed
from gkt_desktop.model.sampling import Earlier, Sampling
from gkt_desktop.model.sites import find_channel

if TYPE_CHECKING:
    from gkt_desktop.model.protocol import Protocol as TestProtocol


class ChannelType(StrEnum):
    EEG = "eeg"
    EOG = "eog"
    ECG = "ecg"
    EMG = "emg"
    SKIN = "gsr"
    PULSE = "ppg"
    BREATH = "resp"
    TRIGGER = "stim"
    OTHER = "misc"


class EventKind(StrEnum):
    STIMULUS = "stimulus"
    RESPONSE = "response"
    NOTE = "note"


class Layout(StrEnum):
    """Trials and averages lie end to end in the signal, with a break before each and one event at its time zero."""

    CONTINUOUS = "continuous"
    TRIALS = "trials"
    AVERAGES = "averages"


@dataclass(frozen=True)
class Channel:
    name: str
    type: ChannelType = ChannelType.EEG
    unit: str = "µV"


@dataclass(frozen=True)
class Event:
    """`onset_s` counts from the first stored sample. A stimulus may carry its key press, where a table logged it."""

    label: str
    onset_s: float
    kind: EventKind = EventKind.STIMULUS
    duration_s: float = 0.0
    response_time_s: float | None = None
    correct: bool | None = None
    trials_averaged: int = 1


def stimuli_among(events: Iterable[Event]) -> list[Event]:
    return [event for event in events if event.kind is EventKind.STIMULUS]


class SourceKind(StrEnum):
    ANNOTATIONS = "annotations"
    LINE = "trigger line"
    COLUMN = "marker column"
    STREAM = "stream"
    SENSOR = "light or sound sensor"
    TABLE = "table"


class SourceUse(StrEnum):
    ALL = "labels and times"
    LABELS = "labels"
    TIMES = "times"
    CHECK = "check"
    NONE = "not used"


@dataclass(frozen=True, eq=False)
class MarkerSource:
    """One account of when the stimuli came. Its events lie on the recording's clock, as far as that is known."""

    name: str
    kind: SourceKind
    events: tuple[Event, ...]
    notes: tuple[Finding, ...] = ()
    """What was assumed in reading it. They count only if it is used."""
    use: SourceUse = SourceUse.NONE
    unmatched_s: tuple[float, ...] = ()
    """Its stimuli that another source lacks or contradicts."""
    offset_s: float | None = None
    """What had to be added to its times to meet those that were used."""
    drift: float = 0.0

    @cached_property
    def stimuli(self) -> tuple[Event, ...]:
        return tuple(stimuli_among(self.events))


@dataclass(frozen=True)
class Span:
    start_s: float
    stop_s: float


class Signal(Protocol):
    """Samples, read on demand so that a long recording need not fit in memory. Safe to read from any thread."""

    @property
    def n_samples(self) -> int: ...

    def read(self, channels: Sequence[int], start: int, stop: int) -> FloatArray:
        """A new array of channels × samples, each channel in its own unit (µV for EEG and EOG)."""
        ...


@dataclass(frozen=True, eq=False)
class FileClock:
    """The times that a file writes beside its samples. An events table may count on the same clock."""

    name: str
    times_s: FloatArray
    samples: FloatArray
    """Of each stretch's first and last sample, and of any number between."""


@dataclass(frozen=True, eq=False)
class ArraySignal:
    samples: FloatArray
    """channels × samples"""

    @property
    def n_samples(self) -> int:
        return int(self.samples.shape[1])

    def read(self, channels: Sequence[int], start: int, stop: int) -> FloatArray:
        return np.asarray(self.samples[list(channels), start:stop], dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Recording:
    name: str
    sfreq: float
    channels: tuple[Channel, ...]
    signal: Signal
    events: tuple[Event, ...] = ()
    """In order of onset."""
    layout: Layout = Layout.CONTINUOUS
    breaks: tuple[int, ...] = ()
    """Samples that do not follow on from the one before: after a gap, a pause or the end of a run."""
    bad_spans: tuple[Span, ...] = ()
    """Marked as bad in the file or by the user."""
    bad_trial_onsets_s: tuple[float, ...] = ()
    interrupted_onsets_s: tuple[float, ...] = field(default=(), kw_only=True)
    """Those of the bad trials during which the test was paused."""
    ended_early: bool = field(default=False, kw_only=True)
    """The recorder says that the test did not run to its end."""
    warnings: tuple[Finding, ...] = ()
    """All that was assumed about the file, or found odd in it."""
    files: tuple[Path, ...] = ()
    """Every file that was read, companions and events tables included."""
    format: str = ""
    simulated: bool = False
    marker_sources: tuple[MarkerSource, ...] = field(default=(), kw_only=True)
    """From a reader, those that it has beside `events`; once they are reconciled, all of them."""
    protocol: "TestProtocol | None" = field(default=None, kw_only=True)
    """That under which this program's recorder made it."""
    own_choices: Mapping[str, Any] | None = field(default=None, kw_only=True)
    """Import choices that follow from its sender, where it had one. The user's come first."""
    wanted_reference: tuple[str, ...] | None = field(default=None, kw_only=True)
    """Not None if its sender says that it has no reference: the channels that it names for one, if any."""
    clock: FileClock | None = field(default=None, kw_only=True)
    aliases: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    """Other names by which a user may know a channel, such as the file's own for one that was renamed."""
    earlier: Earlier = field(default=Earlier(), kw_only=True)
    positions_m: Mapping[str, tuple[float, ...]] = field(default_factory=dict, kw_only=True)
    """Where the file places its electrodes, in MNE's head frame."""
    first_sample: int = field(default=0, kw_only=True)
    """The number that MNE's events give to the first stored sample."""

    @property
    def sampling(self) -> Sampling:
        return Sampling(self.sfreq, self.layout is not Layout.CONTINUOUS, self.earlier)

    @property
    def duration_s(self) -> float:
        return self.signal.n_samples / self.sfreq

    @property
    def channel_names(self) -> tuple[str, ...]:
        return tuple(channel.name for channel in self.channels)

    def channels_of(self, channel_type: ChannelType) -> tuple[int, ...]:
        return tuple(index for index, channel in enumerate(self.channels) if channel.type is channel_type)

    def channel_index(self, name: str) -> int:
        """`Pz` also finds `PZ` and `EEG Pz-Ref`."""
        index = find_channel(name, self.channel_names)
        if index is None and (alias := find_channel(name, list(self.aliases))) is not None:
            index = find_channel(list(self.aliases.values())[alias], self.channel_names)
        if index is None:
            raise InputError(f'{self.name} has no channel "{name}". Choose among {listed(self.channel_names)}.')
        return index

    def label_counts(self, kind: EventKind | None = None) -> Counter[str]:
        return self._label_counts[kind].copy()

    @cached_property
    def _label_counts(self) -> dict[EventKind | None, Counter[str]]:
        return {
            kind: Counter(one.label for one in self.events if kind in (None, one.kind)) for kind in (None, *EventKind)
        }
