"""A cohort: tests of people whose truth is known."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import Source

MOST_ROWS = 20_000


@dataclass(frozen=True)
class CohortRow:
    """One test. Roles that are left empty are taken from the protocol, or from labels that name themselves."""

    person: str
    recordings: tuple[Path, ...]
    """One file per run."""
    knowing: bool
    events: tuple[Path, ...] = ()
    probe: str | None = None
    irrelevant: tuple[str, ...] = ()
    targets: tuple[str, ...] = ()
    extra: Mapping[str, str] = field(default_factory=dict)
    """The table's other columns, carried along."""
    simulate: Callable[[], Recording] | None = None
    """Makes the recording, which its path then only names."""

    @property
    def source(self) -> Source:
        return Source(paths=self.recordings, events=self.events)

    @property
    def truth(self) -> str:
        return "knowing" if self.knowing else "unknowing"


@dataclass(frozen=True)
class Cohort:
    name: str
    rows: tuple[CohortRow, ...]
    warnings: tuple[str, ...] = ()

    @property
    def people(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(row.person for row in self.rows))

    @property
    def files(self) -> set[Path]:
        return {file for row in self.rows for file in (*row.recordings, *row.events)}
