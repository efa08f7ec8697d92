"""Logs that name a column after a part of the trial and one of its properties, as `image.started` or `Stim.ACC`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gkt_desktop.formats.errors import ChoicesNeeded
from gkt_desktop.formats.logs.log import Log
from gkt_desktop.formats.tables import Table
from gkt_desktop.formats.text import is_missing, parse_number
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import label_key, listed

_FRAMING = re.compile(r"fix|cross|blank|i[st]i|feedback|mask|instr|break|trial|routine|trig|port|wait", re.IGNORECASE)
_LEAST_LAG_S, _MOST_LAG_S = 0.05, 3.0
_MOST_PARTS = 40


@dataclass(frozen=True)
class Dialect:
    program: str
    onset: str
    response_time: str
    correct: str
    seconds_per_unit: float
    expected_key: str = ""
    """Where it is blank throughout, the program scored nothing, whatever it wrote."""


def component_log(
    table: Table, dialect: Dialect, own: Sequence[int], is_practice: list[bool], answer_field: str
) -> Log:
    """`own` are the experimenter's columns."""
    onsets_s, times_s = (
        _parts(table, name, dialect.seconds_per_unit) for name in (dialect.onset, dialect.response_time)
    )
    times_s = {part: np.where(values > 0, values, np.nan) for part, values in times_s.items()}
    scores = {
        part: values for part, values in _parts(table, dialect.correct).items() if _is_scored(table, dialect, part)
    }
    answering = _answering(table, times_s, scores, answer_field)
    shown = [part for part in onsets_s if not _FRAMING.search(part)]
    # In E-Prime the picture itself takes the answer; in PsychoPy a keyboard does.
    shown = [part for part in shown if part not in (*times_s, *scores)] or shown
    pictures = list(_complementary({part: np.isfinite(onsets_s[part]) for part in shown}))
    groups = [*pictures, *([part] for part in onsets_s if part not in shown)]
    clocks = {listed(f"{part}.{dialect.onset}" for part in group): _merged(table, onsets_s, group) for group in groups}
    clocks = {name: values for name, values in clocks.items() if 2 * np.isfinite(values).sum() > len(table.rows)}

    notes = [Finding("markers.log_answers", file=table.path.name, parts=answering)] if answering else []
    delays_s = _merged(table, times_s, answering)
    if len(pictures) == 1:
        lags_s = np.nan_to_num(_merged(table, onsets_s, answering) - _merged(table, onsets_s, shown))
        if _LEAST_LAG_S < abs(lag_s := float(np.median(lags_s))) < _MOST_LAG_S:
            delays_s = delays_s + lags_s
            notes.append(Finding("markers.log_answer_lag", lag_ms=1000 * lag_s, parts=shown))
    return Log(
        dialect.program,
        replace(
            table,
            header=tuple(table.header[n] for n in own),
            rows=tuple(tuple("" if row[n] == "NULL" else row[n] for n in own) for row in table.rows),
        ),
        clocks,
        [round(delay_s, 6) if delay_s > 0 else None for delay_s in delays_s.tolist()],
        [None if np.isnan(score) else score > 0 for score in _merged(table, scores, answering).tolist()],
        is_practice,
        tuple(notes),
    )


def columns_of(table: Table, name: str) -> dict[str, int]:
    """Those with this property, by their part."""
    split = {column: heading.rpartition(".") for column, heading in enumerate(table.header)}
    return {part: column for column, (part, _, last) in split.items() if part and last.casefold() == name.casefold()}


def _parts(table: Table, name: str, factor: float = 1) -> dict[str, FloatArray]:
    """Those that hold any number."""
    parts = {
        part: np.array([_first_number(cell) for cell in table.texts(column)], dtype=float) * factor
        for part, column in columns_of(table, name).items()
    }
    fullest = sorted(parts, key=lambda part: np.isnan(parts[part]).sum())[:_MOST_PARTS]
    return {part: parts[part] for part in fullest if np.isfinite(parts[part]).any()}


def _first_number(cell: str) -> float | None:
    """A keyboard that keeps every key writes a list."""
    if cell.casefold() in ("true", "false"):
        return float(cell.casefold() == "true")
    return parse_number(re.split(r"[,;]\s", cell.strip("[]"))[0]) if cell else None


def _is_scored(table: Table, dialect: Dialect, part: str) -> bool:
    column = columns_of(table, dialect.expected_key).get(part)
    return column is None or not all(map(is_missing, table.texts(column)))


def _answering(table: Table, times_s: dict[str, FloatArray], scores: dict[str, FloatArray], wanted: str) -> list[str]:
    """The parts that took the answers: one, or several that served different rows."""
    blank = np.full(len(table.rows), np.nan)
    served = {
        part: np.isfinite(scores.get(part, blank)) | np.isfinite(times_s.get(part, blank))
        for part in {**scores, **times_s}
        if np.isfinite(times_s.get(part, blank)).any() or np.any(scores.get(part, blank) > 0) or part not in times_s
    }
    if wanted:
        if not (named := [part for part in served if label_key(wanted) == label_key(part)]):
            raise InputError(f'{table.path.name} has no answers under "{wanted}". It has {listed(served) or "none"}.')
        return named
    scored = {part: rows for part, rows in served.items() if part in scores and 4 * rows.sum() >= len(rows)}
    groups = list(_complementary(scored or served))
    sizes = [sum(int(served[part].sum()) for part in group) for group in groups]
    if len(groups) > 1 and 2 * sizes[1] > sizes[0]:
        raise ChoicesNeeded(
            f"{table.path.name} has several answers in a trial: {listed(group[0] for group in groups)}. "
            "Choose the one to the item (--answer-field)."
        )
    return groups[0] if groups else []


def _complementary(filled: dict[str, BoolArray]) -> Iterator[list[str]]:
    """Groups of parts of which no two share a row, as where each block or condition has its own. Fullest first."""
    left = sorted(filled, key=lambda part: -filled[part].sum())
    while left:
        group, taken = [], np.zeros_like(filled[left[0]])
        for part in left:
            if not (taken & filled[part]).any():
                group.append(part)
                taken |= filled[part]
        left = [part for part in left if part not in group]
        yield group


def _merged(table: Table, values: dict[str, FloatArray], parts: Sequence[str]) -> FloatArray:
    merged = np.full(len(table.rows), np.nan)
    for part in parts:
        merged = np.where(np.isnan(merged), values.get(part, np.nan), merged)
    return merged
