"""Electrode sites of the 10–10 system, however an amplifier spells them."""

import re
from collections.abc import Sequence
from functools import lru_cache

MIDLINE = ("Fz", "Cz", "Pz")

_ROWS = ("Fp", "AF", "FC", "FT", "TP", "CP", "PO", "F", "C", "T", "P", "O", "I", "A", "M")
_REFERENCES = r"ref\w*|le|ar|avg?|car|cms|[am][12]|a1\+?a2|m1\+?m2"
_SITE = re.compile(
    rf"(?:(?:eeg|raw)[\s._:-]*)?({'|'.join(_ROWS)})(z|10|[1-9])(?:\s*[-_:/]\s*(?:{_REFERENCES}))?[\s.]*(?:[(\[].*[)\]])?",
    re.IGNORECASE,
)
_STEPS_FORWARD = {"Fp": 4, "AF": 3, "F": 2, "FC": 1, "FT": 1, "CP": -1, "TP": -1, "P": -2, "PO": -3, "O": -4, "I": -5}
_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_COMPONENT = "P300 component "
RIM = 0.9
_STEP = RIM / 4


@lru_cache(4096)
def site_of(channel_name: str) -> str | None:
    """`Fz` for `FZ`, `EEG Fz`, `Fz-Ref` or `EEG.Fz`; None for a name that is no site, or a bipolar pair."""
    match = _SITE.fullmatch(channel_name.strip())
    if match is None:
        return None
    return next(row for row in _ROWS if row.lower() == match[1].lower()) + match[2].lower()


def component_name(number: int) -> str:
    """Of a mixture of channels, where it is shown as one."""
    return f"{_COMPONENT}{number}"


def is_component(channel_name: str) -> bool:
    return channel_name.startswith(_COMPONENT)


def row_of(channel_name: str) -> str:
    """`Fp` for `EEG Fp1`; empty for a name that is no site."""
    return (site_of(channel_name) or "").rstrip("z0123456789")


def rough_place(channel_name: str) -> tuple[float, float] | None:
    """From the name alone, seen from above: Cz at (0, 0), T8 at (0.9, 0), Fpz at (0, 0.9).

    Results rest on it, so it must not follow a library's montage.
    """
    if (site := site_of(channel_name)) is None:
        return None
    site = _OLD_NAMES.get(site, site)
    row = row_of(site)
    y, column = _STEP * _STEPS_FORWARD.get(row, 0), site[len(row) :]
    if column == "z":
        return 0.0, y
    side, steps = (-1 if int(column) % 2 else 1), 5 if row in ("A", "M") else (int(column) + 1) // 2
    # Rows grow shorter towards the forehead and the back of the head.
    return side * _STEP * steps * (1 - 0.3 * (y / RIM) ** 2), y * (1 - 0.015 * steps**2)


def find_channel(wanted: str, names: Sequence[str]) -> int | None:
    """The channel of that name, or else the first at the same site."""
    if wanted in names:
        return names.index(wanted)
    folded = [name.strip().casefold() for name in names]
    if wanted.strip().casefold() in folded:
        return folded.index(wanted.strip().casefold())
    site = site_of(wanted)
    return next((index for index, name in enumerate(names) if site and site_of(name) == site), None)
