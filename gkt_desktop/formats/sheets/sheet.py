"""A long table of numbers in a text file or a workbook: where its parts lie, and its rows in blocks."""

import codecs
import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import canonical_unit
from gkt_desktop.formats.dialect import SNIFFED_ROWS, SPACES, find_separator, split_rows
from gkt_desktop.formats.errors import check_file, library_reading, reading
from gkt_desktop.formats.sheets.spaced_names import spaced_names
from gkt_desktop.formats.text import encoding_of, is_binary, is_missing, parse_number, read_text
from gkt_desktop.formats.workbooks import SheetNeeded, is_workbook, sheet_rows
from gkt_desktop.model.errors import InputError

BLOCK_BYTES = 4 * limits.MB
MOST_CONVERTED_BYTES = 512 * limits.MB
# A spreadsheet's error, such as #DIV/0!, starts no comment.
_COMMENT = re.compile(r"(?!#[A-Z/0]+[!?]|#N/A)[#%]")
_IDLE_LINES = re.compile(rb"^(?:%s.*|[ \t,;|`\x1a]*\r?)(?:\n|\Z)" % _COMMENT.pattern.encode(), re.MULTILINE)
_UNITS = ("", "µV", "mV", "V", "nV", "µS", "s", "ms", "sec", "msec", "min", "h")


@dataclass(frozen=True, eq=False)
class Sheet:
    path: Path
    converted: bytes | None
    """The whole as UTF-8 with plain line ends, where the file itself cannot be read in blocks of lines."""
    encoding: str
    separator: str
    preamble: tuple[str, ...]
    header: tuple[str, ...]
    """Empty if the columns have no names."""
    units: tuple[str, ...]
    first_rows: tuple[tuple[str, ...], ...]
    body_offset: int
    header_line: bytes
    """It comes again where two exports were pasted together."""

    @property
    def width(self) -> int:
        return len(self.header) or max(map(_filled_width, self.first_rows))

    @property
    def names(self) -> list[str]:
        return [name or f"Column {number}" for number, name in enumerate(self.header or [""] * self.width, 1)]

    def first_cells(self, column: int) -> list[str]:
        return [row[column] for row in self.first_rows if column < len(row) and not is_missing(row[column])]

    def is_numeric(self, column: int) -> bool:
        return _mostly_numbers(self.first_cells(column))

    def blocks(self) -> Iterator[tuple[bytes, float]]:
        """Whole lines, each block with the share of the file before it."""
        with reading(self.path), _opened(self.path, self.converted) as file:
            size = file.seek(0, io.SEEK_END)
            offset = file.seek(self.body_offset)
            while block := file.read(BLOCK_BYTES) + file.readline(MOST_CONVERTED_BYTES):
                yield block, offset / size
                offset += len(block)

    def parse(self, block: bytes, numbers: Collection[int], texts: Collection[int] = ()) -> pd.DataFrame:
        """The block's rows. A cell under `numbers` that is no number becomes NaN."""
        frame = self._frame(block, numbers, texts)
        if frame[list(numbers)].isna().all(axis=1).any():
            frame = self._frame(self._cleaned(block), numbers, texts)
        return frame

    def rows(self) -> Iterator[list[str]]:
        for block, _ in self.blocks():
            with library_reading(self.path, "a table"):
                lines = self._cleaned(block).decode(self.encoding, "replace").splitlines()
                yield from (row[: _filled_width(row)] for row in split_rows(lines, self.separator))

    def _cleaned(self, block: bytes) -> bytes:
        return _IDLE_LINES.sub(b"", block.replace(b"\n" + self.header_line, b"\n"))

    def _frame(self, block: bytes, numbers: Collection[int], texts: Collection[int]) -> pd.DataFrame:
        has_commas = any("," in cell for column in numbers for cell in self.first_cells(column))
        # A first line of full width keeps pandas from judging the width by a short row.
        names = self.separator.join(map(str, range(self.width))).encode() + b"\n"
        with library_reading(self.path, "a table"), warnings.catch_warnings(action="ignore"):
            frame = pd.read_csv(
                io.BytesIO(names + block),
                sep=r"\s+" if self.separator == SPACES else self.separator,
                usecols=sorted({*numbers, *texts}),
                index_col=False,
                dtype={str(column): object for column in texts},
                decimal="," if has_commas else ".",
                skipinitialspace=True,
                encoding=self.encoding,
                encoding_errors="replace",
                low_memory=False,
            ).rename(columns=int)
        for column in numbers:
            if frame[column].dtype.kind not in "fiu":
                frame[column] = np.array([parse_number(str(cell)) for cell in frame[column]], dtype=float)
        return frame


@dataclass(frozen=True, eq=False)
class Top:
    """A file's first lines, before it is known which of them name the columns."""

    path: Path
    converted: bytes | None
    encoding: str
    separator: str
    raw_lines: list[bytes]
    lines: list[str]
    rows: list[list[str]]

    def sheet(self, start: int, header: Sequence[str], header_at: int | None, units: Sequence[str] = ()) -> Sheet:
        """The table whose samples begin in row `start`. `header_at` is the row that holds `header`, if one does."""
        body = tuple(tuple(row) for row in self.rows[start:] if any(row) and not _COMMENT.match(row[0]))
        if not body:
            raise _no_signal(self.path)
        header = header[: _filled_width(header)]
        if header and sum(_filled_width(row) > len(header) for row in body) > len(body) / 2:
            raise InputError(
                f"The rows of {self.path.name} have more cells than its header's {len(header)}. Name every column. "
                "If commas serve both as decimal marks and as separators, save it with tabs or semicolons."
            )
        return Sheet(
            self.path,
            self.converted,
            self.encoding,
            self.separator,
            tuple(line.strip() for line in self.lines[: start if header_at is None else header_at]),
            tuple(name.lstrip("#% ") for name in header),
            tuple(units),
            body,
            sum(map(len, self.raw_lines[:start])),
            b"" if header_at is None else self.raw_lines[header_at].removeprefix(codecs.BOM_UTF8),
        )

    def filled(self, most: int) -> list[tuple[int, list[str]]]:
        """The first rows that hold anything, each with its place and without its empty last cells."""
        return [(place, row[: _filled_width(row)]) for place, row in enumerate(self.rows) if any(row)][:most]


def open_top(path: Path, sheet_name: str = "") -> Top:
    limits.check_size(path, check_file(path), limits.MOST_TEXT_SIGNAL_BYTES)
    converted, encoding = _converted(path, sheet_name)
    with reading(path), _opened(path, converted) as file:
        raw_lines = _first_lines(file)
    lines = [line.decode(encoding, "replace").lstrip("\ufeff") for line in raw_lines]
    separator = find_separator(lines)
    try:
        rows = [next(split_rows([line], separator), []) for line in lines]
    except csv.Error as error:
        raise _no_signal(path) from error
    return Top(path, converted, encoding, separator, raw_lines, lines, rows)


def plain_sheet(top: Top) -> Sheet:
    """The table as its rows alone show it."""
    first = _first_data_row(top.path, top.rows)
    header_at, units = _header_row(top.rows, first)
    if header_at is None:
        return top.sheet(first, (), None)
    header = top.rows[header_at]
    if top.separator == SPACES:
        rows = [row for row in top.rows[first:] if row and not _COMMENT.match(row[0])]
        header = spaced_names(top.path, top.lines[header_at], header, rows)
    return top.sheet(header_at + 1 + bool(units), header, header_at, units)


def _no_signal(path: Path) -> InputError:
    return InputError(
        f"{path.name} is not a recording: it holds no columns of numbers. Check that it is the right file."
    )


def _opened(path: Path, converted: bytes | None) -> BinaryIO:
    return path.open("rb") if converted is None else io.BytesIO(converted)


def _converted(path: Path, sheet_name: str) -> tuple[bytes | None, str]:
    if is_workbook(path):
        try:
            rows = sheet_rows(path, sheet_name, lambda rows: sum(map(len, rows)))
        except SheetNeeded as doubt:
            raise SheetNeeded(path, doubt.sheets, "Choose one (--variable)") from None
        text = io.StringIO()
        csv.writer(text, "excel-tab").writerows([" ".join(cell.split()) for cell in row] for row in rows)
        return text.getvalue().encode(), "utf-8"
    with reading(path), path.open("rb") as file:
        start = file.read(limits.MB)
    encoding = encoding_of(start)
    if is_binary(start[:8192].decode(encoding, "replace")):
        raise _no_signal(path)
    if encoding.startswith(("utf-16", "utf-32")) or (b"\r" in start and b"\n" not in start):
        return read_text(path, MOST_CONVERTED_BYTES).encode(), "utf-8"
    return None, encoding.removesuffix("-sig")


def _first_lines(file: BinaryIO) -> list[bytes]:
    lines: list[bytes] = []
    while len(lines) < 3 * SNIFFED_ROWS and (file.tell() < BLOCK_BYTES or len(lines) < 2):
        if not (line := file.readline(16 * BLOCK_BYTES)):
            break
        lines.append(line)
    return lines


def _filled_width(row: Collection[str]) -> int:
    return max((place for place, cell in enumerate(row, 1) if cell), default=0)


def _mostly_numbers(cells: list[str]) -> bool:
    return sum(parse_number(cell) is not None for cell in cells) > 0.8 * len(cells)


def _first_data_row(path: Path, rows: list[list[str]]) -> int:
    """The first row that has mostly numbers where the rows further down have them."""
    filled = [row[:300] for row in rows if any(row) and not _COMMENT.match(row[0])]
    lower = filled[len(filled) // 2 :][-50:]
    width = Counter(map(len, lower)).most_common(1)[0][0] if lower else 0
    cells = [
        [row[column] for row in lower if column < len(row) and not is_missing(row[column])] for column in range(width)
    ]
    # A marker column may hold 0 on most rows and words on the others.
    numeric = [column for column in range(width) if _mostly_numbers(cells[column])]
    varying = [column for column in numeric if len(set(cells[column])) > 1] or numeric
    for index, row in enumerate(rows):
        found = [row[column] for column in varying if column < len(row) and not is_missing(row[column])]
        is_numbers = 2 * sum(parse_number(cell) is not None for cell in found) > len(found)
        if is_numbers and 2 * len(row) > width and not _COMMENT.match(row[0]) and not _counts_columns(row):
            return index
    raise _no_signal(path)


def _counts_columns(row: list[str]) -> bool:
    """pandas names the columns of a bare matrix 0, 1, 2."""
    cells = [cell for cell in row if parse_number(cell) is not None]
    is_counting = any(cells == [str(n + start) for n in range(len(cells))] for start in (0, 1))
    return is_counting and (len(cells) > 2 or len(cells) < len(row))


def _header_row(rows: list[list[str]], first: int) -> tuple[int | None, list[str]]:
    width = Counter(map(_filled_width, rows[first:][:20])).most_common(1)[0][0]
    units: list[str] = []
    for index in range(first - 1, max(first - 50, -1), -1):
        row = [cell for cell in rows[index] if cell.strip("#% ")]
        stripped = [canonical_unit(cell.strip("[]()")) for cell in rows[index]]
        if row and not units and 2 * sum(canonical_unit(cell.strip("[]()")) in _UNITS for cell in row) >= len(row):
            units = stripped
        elif row and 2 * len(row) >= width and (len(row) > 1 or width == 1):
            is_remark = _COMMENT.match(rows[index][0])
            if (is_remark and len(rows[index]) != width) or re.search(r"[=:]\s*\S", row[0]) or row[0].endswith(":"):
                break
            return index, units
    return None, []
