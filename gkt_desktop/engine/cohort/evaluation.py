"""Evaluating methods on a cohort, and training one."""

from collections.abc import Sequence
from dataclasses import replace

from gkt_desktop.engine.cohort.calibrating import calibrate_cohort
from gkt_desktop.engine.cohort.figures import Evaluation, summarise
from gkt_desktop.engine.cohort.folds import cross_validate, gather
from gkt_desktop.engine.cohort.outcome import WHOLE
from gkt_desktop.engine.cohort.recordings import describe, each_recording
from gkt_desktop.engine.cohort.rows import Examined, Plan, examine_recording
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.methods import METHOD_IDS, get_method, method_under, refuse_own_methods
from gkt_desktop.model.cohort import Cohort
from gkt_desktop.model.errors import CannotRun, InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.recurrence.warmup import warm_up

# Below this many analyses, starting processes takes longer than they save.
_WORTH_PROCESSES = 60
_WORTH_COMPILING = 12


def evaluate(cohort: Cohort, plan: Plan, workers: Workers | None = None, progress: Progress = SILENT) -> Evaluation:
    return evaluate_plans(cohort, [plan], workers, progress)[0]


def evaluate_plans(
    cohort: Cohort, plans: Sequence[Plan], workers: Workers | None = None, progress: Progress = SILENT
) -> list[Evaluation]:
    """Each recording is opened once for all plans, which share the filtering and features that they have in common."""
    plans, workers = list(map(checked_plan, plans)), workers or Workers()
    may_train = [plan.trains(method_id, on_averages=False) for plan in plans for method_id in plan.methods]
    first = 0.95 * (1 - sum(may_train) / (len(may_train) + 0.3))
    examined, rest = examine_tests(cohort, plans, workers, progress.part(0, first)), progress.part(first, 1)
    return [
        _finished(cohort, plan, tests, workers, rest.part(done / len(plans), (done + 1) / len(plans)))
        for done, (plan, tests) in enumerate(zip(plans, examined, strict=True))
    ]


def _finished(
    cohort: Cohort, plan: Plan, tests: Sequence[Examined], workers: Workers, progress: Progress
) -> Evaluation:
    trained = [method_id for method_id in plan.methods if any(method_id in test.awaiting_model for test in tests)]
    for done, method_id in enumerate(trained):
        part = progress.part(0, 0.99).part(done / len(trained), (done + 1) / len(trained))
        training, members = gather(tests, method_id, plan)
        cross_validate(training, members, plan, workers, part.part(0, 0.6))
        calibrate_cohort(training, members, workers, part.part(0.6, 1))
    return summarise(cohort, plan, tests, trained, progress.part(0.99, 1))


def train(
    cohort: Cohort,
    method_id: str,
    protocol: Protocol | None = None,
    workers: Workers | None = None,
    progress: Progress = SILENT,
    folds: int | None = None,
) -> tuple[TrainedModel, Evaluation]:
    """A model of everybody, and the cross-validation that its error rates and its calibration come from."""
    plan, workers = (
        checked_plan(Plan((method_id,), protocol or Protocol(), train=True, folds=folds)),
        workers or Workers(),
    )
    method = plan.method(plan.methods[0])
    refuse_own_methods(plan.protocol, "model file")
    if not method.trainable:
        trainable = [other for other in METHOD_IDS if get_method(other).trainable]
        raise CannotRun(f"{method.id} learns nothing from other people. Train {listed(trainable, 'or')}.")
    [tests] = examine_tests(cohort, [plan], workers, progress.part(0, 0.2))
    if not any(test.awaiting_model for test in tests):
        raise CannotRun(next(test.outcomes[method.id][WHOLE].cannot_run for test in tests if test.outcomes))
    training, members = gather(tests, method.id, plan)
    model = training.model(frozenset(), progress.part(0.2, 0.35))
    cross_validate(training, members, plan, workers, progress.part(0.35, 0.75))
    calibration = calibrate_cohort(training, members, workers, progress.part(0.75, 0.99))
    evaluation = summarise(cohort, plan, tests, [method.id], progress.part(0.99, 1))
    rates = evaluation.methods[method.id].rates
    return model.changed(
        cohort=describe(cohort.name, members),
        error_rates=None if rates.cannot_run else rates,
        calibration=calibration,
        fingerprints=tuple(dict.fromkeys(test.fingerprint for test in members)),
    ), evaluation


def checked_plan(plan: Plan) -> Plan:
    """Refuses at once what would fail in every test."""
    methods = tuple(dict.fromkeys(method_under(plan.protocol, method_id).id for method_id in plan.methods))
    if not methods:
        raise InputError("No method is chosen. Choose at least one.")
    settings = {method_under(plan.protocol, name).id: values for name, values in plan.protocol.method_settings.items()}
    # The method matters only to a pinned revision, and would otherwise part the cached work.
    pin = plan.protocol.method_revision
    method_id = plan.method(plan.protocol.method).id if pin else Protocol().method
    protocol = plan.protocol.changed(method_settings=settings, method=method_id, method_revision=pin)
    for method_id in settings:
        method_under(protocol, method_id).settings_from(protocol)
    if plan.model and plan.model.method not in methods:
        raise InputError(
            f"The model was trained for {plan.model.method}, not {listed(methods, 'or')}. "
            "Choose that method, or another model."
        )
    if plan.folds is not None and plan.folds < 2:
        raise InputError("Cross-validation needs at least 2 folds.")
    return replace(plan, methods=methods, protocol=protocol)


def examine_tests(cohort: Cohort, plans: Sequence[Plan], workers: Workers, progress: Progress) -> list[list[Examined]]:
    """Each plan's tests, in the table's order."""
    methods = [plan.method(method_id) for plan in plans for method_id in plan.methods]
    if len(cohort.rows) >= _WORTH_COMPILING and any(one.needs_kernels for one in methods):
        # No single test is large enough to ask for the kernels, but all together are.
        progress.report(0, "Preparing the recurrence kernels")
        warm_up(progress.is_cancelled)
    worth_processes = len(cohort.rows) * len(methods) >= _WORTH_PROCESSES
    by_row = each_recording(
        cohort, examine_recording, plans, workers, progress, "Testing each recording", worth_processes
    )
    examined = [list(tests) for tests in zip(*by_row, strict=True)] or [[]]
    if all(test.problem for tests in examined for test in tests):
        first = f" The first, of {by_row[0][0].row.person}: {by_row[0][0].problem}" if by_row else " Add some."
        raise InputError(f"The cohort has no test that can be read.{first}")
    return examined
