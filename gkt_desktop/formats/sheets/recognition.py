"""Telling from a table's content which device wrote it. A new one is a module in `exports` and a name here."""

from pathlib import Path

from gkt_desktop.formats.sheets.devices import Device, recognise
from gkt_desktop.formats.sheets.exports import emotiv, empatica, muse, neuroelectrics, opensignals, openvibe, shimmer
from gkt_desktop.formats.sheets.sheet import Sheet, open_top, plain_sheet
from gkt_desktop.model.source import ImportOptions

_EXPORTS = (openvibe, opensignals, emotiv, shimmer, muse, empatica, neuroelectrics)


def open_sheet(path: Path, options: ImportOptions) -> tuple[Sheet, Device | None]:
    """A plain table has one row of names at most. Stored cases rely on how such a table's rows and columns are read."""
    top = open_top(path, options.variable)
    for export in () if options.plain_table else _EXPORTS:
        if found := export.recognise(top):
            return found
    sheet = plain_sheet(top)
    return sheet, recognise(sheet)
