"""The log of Neurobehavioral Systems' Presentation: a row for each event, timed in tenths of a millisecond."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from gkt_desktop.formats.dialect import column_key, find_separator, split_rows
from gkt_desktop.formats.logs.log import Log
from gkt_desktop.formats.markers import kind_of
from gkt_desktop.formats.tables import Table
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import EventKind

_NAMES = ("event_type", "code", "time", "ttime")
_HEADER = re.compile(r"Event Type\W+Code\W.*Time\W+TTime", re.IGNORECASE)
_STIMULI = ("picture", "sound", "video", "text", "nothing")
_SCORES = {"hit": True, "incorrect": False, "miss": False, "false_alarm": False}
_PROPERTY = re.compile(r"\((?:str|num)\)$")
_TICKS_PER_S = 10_000


def is_text_log(start: str) -> bool:
    return bool(_HEADER.search(start))


def events_table(path: Path, text: str) -> Table:
    """The first of the log's tables. The second repeats its stimuli."""
    lines = text.split("\n")
    first = next(n for n, line in enumerate(lines) if _HEADER.search(line))
    separator = find_separator(lines[first : first + 1], _NAMES)
    rows = [row for line in lines[first:] for row in split_rows([line.replace('"', "")], separator)]
    header, body = rows[0], []
    for number, row in enumerate(rows[1:], first + 2):
        if column_key(next(iter(row), "")) == "event_type":
            break
        if sum(map(bool, row)) >= len(_NAMES):
            body.append((number, (*row, *[""] * len(header))[: len(header)]))
    return Table(path, tuple(header), tuple(row for _, row in body), tuple(number for number, _ in body))


def is_log(table: Table) -> bool:
    return set(_NAMES) <= set(table.keys)


def as_log(table: Table, answer_field: str) -> Log:
    kinds = [cell.casefold() for cell in table.texts(table.require("event_type"))]
    kept = [n for n, kind in enumerate(kinds) if kind in (*_STIMULI, "response")]
    if not any(kinds[n] in _STIMULI for n in kept):
        raise InputError(f"{table.path.name} is a Presentation log without any stimulus. Give the stimuli event codes.")
    table = table.with_rows(kept)
    times_s = np.array(table.numbers(table.require("time")), dtype=float) / _TICKS_PER_S
    is_press = [kinds[n] == "response" for n in kept]
    codes, outcomes = table.texts(table.require("code")), table.texts(table.find("stim_type"))
    delays_s: list[float | None] = [None] * len(kept)
    item = None
    for row, code in enumerate(codes):
        if not is_press[row] and (outcomes[row] in _SCORES or kind_of(code) is EventKind.STIMULUS):
            item = row
        elif is_press[row] and item is not None and times_s[row] > times_s[item]:
            delays_s[item], item = round(float(times_s[row] - times_s[item]), 4), None
    is_scored = not set(_SCORES).isdisjoint(outcomes)
    # A stimulus that needs no key and gets none is logged as "other".
    correct = [
        _SCORES.get(outcome, True if is_scored and delay_s is None and outcome == "other" else None)
        for outcome, delay_s in zip(outcomes, delays_s, strict=True)
    ]
    own = [n for n, name in enumerate(table.header) if _PROPERTY.search(name)]
    rows = tuple(
        (f"Response/{code}",) * (1 + len(own)) if is_key else (code, *(row[n] or code for n in own))
        for row, code, is_key in zip(table.rows, codes, is_press, strict=True)
    )
    header = ("Code", *(_PROPERTY.sub("", table.header[n]) for n in own))
    notes = (Finding("markers.log_answers", file=table.path.name, parts=["Stim Type", "Response"]),) * is_scored
    shown = replace(table, header=header, rows=rows)
    return Log("Presentation", shown, {"Time": times_s}, delays_s, correct, [False] * len(rows), notes)
