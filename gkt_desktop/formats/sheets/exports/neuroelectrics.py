"""Neuroelectrics' .easy: unnamed columns of EEG, perhaps accelerations, a marker and the time. The .info names them."""

import re
from itertools import pairwise
from pathlib import Path
from statistics import median

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import canonical_unit
from gkt_desktop.formats.companions import file_beside
from gkt_desktop.formats.sheets.devices import Device, Export, electrodes_of
from gkt_desktop.formats.sheets.sheet import Top
from gkt_desktop.formats.text import read_text
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding

_CHANNEL_COUNTS = (8, 20, 32)
_STEP_MS = 2
# The marker and the time, with or without three accelerations and one further input.
_OTHER_COLUMNS = (2, 3, 5, 6)


def recognise(top: Top) -> Export | None:
    rows = [row for _, row in top.filled(50)]
    if len(rows) < 2 or len(rows[0]) < 3 or not all(re.fullmatch(r"\d{13}", row[-1]) for row in rows[:-1]):
        return None
    width, notes = len(rows[0]), []
    info_file = file_beside(top.path, [f"{top.path.stem}.info"])
    info = read_text(info_file, limits.MOST_SETTINGS_BYTES) if info_file else ""
    if info_file and "EEG montage" in info:
        electrodes = _montage(info_file, info, top.path, width)
    elif count := _usual_count(top.path, rows):
        electrodes = {column: f"Ch{column + 1}" for column in range(count)}
        notes.append(Finding("device.easy_without_info", file=f"{top.path.stem}.info", channels=count))
    else:
        return None
    if lost := int(_stated(info, "Number of packets lost", r"\d{1,9}") or 0):
        notes.append(Finding("device.lost_packets", packets=lost))
    names = [electrodes.get(column, "") for column in range(width - 2)]
    rate = _stated(info, "EEG sampling rate", r"\d{1,6}(?:\.\d+)?")
    device = Device(
        "Neuroelectrics",
        electrodes_of(electrodes, canonical_unit(_stated(info, "EEG units", r"\S+") or "nV")),
        float(rate) if rate else None,
        (width - 2,),
        notes=tuple(notes),
        time=width - 1,
        companions=(info_file,) if info_file else (),
    )
    return top.sheet(0, [*names, "Marker", "Time (ms)"], None), device


def _stated(info: str, key: str, form: str) -> str | None:
    found = re.search(rf"^[ \t]*{key}:[ \t]*({form})", info, re.MULTILINE | re.IGNORECASE)
    return found[1] if found else None


def _montage(info_file: Path, info: str, path: Path, width: int) -> dict[int, str]:
    """Only the lines right under the heading: a Starstim's file lists its stimulating channels further down."""
    block = re.match(r"[^\n]*\n((?:\s*Channel \d{1,4}:[^\n]*)*)", info.partition("EEG montage")[2])
    listed = re.findall(r"Channel (\d+):(.*)", block[1] if block else "")
    total = int(_stated(info, "Total number of channels", r"\d{1,4}") or len(listed))
    if listed and width - len(listed) in _OTHER_COLUMNS and width - total not in (2, 5):
        return {column: name.strip() for column, (_, name) in enumerate(listed)}
    if listed and width - total in _OTHER_COLUMNS and all(0 < int(number) <= total for number, _ in listed):
        return {int(number) - 1: name.strip() for number, name in listed}
    raise InputError(
        f"{info_file.name} lists {len(listed)} channels, which does not fit the {width} columns of {path.name}. "
        "Put the recording's own .info beside it."
    )


def _usual_count(path: Path, rows: list[list[str]]) -> int | None:
    """Under another name, only whole numbers at the device's pace make a table an .easy."""
    if path.suffix.lower() != ".easy":
        stamps = [int(row[-1]) for row in rows[:-1]]
        is_whole = all(re.fullmatch(r"-?\d+", cell) for row in rows for cell in row)
        if not is_whole or median([b - a for a, b in pairwise(stamps)] or [0]) != _STEP_MS:
            return None
    return next((count for count in _CHANNEL_COUNTS if len(rows[0]) - count in _OTHER_COLUMNS), None)
