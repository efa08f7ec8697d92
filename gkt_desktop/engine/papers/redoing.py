"""The methods and options that each paper's tables and figures need."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from gkt_desktop.engine.cohort.evaluation import evaluate, evaluate_plans
from gkt_desktop.engine.cohort.figures import Evaluation, summarise
from gkt_desktop.engine.cohort.rows import Plan
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.engine.papers.data_set import evaluate_data_set
from gkt_desktop.formats.paper_folder import is_data_set
from gkt_desktop.model.cohort import Cohort
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol

MAIN_PAPER = "razavi"
KNN_METHODS = ("rqa-knn", "frp-knn")
WAVELET_METHODS = ("wavelet-swlda", "wavelet-modular")


@dataclass(frozen=True)
class Paper:
    title: str
    run: Callable[[Cohort, Plan, Workers, Progress], Evaluation]
    """The plan brings the settings and the folds."""


def redo(
    cohort: Cohort,
    paper: str,
    protocol: Protocol | None = None,
    folds: int | None = None,
    workers: Workers | None = None,
    progress: Progress = SILENT,
) -> Evaluation:
    if (name := paper.strip().casefold()) not in PAPERS:
        raise InputError(f'There is no paper "{paper}" to redo on a cohort. Choose {listed(PAPERS, "or")}.')
    plan = Plan(protocol=protocol or Protocol(), folds=folds)
    return replace(PAPERS[name].run(cohort, plan, workers or Workers(), progress), paper=name)


def _razavi(cohort: Cohort, plan: Plan, workers: Workers, progress: Progress) -> Evaluation:
    """The default method has a plan of its own, or it too would run at each channel of the cap."""
    ours = replace(plan, methods=(Protocol().method,), train=False)
    usual = replace(ours, methods=KNN_METHODS, by_channel=True)
    preset = plan.protocol.changed(method_settings={method_id: {"preset": "paper"} for method_id in KNN_METHODS})
    run = evaluate_data_set if is_data_set(cohort) else evaluate_plans
    default, knn, as_published = run(cohort, [ours, usual, replace(usual, protocol=preset)], workers, progress)
    return replace(_joined(cohort, default, knn), paper_preset=as_published)


def _mehrnam(cohort: Cohort, plan: Plan, workers: Workers, progress: Progress) -> Evaluation:
    return evaluate(cohort, replace(plan, methods=("rqa-lda",), by_channel=True), workers, progress)


def _abootalebi(cohort: Cohort, plan: Plan, workers: Workers, progress: Progress) -> Evaluation:
    """Each person's own targets train the classifiers. Without any, the other people's known probes do."""
    plan = replace(plan, methods=WAVELET_METHODS)
    own = evaluate(cohort, replace(plan, train=False), workers, progress.part(0, 0.5))
    if any(method.judged for method in own.methods.values()):
        return own
    return evaluate(cohort, replace(plan, train=True), workers, progress.part(0.5, 1))


def _joined(cohort: Cohort, first: Evaluation, second: Evaluation) -> Evaluation:
    """Two evaluations of untrained methods as one, on the tests that both could read."""
    theirs = {repr(test.row): test for test in (*first.tests, *first.unreadable)}
    tests = [
        replace(test, problem=other.problem, outcomes=other.outcomes | test.outcomes)
        for test in second.tests
        for other in [theirs[repr(test.row)]]
    ]
    plan = replace(second.plan, methods=(*first.plan.methods, *second.plan.methods))
    return summarise(cohort, plan, [*tests, *second.unreadable], (), SILENT)


PAPERS = {
    MAIN_PAPER: Paper("Razavi et al. 2022: fuzzy recurrence plots", _razavi),
    "mehrnam": Paper("Mehrnam et al.: recurrence measures and LDA", _mehrnam),
    "abootalebi": Paper("Abootalebi et al. 2004: wavelets", _abootalebi),
}
