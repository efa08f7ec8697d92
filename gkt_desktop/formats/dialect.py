"""Finding how the cells of a text table are parted, and which row names its columns."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache

from gkt_desktop.formats.text import is_missing, parse_number
from gkt_desktop.model.labels import INVISIBLE

SPACES = " "
_SEPARATORS = ("\t", ";", ",", "|", SPACES)
SNIFFED_ROWS = 200
_ONE_COLUMN = 0.1


@lru_cache(4096)
def column_key(name: str) -> str:
    """`trial_type` for `Trial Type`, `onset_s` for `Onset (s)`."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", name).casefold()).strip("_")


def split_rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == SPACES:
        lines = (line.replace("\t", " ").strip() for line in lines)
    for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True):
        yield [cell.strip().strip(INVISIBLE) for cell in cells]


def find_separator(lines: Sequence[str], expected: Collection[str] = ()) -> str:
    """The one that shows the most `expected` column names; failing that, that gives the most regular rows."""
    sample = [line for line in lines[: 10 * SNIFFED_ROWS] if line.strip()][:SNIFFED_ROWS]
    fits = {separator: _fit(sample, separator, expected) for separator in _SEPARATORS}
    # Spaces also part the words of a name, and `response time` would then show a column `time`.
    if any(named > 0 and regularity > _ONE_COLUMN for named, regularity in list(fits.values())[:-1]):
        del fits[SPACES]
    return max(fits, key=fits.__getitem__)


def joined_names(header: Sequence[str], width: int, expected: Collection[str]) -> list[str]:
    """Where spaces part both the columns and the words of their names, the words of `expected` names go together."""
    names = list(header)
    for length in (3, 2):
        for place in range(len(names)):
            words = names[place : place + length]
            is_name = column_key(" ".join(words)) in expected or (length == 2 and words[-1:] and words[-1][:1] in "([")
            if len(words) == length and len(names) - length >= width - 1 and is_name:
                names[place : place + length] = [" ".join(words)]
    return names


def find_header(rows: Sequence[Sequence[str]], expected: Collection[str] = ()) -> int:
    """The row that names the most `expected` columns; failing that, the first that is as wide as the table."""
    sample = rows[:SNIFFED_ROWS]
    named = [_names_found(row, expected) for row in sample]
    if max(named) > 0:
        return named.index(max(named))
    widths = [sum(map(bool, row)) for row in sample]
    usual = Counter(widths).most_common(1)[0][0]
    return next(index for index, width in enumerate(widths) if width >= usual)


def _names_found(row: Sequence[str], expected: Collection[str]) -> int:
    return len({column_key(cell) for cell in row} & set(expected)) if expected else 0


def _fit(sample: Sequence[str], separator: str, expected: Collection[str]) -> tuple[int, float]:
    try:
        rows = list(split_rows(sample, separator))
    except csv.Error:
        return -1, 0.0
    if not rows:
        return 0, 0.0
    # Spaces also part the words of a title, so the names they reveal count for less.
    named = max(_names_found(row, expected) for row in rows) * 2 - (separator == SPACES)
    body = rows[len(rows) // 2 :][-20:]
    width, regular = Counter(map(len, body)).most_common(1)[0]
    if width == 1:
        return max(named, 0), _ONE_COLUMN
    has_numbers = any(parse_number(cell) is not None for cell in body[-1])
    # A wrong separator leaves the right one inside cells, between digits.
    torn = any(re.search(r"\d[\t;|]|[\d],$|^\d+ +-?\d+$", cell) and not is_missing(cell) for cell in body[-1])
    return max(named, 0), round(regular / len(body), 1) + has_numbers - 1.5 * torn
