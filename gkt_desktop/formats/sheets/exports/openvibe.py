"""OpenViBE's CSV. Since version 2 a row may hold several events, joined by colons and each with its own date."""

import re
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path

import numpy as np
import pandas as pd

from gkt_desktop.formats import limits
from gkt_desktop.formats.dialect import SPACES, column_key
from gkt_desktop.formats.errors import damaged
from gkt_desktop.formats.markers import make_event
from gkt_desktop.formats.sheets.devices import Device, Export, electrodes_of
from gkt_desktop.formats.sheets.sheet import Top
from gkt_desktop.formats.text import parse_number, plain_label
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import Event, EventKind, FileClock

_EVENT_KEYS = ["event_id", "event_date", "event_duration"]
_TIME = re.compile(r"Time:(\d{1,6}(?:\.\d+)?) ?Hz", re.IGNORECASE)
# From OpenViBE's list of stimulations: starts and stops of experiments, segments, trials and the like; buttons.
_FRAMING = {str(code) for code in (*range(0x8001, 0x800B), 0x800C, *range(0x8013, 0x801A, 2), 0x8201, 0x8204, 0x8207)}
_PRESSES = {str(code) for code in range(0x8012, 0x8019, 2)}
_SHOWING = str(0x800B)


def recognise(top: Top) -> Export | None:
    for at, names in top.filled(10):
        keys = list(map(column_key, names))
        if "epoch" in keys and any(map(_TIME.fullmatch, names)):
            return _since_version_2(top, at, names)
        if keys == _EVENT_KEYS or (keys[-3:] == _EVENT_KEYS and keys[1] == "end_time"):
            raise InputError(
                f"{top.path.name} holds OpenViBE's events, features or spectra, and no signal. Connect the signal "
                "and its stimulations to one CSV File Writer, and write the file again."
            )
        if keys[0] == "time_s" and keys[-1] == "sampling_rate" and len(keys) > 2:
            sheet = top.sheet(at + 1, names, at)
            rates = sheet.first_cells(len(names) - 1)
            signals = electrodes_of(dict(enumerate(sheet.names[1:-1], 1)), "")
            return sheet, Device("OpenViBE", signals, parse_number(rates[0]) if rates else None, time=0)
    return None


def _since_version_2(top: Top, at: int, names: list[str]) -> Export:
    if top.separator == SPACES and '"' not in top.lines[at]:
        names = re.findall(r"Event \w+|\S+(?: \d+\b)?", " ".join(names))
    sheet = top.sheet(at + 1, names, at)
    keys = list(map(column_key, names))
    time, rate = next((column, rate) for column, rate in enumerate(map(_TIME.fullmatch, names)) if rate)
    events = tuple(keys.index(key) for key in takewhile(keys.__contains__, _EVENT_KEYS))
    others = (column for column, key in enumerate(keys) if column != time and key not in ("epoch", *_EVENT_KEYS))
    signals = electrodes_of({column: sheet.names[column] for column in others if sheet.is_numeric(column)}, "")
    if len(events) == 1:
        raise damaged(top.path, "it has an Event Id column, but no Event Date")
    units = tuple("s" * (column == time) for column in range(len(names)))
    return replace(sheet, units=units), Device("OpenViBE", signals, float(rate[1]), time=time, dated_events=events)


@dataclass
class DatedEvents:
    path: Path
    columns: tuple[int, ...]
    found: list[Event] = field(default_factory=list)
    """Timed on the file's clock."""

    def add(self, frame: pd.DataFrame) -> None:
        cells = frame[list(self.columns)].dropna(subset=[self.columns[0]]).fillna("")
        for joined_codes, joined_dates, *joined_durations in cells.itertuples(index=False):
            codes = [plain_label(code) for code in joined_codes.split(":")]
            dates = [date for date in map(parse_number, joined_dates.split(":")) if date is not None]
            if codes == [""]:
                continue
            if len(dates) != len(codes):
                raise damaged(self.path, f'the events "{joined_codes[:40]}" do not have a date each')
            durations = [*map(parse_number, "".join(joined_durations).split(":")), *[0.0] * len(codes)]
            self.found += map(make_event, codes, dates, (duration or 0.0 for duration in durations))
            limits.check_count(self.path.name, len(self.found), limits.MOST_EVENTS, "markers or more")

    def events(
        self, clock: FileClock | None, breaks: tuple[int, ...], sfreq: float, notes: list[Finding]
    ) -> list[Event]:
        if not self.found:
            return []
        if clock is None:
            raise InputError(
                f"The events of {self.path.name} cannot be placed without times that keep rising. Use its time "
                "column (--time-column), and write the signal before it is cut into epochs that overlap."
            )
        dates_s = np.array([event.onset_s for event in self.found])
        beyond_s = dates_s - dates_s.clip(clock.times_s[0], clock.times_s[-1])
        samples = np.interp(dates_s, clock.times_s, clock.samples)
        astray_s = np.abs(np.interp(samples.round(), clock.samples, clock.times_s) + beyond_s - dates_s)
        in_gap = np.isin(np.ceil(samples), breaks) & (astray_s > 1 / sfreq)
        if in_gap.any():
            notes.append(Finding("markers.in_gaps", markers=int(in_gap.sum())))
        placed = zip(self.found, (samples / sfreq + beyond_s).tolist(), in_gap, strict=True)
        return _with_kinds([replace(event, onset_s=at_s) for event, at_s, is_lost in placed if not is_lost], notes)


def _with_kinds(events: list[Event], notes: list[Finding]) -> list[Event]:
    """A showing's start goes with every item. Taken for an item, it would hold the probe's trials too."""
    labels = {event.label for event in events}
    framing = labels & (_FRAMING | {_SHOWING} if labels - _FRAMING - _PRESSES - {_SHOWING} else _FRAMING)
    if labels <= framing:
        return events
    if framing:
        notes.append(Finding("markers.program_codes", codes=sorted(framing), program="OpenViBE"))
    kinds = dict.fromkeys(framing, EventKind.NOTE) | dict.fromkeys(_PRESSES, EventKind.RESPONSE)
    return [replace(event, kind=kinds.get(event.label, event.kind)) for event in events]
