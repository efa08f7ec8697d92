"""The rate and the gaps of a table, from its column of times or its packet counter."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from gkt_desktop.formats.clock import SHORTEST_GAP_S, fit_clock, usual_step
from gkt_desktop.formats.dialect import column_key
from gkt_desktop.formats.sheets.sheet import Sheet
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding

_UNITS = {"seconds": 1.0, "milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}
_UNIT_NAMES = {"seconds": "s|secs?", "milliseconds": "ms|msecs?|millis", "microseconds": "us|μs", "nanoseconds": "ns"}
_TIME_OF_DAY = r"^(?:(\d{1,3}):)?(\d{1,2}):(\d{1,2}(?:\.\d*)?)$"
_EPOCH = np.datetime64(0, "us")
_ROUNDING = 2e-4
_FEWEST_TRIALS, _LONGEST_TRIAL_ROWS = 10, 8192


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


def clock_of(
    sheet: Sheet, column: int, stamps: FloatArray, expected_hz: float | None, notes: list[Finding]
) -> tuple[float, tuple[int, ...]] | None:
    """The rate and the breaks that a time column shows; None if it shows no rate."""
    known = np.flatnonzero(np.abs(stamps) < 1e20)
    if len(known) < max(2, len(stamps) / 2):
        return None
    stamps = np.interp(np.arange(len(stamps)), known, stamps[known] - stamps[known[0]])
    step, name = usual_step(stamps), sheet.names[column]
    if not step:
        return None
    words = f"{column_key(name)}_{sheet.units[column] if column < len(sheet.units) else ''}".split("_")
    unit = next(
        (unit for unit, form in _UNIT_NAMES.items() if any(re.fullmatch(f"{form}|{unit}", w) for w in words)), None
    )
    unit = unit if sheet.is_numeric(column) else "seconds"
    if unit is None and step == 1 and not expected_hz:
        # Milliseconds at 1000 Hz, seconds at 1 Hz or sample numbers: nothing tells which.
        return None
    unit = unit or _likeliest_unit(step, expected_hz)
    clock = fit_clock(stamps * _UNITS[unit])
    rate_hz = next(
        (r for r in (expected_hz, round(clock.rate_hz)) if r and abs(clock.rate_hz / r - 1) < _ROUNDING), None
    )
    rate_hz = float(rate_hz or round(clock.rate_hz, 4))
    if not expected_hz or abs(rate_hz / expected_hz - 1) > 0.01:
        notes.append(Finding("sheet.rate_from_times", column=name, unit=unit, rate_hz=rate_hz))
    return rate_hz, clock.breaks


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


def _likeliest_unit(step: float, expected_hz: float | None) -> str:
    if expected_hz:
        return min(_UNITS, key=lambda unit: abs(np.log(step * _UNITS[unit] * expected_hz)))
    # A step of 0.25 is 4 Hz in seconds, as wristbands have it; a step of 4 is 250 Hz in milliseconds.
    return next((unit for unit, size in _UNITS.items() if step * size < 0.45), "nanoseconds")
