"""Reads every test of a cohort, opening each recording once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from gkt_desktop.engine.cohort.cache import Cache
from gkt_desktop.engine.cohort.recordings import each_recording, explained, open_shared, recording_of
from gkt_desktop.engine.cohort.rows import protocol_of
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.engine.groups.measures import Measuring, check_window
from gkt_desktop.engine.groups.recurrence import PlotSums
from gkt_desktop.engine.groups.summary import Summary, Wanted, summarise
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.methods.recurrence_features import use_kernels
from gkt_desktop.model.cohort import Cohort, CohortRow
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted, listed
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol

# Below these many tests, starting processes takes longer than they save.
_WORTH_PROCESSES, _WORTH_PROCESSES_FOR_RECURRENCE = 240, 24
_USUAL_TRIALS = 100
_MOST_NAMED = 6


@dataclass(frozen=True, eq=False)
class Survey:
    name: str
    wanted: Wanted
    tests: tuple[Summary, ...]
    """In the table's order, the unreadable ones too."""
    table_warnings: tuple[str, ...] = ()
    inputs: Inputs | None = None
    """Of a recording on its own."""

    @property
    def readable(self) -> list[Summary]:
        return [test for test in self.tests if test.problem is None]

    @property
    def unreadable(self) -> list[Summary]:
        return [test for test in self.tests if test.problem]

    @property
    def simulated(self) -> bool:
        return any(test.simulated for test in self.readable)

    @property
    def warnings(self) -> list[str]:
        left_out: dict[tuple[str, str | None], list[str]] = defaultdict(list)
        for test in self.unreadable:
            left_out[test.person, test.problem].append(str(test.number))
        return [
            *self.table_warnings,
            *(
                f"Left out {counted(len(numbers), 'test')} of {person} ({listed(numbers, most=_MOST_NAMED)}): {problem}"
                for (person, problem), numbers in left_out.items()
            ),
            *by_remark(
                (test, one) for test in self.readable for one in test.warnings if one not in self.table_warnings
            ),
        ]


def by_remark(remarks: Iterable[tuple[Summary, str]]) -> list[str]:
    """Each remark once, after the people whom it concerns."""
    tests: dict[str, list[Summary]] = defaultdict(list)
    for test, remark in remarks:
        tests[remark].append(test)
    return [f"{people_of(some)}: {remark}" if some[0].row else remark for remark, some in tests.items()]


def people_of(tests: Iterable[Summary]) -> str:
    return listed(dict.fromkeys(test.person for test in tests), most=_MOST_NAMED)


def survey_cohort(
    cohort: Cohort, wanted: Wanted, workers: Workers | None = None, progress: Progress = SILENT
) -> Survey:
    for window in wanted.measuring.windows_ms if wanted.measuring else ():
        check_window(window, wanted.protocol)
    if plan := wanted.recurrence:
        # No single test may be large enough to ask for the kernels, where all together are.
        samples = round((plan.band_ms[1] - plan.band_ms[0]) / 1000 * wanted.protocol.preparation.rate_hz)
        use_kernels(_USUAL_TRIALS * len(cohort.rows), samples, progress)
    many = len(cohort.rows) >= (_WORTH_PROCESSES_FOR_RECURRENCE if plan else _WORTH_PROCESSES)
    tests = each_recording(cohort, _read, wanted, workers or Workers(), progress, "Reading each recording", many)
    if all(test.problem for test in tests):
        first = tests[0]
        raise InputError(f"The cohort has no test that can be read. The first, of {first.person}: {first.problem}")
    numbered = tuple(replace(test, number=number) for number, test in enumerate(tests, 1))
    return Survey(cohort.name, wanted, numbered, cohort.warnings)


def survey_recording(inputs: Inputs, measuring: Measuring, progress: Progress = SILENT) -> Survey:
    """The measures of one test, whose plan has its roles."""
    assert isinstance(inputs.plan, Protocol)
    recording, wanted = inputs.to_analyse(), Wanted(inputs.plan, measuring)
    summary = Summary(recording.files[0].stem if recording.files else recording.name)
    summarise(summary, recording, wanted.protocol, wanted, Cache(None), {}, progress)
    return Survey(recording.name, wanted, (summary,), inputs=inputs)


def _read(wanted: Wanted, rows: Sequence[CohortRow], store: Cache, progress: Progress) -> list[Summary]:
    quiet, sums = Progress(is_cancelled=progress.is_cancelled), PlotSums()
    try:
        opened = open_shared(rows[0], quiet)
    except Exception as error:
        problem = explained(error)
        return [Summary(row.person, row, problem=problem) for row in rows]

    def read(row: CohortRow) -> Summary:
        try:
            recording = recording_of(row, opened)
            protocol, assumed = protocol_of(row, recording, wanted.protocol)
            summary = Summary(row.person, row, warnings=assumed)
            summarise(summary, recording, protocol, wanted, store, sums, quiet)
        except Exception as error:
            return Summary(row.person, row, problem=explained(error))
        return summary

    return [read(row) for row in progress.over(rows, "Averaging")]
