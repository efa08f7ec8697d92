"""PsychoPy's trial-by-trial table."""

import re
from itertools import pairwise

from gkt_desktop.formats.logs.components import Dialect, columns_of, component_log
from gkt_desktop.formats.logs.log import PRACTICE, Log
from gkt_desktop.formats.tables import Table

NAMES = ("psychopyVersion", "expName", "frameRate", "thisRow.t", "thisN", "key_resp.corr", "key_resp.rt")
_DIALECT = Dialect("PsychoPy", onset="started", response_time="rt", correct="corr", seconds_per_unit=1)
_PROPERTY = re.compile(r".+\.(?:started|stopped|keys|corr|rt|duration|ran|order|this(?:RepN|TrialN|N|Index))", re.I)
_BOOKKEEPING = re.compile(
    r"this(?:RepN|TrialN|N|Row\.t)|notes|participant|session|date|exp(?:Name|Start|Version)|psychopyVersion|frameRate"
    r"|OS|corr(?:ect)?_?(?:ans|key|resp)\w*|",
    re.IGNORECASE,
)


def is_log(table: Table) -> bool:
    return "psychopyversion" in table.keys or any(map(_PROPERTY.fullmatch, table.header))


def as_log(table: Table, answer_field: str) -> Log:
    loops = columns_of(table, "thisN") or columns_of(table, "thisTrialN")
    # The row of the instructions, or of a break, belongs to no loop or only to an outer one.
    counts = {loop: sum(map(bool, table.texts(column))) for loop, column in loops.items()}
    outer = {loop for loop in loops for inner in loops if _encloses(table, loops[loop], loops[inner], counts[loop])}
    inner = [column for loop, column in loops.items() if loop not in outer]
    kept = [n for n, row in enumerate(table.rows) if not inner or any(row[column] for column in inner)]
    table = table.with_rows(kept)
    practice = [column for loop, column in loops.items() if PRACTICE.search(loop)]
    own = [n for n, name in enumerate(table.header) if not (_PROPERTY.fullmatch(name) or _BOOKKEEPING.fullmatch(name))]
    return component_log(table, _DIALECT, own, [any(row[n] for n in practice) for row in table.rows], answer_field)


def _encloses(table: Table, outer: int, inner: int, count: int) -> bool:
    """An outer loop's count stands still while the inner one's runs."""
    both = [(row[outer], row[inner]) for row in table.rows if row[outer] and row[inner]]
    return (
        2 * len(both) > count
        and len({one for one, _ in both}) * 2 <= len(set(both))
        and _steps(both, 0) < _steps(both, 1)
    )


def _steps(pairs: list[tuple[str, str]], side: int) -> int:
    return sum(before[side] != after[side] for before, after in pairwise(pairs))
