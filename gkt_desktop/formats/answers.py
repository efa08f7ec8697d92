"""Response times and correctness, from the columns of any table that has a row for each stimulus."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path
from statistics import median

from gkt_desktop.formats.tables import Table, timed
from gkt_desktop.formats.text import is_missing, plain_label
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import Event

_RESPONSE_TIMES = timed("response_time", "reaction_time", "rt", "responsetime", "reactiontime")
_CORRECTNESS = ("correct", "is_correct", "accuracy", "acc", "corr")
ANSWER_COLUMNS = (*_RESPONSE_TIMES, *_CORRECTNESS)
_TRUTHS = {
    **dict.fromkeys(("1", "true", "t", "yes", "y", "correct", "right", "hit", "wahr", "vrai"), True),
    **dict.fromkeys(("0", "false", "f", "no", "n", "incorrect", "wrong", "miss", "error", "falsch", "faux"), False),
}
_LONGEST_RESPONSE_S = 30


def response_times(table: Table, notes: list[Finding]) -> list[float | None]:
    column = table.find(*_RESPONSE_TIMES)
    # Presentation programs log a missed response as 0 or -1.
    times = [time if time and time > 0 else None for time in table.seconds(column)]
    usual_s = median(filter(None, times)) if any(times) else 0
    is_in_milliseconds = table.unit_s(column) == 1e-3 or usual_s > _LONGEST_RESPONSE_S
    if column is not None and is_in_milliseconds and table.may_be_thousands(column):
        marked = ["," in cell or "." in cell for cell in table.texts(column)]
        # Among milliseconds, 1,250 is no key press within a millisecond and a quarter. But 452.123 is a decimal.
        if all((number or 0) < _LONGEST_RESPONSE_S for number in compress(table.numbers(column), marked)):
            times = [time and time * 1000**is_marked for time, is_marked in zip(times, marked, strict=True)]
    if usual_s > _LONGEST_RESPONSE_S:
        notes.append(Finding("markers.times_in_milliseconds", file=table.path.name))
        return [time and time / 1000 for time in times]
    return times


def correctness(table: Table, notes: list[Finding]) -> list[bool | None]:
    cells = [plain_label(cell).casefold() for cell in table.texts(table.find(*_CORRECTNESS))]
    if odd := sorted({cell for cell in cells if cell not in _TRUTHS and not is_missing(cell)}):
        notes.append(Finding("markers.odd_correctness", cells=odd))
    return [_TRUTHS.get(cell) for cell in cells]


def with_answers(
    stimuli: Sequence[Event], columns: Mapping[str, Sequence[str]], path: Path, notes: list[Finding]
) -> list[Event]:
    """`columns` come from a recording's own file and have a cell for each stimulus. Junk in them only costs a note."""
    if not columns or not stimuli:
        return list(stimuli)
    table = Table(path, tuple(columns), tuple(zip(*columns.values(), strict=True)), tuple(range(1, len(stimuli) + 1)))
    assumed = [Finding("markers.answer_columns", columns=list(columns))]
    try:
        rows = zip(stimuli, response_times(table, assumed), correctness(table, assumed), strict=True)
    except InputError as error:
        notes.append(Finding("markers.answers_unreadable", error=str(error)))
        return list(stimuli)
    notes += assumed
    return [replace(event, response_time_s=time, correct=correct) for event, time, correct in rows]
