"""The CSV of Emotiv's TestBench and early EmotivPRO, whose first line holds the rate and the columns' names."""

import re

from gkt_desktop.formats.sheets.devices import Device, Export, electrodes_of
from gkt_desktop.formats.sheets.sheet import Top
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.sites import site_of

_LABELS = re.compile(r"\blabels: *((?: ?[\w.-]++(?!:))+)", re.IGNORECASE)
_RATE = re.compile(r"\bsampling: *(\d{1,6}(?:\.\d+)?)", re.IGNORECASE)


def recognise(top: Top) -> Export | None:
    at = next((at for at, _ in top.filled(10) if _RATE.search(top.lines[at]) and _LABELS.search(top.lines[at])), None)
    if at is None:
        return None
    names = _LABELS.findall(top.lines[at])[0].split()
    sheet = top.sheet(at + 1, names, at)
    widest = max(map(len, sheet.first_rows))
    if widest < len(names):
        raise InputError(
            f"{top.path.name} names {len(names)} columns, but its rows have {widest}. Export it again, or read it as "
            "a plain table (--plain-table)."
        )
    electrodes = electrodes_of({column: name for column, name in enumerate(names) if site_of(name)})
    markers = tuple(column for column, name in enumerate(names) if name.upper() in ("MARKER", "MARKER_HARDWARE"))
    counter = names.index("COUNTER") if "COUNTER" in names else None
    return sheet, Device("Emotiv", electrodes, float(_RATE.findall(top.lines[at])[0]), markers, counter)
