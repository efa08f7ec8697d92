"""The CSV of Emotiv's TestBench and early EmotivPRO, whose first line holds the rate and the columns' names."""

import re

from gkt_desktop.formats.sheets.devices import Device, Export, electrodes_of
from gkt_desktop.formats.sheets.sheet import Top
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.sites import site_of

_LABELS = re.compile(r"\blabels: *(COUNTER(?: [\w.-]+(?![\w.:-]))+)", re.IGNORECASE)
_RATE = re.compile(r"\bsampling: *(\d{1,6}(?:\.\d+)?)", re.IGNORECASE)


def recognise(top: Top) -> Export | None:
    found = next(((at, labels) for at, _ in top.filled(10) if (labels := _LABELS.search(top.lines[at]))), None)
    if found is None:
        return None
    at, names = found[0], found[1][1].split()
    sheet = top.sheet(at + 1, names, at)
    widest = max(map(len, sheet.first_rows))
    if widest < len(names):
        raise InputError(
            f"{top.path.name} names {len(names)} columns, but its rows have {widest}. Export it again, or read it as "
            "a plain table (--plain-table)."
        )
    rate = _RATE.search(top.lines[at])
    electrodes = electrodes_of({column: name for column, name in enumerate(names) if site_of(name)})
    markers = tuple(column for column, name in enumerate(names) if name.upper() in ("MARKER", "MARKER_HARDWARE"))
    return sheet, Device("Emotiv", electrodes, float(rate[1]) if rate else None, markers, counter=0)
