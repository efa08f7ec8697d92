"""Screening on a cohort: compares pipelines leave-one-person-out, and trains a model."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.engine.model_check import fingerprint, was_trained_on
from gkt_desktop.engine.screening.analysis import screen, screening_model, with_model
from gkt_desktop.engine.screening.figures import Evaluation, Outcome, figures_of
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.inference.screening import ZONE_VERDICTS
from gkt_desktop.methods.screening import training
from gkt_desktop.methods.screening.pipelines import PERMUTATION_TEST, PUBLISHED, named_pipelines
from gkt_desktop.model.cohort import Cohort
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.rates import CohortDescription
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.screening import SCREENING, QuestionRole, ScreeningSettings
from gkt_desktop.model.screening_model import HeldOutTest, Pipeline, ScreeningModel
from gkt_desktop.model.screening_result import Arousal, Placing, ScreeningResult
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.simulation.screening import simulate_screening, simulated_cohort

_SEED = 0


@dataclass(frozen=True)
class Member:
    """One test of a cohort. Its recording is opened only when it is needed."""

    person: str
    knowing: bool
    open: Callable[[], Recording]
    settings: ScreeningSettings


@dataclass(frozen=True, eq=False)
class _Screened:
    person: str
    knowing: bool
    by_test: Outcome
    by_model: Outcome
    example: training.SpotExample | None
    fingerprint: str
    simulated: bool


def members_of(cohort: Cohort) -> list[Member]:
    """The columns `probe` and `irrelevant` may name the relevant questions and those to compare them with."""
    members = []
    for row in cohort.rows:
        roles = dict.fromkeys(row.irrelevant, QuestionRole.COMPARISON)
        roles |= {row.probe: QuestionRole.RELEVANT} if row.probe else {}
        members.append(
            Member(row.person, row.knowing, partial(open_recording, row.source), ScreeningSettings(roles=roles))
        )
    return members


def simulated_members() -> list[Member]:
    return [Member(person, knowing, simulate, ScreeningSettings()) for person, knowing, simulate in simulated_cohort()]


def demo_inputs(settings: ScreeningSettings, model: TrainedModel | None = None, progress: Progress = SILENT) -> Inputs:
    """A simulated examinee. The model is by default of simulated people: it says so, and is refused for real ones."""
    model = model or train("Simulated cohort", simulated_members(), progress=progress)[0]
    return Inputs(settings, model).with_recording(simulate_screening())


def evaluate(
    name: str,
    members: Sequence[Member],
    method_ids: Sequence[str] = (SCREENING,),
    model: TrainedModel | None = None,
    progress: Progress = SILENT,
) -> Evaluation:
    """With a model, `screening` means that model as it is; any other pipeline is trained on the other people."""
    ids = list(dict.fromkeys(method_id.strip().casefold() for method_id in method_ids))
    fixed = [PERMUTATION_TEST, *([SCREENING] if model else [])]
    pipelines = {key: one for asked in ids if asked not in fixed for key, one in named_pipelines(asked).items()}
    tests, warnings = _screen_all(members, model, progress.part(0, 0.3 if pipelines else 1))
    description = _describe(name, tests)
    methods = {}
    if model:
        title = f"The given model: {screening_model(model).pipeline.title}"
        methods[SCREENING] = figures_of(SCREENING, title, [test.by_model for test in tests], description)
    for key, outcomes in _held_out(tests, pipelines, progress.part(0.3, 1)).items():
        methods[key] = figures_of(key, pipelines[key].title, outcomes, description, PUBLISHED.get(pipelines[key]))
    outcomes = [test.by_test for test in tests]
    methods[PERMUTATION_TEST] = figures_of(PERMUTATION_TEST, "Permutation test, no model", outcomes, description)
    if len(pipelines) > len(PUBLISHED):
        warnings.append(Finding("screening_cohort.best_of_many"))
    return Evaluation(description, methods, tuple(warnings))


def train(
    name: str, members: Sequence[Member], method_id: str = SCREENING, progress: Progress = SILENT
) -> tuple[TrainedModel, Evaluation]:
    if method_id.strip().casefold() == PERMUTATION_TEST or len(pipelines := named_pipelines(method_id)) > 1:
        raise InputError(f'"{method_id}" is not one pipeline to train. Give {SCREENING}, or such as {Pipeline().id}.')
    ((key, pipeline),) = pipelines.items()
    tests, warnings = _screen_all(members, None, progress.part(0, 0.5))
    description, outcomes = _describe(name, tests), _held_out(tests, pipelines, progress.part(0.5, 1))[key]
    examples = [test.example for test in tests if test.example]
    fitted = training.fit(examples, [pipeline], training.shared_columns(examples), _SEED)[pipeline]
    learnt = ScreeningModel(
        pipeline=pipeline,
        features=training.feature_names(fitted.columns),
        scorer=fitted.scorer,
        boundary=fitted.boundary,
        people=len({example.person for example in examples}),
        simulated=description.simulated,
        held_out=tuple(HeldOutTest(**vars(one.placing), knowing=one.knowing) for one in outcomes if one.placing),
    )
    figures = figures_of(key, pipeline.title, outcomes, description, PUBLISHED.get(pipeline))
    model = TrainedModel(
        method=SCREENING,
        cohort=description,
        error_rates=figures.rates,
        fingerprints=tuple(test.fingerprint for test in tests),
        parameters=learnt.model_dump(mode="json"),
    )
    return model, Evaluation(description, {key: figures}, tuple(warnings))


def _screen_all(
    members: Sequence[Member], model: TrainedModel | None, progress: Progress
) -> tuple[list[_Screened], list[Finding]]:
    learnt = model and screening_model(model)
    tests: list[_Screened] = []
    whose: dict[str, list[str]] = {}
    for member in progress.over(members, "Screening each test"):
        try:
            recording = member.open()
            result = screen(recording, member.settings)
            modelled = with_model(result, learnt) if learnt else result
        except InputError as error:
            whose.setdefault(Finding("screening_cohort.left_out", error=str(error)), []).append(member.person)
            continue
        own, mark = list(modelled.warnings), fingerprint(recording)
        if model and was_trained_on(model, recording):
            own.append(Finding("screening_cohort.seen_in_training"))
        if twins := {test.person for test in tests if mark and test.fingerprint == mark} - {member.person}:
            own.append(Finding("screening_cohort.shared_recording", people=sorted(twins)))
        for warning in own:
            whose.setdefault(warning, []).append(member.person)
        outcomes = (_outcome(member, result), _outcome(member, modelled))
        tests.append(
            _Screened(member.person, member.knowing, *outcomes, _example(member, result), mark, result.simulated)
        )
    warnings = [
        Finding("screening_cohort.of_people", people=list(dict.fromkeys(people)), warning=warning)
        for warning, people in whose.items()
    ]
    if not tests:
        raise InputError(f"No test of this cohort can be screened. {' '.join(warnings[:1])}")
    return tests, warnings


def _outcome(member: Member, result: ScreeningResult) -> Outcome:
    if result.model and result.placing:
        margin = result.model.boundary.margin(result.placing.maximum, result.placing.overall)
        return Outcome(member.person, member.knowing, result.verdict, margin, margin > 0, result.placing)
    if result.p_value is None:
        return Outcome(member.person, member.knowing)
    return Outcome(
        member.person, member.knowing, result.verdict, 0.5 - result.p_value, result.verdict is Arousal.STRONGER
    )


def _example(member: Member, result: ScreeningResult) -> training.SpotExample | None:
    if result.overall is None:
        return None
    spots = np.array([spot.features for spot in result.spots])
    return training.SpotExample(member.person, member.knowing, spots, result.overall.features)


def _held_out(
    tests: Sequence[_Screened], pipelines: dict[str, Pipeline], progress: Progress
) -> dict[str, list[Outcome]]:
    if not pipelines:
        return {}
    examples = [test.example for test in tests if test.example]
    fits = training.leave_one_person_out(examples, list(pipelines.values()), _SEED, progress)
    without = dict(zip(examples, fits, strict=True))

    def outcome(test: _Screened, pipeline: Pipeline) -> Outcome:
        if test.example is None:
            return Outcome(test.person, test.knowing)
        fitted = without[test.example][pipeline]
        point = fitted.place(test.example)
        zone, margin = fitted.boundary.zone(*point), fitted.boundary.margin(*point)
        return Outcome(test.person, test.knowing, ZONE_VERDICTS[zone], margin, margin > 0, Placing(*point, zone))

    return {key: [outcome(test, pipeline) for test in tests] for key, pipeline in pipelines.items()}


def _describe(name: str, tests: Iterable[_Screened]) -> CohortDescription:
    people, knowing, simulated = zip(*((test.person, test.knowing, test.simulated) for test in tests), strict=True)
    return CohortDescription(
        name=name,
        people=len(set(people)),
        knowing=sum(knowing),
        unknowing=knowing.count(False),
        simulated=any(simulated),
    )
