"""E-Prime's text log, and the table that E-DataAid exports from it."""

import re
from dataclasses import replace
from pathlib import Path

from gkt_desktop.formats import limits
from gkt_desktop.formats.logs.components import Dialect, component_log
from gkt_desktop.formats.logs.log import PRACTICE, Log
from gkt_desktop.formats.tables import Table
from gkt_desktop.model.errors import InputError

_NAMING_THE_PHASE = ("Procedure", "Running")
NAMES = ("ExperimentName", "SessionDate", "RandomSeed", *_NAMING_THE_PHASE, "Procedure[Trial]", "Procedure[Block]")
_DIALECT = Dialect("E-Prime", "OnsetTime", "RT", "ACC", seconds_per_unit=1e-3, expected_key="CRESP")
_PROPERTY = re.compile(r".+\.(?:OnsetTime|ACC|RT|RESP|CRESP|RTTime)(?:\[\w+\])?")
_LEVEL = re.compile(r"\[\w+\]$")
_BOOKKEEPING = re.compile(
    r".+\..+|Experiment\w*|Subject|Session\w*|Group|RandomSeed|\w+Version\w*|Running|Block|(?:Sub)?Trial"
    r"|Corr(?:ect)?_?(?:Ans|Key|Resp)\w*",
    re.IGNORECASE,
)
_MOST_CELLS = 20_000_000


def is_text_log(start: str) -> bool:
    return "*** Header Start ***" in start or "*** LogFrame Start ***" in start


def is_log(table: Table) -> bool:
    return "experimentname" in table.keys or any(map(_PROPERTY.fullmatch, table.header))


def frames_table(path: Path, text: str) -> Table:
    """A row for each frame that holds no others, with what its parents say. A parent is written after its children."""
    frames = _frames(text)
    rows, parents = [], dict[int, dict[str, str]]()
    for place, (level, line, values) in reversed(list(enumerate(frames))):
        parents = {above: said for above, said in parents.items() if above < level} | {level: values}
        if level > 1 and (place == 0 or frames[place - 1][0] <= level):
            inherited = [parents[above] for above in sorted(parents) if 1 < above < level]
            row = {name: value for said in inherited for name, value in said.items() if "." not in name}
            is_practice = any(PRACTICE.search(said.get(name, "")) for said in inherited for name in _NAMING_THE_PHASE)
            rows.append((line, row | values | ({"Running": "Practice"} if is_practice else {})))
    if not rows:
        raise InputError(f"{path.name} is an E-Prime log without any trial. Check that the experiment ran.")
    header = tuple(dict.fromkeys(name for _, row in reversed(rows) for name in row))
    limits.check_count(path.name, len(header), limits.MOST_CHANNELS, "columns")
    limits.check_count(path.name, len(header) * len(rows), _MOST_CELLS, "cells")
    cells = tuple(tuple(row.get(name, "") for name in header) for _, row in reversed(rows))
    return Table(path, header, cells, tuple(line for line, _ in reversed(rows)))


def as_log(table: Table, answer_field: str) -> Log:
    names = [_LEVEL.sub("", name) for name in table.header]
    where = [n for n, name in enumerate(names) if name in _NAMING_THE_PHASE]
    is_practice = [any(PRACTICE.search(row[n]) for n in where) for row in table.rows]
    # A name that is used at several levels means the deepest, which comes last.
    deepest = {name: n for n, name in enumerate(names)}
    lists = {name.rpartition(".")[0] for name in names if name.endswith(".Cycle")}
    own = [n for name, n in deepest.items() if name not in lists and not _BOOKKEEPING.fullmatch(name)]
    return component_log(replace(table, header=tuple(names)), _DIALECT, own, is_practice, answer_field)


def _frames(text: str) -> list[tuple[int, int, dict[str, str]]]:
    """Each one's level, first line and values. One that a crash left open is left out."""
    frames, level, first = [], 2, 0
    values: dict[str, str] | None = None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        name, colon, value = line.partition(":")
        if line == "*** LogFrame Start ***":
            values, first = {}, number
        elif line == "*** LogFrame End ***" and values is not None:
            frames.append((level, first, values))
            values = None
        elif values is not None and colon:
            values[name.strip()] = value.strip()
        elif depth := re.fullmatch(r"Level: *(\d{1,2})", line):
            level = int(depth[1])
    return frames
