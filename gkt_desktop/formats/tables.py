"""The one reader of small tables: CSV, TSV or XLSX, however they were saved."""

import csv
import io
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from gkt_desktop.formats import limits
from gkt_desktop.formats.dialect import SPACES, column_key, find_header, find_separator, joined_names, split_rows
from gkt_desktop.formats.errors import check_file
from gkt_desktop.formats.text import is_missing, parse_number, read_text
from gkt_desktop.formats.workbooks import is_workbook, sheet_rows
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed

TABLE_PATTERNS = ("*.tsv", "*.csv", "*.txt", "*.xlsx")
EVENTS_PATTERNS = (*TABLE_PATTERNS, "*.log")
_SECONDS_PER_UNIT = {
    **dict.fromkeys(("s", "sec", "secs", "seconds", "in_s", "in_seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds", "in_ms"), 1e-3),
    **dict.fromkeys(("us", "μs", "microseconds"), 1e-6),
    **dict.fromkeys(("min", "mins", "minutes", "in_minutes"), 60.0),
}
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}(?:[.,]\d{3})+")


@dataclass(frozen=True)
class Table:
    path: Path
    header: tuple[str, ...]
    """As written."""
    rows: tuple[tuple[str, ...], ...]
    """Trimmed text, as wide as the header. Blank rows are left out."""
    lines: tuple[int, ...]
    """Each row's number in the file, from 1."""

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """The header in lower case with underscores: `trial_type` for `Trial Type`."""
        return tuple(map(column_key, self.header))

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that the table has."""
        keys = self.keys
        for key in map(column_key, names):
            found = [column for column, other in enumerate(keys) if other == key]
            if any(self.texts(column) != self.texts(found[0]) for column in found[1:]):
                raise InputError(f'{self.path.name} has several columns named "{key}". Remove or rename all but one.')
            if found:
                return found[0]
        return None

    def require(self, *names: str) -> int:
        column = self.find(*names)
        if column is None:
            raise InputError(
                f'{self.path.name} has no column "{names[0]}". Its columns are '
                f"{listed((name[:40] for name in self.header if name), quoted=True)}: add one, or rename one."
            )
        return column

    def texts(self, column: int | None) -> list[str]:
        """Empty where a cell is blank or `n/a`, or where the column is None."""
        return ["" if column is None or row[column].casefold() == "n/a" else row[column] for row in self.rows]

    def numbers(self, column: int | None) -> list[float | None]:
        """None where a cell is missing. Any other cell that is no number is an error."""
        if column is None:
            return [None] * len(self.rows)
        cells = _without_grouping(self.texts(column))
        numbers = [parse_number(cell) for cell in cells]
        for row, (cell, number) in enumerate(zip(cells, numbers, strict=True)):
            if number is None and not is_missing(cell):
                raise self.fault(row, f'"{cell[:40]}" under "{self.header[column]}" is not a number. Correct it')
        return numbers

    def seconds(self, column: int | None) -> list[float | None]:
        """The numbers of a column with one of the `timed` names."""
        per_second = 1 / (self.unit_s(column) or 1)
        return [None if number is None else number / per_second for number in self.numbers(column)]

    def unit_s(self, column: int | None) -> float | None:
        """The unit of time that the column's name states."""
        key = "" if column is None else self.keys[column]
        return next((size for unit, size in _SECONDS_PER_UNIT.items() if key.endswith(f"_{unit}")), None)

    def may_be_thousands(self, column: int) -> bool:
        """Whether each mark in the column could group digits, as in `290,244`."""
        marked = [cell for cell in self.texts(column) if "," in cell or "." in cell]
        return bool(marked) and all(map(_THOUSANDS.fullmatch, marked))

    def with_rows(self, kept: Sequence[int]) -> "Table":
        return replace(self, rows=tuple(self.rows[n] for n in kept), lines=tuple(self.lines[n] for n in kept))

    def fault(self, row: int, message: str) -> InputError:
        return InputError(f"{self.path.name}, row {self.lines[row]}: {message}.")


def timed(*stems: str) -> tuple[str, ...]:
    """The names that a column of times may have, with or without its unit."""
    return tuple(stem + unit for stem in stems for unit in ("", *(f"_{unit}" for unit in _SECONDS_PER_UNIT)))


def read_table(path: Path, expected: Collection[str] = (), sheet: str = "") -> Table:
    """`expected` lists column names that may occur. They tell the header from a title above it."""
    keys = {column_key(name) for name in expected}
    limits.check_size(path, check_file(path), limits.MOST_TABLE_BYTES)
    if is_workbook(path):
        cells, separator = sheet_rows(path, sheet, lambda rows: _fit(rows, keys)), ""
    else:
        cells, separator = _text_rows(path, keys)
    numbered = [(line, row) for line, row in enumerate(cells, 1) if any(row)]
    if not numbered:
        raise InputError(f"{path.name} holds no table. Check that it is the right file.")
    first = find_header([row for _, row in numbered], keys)
    header = numbered[first][1]
    while not header[-1]:
        header.pop()
    if separator == SPACES and len(header) > (widest := max((len(row) for _, row in numbered[first + 1 :]), default=0)):
        header = joined_names(header, widest, keys)
        if len(header) > widest > 0:
            raise InputError(
                f"The header of {path.name} has {len(header)} words for {widest} columns, so it is not clear which is "
                "which. Save the table with tabs or commas, or take the spaces out of the names."
            )
    width = len(header)
    limits.check_count(path.name, width, limits.MOST_CHANNELS, "columns")
    limits.check_count(path.name, len(numbered), limits.MOST_EVENTS, "rows")
    body = [(line, row) for line, row in numbered[first + 1 :] if not _is_aside(row, header)]
    for line, row in body:
        if any(row[width:]) and keys & set(map(column_key, header)):
            raise InputError(
                f"{path.name}, row {line}: there are more cells than the header's {width}. If commas serve both as "
                "decimal marks and as separators, save the table with tabs or semicolons."
            )
    rows = tuple((*row[:width], *[""] * (width - len(row))) for _, row in body)
    return Table(path, tuple(header), rows, tuple(line for line, _ in body))


def _fit(rows: list[list[str]], keys: set[str]) -> float:
    """Any sheet that names two of the columns could be the one."""
    return min(max((len(keys & set(map(column_key, row))) for row in rows[:50]), default=0), 2)


def _text_rows(path: Path, keys: set[str]) -> tuple[list[list[str]], str]:
    lines = io.StringIO(read_text(path, limits.MOST_TABLE_BYTES)).readlines()
    limits.check_count(path.name, len(lines), 2 * limits.MOST_EVENTS, "lines")
    separator = find_separator(lines, keys)
    try:
        rows = list(split_rows(lines, separator))
    except csv.Error as error:
        raise InputError(f"{path.name} cannot be read as a table: {error}. Check its quotation marks.") from error
    if len(rows) < len(lines) and sum(line.count('"') for line in lines) % 2:
        raise InputError(f"{path.name} has a quotation mark that is never closed, which hides rows. Remove it.")
    return rows, separator


def _is_aside(row: list[str], header: list[str]) -> bool:
    """A comment, a rule under the header, or the header again where two tables were pasted together."""
    is_comment = row[0].startswith("#") and len(header) > 1 and not any(row[1:])
    is_rule = row[0].startswith(("--", "==", "```")) and not "".join(row).strip("-=:` ")
    return is_comment or is_rule or row[: len(header)] == header


def _without_grouping(cells: list[str]) -> list[str]:
    """`1,234` is a thousand and more only where the column's other cells show a decimal point; and the reverse."""
    for group, decimal in (",.", ".,"):
        grouped = re.compile(rf"-?[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?:[{decimal}]\d*)?")
        marked = [cell for cell in cells if group in cell]
        proven = any(cell.count(group) > 1 or decimal in cell for cell in marked)
        if proven and all(grouped.fullmatch(cell) for cell in marked):
            return [cell.replace(group, "") for cell in cells]
    return cells
