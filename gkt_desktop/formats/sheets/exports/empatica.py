"""Empatica E4: a file for each sensor, with a row of start times and a row of rates above the samples."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from statistics import median

from gkt_desktop.formats.sheets.devices import Device, Export
from gkt_desktop.formats.sheets.sheet import Sheet, Top
from gkt_desktop.formats.text import parse_number
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import Channel, ChannelType

_SENSORS = {
    "EDA": Channel("EDA", ChannelType.SKIN, "µS"),
    "BVP": Channel("BVP", ChannelType.PULSE, ""),
    "TEMP": Channel("TEMP", ChannelType.OTHER, "°C"),
    "HR": Channel("HR", ChannelType.OTHER, "bpm"),
}
_BY_RATE = {1.0: "HR", 4.0: "EDA", 64.0: "BVP"}
_ACCELERATIONS = [Channel(f"ACC {axis}", ChannelType.OTHER, "g/64") for axis in "XYZ"]
_SKIN_TEMPERATURE_C = (20, 45)


def recognise(top: Top) -> Export | None:
    if top.lines and re.fullmatch(r"\d{10},0+\s*", top.lines[0]):
        # One column with decimal commas, which looks like two.
        top = replace(top, separator=";", rows=[[line.strip()] for line in top.lines])
    if len(first := top.filled(3)) < 3:
        return None
    (_, starts), (rates_at, rates), (_, values) = first
    start_s, rate_hz = _unix_time(starts[0]), parse_number(rates[0])
    if start_s is not None and starts[1:] == ["IBI"]:
        raise InputError(f"{top.path.name} lists an Empatica's heartbeats, and holds no signal. Open BVP.csv.")
    is_alike = len(starts) == len(rates) == len(values) and len(set(starts)) == len(set(rates)) == 1
    if start_s is None or not is_alike or not rate_hz or not 0 < rate_hz <= 1000:
        return None
    notes: list[Finding] = []
    sheet = top.sheet(rates_at + 1, (), None)
    channels = _ACCELERATIONS if len(rates) == 3 else [_sensor(sheet, rate_hz, notes)] * len(rates)
    device = Device("Empatica E4", dict(enumerate(channels)), rate_hz, notes=tuple(notes), start_s=start_s)
    return top.sheet(rates_at + 1, [channel.name for channel in channels], None), device


def _unix_time(cell: str) -> float | None:
    if re.fullmatch(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(?:\.\d+)?", cell):
        with suppress(ValueError):
            return datetime.fromisoformat(cell).replace(tzinfo=UTC).timestamp()
    number = parse_number(cell)
    return number if number is not None and 1e9 < number < 4e9 else None


def _sensor(sheet: Sheet, rate_hz: float, notes: list[Finding]) -> Channel:
    """The rate tells the sensors apart, all but skin conductance and temperature."""
    named = set(re.findall(r"[A-Z]+", sheet.path.stem.upper())) & set(_SENSORS)
    likeliest = _BY_RATE.get(rate_hz)
    if likeliest in ("HR", "BVP"):
        return _SENSORS[likeliest]
    if len(named) == 1:
        return _SENSORS[named.pop()]
    if likeliest is None:
        return Channel("Column 1", ChannelType.OTHER, "")
    level = median([parse_number(cell) or 0.0 for cell in sheet.first_cells(0)] or [0.0])
    sensor = "TEMP" if _SKIN_TEMPERATURE_C[0] < level < _SKIN_TEMPERATURE_C[1] else "EDA"
    notes.append(Finding("device.empatica_sensor", sensor=sensor, level=level))
    return _SENSORS[sensor]
