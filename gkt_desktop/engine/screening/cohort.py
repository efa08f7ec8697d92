"""What the cohort engine does for screening: each test's spots, then pipelines fitted without each fold's people."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter

from gkt_desktop.engine.cohort.cache import Cache, digest
from gkt_desktop.engine.cohort.folds import folds_of
from gkt_desktop.engine.cohort.recordings import CohortTest, describe, each_recording, explained, open_tests
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.engine.model_check import was_trained_on
from gkt_desktop.engine.screening.analysis import screen, screening_model, with_model
from gkt_desktop.engine.screening.figures import Evaluation, Outcome, figures_of
from gkt_desktop.inference.screening import ZONE_VERDICTS
from gkt_desktop.methods.screening import training
from gkt_desktop.methods.screening.pipelines import PERMUTATION_TEST, PUBLISHED, named_pipelines
from gkt_desktop.model.cohort import Cohort, CohortRow
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.screening import SCREENING, QuestionRole, ScreeningSettings
from gkt_desktop.model.screening_model import HeldOutTest, Pipeline, ScreeningModel
from gkt_desktop.model.screening_result import Arousal, Placing, ScreeningResult
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.simulation import screening as simulation

_SEED = 0
# Below this many tests or fits, starting processes takes longer than they save.
_WORTH_PROCESSES = 300
_FoldOutcomes = dict[int, dict[str, Outcome]]
"""By a test's place, and then by pipeline."""
_FOLD = TypeAdapter(_FoldOutcomes)


@dataclass(eq=False)
class _Screened(CohortTest):
    by_test: Outcome = field(default_factory=Outcome)
    by_model: Outcome = field(default_factory=Outcome)
    example: training.SpotExample | None = None


@dataclass(frozen=True, eq=False)
class _Fitting:
    examples: dict[int, training.SpotExample]
    pipelines: dict[str, Pipeline]
    key: str


def simulated_cohort() -> Cohort:
    people = simulation.simulated_cohort()
    rows = (CohortRow(person, (Path(person),), knowing, simulate=make) for person, knowing, make in people)
    return Cohort("Simulated cohort", tuple(rows))


def demo_inputs(settings: ScreeningSettings, model: TrainedModel | None = None, progress: Progress = SILENT) -> Inputs:
    """A simulated examinee. The model is by default of simulated people: it says so, and is refused for real ones."""
    model = model or train(simulated_cohort(), SCREENING, Workers(jobs=1), progress)[0]
    return Inputs(settings, model).with_recording(simulation.simulate_screening())


def evaluate(
    cohort: Cohort,
    method_ids: Sequence[str] = (SCREENING,),
    model: TrainedModel | None = None,
    workers: Workers | None = None,
    progress: Progress = SILENT,
    folds: int | None = None,
) -> Evaluation:
    """With a model, `screening` means that model as it is; any other pipeline is trained on the other people."""
    ids, workers = dict.fromkeys(method_id.strip().casefold() for method_id in method_ids), workers or Workers()
    fixed = [PERMUTATION_TEST, *([SCREENING] if model else [])]
    pipelines = {key: one for asked in ids if asked not in fixed for key, one in named_pipelines(asked).items()}
    title = model and f"The given model: {screening_model(model).pipeline.title}"
    tests, warnings = _screen_all(cohort, model, workers, progress.part(0, 0.3 if pipelines else 1))
    description, rows = describe(cohort.name, tests), [test.row for test in tests]
    methods = {}
    if title:
        methods[SCREENING] = figures_of(SCREENING, title, rows, [test.by_model for test in tests], description)
    for key, outcomes in _held_out(tests, pipelines, folds, workers, progress.part(0.3, 1)).items():
        methods[key] = figures_of(key, pipelines[key].title, rows, outcomes, description, PUBLISHED.get(pipelines[key]))
    outcomes = [test.by_test for test in tests]
    methods[PERMUTATION_TEST] = figures_of(PERMUTATION_TEST, "Permutation test, no model", rows, outcomes, description)
    if len(pipelines) > len(PUBLISHED):
        warnings.append(Finding("screening_cohort.best_of_many"))
    return Evaluation(description, methods, tuple(warnings), folds)


def train(
    cohort: Cohort,
    method_id: str = SCREENING,
    workers: Workers | None = None,
    progress: Progress = SILENT,
    folds: int | None = None,
) -> tuple[TrainedModel, Evaluation]:
    if method_id.strip().casefold() == PERMUTATION_TEST or len(pipelines := named_pipelines(method_id)) > 1:
        raise InputError(f'"{method_id}" is not one pipeline to train. Give {SCREENING}, or such as {Pipeline().id}.')
    ((key, pipeline),), workers = pipelines.items(), workers or Workers()
    tests, warnings = _screen_all(cohort, None, workers, progress.part(0, 0.5))
    description, rows = describe(cohort.name, tests), [test.row for test in tests]
    outcomes = _held_out(tests, pipelines, folds, workers, progress.part(0.5, 1))[key]
    examples = [test.example for test in tests if test.example]
    fitted = training.fit(examples, [pipeline], training.shared_columns(examples), _SEED)[pipeline]
    learnt = ScreeningModel(
        pipeline=pipeline,
        features=training.feature_names(fitted.columns),
        scorer=fitted.scorer,
        boundary=fitted.boundary,
        people=len({example.person for example in examples}),
        simulated=description.simulated,
        held_out=tuple(
            HeldOutTest(**vars(one.placing), knowing=row.knowing)
            for row, one in zip(rows, outcomes, strict=True)
            if one.placing
        ),
    )
    figures = figures_of(key, pipeline.title, rows, outcomes, description, PUBLISHED.get(pipeline))
    model = TrainedModel(
        method=SCREENING,
        cohort=description,
        error_rates=figures.rates,
        fingerprints=tuple(test.fingerprint for test in tests),
        parameters=learnt.model_dump(mode="json"),
    )
    return model, Evaluation(description, {key: figures}, tuple(warnings), folds)


def _screen_all(
    cohort: Cohort, model: TrainedModel | None, workers: Workers, progress: Progress
) -> tuple[list[_Screened], list[Finding]]:
    """The tests that can be read, and the warnings of all."""
    many = len(cohort.rows) >= _WORTH_PROCESSES
    everyone = each_recording(cohort, _screen_recording, model, workers, progress, "Screening each test", many)
    whose: dict[Finding, dict[str, None]] = {}
    people_by_signal: dict[str, set[str]] = {}
    for test in everyone:
        own = [Finding("screening_cohort.left_out", error=test.problem)] if test.problem else list(test.warnings)
        if test.fingerprint and not test.problem:
            if twins := people_by_signal.setdefault(test.fingerprint, set()) - {test.row.person}:
                own.append(Finding("screening_cohort.shared_recording", people=sorted(twins)))
            people_by_signal[test.fingerprint].add(test.row.person)
        for warning in own:
            whose.setdefault(warning, {})[test.row.person] = None
    warnings = [Finding("screening_cohort.of_people", people=list(them), warning=one) for one, them in whose.items()]
    if not (tests := [test for test in everyone if not test.problem]):
        raise InputError(f"No test of this cohort can be screened. {' '.join(warnings[:1])}")
    return tests, warnings


def _screen_recording(
    model: TrainedModel | None, rows: Sequence[CohortRow], store: Cache, progress: Progress
) -> list[_Screened]:
    tests = []
    for opened, recording in progress.over(open_tests(rows, progress), "Screening"):
        test = _Screened(**vars(opened))
        try:
            tests.append(_screened(test, recording, model) if recording else test)
        except Exception as error:
            tests.append(replace(test, problem=explained(error)))
    return tests


def _screened(test: _Screened, recording: Recording, model: TrainedModel | None) -> _Screened:
    """The columns `probe` and `irrelevant` may name the relevant questions and those to compare them with."""
    row, roles = test.row, dict.fromkeys(test.row.irrelevant, QuestionRole.COMPARISON)
    roles |= {row.probe: QuestionRole.RELEVANT} if row.probe else {}
    result = screen(recording, ScreeningSettings(roles=roles))
    modelled = with_model(result, screening_model(model)) if model else result
    seen = [Finding("screening_cohort.seen_in_training")] if model and was_trained_on(model, recording) else []
    spots = np.array([spot.features for spot in result.spots])
    return replace(
        test,
        warnings=(*modelled.warnings, *seen),
        by_test=_outcome(result),
        by_model=_outcome(modelled),
        example=training.SpotExample(row.person, row.knowing, spots, result.overall.features)
        if result.overall
        else None,
    )


def _outcome(result: ScreeningResult) -> Outcome:
    if result.model and result.placing:
        margin = result.model.boundary.margin(result.placing.maximum, result.placing.overall)
        return Outcome(result.verdict, margin, margin > 0, result.placing)
    if result.p_value is None:
        return Outcome()
    return Outcome(result.verdict, 0.5 - result.p_value, result.verdict is Arousal.STRONGER)


def _held_out(
    tests: Sequence[_Screened], pipelines: dict[str, Pipeline], folds: int | None, workers: Workers, progress: Progress
) -> dict[str, list[Outcome]]:
    if not pipelines:
        return {}
    examples = {place: test.example for place, test in enumerate(tests) if test.example}
    groups = folds_of(valid := list(examples.values()), folds, _SEED)
    training.check_cohort(valid, groups)
    measured = [
        (place, one.person, one.knowing, one.spots.tolist(), one.overall.tolist()) for place, one in examples.items()
    ]
    fitting = _Fitting(examples, pipelines, digest(measured, pipelines))
    many = len(groups) * len(pipelines) >= _WORTH_PROCESSES
    judged = workers.map(_judge_fold, fitting, groups, progress, "Training on the other people", many)
    by_place = {place: outcomes for fold in judged for place, outcomes in fold.items()}
    return {key: [by_place.get(place, {}).get(key, Outcome()) for place in range(len(tests))] for key in pipelines}


def _judge_fold(fitting: _Fitting, held_out: frozenset[str], store: Cache, progress: Progress) -> _FoldOutcomes:
    def compute() -> _FoldOutcomes:
        progress.check()
        everyone = list(fitting.examples.values())
        others, columns = [one for one in everyone if one.person not in held_out], training.shared_columns(everyone)
        fits = training.fit(others, list(fitting.pipelines.values()), columns, _SEED)
        return {
            place: {key: _placed(example, fits[pipeline]) for key, pipeline in fitting.pipelines.items()}
            for place, example in fitting.examples.items()
            if example.person in held_out
        }

    return store.get(digest(fitting.key, sorted(held_out)), _FOLD, compute)


def _placed(example: training.SpotExample, fitted: training.Fitted) -> Outcome:
    point = fitted.place(example)
    zone, margin = fitted.boundary.zone(*point), fitted.boundary.margin(*point)
    return Outcome(ZONE_VERDICTS[zone], margin, margin > 0, Placing(*point, zone))
