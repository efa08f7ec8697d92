"""muse-lsl files whose marker column has no name. It may begin on any row, also beyond the first few hundred."""

from dataclasses import replace

from gkt_desktop.formats.sheets import devices
from gkt_desktop.formats.sheets.devices import Export
from gkt_desktop.formats.sheets.sheet import Top

_NAMES = ["timestamps", "tp9", "af7", "af8", "tp10"]


def recognise(top: Top) -> Export | None:
    for at, names in top.filled(10):
        if [name.casefold() for name in names] in (_NAMES, [*_NAMES, "right aux"]):
            sheet = top.sheet(at + 1, [*names, "Marker"], at)
            device = devices.recognise(sheet)
            assert device is not None
            # So many different numbers are no codes, but a signal whose name was lost.
            holds_signal = sheet.is_numeric(len(names)) and len(set(sheet.first_cells(len(names)))) > 100
            return sheet, replace(device, markers=()) if holds_signal else device
    return None
