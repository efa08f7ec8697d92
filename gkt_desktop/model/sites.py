"""Electrode sites of the 10–10 system, however an amplifier spells them."""

import re
from collections.abc import Sequence

MIDLINE = ("Fz", "Cz", "Pz")

_ROWS = ("Fp", "AF", "FC", "FT", "TP", "CP", "PO", "F", "C", "T", "P", "O", "I", "A", "M")
_REFERENCES = r"ref\w*|le|ar|avg?|car|cms|[am][12]|a1\+?a2|m1\+?m2"
_SITE = re.compile(
    rf"(?:(?:eeg|raw)[\s._:-]*)?({'|'.join(_ROWS)})(z|10|[1-9])(?:\s*[-_:/]\s*(?:{_REFERENCES}))?[\s.]*(?:[(\[].*[)\]])?",
    re.IGNORECASE,
)


def site_of(channel_name: str) -> str | None:
    """`Fz` for `FZ`, `EEG Fz`, `Fz-Ref` or `EEG.Fz`; None for a name that is no site, or a bipolar pair."""
    match = _SITE.fullmatch(channel_name.strip())
    if match is None:
        return None
    return next(row for row in _ROWS if row.lower() == match[1].lower()) + match[2].lower()


def find_channel(wanted: str, names: Sequence[str]) -> int | None:
    """The channel of that name, or else the first at the same site."""
    if wanted in names:
        return names.index(wanted)
    folded = [name.strip().casefold() for name in names]
    if wanted.strip().casefold() in folded:
        return folded.index(wanted.strip().casefold())
    site = site_of(wanted)
    return next((index for index, name in enumerate(names) if site and site_of(name) == site), None)
