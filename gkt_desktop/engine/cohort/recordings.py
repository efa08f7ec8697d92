"""Work on a cohort recording by recording, so that each is opened once however many tests it holds."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from gkt_desktop.engine.cohort.cache import content_digest, digest
from gkt_desktop.engine.cohort.workers import Work, Workers
from gkt_desktop.engine.model_check import fingerprint
from gkt_desktop.formats.marking.reconciling import with_events
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.formats.paper_folder import flaws_among
from gkt_desktop.model.cohort import Cohort, CohortRow
from gkt_desktop.model.errors import Cancelled, InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.rates import CohortDescription
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import Source

S = TypeVar("S")
T = TypeVar("T")


@dataclass(eq=False)
class CohortTest:
    """One row of a cohort, of either kind of examination. With a `problem`, it takes no part in any figure."""

    row: CohortRow
    problem: str | None = None
    content: str = ""
    """Stands for the content of its recording's files."""
    key: str = ""
    """Stands for all that its outcome depends on: so far, that and its events tables."""
    fingerprint: str = ""
    simulated: bool = False
    warnings: tuple[Finding, ...] = ()


def describe(name: str, tests: Sequence[CohortTest]) -> CohortDescription:
    knowing = sum(test.row.knowing for test in tests)
    return CohortDescription(
        name=name,
        people=len({test.row.person for test in tests}),
        knowing=knowing,
        unknowing=len(tests) - knowing,
        simulated=any(test.simulated for test in tests),
    )


def each_recording(
    cohort: Cohort,
    work: Work[S, Sequence[CohortRow], list[T]],
    shared: S,
    workers: Workers,
    progress: Progress,
    step: str,
    worth_processes: bool,
) -> list[T]:
    """`work` is given the rows of one recording, and gives one result a row. They return in the table's order."""
    places: dict[str, list[int]] = defaultdict(list)
    for place, row in enumerate(cohort.rows):
        places[repr(_shared_source(row))].append(place)
    tasks: list[Sequence[CohortRow]] = [[cohort.rows[place] for place in group] for group in places.values()]
    groups = workers.map(work, shared, tasks, progress, step, worth_processes)
    by_place = {
        place: result
        for group, results in zip(places.values(), groups, strict=True)
        for place, result in zip(group, results, strict=True)
    }
    return [by_place[place] for place in range(len(cohort.rows))]


def open_tests(rows: Sequence[CohortRow], progress: Progress) -> list[tuple[CohortTest, Recording | None]]:
    """The rows of one recording, each with its own events. One that cannot be read has a problem instead."""
    try:
        opened = open_shared(rows[0], Progress(is_cancelled=progress.is_cancelled))
        known_by = fingerprint(opened)
        content = content_digest(opened.files) if opened.files else digest(opened.name, known_by)
    except Exception as error:
        problem = explained(error)
        return [(CohortTest(row, problem), None) for row in rows]
    tests: list[tuple[CohortTest, Recording | None]] = []
    for row in rows:
        try:
            recording, key = recording_of(row, opened), digest(content, content_digest(row.events))
            flaws = tuple(flaws_among(recording.warnings))
            tests.append((CohortTest(row, None, content, key, known_by, recording.simulated, flaws), recording))
        except Exception as error:
            tests.append((CohortTest(row, explained(error)), None))
    return tests


def open_shared(row: CohortRow, progress: Progress) -> Recording:
    """What the rows of one recording have in common."""
    return row.simulate() if row.simulate else open_recording(_shared_source(row), progress)


def recording_of(row: CohortRow, opened: Recording) -> Recording:
    """From `open_shared`, with the row's own events table."""
    return opened if row.source == _shared_source(row) else with_events(opened, row.events[0])


def explained(error: Exception) -> str:
    """Whatever goes wrong with one recording, the others go on."""
    if isinstance(error, Cancelled):
        raise error
    if isinstance(error, InputError):
        return str(error)
    logging.getLogger(__name__).info("A test of a cohort failed", exc_info=error)
    return f"It failed unexpectedly ({type(error).__name__}: {error})."


def _shared_source(row: CohortRow) -> Source:
    """A single run can take another events table after it was opened."""
    return row.source if len(row.recordings) > 1 else Source(paths=row.recordings)
