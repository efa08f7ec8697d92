"""The rate and the gaps of a table, from its column of times or its packet counter."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from gkt_desktop.formats import limits
from gkt_desktop.formats.clock import SHORTEST_GAP_S, Clock, fit_clock, usual_step
from gkt_desktop.formats.dialect import column_key
from gkt_desktop.formats.errors import ChoicesNeeded
from gkt_desktop.formats.sheets.sheet import Sheet
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import FileClock

_USUAL_UNITS = {"seconds": 1.0, "milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}
_UNITS = _USUAL_UNITS | {"minutes": 60.0, "hours": 3600.0, "days": 86400.0}
_UNIT_NAMES = {
    "milliseconds": "ms|msecs?|millis|milli_?sec(?:ond)?s?",
    "microseconds": "[uμ]s|[uμ]secs?|micros|micro_?sec(?:ond)?s?",
    "nanoseconds": "ns|nsecs?|nanos|nano_?sec(?:ond)?s?",
    "seconds": "s|se[ck]s?|seconds?",
    "minutes": "mins?|minute[sn]?|m$",
    "hours": "h$|hrs?|hours?|std$",
    "days": "days",
}
_FASTEST_UNNAMED_HZ = 5000
_COARSEST_STAMP_S = 0.1
_TIME_OF_DAY = r"^(?:(\d{1,3}):)?(\d{1,2}):(\d{1,2}(?:\.\d*)?)$"
_EPOCH = np.datetime64(0, "us")
_ROUNDING = 2e-4
_FEWEST_TRIALS, _LONGEST_TRIAL_ROWS = 10, 8192


@dataclass(frozen=True)
class Timing:
    rate_hz: float
    breaks: tuple[int, ...]
    clock: FileClock | None
    """None where the times start afresh, or are too coarse to place a marker by."""


def stamps_of(cells: pd.Series) -> FloatArray:
    """Numbers as they are; dates and times of day in seconds. NaN for anything else."""
    if cells.dtype.kind in "fiu":
        return np.asarray(cells, dtype=float)
    texts = cells.astype(str).str.strip().str.replace(",", ".")
    if texts.str.contains(" days ").any():
        return np.asarray(pd.to_timedelta(texts, errors="coerce").dt.total_seconds(), dtype=float)
    parts = texts.str.extract(_TIME_OF_DAY).astype(float)
    if parts[2].notna().any():
        return np.asarray(parts[0].fillna(0) * 3600 + parts[1] * 60 + parts[2], dtype=float)
    with warnings.catch_warnings(action="ignore"):
        is_iso = texts.str.match(r"\d{4}-").any()
        dates = pd.to_datetime(texts, errors="coerce", utc=True, format="ISO8601" if is_iso else None)
    # In nanoseconds, a year far from ours would overflow.
    return np.asarray((dates.dt.tz_localize(None).to_numpy("datetime64[us]") - _EPOCH) / np.timedelta64(1, "s"))


def trial_shape(path: Path, stamps: FloatArray) -> tuple[int, int]:
    """The rows of each trial and the row of its time zero, where the time starts afresh for each; else 0, 0."""
    starts = np.flatnonzero(np.diff(stamps) < 0) + 1
    if not len(starts) or np.any(stamps[starts] != stamps[0]) or not stamps[0] <= 0 < stamps[starts[0] - 1]:
        return 0, 0
    lengths = np.diff([0, *starts, len(stamps)])
    # Runs that were pasted together start afresh too, but at 0, and they are longer and fewer.
    if stamps[0] == 0 and (len(lengths) < _FEWEST_TRIALS or np.ptp(lengths[:-1]) or lengths[0] > _LONGEST_TRIAL_ROWS):
        return 0, 0
    if np.ptp(lengths):
        raise InputError(f"The trials in {path.name} differ in length, or the file is truncated. Export them again.")
    return int(lengths[0]), int(np.nanargmin(np.abs(stamps[: lengths[0]])))


def timing_of(
    sheet: Sheet, column: int, stamps: FloatArray, expected_hz: float | None, notes: list[Finding]
) -> Timing | None:
    """What a time column shows; None if it shows no rate."""
    known = np.flatnonzero(np.abs(stamps) < 1e20)
    if len(known) < max(2, len(stamps) / 2):
        return None
    origin = stamps[known[0]]
    stamps = np.interp(np.arange(len(stamps)), known, stamps[known] - origin)
    step, name = usual_step(stamps), sheet.names[column]
    named = _named_unit(sheet, column)
    unit = named or (step and _likeliest_unit(step, expected_hz))
    if not unit:
        return None
    steps = np.diff(stamps)
    tick = np.min(steps, where=steps > 0, initial=np.inf)
    is_coarse = tick * _UNITS[unit] > _COARSEST_STAMP_S and (not step or tick > 2 * step)
    if is_coarse and unit not in _USUAL_UNITS and not expected_hz:
        raise ChoicesNeeded(
            f'The column "{name}" of {sheet.path.name} is in {unit}, with too few decimals to show the sampling '
            "rate. Set the rate (--rate), or export the times in seconds."
        )
    if not step or (is_coarse and unit not in _USUAL_UNITS):
        return None
    clock = fit_clock(stamps * _UNITS[unit])
    notes += clock.notes
    if not expected_hz:
        _check_unit(sheet.path, name, unit, bool(named), clock.rate_hz)
    rate_hz = next(
        (r for r in (expected_hz, round(clock.rate_hz)) if r and abs(clock.rate_hz / r - 1) < _ROUNDING), None
    )
    rate_hz = float(rate_hz or round(clock.rate_hz, 4))
    if not expected_hz or abs(rate_hz / expected_hz - 1) > 0.01:
        notes.append(Finding("sheet.rate_from_times", column=name, unit=unit, rate_hz=rate_hz))
    return Timing(rate_hz, clock.breaks, None if is_coarse else _file_clock(name, clock, origin * _UNITS[unit]))


def lost_packets(counts: FloatArray, sfreq: float, notes: list[Finding]) -> tuple[int, ...]:
    """Breaks where a sample counter, which may wrap around, skips more than a moment."""
    if len(counts) < 2 or not np.all(np.abs(counts) < 1e15):
        return ()
    steps = np.diff(counts)
    stride = np.median(steps)
    if stride not in (1, 2) or np.mean(steps == stride) < 0.9:
        return ()
    period = np.ptp(counts) + stride
    lost = np.where(steps < 0, steps + period, steps) / stride - 1
    if total := int(lost[lost > 0].sum()):
        notes.append(Finding("sheet.lost_samples", samples=total, places=int(np.sum(lost > 0))))
    return tuple((np.flatnonzero(lost > SHORTEST_GAP_S * sfreq) + 1).tolist())


def _named_unit(sheet: Sheet, column: int) -> str | None:
    if not sheet.is_numeric(column):
        return "seconds"
    name = sheet.names[column]
    for text in (*sheet.units[column : column + 1], *re.findall(r"[(\[](.*?)[)\]]", name), name):
        for unit, form in _UNIT_NAMES.items():
            if re.search(f"(?:^|_)(?:{form})(?:_|$)", column_key(text)):
                return unit
    return None


def _likeliest_unit(step: float, expected_hz: float | None) -> str | None:
    """None for steps of 1 that nothing explains: milliseconds at 1000 Hz, seconds at 1 Hz or sample numbers."""
    if not expected_hz:
        # A step of 0.25 is 4 Hz in seconds, as wristbands have it; a step of 4 is 250 Hz in milliseconds.
        fitting = (unit for unit, size in _USUAL_UNITS.items() if step * size < 0.45)
        return None if step == 1 else next(fitting, "nanoseconds")
    misfit = {unit: abs(np.log(step * size * expected_hz)) for unit, size in _UNITS.items()}
    if close := [unit for unit in _UNITS if misfit[unit] < 0.1]:
        return close[0]
    return None if step == 1 else min(_USUAL_UNITS, key=misfit.__getitem__)


def _check_unit(path: Path, column: str, unit: str, is_named: bool, rate_hz: float) -> None:
    """Minutes or hours that are taken for seconds show 60 or 3,600 times a round rate."""
    suits_minutes = rate_hz > _FASTEST_UNNAMED_HZ and abs(rate_hz / 60 - round(rate_hz / 60)) < 0.03
    if rate_hz > limits.MOST_RATE_HZ or (suits_minutes and not is_named):
        raise ChoicesNeeded(
            f'Read as {unit}, the column "{column}" of {path.name} shows {rate_hz:,.0f} samples a second, so its unit '
            'may be another. Name the unit in the header, as in "Time (min)", or set the rate (--rate).'
        )


def _file_clock(name: str, clock: Clock, origin_s: float) -> FileClock | None:
    n_samples, breaks = len(clock.stamps_s), np.array(clock.breaks, dtype=int)
    each_second = np.arange(0, n_samples, int(min(max(clock.rate_hz, 1), n_samples)))
    samples = np.unique(np.concatenate([each_second, breaks - 1, breaks, [n_samples - 1]]))
    times_s = clock.stamps_s[samples] + origin_s
    return FileClock(name, times_s, samples.astype(float)) if np.all(np.diff(times_s) >= 0) else None
