"""Shimmer's exports: Consensys writes a row of names and one of units, ShimmerCapture four rows."""

import re
from dataclasses import replace

from gkt_desktop.formats.channels import canonical_unit
from gkt_desktop.formats.sheets.devices import Device, Export
from gkt_desktop.formats.sheets.sheet import Top
from gkt_desktop.formats.text import parse_number
from gkt_desktop.model.recording import Channel, ChannelType

_FORMS = ("CAL", "UNCAL", "RAW")
# Each is matched at a name's end, as the start is whatever the user called the device.
_SENSORS = (
    (r"conductance_cal", ChannelType.SKIN, "µS"),
    (r"(?:resistance|gsr)_cal", ChannelType.SKIN, "kOhms"),
    (r"ppg(?:_a\d+)?_cal", ChannelType.PULSE, "mV"),
    (r"ecg_[a-z]{2}[-_][a-z]{2}(?:_\d+bit)?_cal", ChannelType.ECG, "mV"),
    (r"emg_ch\d(?:_\d+bit)?_cal", ChannelType.EMG, "mV"),
    (r"e[ex]g\d?_ch\d(?:_\d+bit)?_cal", ChannelType.EEG, "mV"),
)


def recognise(top: Top) -> Export | None:
    first = top.filled(12)
    for (above_at, above), (at, row), (below_at, below) in zip([(0, []), *first], first, first[1:], strict=False):
        names, header_at = row, at
        if set(row) <= set(_FORMS) and len(row) == len(above):
            names, header_at = [f"{name}_{form}" for name, form in zip(above, row, strict=True)], above_at
        times = [column for column, name in enumerate(names) if "timestamp" in name.casefold()]
        if sum(name.upper().endswith(tuple(f"_{form}" for form in _FORMS)) for name in names) < 2 or not (
            times or _ending(names, r"gsr\w*_cal")
        ):
            continue
        has_units = not any(parse_number(cell) is not None for cell in below)
        units = [_unit(cell) for cell in below] if has_units else []
        sheet = top.sheet(below_at + has_units, names, header_at, units)
        markers = _ending(names, r"event_marker_\w+")
        signals = {
            column: _channel(name, "".join(units[column : column + 1]))
            for column, name in enumerate(names)
            if column not in (*times, *markers) and sheet.is_numeric(column)
        }
        # The computer's own stamps come in bursts, and uncalibrated ones count ticks.
        times = [column for column in times if names[column].upper().endswith("_CAL")]
        time = min(times, key=lambda column: "system" in names[column].casefold(), default=None)
        return sheet, Device("Shimmer", _with_one_skin(signals), markers=markers, time=time)
    return None


def _ending(names: list[str], pattern: str) -> tuple[int, ...]:
    return tuple(n for n, name in enumerate(names) if re.search(f"{pattern}$", name.replace(" ", "_"), re.IGNORECASE))


def _unit(cell: str) -> str:
    return (
        ""
        if re.fullmatch(r"no[ _]units?", cell, re.IGNORECASE)
        else canonical_unit(cell.rstrip("*").replace("Volts", "V"))
    )


def _channel(name: str, unit: str) -> Channel:
    fitting = (Channel(name, kind, unit or usual) for pattern, kind, usual in _SENSORS if _ending([name], pattern))
    return next(fitting, Channel(name, ChannelType.OTHER, unit))


def _with_one_skin(signals: dict[int, Channel]) -> dict[int, Channel]:
    """Beside the conductance, the resistance is the same sensor over again."""
    if not any(channel.type is ChannelType.SKIN and channel.unit == "µS" for channel in signals.values()):
        return signals
    return {
        column: replace(channel, type=ChannelType.OTHER)
        if channel.type is ChannelType.SKIN and channel.unit != "µS"
        else channel
        for column, channel in signals.items()
    }
