"""A cohort as a table with one test per row."""

import os
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path

from gkt_desktop.formats.dialect import column_key
from gkt_desktop.formats.errors import reading
from gkt_desktop.formats.tables import read_table
from gkt_desktop.model.cohort import MOST_ROWS, Cohort, CohortRow
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted, label_key

Cells = Mapping[str, str]
"""One row, by column."""

_SPELLINGS = {
    "person": ("person", "participant", "participant_id", "subject", "examinee"),
    "recording": ("recording", "recordings", "file"),
    "events": ("events",),
    "probe": ("probe",),
    "irrelevant": ("irrelevant", "irrelevants"),
    "target": ("target", "targets"),
    "truth": ("truth",),
}
COLUMNS = tuple(_SPELLINGS)
_REQUIRED = ("person", "recording", "truth")
_KNOWING = {
    "knowing": True,
    "guilty": True,
    "deceptive": True,
    "lying": True,
    "unknowing": False,
    "innocent": False,
    "truthful": False,
    "honest": False,
}
_PLAIN_NAMES = ("cohort", "table")


def read_cohort(path: Path) -> Cohort:
    """From a table, or from a folder that says all that a table would."""
    with reading(path):
        is_folder = path.is_dir()
    if is_folder:
        from gkt_desktop.formats.cohort_folder import read_cohort_folder

        return read_cohort_folder(path)
    table = read_table(path, [name for names in _SPELLINGS.values() for name in names])
    places = {
        column: (table.require if column in _REQUIRED else table.find)(*names) for column, names in _SPELLINGS.items()
    }
    for place, name in enumerate(table.header):
        if name and place not in places.values() and column_key(name) not in COLUMNS:
            places[name] = place
    rows = [dict(zip(places, cells, strict=True)) for cells in zip(*map(table.texts, places.values()), strict=True)]
    return cohort_from(rows, path, table.lines)


def cohort_from(table: Sequence[Cells], path: Path, lines: Sequence[int] = ()) -> Cohort:
    """`path` is where the table lies: its recordings are found from there."""
    if not table:
        raise InputError(f"{path.name} lists no tests. Add a row for each: person, recording, probe and truth.")
    if len(table) > MOST_ROWS:
        raise InputError(f"{path.name} has {len(table):,} rows, past the limit of {MOST_ROWS:,}. Split it.")
    folder, rows, spellings = path.absolute().parent, [], dict[str, str]()
    for line, cells in zip(lines or range(1, len(table) + 1), table, strict=True):
        try:
            rows.append(_row(cells, folder, spellings))
        except InputError as error:
            raise InputError(f"{path.name}, row {line}: {error}") from None
    repeats = len(rows) - len({(row.person, row.recordings, row.events, row.probe, row.irrelevant) for row in rows})
    warnings = [f"The table repeats {counted(repeats, 'test')}, and each row counts."] if repeats else []
    name = Path(os.path.normpath(folder)).name if path.stem.casefold() in _PLAIN_NAMES else path.stem
    return Cohort(name or path.stem, tuple(rows), tuple(warnings))


def cells_of(row: CohortRow, folder: Path) -> dict[str, str]:
    """The row as a table in `folder` would hold it."""
    return {
        "person": row.person,
        "recording": "|".join(path_from(folder, path) for path in row.recordings),
        "events": "|".join(path_from(folder, path) for path in row.events),
        "probe": row.probe or "",
        "irrelevant": "|".join(row.irrelevant),
        "target": "|".join(row.targets),
        "truth": row.truth,
        **row.extra,
    }


def path_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:
        # On Windows, no relative path leads to another drive.
        return path.as_posix()


def truth_of(word: str) -> bool | None:
    return _KNOWING.get(label_key(word))


def _row(cells: Cells, folder: Path, spellings: dict[str, str]) -> CohortRow:
    def listing(column: str) -> tuple[str, ...]:
        return tuple(part.strip() for part in _unguarded(cells.get(column, "")).split("|") if part.strip())

    person, truth = _unguarded(cells.get("person", "")), cells.get("truth", "").strip()
    recordings, events = (tuple(_path(folder, name) for name in listing(one)) for one in ("recording", "events"))
    if not person or not recordings:
        raise InputError(f"the {'recording' if person else 'person'} is missing. Fill it in, or remove the row.")
    if (knowing := truth_of(truth)) is None:
        found = f'"{truth[:40]}" is no truth' if truth else "the truth is missing"
        raise InputError(f'{found}. Write "knowing" or "unknowing".')
    if len(listing("probe")) > 1:
        raise InputError("it names several probes. Give each a row, or leave the roles empty and give a protocol.")
    if events and len(events) != len(recordings):
        raise InputError("it needs one events table for each recording, or none.")
    return CohortRow(
        # Two spellings of one person would otherwise fall into different folds.
        spellings.setdefault(label_key(person), person),
        recordings,
        knowing,
        events,
        next(iter(listing("probe")), None),
        listing("irrelevant"),
        listing("target"),
        {column: text for column, text in cells.items() if column not in COLUMNS},
    )


def _unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking the cell for a formula."""
    text = text.strip()
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text


def _path(folder: Path, name: str) -> Path:
    """The file as it is on this disk, though the table was typed on a system with other separators or case."""
    if "\0" in name:
        raise InputError("a file name holds a character that no name can. Type it again.")
    path = Path(os.path.normpath(folder / name.replace("\\", "/")))
    try:
        if path.exists():
            return path
        wanted = unicodedata.normalize("NFC", path.name).casefold()
        alike = [one for one in path.parent.iterdir() if unicodedata.normalize("NFC", one.name).casefold() == wanted]
    except OSError:
        return path
    return alike[0] if len(alike) == 1 else path
