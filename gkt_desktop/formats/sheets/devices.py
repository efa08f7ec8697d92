"""What a device's text export holds, and the headsets that are known by their columns' names."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from gkt_desktop.formats.channels import make_channel
from gkt_desktop.formats.sheets.sheet import Sheet
from gkt_desktop.formats.text import parse_number
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import Channel

_STATED_RATE = re.compile(
    r"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|s_?rate|sfreq|fs|rate)\b(?:\s*[(\[]hz[)\]])?[\W_]{1,12}"
    r"(?:eeg_)?(\d{1,6}(?:[.,]\d+)?)\s*(k?)",
    re.IGNORECASE,
)
_UNICORN_SITES = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")


@dataclass(frozen=True)
class Device:
    name: str
    signals: dict[int, Channel]
    """By column."""
    rate_hz: float | None = None
    """None where the time stamps give it."""
    markers: tuple[int, ...] = ()
    counter: int | None = None
    notes: tuple[Finding, ...] = ()
    time: int | None = None
    """A column that tells when each row was sampled, and not when it reached the computer."""
    start_s: float | None = None
    """The first row's time, where the rows carry none."""
    calibration: dict[int, tuple[float, float]] = field(default_factory=dict)
    """By column: the value that stands for zero, and the size of a step."""
    dated_events: tuple[int, ...] = ()
    """OpenViBE's columns of codes, dates and durations."""
    companions: tuple[Path, ...] = ()


Export = tuple[Sheet, Device]


def electrodes_of(names: dict[int, str], unit: str = "µV") -> dict[int, Channel]:
    return {column: make_channel(name, unit) for column, name in names.items()}


def stated_rate(sheet: Sheet) -> float | None:
    """A rate in the lines above the table, as in `%Sample Rate = 250 Hz`."""
    found = _STATED_RATE.search("\n".join(sheet.preamble))
    rate = parse_number(found[1]) if found else None
    return rate * (1000 if found[2] else 1) if found and rate else None


def recognise(sheet: Sheet) -> Device | None:
    return next(filter(None, (recogniser(sheet) for recogniser in _RECOGNISERS)), None)


def _matching(sheet: Sheet, pattern: str) -> dict[int, str]:
    """The columns whose names match, each with its name or with the pattern's group."""
    matches = {column: re.fullmatch(pattern, name, re.IGNORECASE) for column, name in enumerate(sheet.header)}
    return {column: match[match.lastindex or 0] for column, match in matches.items() if match}


def _openbci(sheet: Sheet) -> Device | None:
    preamble = "\n".join(sheet.preamble)
    electrodes = _matching(sheet, r"EXG Channel \d+")
    if not electrodes and not sheet.header and "%OpenBCI" in preamble:
        stated = re.search(r"Number of channels = (\d{1,3})", preamble)
        # The oldest files give no count: an index, then the EEG, three accelerations and one or two times.
        count = int(stated[1]) if stated else max((n for n in (4, 8, 16) if n + 4 <= sheet.width), default=0)
        electrodes = {column: f"EXG Channel {column - 1}" for column in range(1, min(count + 1, sheet.width))}
    markers = tuple(_matching(sheet, "Marker.*"))
    return Device("OpenBCI", electrodes_of(electrodes), stated_rate(sheet), markers, counter=0) if electrodes else None


def _muse_lsl(sheet: Sheet) -> Device | None:
    electrodes = electrodes_of(_matching(sheet, "TP9|AF7|AF8|TP10"))
    is_muse = len(electrodes) == 4 and _matching(sheet, "timestamps") and not _matching(sheet, "[FCP]z")
    return Device("muse-lsl", electrodes, markers=tuple(_matching(sheet, r"Marker\d*"))) if is_muse else None


def _mind_monitor(sheet: Sheet) -> Device | None:
    electrodes = electrodes_of(_matching(sheet, "RAW_(TP9|AF7|AF8|TP10)"))
    return Device("Mind Monitor", electrodes, markers=tuple(_matching(sheet, "Elements"))) if electrodes else None


def _unicorn(sheet: Sheet) -> Device | None:
    counter = next(iter(_matching(sheet, "Counter|Sample|CNT")), None)
    if any("unicorn" in line.casefold() for line in sheet.preamble) and len(sheet.header) >= 8:
        electrodes = electrodes_of(dict(enumerate(sheet.header[:8])))
        return Device("Unicorn", electrodes, stated_rate(sheet) or 250, counter=counter)
    electrodes = electrodes_of(_matching(sheet, r"EEG ?[1-8]"))
    if len(electrodes) != 8 or not _matching(sheet, "Validation Indicator|Battery Level|VALID"):
        return None
    note = Finding("sheet.unicorn_assumed", sites=_UNICORN_SITES)
    return Device("Unicorn", electrodes, 250, tuple(_matching(sheet, "Trig.*")), counter, (note,))


def _emotiv(sheet: Sheet) -> Device | None:
    counter = next(iter(_matching(sheet, r"EEG\.Counter")), None)
    electrodes = electrodes_of(_matching(sheet, r"EEG\.([A-Z]{1,2}(?:z|\d{1,2}))"))
    if counter is None or not electrodes:
        return None
    markers = (*_matching(sheet, "MarkerValueInt"), *_matching(sheet, r"EEG\.MarkerHardware"))
    return Device("Emotiv", electrodes, stated_rate(sheet), markers, counter)


_RECOGNISERS: tuple[Callable[[Sheet], Device | None], ...] = (_openbci, _muse_lsl, _mind_monitor, _unicorn, _emotiv)
