"""The ways in which a table's columns can be read as times in the recording."""

from dataclasses import dataclass

import numpy as np

from gkt_desktop.formats.tables import Table, timed
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import Recording

ONSETS = timed("onset", "onset_time")
TIMES = timed("time", "start")
SAMPLES = ("sample", "samples", "onset_sample", "onset_samples", "sample_index")
LATENCIES = timed("latency", "timestamp", "time_stamp", "stim_onset", "stimulus_onset")
_FASTEST_S = 0.03
_ROUNDING_S = 0.011
_FEWEST_JUDGED = 6
_BLOCKS_APART = 1000.5
"""In usual steps: too far for one block to pass for the other's sequel."""


@dataclass(frozen=True, eq=False)
class Timing:
    column: str
    times_s: FloatArray
    """For each row; NaN where it has none."""
    is_stated: bool
    """They claim to count from the recording's first sample. Otherwise only its markers can place them."""
    notes: tuple[Finding, ...] = ()
    is_binding: bool = False
    """The column's name leaves no doubt that it gives the onsets."""
    on_file_clock: bool = False


def timings_of(table: Table, recording: Recording, onset_field: str, is_sidecar: bool) -> list[Timing]:
    """The likeliest first."""
    if onset_field:
        columns = [table.require(onset_field)]
    else:
        names = [name for name in (*ONSETS, *TIMES, *SAMPLES, *LATENCIES) if name in table.keys]
        columns = [column for column in map(table.require, names) if any(table.texts(column))]
    timings: list[Timing] = []
    for column in columns:
        is_sure = bool(onset_field) or table.keys[column] not in LATENCIES
        try:
            timings += _readings(table, column, recording, is_sure, is_sidecar)
        except InputError:
            # Only the main column has to hold numbers: a further one may give the time of day.
            if is_sure and not timings:
                raise
    return timings


def differ(one: Timing, other: Timing, sfreq: float) -> float:
    """By how many seconds at most, or 0 if rounding explains it."""
    apart_s = np.abs(one.times_s - other.times_s)
    most_s = float(np.max(apart_s[np.isfinite(apart_s)], initial=0))
    return most_s if most_s > 1.5 / sfreq + _ROUNDING_S else 0.0


def run_on(timing: Timing) -> list[Timing]:
    """As if a clock that starts anew with each block had run on; nothing if it seldom or never goes back."""
    known = np.flatnonzero(np.isfinite(timing.times_s))
    steps_s = np.diff(timing.times_s[known])
    usual_s = float(np.median(steps_s)) if len(steps_s) else 0.0
    if not 0 < np.count_nonzero(is_back := steps_s < -2 * usual_s) < len(known) / _FEWEST_JUDGED:
        return []
    times_s = timing.times_s.copy()
    times_s[known[1:]] += np.cumsum(np.where(is_back, _BLOCKS_APART * usual_s - steps_s, 0))
    return [Timing(timing.column, times_s, is_stated=False)]


def share_inside(times_s: FloatArray, recording: Recording) -> float:
    return float(np.mean((times_s >= 0) & (times_s <= recording.duration_s)))


def check_plausible(times_s: FloatArray, recording: Recording, file: str) -> None:
    """For onsets that nothing else vouches for."""
    first_s, last_s, duration_s = times_s.min(), times_s.max(), recording.duration_s
    span = f"The onsets of {file} run from {first_s:g} to {last_s:g}, but {recording.name} lasts {duration_s:.1f} s."
    if share_inside(times_s, recording) < 0.25:
        raise InputError(
            f"{span} Onsets count seconds from the first sample: if these are milliseconds or "
            'samples, name the column "onset_ms" or "sample". Or the table belongs to another recording.'
        )
    gaps_s = np.diff(np.unique(times_s))
    if len(gaps_s) < _FEWEST_JUDGED:
        return
    usual_s = float(np.quantile(gaps_s, 0.75))
    are_minutes = 0.5 < 60 * last_s / duration_s < 1.05 and usual_s < 1
    if are_minutes or (usual_s < _FASTEST_S and last_s - first_s < duration_s / 10):
        raise InputError(
            f"{span} Read as seconds they lie only {1000 * usual_s:.3g} ms apart, so their unit seems to be another. "
            'Name it in the header, as in "onset_min" for minutes or "onset" for seconds.'
        )


def _readings(table: Table, column: int, recording: Recording, is_sure: bool, is_sidecar: bool) -> list[Timing]:
    name, key, file = table.header[column], table.keys[column], table.path.name
    is_in_samples = key in SAMPLES
    unit_s = 1 / recording.sfreq if is_in_samples else table.unit_s(column) or 1.0
    numbers = np.array(table.numbers(column), dtype=float)
    notes = [Finding("markers.onsets_in_samples", file=file)] if is_in_samples else []
    if (is_in_samples or unit_s < 1 or not is_sure) and table.may_be_thousands(column):
        steps = np.diff(np.unique(numbers[np.isfinite(numbers)]))
        if is_in_samples or (len(steps) and np.median(steps) * unit_s < _FASTEST_S):
            numbers = np.array(
                [
                    float(cell.replace(",", "").replace(".", "")) if np.isfinite(number) else np.nan
                    for cell, number in zip(table.texts(column), numbers, strict=True)
                ]
            )
            notes.append(Finding("markers.grouped_digits", column=name, file=file))
    times_s = numbers / (recording.sfreq if is_in_samples else 1 / unit_s)
    if not np.isfinite(times_s).any():
        return []
    gaps = [Finding("markers.onsets_without_gaps", file=file)] * bool(recording.breaks and is_sure)
    plain = Timing(name, times_s, is_sure, (*notes, *gaps), is_in_samples or key in ONSETS)
    clock = recording.clock
    if clock is None or is_in_samples or is_sidecar or (abs(clock.times_s[0]) < 0.05 and not recording.breaks):
        return [plain]
    stamps_s = np.maximum.accumulate(clock.times_s)
    placed_s = np.interp(times_s, stamps_s, clock.samples, -np.inf, np.inf) / recording.sfreq
    # A moment in a gap has no sample.
    for sample in recording.breaks:
        placed_s[(placed_s > (sample - 0.99) / recording.sfreq) & (placed_s < (sample - 0.01) / recording.sfreq)] = (
            np.nan
        )
    placed_s = np.where(np.isinf(placed_s), times_s - stamps_s[0], placed_s)
    note = Finding("markers.on_file_clock", file=file, clock=clock.name, start_s=float(stamps_s[0]))
    on_clock = Timing(name, placed_s, True, (*notes, note), on_file_clock=True)
    inside = [share_inside(one.times_s, recording) for one in (plain, on_clock)]
    if inside[1] < 0.25 or inside[1] < inside[0] - 0.05:
        return [plain]
    if inside[0] < inside[1] - 0.05 or not is_sure or name.casefold() == clock.name.casefold():
        return [on_clock, Timing(name, times_s, False)]
    return [plain, on_clock]
