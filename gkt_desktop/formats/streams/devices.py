"""The table of devices, resources/devices.toml. Its patterns must match a whole text, in any letter case."""

import re
import tomllib
from functools import cache
from typing import Literal

from pydantic import Field

from gkt_desktop.bundled import resource
from gkt_desktop.formats.streams.declared import Declared
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.recording import ChannelType
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.stream_setup import NONE


class Match(Stored):
    """All that is given must fit."""

    name: str | None = None
    type: str | None = None
    source_id: str | None = None
    manufacturer: str | None = None
    labels: str | None = None
    """Those that the stream gives, with | between them."""
    channels: int | None = None
    sfreq: float | None = None

    def fits(self, stream: Declared) -> bool:
        labels = "|".join(one.label for one in stream.channels if one.label)
        texts = zip(
            (self.name, self.type, self.source_id, self.manufacturer, self.labels),
            (stream.name, stream.type, stream.source_id, stream.manufacturer, labels),
            strict=True,
        )
        is_shaped = self.channels in (None, len(stream.channels)) and self.sfreq in (None, stream.sfreq)
        return is_shaped and all(pattern is None or fits(pattern, text) for pattern, text in texts)


class MarkerForm(Stored):
    match: tuple[Match, ...] = ()
    prefix: str = "mk#="
    """Is taken off. This one is the RDA connector's running number, and nobody's label."""
    channel: int | None = None
    """The one that names the item, from 1."""
    one_channel_each: bool = False
    release: str | None = None
    """Is sent when a code ends, and is no marker."""
    times: tuple[int, int] | None = None
    """The channels that say when the event was, and when it was sent."""
    by_sample: bool = False
    """A marker bears its sample's stamp, with that one's lateness."""
    needs_line: bool = False
    """It bears only its chunk's stamp. The signal's `marker_line` has the sample."""


class Flag(Stored):
    channel: str
    value: float


class Rows(Stored):
    """Of BrainFlow's data, by their key in its description of a preset."""

    key: str
    preset: int | None = None
    places: tuple[int, ...] = ()
    """From 1. Empty is all."""
    name: str
    type: ChannelType = ChannelType.OTHER
    unit: str = ""


class Board(Stored):
    ids: tuple[int, ...] = ()
    preset: int = 0
    """The one on whose clock the others are recorded."""
    commands: tuple[str, ...] = ()
    rows: tuple[Rows, ...] = ()
    """Beside the main preset's EEG, skin, pulse and analogue rows."""
    has_counter: bool = True


class Device(Stored):
    id: str = ""
    title: str = ""
    source: str = ""
    match: tuple[Match, ...] = ()
    board: Board = Board()
    link: Literal["", "serial", "bluetooth", "wifi", "openbci-gui"] = ""
    """Decides the remedy for losses and bursts."""
    unit: str = ""
    """Of the EEG, where the stream names none."""
    names: tuple[str, ...] = ()
    """Of the channels, where the stream names none."""
    has_default_names: bool = False
    """The names are the same however the electrodes are plugged in."""
    types: dict[str, ChannelType] = Field(default_factory=dict)
    """By a pattern for the name."""
    wraps_at: int = 0
    """The counter goes round here."""
    valid: Flag | None = None
    """A sample with another value was lost, and made up by the sender."""
    fills_losses: bool = False
    """So without the flag `valid`, no loss shows."""
    packet: int = 1
    """No fewer samples can be lost."""
    by_arrival: bool = False
    """Its stamps are worse than the times of arrival."""
    trigger_mask: int | None = None
    trigger_needs_hz: float = 0
    """At a lower rate, the trigger channel is filtered like the EEG."""
    marker_line: str = ""
    """A channel that rises on the sample of each of the device's own markers."""
    markers: MarkerForm = MarkerForm()


UNKNOWN = Device()


def fits(pattern: str, text: str) -> bool:
    return re.fullmatch(pattern, text, re.IGNORECASE | re.DOTALL) is not None


@cache
def devices() -> dict[str, Device]:
    rows = tomllib.loads(resource("devices.toml").read_text(encoding="utf-8"))["device"]
    return {row["id"]: Device.model_validate(row) for row in rows}


def device_of(stream: Declared, chosen: str = "") -> Device:
    if chosen == NONE:
        return UNKNOWN
    if chosen and chosen not in devices():
        raise InputError(f'The set-up names a device "{chosen}". Choose among {listed([*devices(), NONE], "or")}.')
    if chosen:
        return devices()[chosen]
    if stream.board is not None:
        return device_of_board(stream.board)
    return next((one for one in devices().values() if any(match.fits(stream) for match in one.match)), UNKNOWN)


def device_of_board(board: int) -> Device:
    return next((one for one in devices().values() if board in one.board.ids), UNKNOWN)


def marker_form_of(stream: Declared) -> MarkerForm:
    forms = (one.markers for one in devices().values())
    return next((form for form in forms if any(match.fits(stream) for match in form.match)), UNKNOWN.markers)
