"""Untrained methods on the main paper's data set, whose 2 GB of text are too slow to parse again on resuming."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import joblib
from pydantic import TypeAdapter

from gkt_desktop.engine.cohort.cache import Cache, content_digest, digest
from gkt_desktop.engine.cohort.evaluation import checked_plan
from gkt_desktop.engine.cohort.figures import Evaluation, summarise
from gkt_desktop.engine.cohort.outcome import Outcome, Variant
from gkt_desktop.engine.cohort.recordings import CohortTest, each_recording, explained, open_shared
from gkt_desktop.engine.cohort.rows import Examined, Plan, examine_opened
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.formats.paper_folder import flaws_among, shown, survey
from gkt_desktop.model.cohort import Cohort, CohortRow
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Question
from gkt_desktop.recurrence.warmup import warm_up

# More would take the memory past 2 GB; benchmarks/paper_data_set.py measures it.
MOST_DEFAULT_JOBS = 2
_MANY_PEOPLE = 8


@dataclass(frozen=True)
class _Finished:
    """One person under one plan."""

    problem: str | None
    questions: tuple[Question, ...]
    left_out: list[tuple[str, str]]
    outcomes: dict[str, list[tuple[Variant, Outcome]]]


_FINISHED = TypeAdapter(list[_Finished])


def evaluate_data_set(cohort: Cohort, plans: Sequence[Plan], workers: Workers, progress: Progress) -> list[Evaluation]:
    plans = list(map(checked_plan, plans))
    workers = replace(workers, jobs=workers.jobs or min(MOST_DEFAULT_JOBS, joblib.cpu_count()))
    if are_many := len(cohort.rows) >= _MANY_PEOPLE:
        progress.report(0, "Preparing the recurrence kernels")
        warm_up(progress.is_cancelled)
    by_row = each_recording(cohort, _examine_person, plans, workers, progress, "Testing each person", are_many)
    if all(test.problem for tests in by_row for test in tests):
        raise InputError(f"The data set has nobody who can be read. The first: {by_row[0][0].problem}")
    by_plan = zip(*by_row, strict=True)
    return [summarise(cohort, plan, tests, (), SILENT) for plan, tests in zip(plans, by_plan, strict=True)]


def _examine_person(
    plans: Sequence[Plan], rows: Sequence[CohortRow], store: Cache, progress: Progress
) -> list[list[Examined]]:
    """A finished person is known by the hashes of their files, and is not opened."""
    [row] = rows

    def compute() -> list[_Finished]:
        opened = open_shared(row, progress.part(0, 0.1))
        flaws = [(one.values["file"], one.values["cause"]) for one in flaws_among(opened.warnings)]
        finished = []
        whole = CohortTest(row, content=content, key=content)
        for test in examine_opened(plans, [(whole, opened)], store, progress.part(0.1, 1))[0]:
            outcomes = {method_id: list(found.items()) for method_id, found in test.outcomes.items()}
            finished.append(_Finished(test.problem, test.questions, flaws, outcomes))
        return finished

    try:
        found = survey(row.recordings[0])
        content = digest(content_digest(found.files), list(map(shown, found.files)), found.left_out)
        settings = [(plan.methods, plan.by_channel, plan.protocol.model_dump_json()) for plan in plans]
        finished = store.get(digest(content, settings), _FINISHED, compute)
    except Exception as error:
        return [[Examined(row, explained(error)) for _ in plans]]
    return [[_as_test(row, content, one) for one in finished]]


def _as_test(row: CohortRow, content: str, finished: _Finished) -> Examined:
    return Examined(
        row,
        finished.problem,
        content,
        questions=finished.questions,
        warnings=tuple(Finding("paper_data.left_out", file=file, cause=cause) for file, cause in finished.left_out),
        outcomes={method_id: dict(found) for method_id, found in finished.outcomes.items()},
    )
