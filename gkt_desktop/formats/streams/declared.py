"""What a sender says of its stream, before any of it is believed."""

from dataclasses import dataclass, replace
from functools import cached_property
from xml.etree.ElementTree import Element

from gkt_desktop.formats.text import parse_number

_LONGEST_TEXT = 200


@dataclass(frozen=True)
class DeclaredChannel:
    label: str = ""
    type: str = ""
    unit: str = ""
    scale: float | None = None


@dataclass(frozen=True)
class Declared:
    name: str
    type: str
    sfreq: float
    channels: tuple[DeclaredChannel, ...]
    source_id: str = ""
    is_integer: bool = False
    board: int | None = None
    """BrainFlow's number for it."""
    manufacturer: str = ""
    wanted_reference: tuple[str, ...] | None = None
    simulated: bool = False

    @cached_property
    def names(self) -> list[str]:
        """Each channel's label, or else its number."""
        return [one.label or f"Channel {number}" for number, one in enumerate(self.channels, 1)]


def with_metadata(bare: Declared, header: Element) -> Declared:
    """`header` is an LSL stream's, live or in an XDF file."""
    bare = replace(bare, is_integer="int" in header.findtext("channel_format", ""))
    if (desc := header.find("desc")) is None:
        return bare
    nodes = desc.findall("channels/channel") or desc.findall("channel")
    # If there are more or fewer, nothing says which channels are meant.
    channels = tuple(map(_channel, nodes)) if len(nodes) == len(bare.channels) else bare.channels
    labels = (part.strip() for node in desc.findall("reference/label") for part in (node.text or "").split(","))
    is_unreferenced = _text(desc, "reference/subtracted").casefold() in ("no", "false")
    return replace(
        bare,
        channels=channels,
        manufacturer=_text(desc, "acquisition/manufacturer", "manufacturer"),
        wanted_reference=tuple(filter(None, labels)) if is_unreferenced else None,
        simulated=_text(desc, "simulated") == "true",
    )


def _channel(node: Element) -> DeclaredChannel:
    # C++ writes it with the decimal sign of the sender's locale.
    scale = parse_number(_text(node, "scalingfactor", "scaling_factor"))
    scale = scale if scale and scale > 0 else None
    return DeclaredChannel(_text(node, "label", "name"), _text(node, "type"), _text(node, "unit"), scale)


def _text(node: Element, *paths: str) -> str:
    return next((text for path in paths if (text := node.findtext(path, "").strip())), "")[:_LONGEST_TEXT]
