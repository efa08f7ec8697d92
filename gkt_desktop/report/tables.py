"""Tables as CSV and XLSX files, in which text stays text: a spreadsheet never runs the label `=1+1`."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from gkt_desktop.formats.atomic import write_bytes
from gkt_desktop.model.errors import InputError
from gkt_desktop.report.settings_record import flattened

TABLE_SUFFIXES = (".csv", ".xlsx")
_MOST_SHEET_ROWS = 1_048_576
_LOOKS_LIKE_A_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_A_SHEET_NAME = re.compile(r"[\[\]:*?/\\']")


@dataclass(frozen=True)
class Table:
    """A cell is text, a number, a truth value or None. NaN and infinities are left empty, like None."""

    name: str
    headings: Sequence[str]
    rows: Iterable[Sequence[object]]


def write_tables(path: Path, table: Table, *further: Table, settings: Mapping[str, Any] | None = None) -> None:
    """The suffix chooses the format. A workbook gets a sheet for each table; a CSV file holds only the first.

    `settings`, from `settings_record.recorded`, are a workbook's last sheet, and lie beside a CSV file as JSON.
    """
    check_table_path(path)
    if path.suffix.lower() != ".csv":
        last = [Table("Settings", ("setting", "value"), flattened(settings))] if settings else []
        write_bytes(path, _as_workbook((table, *further, *last)))
        return
    write_bytes(path, _as_csv(table))
    if settings:
        write_bytes(path.with_suffix(".settings.json"), json.dumps(settings, indent=2).encode())


def check_table_path(*paths: Path | None) -> None:
    for path in paths:
        if path and path.suffix.lower() not in TABLE_SUFFIXES:
            raise InputError(f'A table cannot be written as "{path.name}". End the name in .csv or .xlsx.')


def _plain(cell: object) -> str | float | bool | None:
    if hasattr(cell, "dtype") and hasattr(cell, "item"):
        cell = cell.item()
    if cell is None or isinstance(cell, bool):
        return cell
    if isinstance(cell, Integral):
        return int(cell)
    if isinstance(cell, Real):
        return float(cell) if math.isfinite(cell) else None
    return _NOT_IN_XML.sub("\ufffd", str(cell))


def _as_csv(table: Table) -> bytes:
    @cache
    def guarded_text(text: str) -> str:
        text = _NOT_IN_XML.sub("\ufffd", text)
        return f"'{text}" if _LOOKS_LIKE_A_FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text

    def guarded(cell: object) -> object:
        # The common kinds first: an image's table has millions of cells.
        if type(cell) is float:
            return cell if math.isfinite(cell) else None
        value = cell if cell is None or type(cell) in (str, int, bool) else _plain(cell)
        return guarded_text(value) if isinstance(value, str) else value

    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(map(guarded, table.headings))
    writer.writerows(map(guarded, row) for row in table.rows)
    text = stream.getvalue()
    # Excel reads UTF-8 only after a byte order mark, which plain ASCII is better without.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _as_workbook(tables: Sequence[Table]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    contents = [list(table.rows) for table in tables]
    if max(map(len, contents)) >= _MOST_SHEET_ROWS:
        raise InputError(f"A sheet holds fewer than {_MOST_SHEET_ROWS:,} rows. Write a .csv file instead.")

    def as_cell(cell: object, font: Font | None = None) -> object:
        value = _plain(cell)
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, value)
        text.data_type = "s"
        if font:
            text.font = font
        return text

    workbook = Workbook(write_only=True)
    for table, rows in zip(tables, contents, strict=True):
        sheet = workbook.create_sheet(_NOT_IN_A_SHEET_NAME.sub(" ", table.name)[:31].strip() or "Table")
        sheet.freeze_panes = "A2"
        for column, heading in enumerate(table.headings, start=1):
            sheet.column_dimensions[get_column_letter(column)].width = max(12, len(heading) + 3)
        sheet.append([as_cell(heading, Font(bold=True)) for heading in table.headings])
        for row in rows:
            sheet.append([as_cell(cell) for cell in row])
    stream = io.BytesIO()
    workbook.save(stream)
    return stream.getvalue()
