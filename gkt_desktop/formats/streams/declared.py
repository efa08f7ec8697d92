"""What a sender says of its stream, before any of it is believed."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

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


def with_metadata(bare: Declared, desc: Element | None) -> Declared:
    """`desc` is that element of an LSL stream's header, live or in an XDF file."""
    if desc is None:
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
    channel = DeclaredChannel(_text(node, "label", "name"), _text(node, "type"), _text(node, "unit"))
    with suppress(ValueError):
        # C++ writes it with the decimal sign of the sender's locale.
        if 0 < (scale := float(_text(node, "scalingfactor", "scaling_factor").replace(",", "."))) < math.inf:
            return replace(channel, scale=scale)
    return channel


def _text(node: Element, *paths: str) -> str:
    return next((text for path in paths if (text := node.findtext(path, "").strip())), "")[:_LONGEST_TEXT]
