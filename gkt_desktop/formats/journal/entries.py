"""What a journal holds beside its samples. Times are seconds on the clock of the run that they belong to."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from gkt_desktop.formats.streams.sender import Sender
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Channel, EventKind
from gkt_desktop.model.stored import Stored


class Header(Stored):
    version: Literal[1, 2, 3] = 3
    source: str
    sfreq: float = Field(gt=0)
    channels: tuple[Channel, ...] = Field(min_length=1)
    simulated: bool = False
    protocol: Protocol
    order_seed: int | None = None
    """Decides the order of the trials. None where other software showed the items."""
    stimulus_hashes: dict[str, str] = Field(default_factory=dict)
    """The SHA-256 of each item's picture or sound, by its name in `protocol`. Version 1 names whole paths."""
    sender: Sender | None = None
    """None for a replayed file or a simulated examinee."""
    sound_delay_ms: float | None = None
    """Where it was measured. An item that is only a sound has it in place of the protocol's display delay."""


class Run(Stored):
    """Recording began, or was taken up again. The computer may have restarted, so the clock is a new one."""

    began: datetime


class Mark(Stored):
    label: str
    time_s: float
    kind: EventKind = EventKind.STIMULUS
    trial: tuple[int, int] | None = None
    """The block and the trial within it, counted from 0, where the presenter showed something."""
    late_frames: int = 0


class Answer(Stored):
    """How the showing at `to_s` was answered. `response_time_s` is None if no key was pressed."""

    to_s: float
    correct: bool | None
    response_time_s: float | None = None
    interrupted: bool = False
    """The test was paused during this showing, so it is not scored."""


class Remark(Stored):
    """A deviation that anyone who relies on the recording must be told of."""

    text: str


class Look(Stored):
    """A planned look was taken after this block, and the test went on."""

    block: int


class End(Stored):
    """The test is over. Samples past `samples` came while the last look was taken, and do not count."""

    samples: int = Field(ge=0)
    cut_short: tuple[int, int] | None = None
    """The trials shown and those planned, if the examiner ended the test."""


Entry = Header | Run | Mark | Answer | Remark | Look | End
