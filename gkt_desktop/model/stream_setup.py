"""A laboratory's corrections to what is known of one of its streams. What is left empty stays as it was found."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from gkt_desktop.model.labels import counted
from gkt_desktop.model.recording import Channel, ChannelType
from gkt_desktop.model.stored import NOT_BLANK, Stored

NONE = "none"
UNITS = ("µV", "mV", "V", "nV")


def _as_voltage(unit: str) -> str:
    spellings = {known.casefold(): known for known in ("", *UNITS)} | {"uv": "µV"}
    if unit.strip().casefold() not in spellings:
        raise ValueError("choose uV, mV, V or nV")
    return spellings[unit.strip().casefold()]


Voltage = Annotated[str, AfterValidator(_as_voltage)]


class ChannelSetup(Stored):
    number: int = Field(ge=1)
    """Its place in the stream."""
    name: str = Field(pattern=NOT_BLANK)
    type: ChannelType = ChannelType.EEG


class StreamSetup(Stored):
    version: Literal[1] = 1
    stream: str = ""
    """The name of the stream that it is for."""
    n_channels: int | None = Field(None, ge=1)
    device: str = ""
    """A row of the table of devices, or "none"."""
    channels: tuple[ChannelSetup, ...] = ()
    unit: Voltage = ""
    scale: float | None = Field(None, gt=0)
    """The EEG's numbers are multiplied by it, to be in their unit."""
    cap: str = ""
    reference: tuple[str, ...] = ()
    """Channels, "average" or "none"."""
    counter: str = ""
    """The channel that counts samples or packets, or "none"."""
    stamps: Literal["", "least late", "middle", "arrival"] = ""
    """Which are true. Only a live stream has times of arrival, and only a file is read by its middle stamps."""
    marker_channel: int | None = Field(None, ge=1)
    """The channel of the marker stream that names the item."""
    marker_prefix: str = Field("", max_length=40)
    """Is taken off each marker. # stands for any number."""
    markers_by_sample: bool | None = None
    """Whether each marker bears its sample's stamp, as those of an amplifier's own trigger input do."""

    @property
    def corrections(self) -> list[str]:
        """As in `unit mV`."""
        given = self.model_dump(exclude_defaults=True, exclude={"version", "stream", "n_channels", "channels"})
        words = {name: " ".join(value) if isinstance(value, tuple) else value for name, value in given.items()}
        named = [f"the name or type of {counted(len(self.channels), 'channel')}"] if self.channels else []
        return [*(f"{name.replace('_', ' ')} {value}" for name, value in words.items()), *named]

    def with_channel(self, number: int, old_name: str, channel: Channel) -> Self:
        """What named it by its old name follows."""
        others = [one for one in self.channels if one.number != number]
        channels = [*others, ChannelSetup(number=number, name=channel.name, type=channel.type)]
        return self.changed(
            channels=sorted(channels, key=lambda one: one.number),
            reference=[channel.name if name == old_name else name for name in self.reference],
            counter=channel.name if self.counter == old_name else self.counter,
        )

    @model_validator(mode="after")
    def _names_each_channel_once(self) -> Self:
        if any(len({getattr(one, key) for one in self.channels}) < len(self.channels) for key in ("number", "name")):
            raise ValueError("Each channel needs a number and a name of its own")
        return self
