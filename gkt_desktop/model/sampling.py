"""How a recording was sampled and treated before it came here: all that decides what a filter setting does to it."""

from dataclasses import dataclass

from gkt_desktop.model.protocol import Question


@dataclass(frozen=True)
class Earlier:
    """What a file says was done to its samples. Only MNE's objects and the formats that MNE reads say so."""

    high_pass_hz: float | None = None
    low_pass_hz: float | None = None
    is_rereferenced: bool = False
    questions: tuple[Question, ...] = ()
    """Of epochs that this program exported."""


@dataclass(frozen=True)
class Sampling:
    rate_hz: float
    is_cut: bool = False
    earlier: Earlier = Earlier()
