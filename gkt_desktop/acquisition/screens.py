"""All that passes between the examiner's side and the examinee's screen. No label or role is in it."""

from collections.abc import Callable
from typing import Annotated, Literal, Protocol

from pydantic import Field, TypeAdapter

from gkt_desktop.acquisition.schedule import Content
from gkt_desktop.model.presentation import Presentation
from gkt_desktop.model.stored import Stored

PAUSE_KEY = "Esc"
GO_ON_KEY = "Space"


class Screen(Stored):
    """One picture, held for `ms` or, without that, until the next order."""

    id: int = -1
    """The presenter reports the onset of each screen whose id is 0 or more."""
    content: Content = Content()
    ms: float | None = None
    page: str = ""
    """Running text, with `examples` in a row below it and `caption` at the foot."""
    examples: tuple[Content, ...] = ()
    caption: str = ""
    fixation: bool = False
    patch: bool = False


class Appearance(Stored):
    item_height: float
    picture_height: float
    foreground: str
    background: str
    has_patch: bool

    @classmethod
    def of(cls, presentation: Presentation) -> "Appearance":
        return cls(
            item_height=presentation.item_height,
            picture_height=presentation.picture_height,
            foreground=presentation.foreground,
            background=presentation.background,
            has_patch=presentation.photodiode_patch,
        )


class Play(Stored):
    """Replaces whatever is showing or still to be shown."""

    kind: Literal["play"] = "play"
    screens: tuple[Screen, ...]


class Next(Stored):
    """Ends a screen that waits."""

    kind: Literal["next"] = "next"


class Hint(Stored):
    """A caption until the next item, as feedback in the practice."""

    kind: Literal["hint"] = "hint"
    text: str


class Ready(Stored):
    kind: Literal["ready"] = "ready"
    display: str
    refresh_hz: float
    synchronised: bool
    """Buffer swaps wait for the display. Otherwise frames are timed by the clock."""


class Shown(Stored):
    kind: Literal["shown"] = "shown"
    id: int
    time_s: float
    late_frames: int = 0


class Pressed(Stored):
    kind: Literal["pressed"] = "pressed"
    key: str
    time_s: float


class Gone(Stored):
    kind: Literal["gone"] = "gone"
    reason: str


Order = Play | Next | Hint
Report = Ready | Shown | Pressed | Gone
ORDERS: TypeAdapter[Order] = TypeAdapter(Annotated[Order, Field(discriminator="kind")])
REPORTS: TypeAdapter[Report] = TypeAdapter(Annotated[Report, Field(discriminator="kind")])


class Display(Protocol):
    """The examinee's screen. It reports from a thread of its own, first of all that it is `Ready`."""

    def open(self, on_report: Callable[[Report], None]) -> None: ...

    def send(self, order: Order) -> None: ...

    def close(self) -> None: ...
