"""What every live source delivers."""

import time
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from gkt_desktop.formats.journal.entries import Mark
from gkt_desktop.formats.streams.sender import Sender
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import ArraySignal, Channel, Recording
from gkt_desktop.model.sites import find_channel

MOST_VALUES_PER_S = 2_000_000


def now() -> float:
    """The one clock of a test. Every process on this computer reads the same time from it."""
    return time.perf_counter()


def time_of_day() -> float:
    return time.time()


@dataclass(frozen=True)
class Stream:
    name: str
    sfreq: float
    channels: tuple[Channel, ...]
    simulated: bool = False
    has_markers: bool = False
    """Other software shows the items, or showed them, and its markers come with the samples."""
    sender: Sender | None = None
    questions: tuple[Finding, ...] = ()
    """What must be settled before its channels can be analysed."""

    def __post_init__(self) -> None:
        if self.sfreq * len(self.channels) > MOST_VALUES_PER_S:
            raise InputError(
                f"{self.name} passes the limit of {MOST_VALUES_PER_S:,} values a second. "
                "Stream fewer channels, or at a lower rate."
            )

    @property
    def reference_rows(self) -> list[int]:
        """The channels that the laboratory, or else the sender, names as the reference."""
        names = (self.sender.setup.reference or self.sender.wanted_reference or ()) if self.sender else ()
        return [row for name in names if (row := find_channel(name, [one.name for one in self.channels])) is not None]

    def as_recording(self, samples: FloatArray | None = None) -> Recording:
        """For the steps that judge or choose a recording's channels."""
        signal = ArraySignal(np.empty((len(self.channels), 0)) if samples is None else samples)
        return Recording(self.name, self.sfreq, self.channels, signal, warnings=self.questions)


@dataclass(frozen=True, eq=False)
class Chunk:
    samples: FloatArray
    """channels × samples, each channel in its own unit"""
    times_s: FloatArray
    """Each sample's stamp on the clock of `now`, with its jitter still in it."""
    marks: tuple[Mark, ...] = ()


class LiveSource(ABC):
    stream: Stream
    remarks: tuple[str, ...] = ()
    """What was assumed about the source, or went wrong with it. They go into the recording."""
    has_ended: bool = False
    """Nothing more will come, as at the end of a replayed file."""

    @abstractmethod
    def pull(self) -> Chunk:
        """All that has arrived since the last call. A source that was lost gives nothing until it is back."""

    def begin(self) -> None:  # noqa: B027
        """Told when recording starts."""

    def close(self) -> None:  # noqa: B027
        """Releases the device."""

    def nothing(self) -> Chunk:
        return Chunk(np.empty((len(self.stream.channels), 0)), np.empty(0))
