"""A cohort, or a first draft of its table, from a folder of recordings or a BIDS data set."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from gkt_desktop.formats.catalogue import FORMATS, MATRIX, TEXT, main_file
from gkt_desktop.formats.cohort_table import COLUMNS, cohort_from, path_from, read_cohort, truth_of
from gkt_desktop.formats.errors import reading
from gkt_desktop.formats.paper_folder import find_data_set, read_data_set
from gkt_desktop.formats.tables import read_table
from gkt_desktop.model.cohort import MOST_ROWS, Cohort
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted, natural_order
from gkt_desktop.model.progress import SILENT, Progress

TABLE_NAME = "cohort.csv"
_DEEPEST = 4
_NOT_RAW_DATA = ("derivatives", "sourcedata", "code", "stimuli")
_BIDS_NAME = re.compile(r"(sub-[^_]+)(?:_.+)?_eeg\.\w+")
_NO_SIGNAL = re.compile(r"cohort|participants|readme|events|channels|electrodes|scans|sessions", re.IGNORECASE)


def read_cohort_folder(folder: Path) -> Cohort:
    """The main paper's data set, else the folder's own table, else its recordings if their names give every truth."""
    if root := find_data_set(folder):
        return read_data_set(root)
    if (folder / TABLE_NAME).is_file():
        return read_cohort(folder / TABLE_NAME)
    rows = draft_cohort(folder)
    if untold := [row["recording"] for row in rows if not row["truth"]]:
        raise InputError(
            f"{folder} is not laid out as the main paper's data set (honest/subject1/session1/probe/NAME.txt), has no "
            f"{TABLE_NAME}, and its names give no truth for {counted(len(untold), 'recording')}, such as {untold[0]}. "
            'Give a table, or sort the recordings into folders named "knowing" and "unknowing".'
        )
    cohort = cohort_from(rows, folder / TABLE_NAME)
    drafted = "There is no table, so the people and their truth were taken from the folder's names. Check them."
    return replace(cohort, warnings=(drafted, *cohort.warnings))


def draft_cohort(folder: Path, progress: Progress = SILENT) -> list[dict[str, str]]:
    """A row per recording, with paths from `folder`. What the files do not say is left empty."""
    found = sorted(_files(folder, _DEEPEST, progress), key=lambda path: natural_order(str(path)))
    # A table or a matrix may be anything, so it is taken for a recording only where there is no other kind.
    vague = TEXT.suffixes + MATRIX.suffixes
    recordings = [path for path in found if not path.name.lower().endswith(vague)]
    recordings = recordings or [path for path in found if not _NO_SIGNAL.search(path.stem)]
    if not recordings:
        raise InputError(f"There is no recording in {folder}. Choose the folder that holds them.")
    if len(recordings) > MOST_ROWS:
        raise InputError(f"{folder} holds more than {MOST_ROWS:,} recordings. Choose a folder within it.")
    if in_bids := [path for path in recordings if _BIDS_NAME.fullmatch(path.name)]:
        return _from_bids(folder, in_bids)
    tables = {path.with_suffix(""): path for path in found if path.stem.lower().endswith("events")}
    return [_from_file(folder, path, tables) for path in recordings]


def _files(folder: Path, depth: int, progress: Progress) -> Iterator[Path]:
    suffixes = tuple(suffix for known in FORMATS for suffix in known.suffixes)
    progress.report(0, "Looking for recordings")
    with reading(folder):
        entries = [path for path in folder.iterdir() if not path.name.startswith(".")]
    for path in entries:
        try:
            if path.name.lower().endswith(suffixes):
                if main_file(path) == path:
                    yield path
            elif depth and path.is_dir() and path.name not in _NOT_RAW_DATA:
                yield from _files(path, depth - 1, progress)
        except InputError:
            # A folder that may not be read, or a part of a recording without its header.
            continue


def _from_file(folder: Path, path: Path, tables: dict[Path, Path]) -> dict[str, str]:
    stem = re.sub(r"([_-](raw|ave|epo|eeg))?(\.\w+)?(\.gz)?$", "", path.name)
    events = next(filter(None, (tables.get(path.with_name(f"{stem}{joint}events")) for joint in "_-.")), None)
    place = path.relative_to(folder).parts[:-1]
    truths = {truth_of(word) for word in re.split(r"[\W_]+", " ".join([*place, stem]))} - {None}
    return dict.fromkeys(COLUMNS, "") | {
        "person": "/".join([*place, stem]),
        "recording": path_from(folder, path),
        "events": path_from(folder, events) if events else "",
        "truth": _truth_word(truths.pop()) if len(truths) == 1 else "",
    }


def _from_bids(folder: Path, recordings: list[Path]) -> list[dict[str, str]]:
    """Runs of one session and task are one test. Their events tables are found when they are opened."""
    runs: dict[str, list[Path]] = defaultdict(list)
    for path in recordings:
        runs[re.sub(r"_run-[^_]+", "", path.name)].append(path)
    described = _participants(folder / "participants.tsv")
    rows = []
    for name, paths in runs.items():
        person = name.partition("_")[0]
        cells = {"person": person, "recording": "|".join(path_from(folder, path) for path in paths)}
        rows.append(dict.fromkeys(COLUMNS, "") | described.get(person, {}) | cells)
    return rows


def _participants(path: Path) -> dict[str, dict[str, str]]:
    if not path.is_file():
        return {}
    table = read_table(path, ("participant_id",))
    columns = {key: table.texts(place) for place, key in enumerate(table.keys) if key not in ("", "participant_id")}
    described = {}
    for row, person in enumerate(table.texts(table.require("participant_id"))):
        cells = {key: texts[row] for key, texts in columns.items()}
        described[person] = cells | {"truth": _truth_word(truth_of(cells.get("truth") or cells.get("group", "")))}
    return described


def _truth_word(knowing: bool | None) -> str:
    return {True: "knowing", False: "unknowing", None: ""}[knowing]
