"""A stimulus program's log, as far as all programs' are alike."""

import re
from dataclasses import dataclass

from gkt_desktop.formats.tables import Table
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.findings import Finding

PRACTICE = re.compile(r"(?<![a-z])(?:pra[ck]|train|warm_?up|üb|ueb)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Log:
    program: str
    table: Table
    """A row for each trial, with the columns that the experimenter named. One of them gives the labels."""
    times_s: dict[str, FloatArray]
    """By column, the likeliest first, on the program's own clock. NaN where a row has none."""
    response_times_s: list[float | None]
    correct: list[bool | None]
    is_practice: list[bool]
    notes: tuple[Finding, ...] = ()
