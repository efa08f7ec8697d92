"""What each column of a long table holds: a signal, the time, a counter or markers."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from gkt_desktop.formats.answers import ANSWER_COLUMNS
from gkt_desktop.formats.channels import canonical_unit, make_channel, microvolts_per
from gkt_desktop.formats.dialect import column_key
from gkt_desktop.formats.matrices import find_column, looks_like_codes
from gkt_desktop.formats.sheets.devices import Device, stated_rate
from gkt_desktop.formats.sheets.sheet import Sheet
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import label_key
from gkt_desktop.model.recording import Channel, ChannelType
from gkt_desktop.model.sites import site_of
from gkt_desktop.model.source import ImportOptions

NO_COLUMN = "none"
_TIME = re.compile(
    r"(?:.*_)?(?:times?|time_?stamps?|ts|zeit|datetime|(?:milli|micro)?seconds|minutes|hours)(?:_.*)?"
    r"|(?:t_)?(?:m?s|[muμ]?sec|min)|t(?:_[uμ]s|_h)?"
)
_COUNTER = re.compile(
    r"(?:.*_)?(?:sample|samples|index|counter|packet|frame|row|unnamed)(?:_?(?:index|n[or]|num\w*|id|0))?"
)
_MARKER = re.compile(
    r"(?:.*_)?(?:markers?|events?|trig(?:gers?)?|stim(?:ulus|uli)?|sti|labels?|codes?|condition|annotations?|status|"
    r"trial_type|item)(?:_.*|\d+)?"
)
_KEY_PRESS = re.compile(r"responses?|keys?|key_?press(?:es)?|buttons?")
_TRIAL_NUMBER = re.compile(r"(?:epoch|trial|block|run)(?:_?(?:index|n[or]|num\w*|id))?")
_UNIT_IN_NAME = re.compile(r"(.+?)(?:\s*[(\[]\s*([^()\[\]]{1,12}?)\s*[)\]]|[_ /]([uµμmn]V|[uµμ]S))")
_PIN = re.compile(r"[AD]\d{1,2}")


@dataclass(frozen=True)
class Columns:
    signals: dict[int, Channel]
    time: int | None
    counter: int | None
    markers: tuple[int, ...]
    """Candidates, the likeliest first."""
    key_presses: tuple[int, ...]
    answers: tuple[int, ...]
    """Response times and correctness."""
    aliases: dict[str, str]
    """The channels' names, by what else their columns are called."""
    dated_events: tuple[int, ...]
    arrival: int | None
    """Times at which the rows reached the computer, which say little about when they were sampled."""


def assign_columns(sheet: Sheet, device: Device | None, options: ImportOptions, notes: list[Finding]) -> Columns:
    given = (device is not None or not sheet.header) and len(options.channel_names) == sheet.width
    names = list(options.channel_names) if given else sheet.names
    keys = [column_key(name) for name in names]

    if (
        {"onset", "duration"} <= set(keys)
        or {"onset", "trial_type"} <= set(keys)
        or {"name", "type", "units"} <= set(keys)
        or keys == ["time_s", "identifier", "duration"]
    ):
        raise InputError(
            f"{sheet.path.name} is a table of events or channels, not a recording. Open the recording itself; "
            "an events table goes with --events."
        )

    def chosen(name: str) -> int:
        key = label_key(name)
        fitting = [n for n, own in enumerate(names) if key in map(label_key, _other_names(own, n))]
        return fitting[0] if fitting and key not in map(label_key, names) else find_column(sheet.path, name, names)

    times, counters, markers, presses, trial_numbers = (
        [n for n, key in enumerate(keys) if form.fullmatch(key)]
        for form in (_TIME, _COUNTER, _MARKER, _KEY_PRESS, _TRIAL_NUMBER)
    )
    answers = [n for n, key in enumerate(keys) if key in ANSWER_COLUMNS]
    times = [n for n in times if n not in answers and 2 * len(sheet.first_cells(n)) > len(sheet.first_rows)]
    if device is None and not given:
        _guess_unnamed(sheet, times, counters, markers, notes)
    if device and device.time is not None:
        times.insert(0, device.time)
    if options.time_column and options.time_column.casefold() != NO_COLUMN:
        times.insert(0, chosen(options.time_column))
    words = [n for n in range(sheet.width) if not sheet.is_numeric(n) and not site_of(names[n]) and n not in times]
    spare = {*times, *counters, *markers, *words, *presses, *answers, *trial_numbers}
    candidates = (
        device.markers
        if device
        else tuple(n for n in dict.fromkeys((*markers, *words)) if n not in (*times, *presses, *answers))
    )
    if options.marker_channel:
        candidates = (chosen(options.marker_channel),)
    bits = [chosen(name) for name in options.trigger_lines]
    candidates = tuple(column for column in candidates if column not in bits)
    dated = device.dated_events if device and set(candidates) <= set(device.dated_events[:1]) else ()
    if dated:
        candidates = ()
    if options.columns:
        wanted = [chosen(name) for name in options.columns]
    else:
        wanted = list(device.signals) if device else [n for n in range(sheet.width) if n not in spare]
    wanted += [*bits, *([chosen(options.photodiode)] if options.photodiode else [])]
    known = device.signals if device else {}
    if given:
        known = {n: make_channel(names[n], channel.unit, channel.type) for n, channel in known.items()}
    signals = {
        column: known.get(column) or _channel(names[column], sheet.units[column] if column < len(sheet.units) else "")
        for column in wanted
        if column not in candidates or (options.columns and not options.marker_channel)
    }
    if not signals:
        raise InputError(
            f"{sheet.path.name} has no column that holds a signal. If it lists events, give it with --events."
        )
    time = None if options.time_column.casefold() == NO_COLUMN else next((n for n in times if n not in signals), None)
    counter = device.counter if device else next((n for n in counters if sheet.is_numeric(n)), None)
    markers = [column for column in candidates if column not in signals]
    has_own_pace = device and device.time is None and (device.rate_hz or stated_rate(sheet)) and not options.time_column
    uses = Counter(channel.name for channel in signals.values())
    aliases = {
        alias: channel.name
        for column, channel in signals.items()
        for alias in (names[column], *_other_names(names[column], column))
        if alias != channel.name and uses[channel.name] == 1
    }
    if options.photodiode and (light := signals.get(chosen(options.photodiode))) and uses[light.name] == 1:
        aliases[options.photodiode] = light.name
    aliases |= {name: signals[column].name for name, column in zip(options.trigger_lines, bits, strict=True)}
    return Columns(
        signals,
        None if has_own_pace else time,
        None if counter in (time, *markers) else counter,
        tuple(markers),
        tuple(n for n in presses if n not in (*signals, *markers)),
        tuple(n for n in answers if n not in (*signals, *markers, time)),
        aliases,
        dated,
        time if has_own_pace else None,
    )


def _other_names(name: str, column: int) -> list[str]:
    """OpenBCI's `Digital Channel 0 (D11)` is also known without its pin, and by its pin alone."""
    named = _UNIT_IN_NAME.fullmatch(name)
    pin = [named[2]] if named and _PIN.fullmatch(named[2] or "") else []
    return [f"Column {column + 1}", *([named[1]] if named else []), *pin]


def _channel(name: str, unit: str) -> Channel:
    if named := _UNIT_IN_NAME.fullmatch(name):
        stated = canonical_unit(named[2] or named[3])
        if microvolts_per(stated) or make_channel(named[1]).type is not ChannelType.EEG:
            return make_channel(named[1], "" if _PIN.fullmatch(stated) else stated)
    return make_channel(name, unit)


def _guess_unnamed(
    sheet: Sheet, times: list[int], counters: list[int], markers: list[int], notes: list[Finding]
) -> None:
    unnamed = [n for n in range(sheet.width) if sheet.is_numeric(n) and (not sheet.header or len(sheet.header[n]) < 3)]
    unnamed = [n for n in unnamed if not site_of(sheet.names[n]) and n not in times]
    unnamed = [n for n in unnamed if column_key(sheet.names[n]) not in ANSWER_COLUMNS]
    frame = sheet.parse(next(sheet.blocks())[0], unnamed) if unnamed else {}
    for column in unnamed:
        values = frame[column].to_numpy(float)
        with np.errstate(all="ignore"):
            steps = np.diff(values)
            rises = len(steps) > 9 and steps.min() > 0 and np.percentile(steps, 90) < 2.5 * np.percentile(steps, 10)
        if rises and np.all(steps == 1):
            counters.append(column)
            notes.append(Finding("sheet.counter_column", column=column + 1))
        elif rises:
            times.append(column)
            notes.append(Finding("sheet.time_column", column=column + 1))
        elif looks_like_codes(values):
            markers.append(column)
            notes.append(Finding("sheet.marker_column", column=column + 1))
