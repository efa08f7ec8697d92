"""One pass over a journal: its entries, and where its samples lie."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from gkt_desktop.formats.journal.entries import Answer, End, Entry, Header, Look, Mark, Remark, Run
from gkt_desktop.formats.journal.records import ENTRY_TYPES, SAMPLES, TIME, VALUE, Record, read_records
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress


@dataclass
class RunLog:
    times_s: list[FloatArray] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    answers: dict[float, Answer] = field(default_factory=dict)


@dataclass
class Log:
    header: Header
    runs: list[RunLog] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    looked_after: set[int] = field(default_factory=set)
    end: End | None = None
    value_offsets: list[int] = field(default_factory=list)
    """Where each record's samples begin in the file."""
    edges: list[int] = field(default_factory=lambda: [0])
    """The first sample of each record, and then the number of all samples."""
    damaged_places: int = 0

    @property
    def marks(self) -> list[Mark]:
        return [mark for run in self.runs for mark in run.marks]

    @property
    def n_samples(self) -> int:
        return min(self.edges[-1], self.end.samples) if self.end else self.edges[-1]


def read_log(path: Path, progress: Progress = SILENT) -> Log:
    try:
        with path.open("rb") as file:
            size, records = max(1, path.stat().st_size), read_records(file)
            first = next(records, None)
            header = _entry(first, path) if first and first.kind != SAMPLES else None
            if not isinstance(header, Header):
                raise InputError(f"The start of {path.name} is missing or damaged, so it cannot be read. Use a copy.")
            log = Log(header, damaged_places=int(bool(first and first.follows_damage)))
            for record in records:
                progress.report(min(1.0, record.offset / size), "Reading the recording")
                _take(log, record, path)
            return log
    except OSError as error:
        raise InputError(f"{path.name} cannot be read ({error.strerror}). Check that it is still there.") from None


def _take(log: Log, record: Record, path: Path) -> None:
    entry = None if record.kind == SAMPLES else _entry(record, path)
    # A record torn by a crash is followed by a new run, and is part of the gap before it.
    log.damaged_places += record.follows_damage and not isinstance(entry, Run)
    if isinstance(entry, Run) or not (log.runs or isinstance(entry, Header)):
        log.runs.append(RunLog())
    if entry is None:
        count = len(record.payload) // (TIME.itemsize + VALUE.itemsize * len(log.header.channels))
        log.runs[-1].times_s.append(np.frombuffer(record.payload, TIME, count).astype(np.float64))
        log.value_offsets.append(record.offset + count * TIME.itemsize)
        log.edges.append(log.edges[-1] + count)
    elif isinstance(entry, Mark):
        log.runs[-1].marks.append(entry)
    elif isinstance(entry, Answer):
        log.runs[-1].answers[entry.to_s] = entry
    elif isinstance(entry, Remark):
        log.remarks.append(entry.text)
    elif isinstance(entry, Look):
        log.looked_after.add(entry.block)
    elif isinstance(entry, End):
        log.end = entry


def _entry(record: Record, path: Path) -> Entry:
    try:
        return ENTRY_TYPES[record.kind].model_validate_json(record.payload)
    except (KeyError, ValidationError):
        raise InputError(f"{path.name} was written by a newer GKT Desktop. Update the program to open it.") from None
