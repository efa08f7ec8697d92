"""The cells of an XLSX workbook's sheets, as text."""

import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from gkt_desktop.formats import limits
from gkt_desktop.formats.errors import ChoicesNeeded, library_reading, reading
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import label_key, listed

Rows = list[list[str]]

_MOST_UNPACKED_BYTES = 512 * limits.MB
_BLANKS_PER_FILLED, _SPARE_CELLS = 50, 1_000_000


class SheetNeeded(ChoicesNeeded):
    def __init__(self, path: Path, sheets: list[str], how: str = "Hide or delete the others") -> None:
        super().__init__(f"{path.name} has several sheets that could be meant: {listed(sheets, quoted=True)}. {how}.")
        self.sheets = sheets


def is_workbook(path: Path) -> bool:
    with reading(path), path.open("rb") as file:
        start = file.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path.name} is an old or password-protected Excel file. Save it as plain XLSX or CSV.")
    return start == b"PK\x03\x04"


def sheet_names(path: Path) -> tuple[str, ...]:
    with _opened(path) as book:
        return tuple(sheet.title for sheet in book.worksheets)


def find_sheet(names: tuple[str, ...], wanted: str) -> int | None:
    """By name, or else by number from 1."""
    keys = [*map(label_key, names), *map(str, range(1, len(names) + 1))]
    return keys.index(label_key(wanted)) % len(names) if label_key(wanted) in keys else None


def sheet_rows(path: Path, wanted: str, fit: Callable[[Rows], float]) -> Rows:
    """Of the `wanted` sheet, or else of the visible one that fits best. None may fit half as well and differ."""
    with _opened(path) as book:
        if wanted:
            names = tuple(sheet.title for sheet in book.worksheets)
            if (place := find_sheet(names, wanted)) is None:
                raise InputError(f'{path.name} has no sheet "{wanted}". Choose among {listed(names, quoted=True)}.')
            return _rows(path, book.worksheets[place])
        sheets = {one.title: _rows(path, one) for one in book.worksheets if one.sheet_state == "visible"}
    fits = {name: fit(rows) for name, rows in sheets.items() if any(rows)}
    if not fits:
        return []
    best = max(fits, key=fits.__getitem__)
    if rivals := [name for name in fits if 2 * fits[name] > fits[best] and sheets[name] != sheets[best]]:
        raise SheetNeeded(path, [name for name in fits if name in (best, *rivals)])
    return sheets[best]


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import openpyxl

    with library_reading(path, "an XLSX workbook"), path.open("rb") as file:
        with zipfile.ZipFile(file) as archive:
            limits.check_size(path, sum(part.file_size for part in archive.infolist()), _MOST_UNPACKED_BYTES)
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
            yield book


def _rows(path: Path, sheet: Any) -> Rows:
    """Only filled cells cost time and memory. openpyxl's own rows reach to the last cell that is merely formatted."""
    from openpyxl.worksheet._reader import WorkSheetParser

    book, filled = sheet.parent, {}
    with sheet._get_source() as source:
        formats = {"epoch": book.epoch, "date_formats": book._date_formats}
        for line, cells in WorkSheetParser(source, sheet._shared_strings, data_only=True, **formats).parse():
            texts = {cell["column"]: str(cell["value"]).strip() for cell in cells if cell["value"] is not None}
            if any(texts.values()):
                filled[line] = {column: text for column, text in texts.items() if text}
    limits.check_count(path.name, max(filled, default=0), 2 * limits.MOST_EVENTS, "rows")
    used = sorted({column for cells in filled.values() for column in cells})
    # Blank columns keep their places, since users count them; but not on the way to a stray cell far out.
    is_far = bool(used) and used[-1] > len(used) + limits.MOST_CHANNELS // 8
    places = {column: place if is_far else column - 1 for place, column in enumerate(used)}
    widths = {line: places[max(cells)] + 1 for line, cells in filled.items()}
    if sum(widths.values()) > _BLANKS_PER_FILLED * sum(map(len, filled.values())) + _SPARE_CELLS:
        raise InputError(f'The sheet "{sheet.title}" of {path.name} is scattered cells, not a table. Check the file.')
    rows: Rows = [[]] * max(filled, default=0)
    for line, cells in filled.items():
        rows[line - 1] = [""] * widths[line]
        for column, text in cells.items():
            rows[line - 1][places[column]] = text
    return rows
