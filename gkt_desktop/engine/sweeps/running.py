"""Runs a grid on the cohort engine, and chooses among its points without seeing whom the choice is judged on."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from gkt_desktop.engine.cohort.evaluation import checked_plan, examine_tests
from gkt_desktop.engine.cohort.figures import Evaluation, figure_estimates, figure_statistics, summarise, tests_behind
from gkt_desktop.engine.cohort.folds import cross_validate, folds_of, gather, judge_without
from gkt_desktop.engine.cohort.outcome import WHOLE, Outcome
from gkt_desktop.engine.cohort.published import Judged
from gkt_desktop.engine.cohort.rows import Examined, Plan
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.engine.knowledge.settling import settled
from gkt_desktop.engine.sweeps.grid import Grid, Point, grid_of
from gkt_desktop.inference import intervals
from gkt_desktop.model.cohort import Cohort
from gkt_desktop.model.errors import CannotRun, InputError
from gkt_desktop.model.labels import counted, listed
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.rates import CohortDescription, Estimate

GOALS = {"auc": "AUC", "hits": "Hits", "top_item_accuracy": "Top item", "accuracy": "Accuracy of the method's call"}
"""The figures that a sweep can be judged by."""
FEWEST_PEOPLE_TO_CHOOSE = 3
_GROUPS_IF_TRAINED = 4

Group = frozenset[str]


@dataclass(frozen=True, eq=False)
class Swept:
    """One point of the grid. A test that the method could not run on counts as invalid."""

    point: Point
    protocol: Protocol
    """With every default written out."""
    judged: Judged
    figures: dict[str, Estimate | None]
    cannot_run: str | None = None
    difference: Estimate | None = None
    """In the goal: this point less the reference, on the same tests."""
    p_value: float | None = None


@dataclass(frozen=True)
class Nested:
    """Each group of people is judged at the point that did best on the others."""

    estimate: Estimate | None
    difference: Estimate | None
    p_value: float | None
    chosen: Counter[int]
    """How many groups chose each point."""


@dataclass(frozen=True, eq=False)
class Sweep:
    at_reference: Evaluation
    grid: Grid
    goal: str
    points: tuple[Swept, ...]
    reference: int
    best: int
    """On everybody, which flatters its figure."""
    nested: Nested | None
    trained: bool
    warnings: tuple[str, ...]

    @property
    def method(self) -> str:
        return self.at_reference.plan.methods[0]

    @property
    def description(self) -> CohortDescription:
        return self.at_reference.description


@dataclass(frozen=True, eq=False)
class _Run:
    tests: Sequence[Examined]
    """Every row of the cohort."""
    without: Mapping[Group, Mapping[int, Outcome]]
    """If it is trained: by row, the others' outcomes from models that did not see the group."""


def sweep(
    cohort: Cohort,
    plan: Plan,
    vary: Mapping[str, Any],
    goal: str = "auc",
    workers: Workers | None = None,
    progress: Progress = SILENT,
) -> Sweep:
    if goal not in GOALS:
        raise InputError(f'A sweep cannot be judged by "{goal}". Choose {listed(GOALS, "or")}.')
    plan = checked_plan(replace(plan, published_calls=goal == "accuracy"))
    if len(plan.methods) > 1 or plan.model:
        raise InputError("A sweep takes one method, and no model, which would bring its own settings. Choose one.")
    grid = grid_of(plan.protocol.changed(method=plan.methods[0]), vary)
    plans = [checked_plan(replace(plan, protocol=point.protocol)) for point in grid.points]
    runs = dict(_runs(cohort, plans, workers or Workers(), progress.part(0, 0.95)))
    return _summarised(cohort, plan, grid, goal, [runs[place] for place in range(len(plans))], progress.part(0.95, 1))


def _runs(cohort: Cohort, plans: Sequence[Plan], workers: Workers, progress: Progress) -> Iterator[tuple[int, _Run]]:
    method_id = plans[0].methods[0]
    trains, batches = plans[0].trains(method_id, on_averages=False), defaultdict[Hashable, list[int]](list)
    for place, plan in enumerate(plans):
        # Training holds everybody's trials, so only points that share theirs run together.
        batches[plan.preparing(method_id, recording_rate_hz=1000) if trains else None].append(place)
    groups, first = folds_of(cohort.rows, _GROUPS_IF_TRAINED, plans[0].protocol.seed), 0.2 if trains else 0.9
    for done, places in enumerate(batches.values()):
        part = progress.part(done / len(batches), (done + 1) / len(batches))
        examined = examine_tests(cohort, [plans[place] for place in places], workers, part.part(0, first))
        for step, (place, tests) in enumerate(zip(places, examined, strict=True)):
            rest = part.part(first, 1).part(step / len(places), (step + 1) / len(places))
            is_waiting = any(test.awaiting_model for test in tests)
            yield place, _trained(plans[place], tests, groups, workers, rest) if is_waiting else _Run(tests, {})


def _trained(plan: Plan, tests: Sequence[Examined], groups: list[Group], workers: Workers, progress: Progress) -> _Run:
    training, members = gather(tests, plan.methods[0], plan)
    cross_validate(training, members, plan, workers, progress.part(0, 0.6))
    judged = judge_without(training, groups, workers, progress.part(0.6, 1), "Choosing without each group of people")
    rows = {test: place for place, test in enumerate(tests)}
    return _Run(tests, {group: {rows[members[at]]: one for at, one in own.items()} for group, own in judged.items()})


def _summarised(cohort: Cohort, plan: Plan, grid: Grid, goal: str, runs: Sequence[_Run], progress: Progress) -> Sweep:
    method_id = plan.methods[0]
    readable = [place for place in range(len(cohort.rows)) if any(not run.tests[place].problem for run in runs)]
    rows = [cohort.rows[place] for place in readable]
    people, points = np.array([row.person for row in rows]), []
    for point, run in progress.over(list(zip(grid.points, runs, strict=True)), "Working out the figures"):
        judged = [(cohort.rows[place], _outcome(run.tests[place], method_id)) for place in readable]
        protocol = settled(point.protocol)
        reasons = Counter(one.cannot_run for _, one in judged if one.cannot_run)
        if reasons and not any(one.probe_rank for _, one in judged):
            points.append(Swept(point, protocol, judged, {}, reasons.most_common(1)[0][0]))
        else:
            points.append(Swept(point, protocol, judged, figure_estimates(judged)))
    values = {place: one.value for place, point in enumerate(points) if (one := point.figures.get(goal))}
    if not values:
        raise CannotRun(_why_no_figure(points, method_id, goal))
    reference = grid.unchanged if grid.unchanged in values else next(iter(values))
    # A tie goes to the reference, and then to the earlier point.
    candidates = [reference, *(place for place in values if place != reference)]

    def against_reference(judged: Judged) -> tuple[Estimate | None, float | None]:
        first, second = (figure_statistics(one)[goal] for one in (judged, points[reference].judged))
        return intervals.paired(first, second, people, tests_behind(judged, goal)) or (None, None)

    for place in candidates[1:]:
        difference, p_value = against_reference(points[place].judged)
        points[place] = replace(points[place], difference=difference, p_value=p_value)
    nested = None
    if len(candidates) > 1 and (choices := _choices(points, runs, readable, candidates, goal)):
        own = {person: place for group, place in choices.items() for person in group}
        judged = [points[own[row.person]].judged[at] for at, row in enumerate(rows)]
        nested = Nested(figure_estimates(judged)[goal], *against_reference(judged), Counter(choices.values()))
    trained = any(run.without for run in runs)
    plan = checked_plan(replace(plan, protocol=grid.points[reference].protocol))
    shown = summarise(cohort, plan, runs[reference].tests, [method_id] * trained, SILENT)
    best, warnings = max(candidates, key=values.__getitem__), _warnings(shown, points, reference)
    return Sweep(shown, grid, goal, tuple(points), reference, best, nested, trained, warnings)


def _choices(
    points: Sequence[Swept], runs: Sequence[_Run], readable: Sequence[int], candidates: Sequence[int], goal: str
) -> dict[Group, int] | None:
    """For each group of people, the point that did best on the others. None if those are too few to tell."""
    rows = [row for row, _ in points[0].judged]
    people = dict.fromkeys(row.person for row in rows)
    if len(people) < FEWEST_PEOPLE_TO_CHOOSE:
        return None
    choices = {}
    for group in next((list(run.without) for run in runs if run.without), [frozenset([one]) for one in people]):
        others, values = np.array([row.person not in group for row in rows]), {}
        for place in candidates:
            unseen = runs[place].without.get(group, {})
            judged = [(row, unseen.get(at, one)) for at, (row, one) in zip(readable, points[place].judged, strict=True)]
            statistic = figure_statistics(list(compress(judged, others))).get(goal)
            if statistic and (value := statistic(np.ones(others.sum(), dtype=bool))) is not None:
                values[place] = value
        if not values:
            return None
        choices[group] = max(values, key=values.__getitem__)
    return choices


def _outcome(test: Examined, method_id: str) -> Outcome:
    return Outcome(cannot_run=test.problem) if test.problem else test.outcomes[method_id][WHOLE]


def _why_no_figure(points: Sequence[Swept], method_id: str, goal: str) -> str:
    if all(point.cannot_run for point in points):
        return f"{method_id} can run at no point of the grid. {points[0].cannot_run}"
    given = [name for name in GOALS if any(point.figures.get(name) for point in points)]
    advice = f"Choose {listed(given, 'or')} (--goal)." if given else "It needs knowing and unknowing tests."
    return f'On this cohort {method_id} gives no figure "{goal}". {advice}'


def _warnings(shown: Evaluation, points: Sequence[Swept], reference: int) -> tuple[str, ...]:
    warnings = [f"{test.row.person} is left out: {test.problem}" for test in shown.unreadable]
    for place, one in enumerate(points):
        if one.cannot_run:
            warnings.append(f"With {one.point.words}, the method cannot run. {one.cannot_run}")
        elif place != reference and (failed := [outcome for _, outcome in one.judged if outcome.cannot_run]):
            warnings.append(
                f"With {one.point.words}, it could not run on {counted(len(failed), 'test')}, counted as invalid. "
                f"The first: {failed[0].cannot_run}"
            )
    if len(points) > 1 and all(one.judged == points[0].judged for one in points):
        warnings.append("Every point gave the very same outcomes: this method does not depend on what was varied.")
    return (*warnings, *shown.warnings)
