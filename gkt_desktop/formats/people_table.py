"""A cohort table read for its people and recordings alone: the memory analysis needs no roles and no truth."""

from pathlib import Path

from gkt_desktop.formats.cohort_table import cohort_from
from gkt_desktop.formats.limits import MB
from gkt_desktop.formats.tables import TABLE_PATTERNS, read_table
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.source import ImportOptions, Source

_COLUMNS = {
    "person": ("person", "participant", "participant_id", "subject", "examinee"),
    "recording": ("recording", "recordings", "file"),
    "events": ("events",),
}
_NAMES = [name for names in _COLUMNS.values() for name in names]


def is_people_table(path: Path) -> bool:
    """Tells a cohort from a recording that is kept as a table."""
    if f"*{path.suffix.lower()}" not in TABLE_PATTERNS or not path.is_file() or path.stat().st_size > MB:
        return False
    try:
        return read_table(path, _NAMES).find(*_COLUMNS["recording"]) is not None
    except InputError:
        return False


def read_people(path: Path, options: ImportOptions | None = None) -> tuple[str, dict[str, Source]]:
    """The cohort's name and each person's source. A person's several rows become the runs of one recording."""
    table = read_table(path, _NAMES)
    columns = [
        table.texts((table.find if key == "events" else table.require)(*names)) for key, names in _COLUMNS.items()
    ]
    cells = [dict(zip(_COLUMNS, row, strict=True), truth="knowing") for row in zip(*columns, strict=True)]
    cohort = cohort_from(cells, path, table.lines)
    people = {}
    for person in cohort.people:
        runs = dict.fromkeys((row.recordings, row.events) for row in cohort.rows if row.person == person)
        paths, events = (tuple(file for run in runs for file in run[part]) for part in (0, 1))
        people[person] = Source(paths=paths, events=events, options=options or ImportOptions())
    return cohort.name, people
