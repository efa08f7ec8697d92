"""An events table or a stimulus program's log, as rows that have yet to find their place in the recording."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from gkt_desktop.formats import limits
from gkt_desktop.formats.answers import ANSWER_COLUMNS, correctness, response_times
from gkt_desktop.formats.errors import ChoicesNeeded, check_file
from gkt_desktop.formats.logs import eprime, presentation, psychopy
from gkt_desktop.formats.logs.log import Log
from gkt_desktop.formats.markers import kind_of
from gkt_desktop.formats.marking.timings import LATENCIES, ONSETS, SAMPLES, TIMES, Timing, timings_of
from gkt_desktop.formats.tables import EVENTS_PATTERNS, Table, read_table, timed
from gkt_desktop.formats.text import plain_label, read_text
from gkt_desktop.formats.workbooks import SheetNeeded, find_sheet, is_workbook, sheet_names
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import label_key, listed
from gkt_desktop.model.recording import EventKind, Recording
from gkt_desktop.model.source import ImportOptions

NO_TIMES = "none"
_LABELS = (
    *("trial_type", "trialtype", "label", "event_type", "item", "stimulus", "condition", "type", "event", "marker"),
    *("description", "annotation", "value", "code", "trigger", "event_code", "event_id"),
)
_CODES = re.compile(r"trig|code|marker|port|ttl|^value$|^event_id$")
_DURATIONS = timed("duration")
_EXPECTED = (
    *ONSETS,
    *TIMES,
    *SAMPLES,
    *LATENCIES,
    *_DURATIONS,
    *_LABELS,
    *ANSWER_COLUMNS,
    *psychopy.NAMES,
    *eprime.NAMES,
)
_LARGEST_SNIFFED_BYTES = 4 * limits.MB
_SNIFFED_LETTERS = 8192


@dataclass(frozen=True, eq=False)
class Listing:
    """Each list has an entry for each row."""

    path: Path
    labels: list[str]
    """Empty where the row has none."""
    kinds: list[EventKind]
    durations_s: list[float | None]
    response_times_s: list[float | None]
    correct: list[bool | None]
    code_columns: dict[str, list[str]]
    """Those that may repeat the trigger which was sent."""
    timings: list[Timing]
    program: str
    notes: list[Finding]
    is_practice: list[bool]


def read_listing(path: Path, recording: Recording, options: ImportOptions, is_sidecar: bool = False) -> Listing:
    table, log = _read(path, options)
    if not table.rows:
        raise InputError(f"{path.name} lists no events. It needs a header and a row for each stimulus.")
    notes = [Finding("markers.log", file=path.name, program=log.program), *log.notes] if log else []
    column = _label_column(table, options.label_field, notes, is_log=log is not None)
    if not any(labels := _labels(table, column)):
        raise InputError(f'No row of {path.name} has a label under "{table.header[column]}". Fill them in.')
    delays_s, correct = response_times(table, notes), correctness(table, notes)
    if log and any(log.response_times_s):
        delays_s = log.response_times_s
    if log and any(one is not None for one in log.correct):
        correct = log.correct
    is_practice = log.is_practice if log and not all(log.is_practice) else [False] * len(labels)
    if practised := sum(is_practice):
        notes.append(Finding("markers.practice", rows=practised, file=path.name))
    codes = {
        table.header[n]: list(map(plain_label, table.texts(n)))
        for n, key in enumerate(table.keys)
        if n != column and _CODES.search(key)
    }
    timings = _timings(table, log, recording, options.onset_field, is_sidecar)
    kinds, durations_s = list(map(kind_of, labels)), table.seconds(table.find(*_DURATIONS))
    program = log.program if log else ""
    return Listing(path, labels, kinds, durations_s, delays_s, correct, codes, timings, program, notes, is_practice)


def is_events_table(path: Path) -> bool:
    """Whether a file that the user dropped among others lists events, and holds no signal."""
    try:
        if not any(path.match(pattern) for pattern in EVENTS_PATTERNS) or check_file(path) > _LARGEST_SNIFFED_BYTES:
            return False
        table = _table(path, ImportOptions())
    except InputError:
        return False
    is_log = any(program.is_log(table) for program in (presentation, eprime, psychopy))
    return is_log or (any(key.startswith("onset") for key in table.keys) and not set(table.keys).isdisjoint(_LABELS))


def columns_on_offer(path: Path, options: ImportOptions) -> tuple[list[str], list[str]]:
    """Those that could give the labels, and the times."""
    table, log = _read(path, options)
    return list(table.header), [*table.header, *(log.times_s if log else ())]


def _read(path: Path, options: ImportOptions) -> tuple[Table, Log | None]:
    table = _table(path, options)
    # E-Prime's and PsychoPy's names overlap but for their case.
    programs = (presentation, psychopy, eprime) if "psychopyversion" in table.keys else (presentation, eprime, psychopy)
    program = next((program for program in programs if program.is_log(table)), None)
    log: Log | None = program.as_log(table, options.answer_field) if program and table.rows else None
    return log.table if log else table, log


def _table(path: Path, options: ImportOptions) -> Table:
    expected = (*_EXPECTED, *filter(None, [options.label_field, options.onset_field]))
    limits.check_size(path, check_file(path), limits.MOST_TABLE_BYTES)
    if is_workbook(path):
        sheet, name = options.events_sheet, options.variable
        if not sheet and name and not name.isdecimal() and find_sheet(sheet_names(path), name) is not None:
            sheet = name
        try:
            return read_table(path, expected, sheet)
        except SheetNeeded as doubt:
            raise SheetNeeded(path, doubt.sheets, "Choose one (--events-sheet)") from None
    text = read_text(path, limits.MOST_TABLE_BYTES)
    if eprime.is_text_log(text[:_SNIFFED_LETTERS]):
        return eprime.frames_table(path, text)
    if presentation.is_text_log(text[:_SNIFFED_LETTERS]):
        return presentation.events_table(path, text)
    return read_table(path, expected)


def _timings(table: Table, log: Log | None, recording: Recording, onset_field: str, is_sidecar: bool) -> list[Timing]:
    if label_key(onset_field) == NO_TIMES:
        return []
    logged = [Timing(name, times_s, is_stated=False) for name, times_s in (log.times_s if log else {}).items()]
    if named := [timing for timing in logged if label_key(timing.column) == label_key(onset_field)]:
        return named
    return timings_of(table, recording, onset_field, is_sidecar) + ([] if onset_field else logged)


def _label_column(table: Table, label_field: str, notes: list[Finding], is_log: bool) -> int:
    if label_field:
        return table.require(label_field)
    named = [name for name in _LABELS if name in table.keys and any(table.texts(table.find(name)))]
    if is_log:
        # A log repeats what holds for a whole block on each of its rows.
        named = [name for name in named if _tells_items(table.texts(table.find(name)))] or named[: len(table.keys) == 1]
    if named or not is_log:
        column = table.require(*(named or _LABELS))
    else:
        spare = (*ONSETS, *TIMES, *SAMPLES, *LATENCIES, *_DURATIONS, *ANSWER_COLUMNS)
        found = [n for n, key in enumerate(table.keys) if key not in spare and _tells_items(table.texts(n))]
        if len({_pattern(table.texts(n)) for n in found}) != 1:
            offered = listed((table.header[n] for n in found or range(len(table.header))), "or", quoted=True)
            raise ChoicesNeeded(
                f"It is not clear which column of {table.path.name} names the items. "
                f"Choose one (--label-field): {offered or 'it has none of the experiment’s own'}."
            )
        column = found[0]
    if table.keys[column] not in ("trial_type", "label"):
        notes.append(Finding("markers.label_column", column=table.header[column], file=table.path.name))
    return column


def _tells_items(cells: list[str]) -> bool:
    """Its values recur, and change from trial to trial."""
    filled = [cell for cell in cells if cell]
    changes = sum(one != following for one, following in pairwise(filled))
    return (
        2 * len(filled) > len(cells)
        and 1 < len(Counter(filled)) <= max(len(filled) / 2, 8)
        and 8 * changes > len(filled)
    )


def _pattern(cells: list[str]) -> tuple[int, ...]:
    """Equal for columns that say the same in other words."""
    numbers: dict[str, int] = {}
    return tuple(numbers.setdefault(cell, len(numbers)) for cell in cells)


def _labels(table: Table, column: int) -> list[str]:
    labels = [plain_label(cell)[: limits.MOST_LABEL_LENGTH] for cell in table.texts(column)]
    asked = table.find("question")
    if asked in (None, column):
        return labels
    return [
        f"{question}/{label}" if question and label and kind_of(label) is EventKind.STIMULUS else label
        for question, label in zip(map(plain_label, table.texts(asked)), labels, strict=True)
    ]
