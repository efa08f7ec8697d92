"""OpenSignals text files of BITalino and biosignalsplux, whose header describes each device in a line of JSON."""

import json
import re

from pydantic import BaseModel, Field, TypeAdapter

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import make_channel
from gkt_desktop.formats.sheets.devices import Device, Export
from gkt_desktop.formats.sheets.sheet import Top
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import Channel, ChannelType

_SENSORS = {
    "EDA": (ChannelType.SKIN, "µS"),
    "BVP": (ChannelType.PULSE, ""),
    "PPG": (ChannelType.PULSE, ""),
    "EEG": (ChannelType.EEG, "µV"),
    "ECG": (ChannelType.ECG, "mV"),
    "EMG": (ChannelType.EMG, "mV"),
    "RESP": (ChannelType.BREATH, ""),
    "PZT": (ChannelType.BREATH, ""),
    "RIP": (ChannelType.BREATH, ""),
}
# The supply voltage over the EEG sensor's gain, as in the maker's biosignalsnotebooks.
_BITALINO_EEG_RANGE_UV, _PLUX_EEG_RANGE_UV = 3.3e6 / 40_000, 3e6 / 41_990


class _Board(BaseModel):
    column: list[str]
    sensor: list[str]
    rate_hz: float = Field(alias="sampling rate", gt=0)
    label: list[str] = []
    resolution: list[int] | int = []
    device: str = ""
    position: int = 0
    is_converted: bool = Field(False, alias="convertedValues")


def recognise(top: Top) -> Export | None:
    at = next((at for at, _ in top.filled(10) if re.match(r'\W*#\s*\{.*"sampling rate"', top.lines[at])), None)
    if at is None:
        return None
    boards = _boards(top, at)
    names = [name for board in boards for name in board.column]
    limits.check_count(top.path.name, len(names), limits.MOST_CHANNELS, "columns")
    sheet = top.sheet(at + 1, names, None)
    if max(map(len, sheet.first_rows)) < len(names):
        raise _unusable(top, f"it names {len(names)} columns, and the rows have fewer")
    signals: dict[int, Channel] = {}
    calibration, end = {}, 0
    for number, board in enumerate(boards, 1):
        end += len(board.column)
        labels = board.label if len(board.label) == len(board.sensor) else []
        for place, sensor in enumerate(board.sensor):
            # The sensors are the last columns, after the counter and the digital lines.
            from_end = place - len(board.sensor)
            column = end + from_end
            is_converted = board.is_converted or not all(map(str.isdecimal, sheet.first_cells(column)))
            name = (labels and labels[place]) or names[column]
            is_taken = any(name == channel.name for channel in signals.values())
            signals[column] = _channel(f"{name} ({number})" if is_taken else name, sensor, is_converted)
            if signals[column].type is ChannelType.EEG and not is_converted and (bits := _bits(board, from_end)):
                range_uv = _BITALINO_EEG_RANGE_UV if "bitalino" in board.device else _PLUX_EEG_RANGE_UV
                calibration[column] = (2.0 ** (bits - 1), range_uv / 2**bits)
                signals[column] = Channel(signals[column].name)
    converted = [signals[column].name for column in calibration]
    notes = (Finding("device.opensignals_eeg", channels=converted),) if converted else ()
    counter = names.index("nSeq") if "nSeq" in names else None
    return sheet, Device("OpenSignals", signals, boards[0].rate_hz, (), counter, notes, calibration=calibration)


def _boards(top: Top, at: int) -> list[_Board]:
    line = top.lines[at]
    try:
        described, _ = json.JSONDecoder().raw_decode(line, line.index("{"))
        boards = list(TypeAdapter(dict[str, _Board]).validate_python(described).values())
    except (ValueError, RecursionError) as error:
        raise _unusable(top, "its line of JSON does not describe the columns") from error
    if len({board.rate_hz for board in boards}) != 1:
        raise _unusable(top, "its devices do not share one rate")
    if any(len(board.sensor) > len(board.column) or not all(board.column) for board in boards):
        raise _unusable(top, "not every sensor has a column")
    return sorted(boards, key=lambda board: board.position)


def _unusable(top: Top, cause: str) -> InputError:
    return InputError(
        f"The OpenSignals header of {top.path.name} cannot be used: {cause}. Export the file again, or read it as a "
        "plain table (--plain-table)."
    )


def _channel(name: str, sensor: str, is_converted: bool) -> Channel:
    for start, (kind, unit) in _SENSORS.items():
        if sensor.upper().startswith(start):
            return Channel(name, kind, unit if is_converted else "")
    # A sensor that is set to RAW is often named in its label.
    return make_channel(name, "", ChannelType.OTHER)


def _bits(board: _Board, from_end: int) -> int | None:
    """The list covers every column on a BITalino, and only the sensors on other devices."""
    listed = board.resolution if isinstance(board.resolution, list) else [board.resolution] * -from_end
    return listed[from_end] if len(listed) >= -from_end and 0 < listed[from_end] <= 32 else None
