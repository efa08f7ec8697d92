"""The one reader of small tables: CSV, TSV or XLSX, however they were saved."""

import csv
import io
import re
import zipfile
from collections.abc import Collection, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from gkt_desktop.formats import limits
from gkt_desktop.formats.dialect import column_key, find_header, find_separator, split_rows
from gkt_desktop.formats.errors import check_file, library_reading, reading
from gkt_desktop.formats.text import is_missing, parse_number, read_text
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed

TABLE_PATTERNS = ("*.tsv", "*.csv", "*.txt", "*.xlsx")
_MOST_UNPACKED_BYTES = 512 * limits.MB
_SECONDS = ("", "_s", "_sec", "_secs", "_seconds", "_in_s", "_in_seconds")
_MILLISECONDS = ("_ms", "_msec", "_milliseconds", "_in_ms")


@dataclass(frozen=True)
class Table:
    path: Path
    header: tuple[str, ...]
    """As written."""
    rows: tuple[tuple[str, ...], ...]
    """Trimmed text, as wide as the header. Blank rows are left out."""
    lines: tuple[int, ...]
    """Each row's number in the file, from 1."""

    @property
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
        per_second = 1000 if column is not None and self.keys[column].endswith(_MILLISECONDS) else 1
        return [None if number is None else number / per_second for number in self.numbers(column)]

    def fault(self, row: int, message: str) -> InputError:
        return InputError(f"{self.path.name}, row {self.lines[row]}: {message}.")


def timed(*stems: str) -> tuple[str, ...]:
    """The names that a column of times may have, with or without its unit."""
    return tuple(stem + unit for stem in stems for unit in (*_SECONDS, *_MILLISECONDS))


def read_table(path: Path, expected: Collection[str] = ()) -> Table:
    """`expected` lists column names that may occur. They tell the header from a title above it."""
    keys = {column_key(name) for name in expected}
    limits.check_size(path, check_file(path), limits.MOST_TABLE_BYTES)
    cells = _fitting_sheet(path, keys) if is_workbook(path) else _text_rows(path, keys)
    numbered = [(line, row) for line, row in enumerate(cells, 1) if any(row)]
    if not numbered:
        raise InputError(f"{path.name} holds no table. Check that it is the right file.")
    first = find_header([row for _, row in numbered], keys)
    header = numbered[first][1]
    while not header[-1]:
        header.pop()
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


def is_workbook(path: Path) -> bool:
    with reading(path), path.open("rb") as file:
        start = file.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path.name} is an old or password-protected Excel file. Save it as plain XLSX or CSV.")
    return start == b"PK\x03\x04"


def workbook_sheets(path: Path) -> Iterator[tuple[str, list[list[str]]]]:
    """Each sheet's name and cells, as text."""
    import openpyxl

    with library_reading(path, "an XLSX workbook"), path.open("rb") as file:
        with zipfile.ZipFile(file) as archive:
            limits.check_size(path, sum(part.file_size for part in archive.infolist()), _MOST_UNPACKED_BYTES)
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                rows = sheet.iter_rows(values_only=True)
                yield sheet.title, [["" if cell is None else str(cell).strip() for cell in row] for row in rows]


def sheet_names(path: Path) -> tuple[str, ...]:
    import openpyxl

    with library_reading(path, "an XLSX workbook"), path.open("rb") as file:
        return tuple(openpyxl.load_workbook(file, read_only=True).sheetnames)


def _fitting_sheet(path: Path, keys: set[str]) -> list[list[str]]:
    def fit(rows: list[list[str]]) -> tuple[int, bool]:
        return max((len(keys & set(map(column_key, row))) for row in rows[:50]), default=0), any(map(any, rows))

    return max((rows for _, rows in workbook_sheets(path)), key=fit, default=[])


def _text_rows(path: Path, keys: set[str]) -> list[list[str]]:
    lines = io.StringIO(read_text(path, limits.MOST_TABLE_BYTES)).readlines()
    limits.check_count(path.name, len(lines), 2 * limits.MOST_EVENTS, "lines")
    try:
        rows = list(split_rows(lines, find_separator(lines, keys)))
    except csv.Error as error:
        raise InputError(f"{path.name} cannot be read as a table: {error}. Check its quotation marks.") from error
    if len(rows) < len(lines) and sum(line.count('"') for line in lines) % 2:
        raise InputError(f"{path.name} has a quotation mark that is never closed, which hides rows. Remove it.")
    return rows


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
