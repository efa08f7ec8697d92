"""The first stage of an evaluation: all tests of one recording, which is opened and filtered once."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np
from pydantic import TypeAdapter

from gkt_desktop.engine.cohort.cache import Cache, content_digest, digest
from gkt_desktop.engine.cohort.outcome import WHOLE, Outcome, Variant, outcome_of
from gkt_desktop.engine.cohort.recordings import explained, open_shared, recording_of
from gkt_desktop.engine.knowledge.analysis import judge, trials_for
from gkt_desktop.engine.knowledge.questions import with_roles
from gkt_desktop.engine.knowledge.settling import settled
from gkt_desktop.engine.model_check import check_model, fingerprint, on_channels
from gkt_desktop.methods import get_method
from gkt_desktop.model.cohort import CohortRow
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Item, Protocol, Question, Role
from gkt_desktop.model.recording import Layout, Recording
from gkt_desktop.model.revisions import revisions_of
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import Trials
from gkt_desktop.preparation.cutting import prepare
from gkt_desktop.preparation.showings import find_label

TRIAL_COUNTS = (5, 10, 15, 20, 30, 50, 100)
Outcomes = dict[Variant, Outcome]
OUTCOMES = TypeAdapter(list[tuple[Variant, Outcome]])


@dataclass(frozen=True)
class Plan:
    """What to measure on a cohort."""

    methods: tuple[str, ...] = ("p300",)
    protocol: Protocol = field(default_factory=Protocol)
    """Its settings apply to every test; its questions, to rows that name no roles."""
    model: TrainedModel | None = None
    train: bool | None = None
    """Whether methods that can are trained on the other people. None: where they need it, and on averages."""
    folds: int | None = None
    """None leaves one person out at a time."""
    by_channel: bool = False
    by_trials: bool = False

    def model_for(self, method_id: str) -> TrainedModel | None:
        return self.model if self.model and self.model.method == method_id else None

    def revision_of(self, method_id: str) -> int:
        """The given model's, the pinned one for the protocol's own method, or else the newest."""
        if model := self.model_for(method_id):
            return model.method_revision
        pinned = self.protocol.method_revision if self.protocol.method == method_id else None
        return pinned or revisions_of(method_id)[-1]

    def trains(self, method_id: str, on_averages: bool) -> bool:
        method = get_method(method_id)
        if not method.trainable or self.model_for(method_id):
            return False
        return method.needs_model or on_averages if self.train is None else self.train


@dataclass(eq=False)
class Examined:
    """One row of the cohort. With a `problem`, it takes no part in any figure."""

    row: CohortRow
    problem: str | None = None
    questions: tuple[Question, ...] = ()
    key: str = ""
    """Stands for the content of its files, its roles and the settings."""
    content: str = ""
    fingerprint: str = ""
    simulated: bool = False
    warnings: tuple[Finding, ...] = ()
    outcomes: dict[str, Outcomes] = field(default_factory=dict)
    awaiting_model: dict[str, Trials] = field(default_factory=dict)


def examine_recording(
    plans: Sequence[Plan], rows: Sequence[CohortRow], store: Cache, progress: Progress
) -> list[list[Examined]]:
    """For each row, its test under each plan."""
    try:
        opened = open_shared(rows[0], Progress(is_cancelled=progress.is_cancelled))
        content, known_by = content_digest(opened.files), fingerprint(opened)
    except Exception as error:
        problem = explained(error)
        return [[Examined(row, problem) for _ in plans] for row in rows]
    parts = (progress.part(done / len(plans), (done + 1) / len(plans)) for done in range(len(plans)))
    by_plan = [
        _under_plan(plan, [Examined(row, content=content, fingerprint=known_by) for row in rows], opened, store, part)
        for plan, part in zip(plans, parts, strict=True)
    ]
    return [list(tests) for tests in zip(*by_plan, strict=True)]


def _under_plan(
    plan: Plan, tests: list[Examined], opened: Recording, store: Cache, progress: Progress
) -> list[Examined]:
    quiet, recordings = Progress(is_cancelled=progress.is_cancelled), dict[Examined, Recording]()
    for test in tests:
        try:
            recording = recording_of(test.row, opened)
            protocol, test.warnings = protocol_of(test.row, recording, plan.protocol)
            test.key = digest(test.content, content_digest(test.row.events), protocol.model_dump_json())
            test.questions, test.simulated, recordings[test] = protocol.questions, recording.simulated, recording
            test.warnings += check_model(plan.model, recording, protocol) if plan.model else ()
        except Exception as error:
            test.problem = explained(error)

    # Method by method, so that each band's filtered signal is used up while it is remembered.
    for method_id, test in progress.over([(one, test) for one in plan.methods for test in recordings], "Testing"):
        if test.problem is None:
            try:
                _examine(test, method_id, recordings[test], plan, store, quiet)
            except Exception as error:
                _note_failure(test, method_id, explained(error), recordings[test], plan, quiet)
    return tests


def protocol_of(row: CohortRow, recording: Recording, settings: Protocol) -> tuple[Protocol, tuple[Finding, ...]]:
    """The protocol with this row's roles, and what had to be assumed."""
    if row.probe is None and not row.irrelevant and not row.targets:
        protocol, warnings = with_roles(recording, settings)
        if any(question.probe is None for question in protocol.questions):
            raise InputError("The protocol names no probe, so nothing can be right or wrong. Name one in the table.")
        return protocol, warnings
    bare = settings.model_copy(update={"questions": ()})
    # Further targets are named with the irrelevant items, so that they are checked alike, and then given their role.
    further = row.targets[1:]
    named = (*row.irrelevant, *further) if row.irrelevant else ()
    protocol, warnings = with_roles(recording, bare, row.probe, named, next(iter(row.targets), None))
    if further:
        taken = {find_label(recording, label) for label in further}
        items = [item for item in protocol.questions[0].items if find_label(recording, item.label) not in taken]
        question = protocol.questions[0].changed(
            items=[*items, *(Item(label=one, role=Role.TARGET) for one in further)]
        )
        protocol = protocol.changed(questions=[question])
    return protocol, warnings


def judged(
    trials: Trials,
    protocol: Protocol,
    model: TrainedModel | None,
    progress: Progress,
    recording: Recording | None = None,
) -> Outcome:
    try:
        return outcome_of(judge(trials, protocol, progress, model, recording))
    except InputError as obstacle:
        return Outcome(cannot_run=str(obstacle))


def by_trial_count(trials: Trials, outcome: Callable[[Trials], Outcome]) -> list[tuple[Variant, Outcome]]:
    """The test as if it had kept only each item's first trials, for each count that would have shortened it."""
    if trials.are_averages:
        return []
    kept, seen = trials.only_kept(), Counter[str]()
    places = np.zeros(len(kept), dtype=np.intp)
    for index, row in enumerate(kept.rows):
        seen[row.label] += 1
        places[index] = seen[row.label]
    longest = max(seen.values(), default=0)
    return [(Variant(trials=count), outcome(kept.subset(places <= count))) for count in TRIAL_COUNTS if count < longest]


def _examine(
    test: Examined, method_id: str, recording: Recording, plan: Plan, store: Cache, progress: Progress
) -> None:
    model = plan.model_for(method_id)
    protocol = settled(plan.protocol.changed(questions=test.questions, method=method_id), model)
    method = get_method(method_id, protocol.method_revision)
    trials = cache(partial(trials_for, method, recording, protocol, progress))
    if plan.trains(method_id, recording.layout is Layout.AVERAGES):
        test.awaiting_model[method_id] = _compact(trials()) if method.uses_cap else trials()
        return

    def outcome(chosen: Trials) -> Outcome:
        return judged(chosen, protocol, model, progress, recording)

    def cached(part: str, compute: Callable[[], list[tuple[Variant, Outcome]]]) -> Outcomes:
        return dict(store.get(digest(test.key, method_id, model and model.model_dump_json(), part), OUTCOMES, compute))

    def by_channel() -> list[tuple[Variant, Outcome]]:
        return [(Variant(channel=name), outcome(on_channels(trials(), (name,)))) for name in trials().channels]

    found = test.outcomes[method_id] = cached("whole", lambda: [(WHOLE, outcome(trials()))])
    if found[WHOLE].cannot_run is None:
        if plan.by_channel and model is None:
            found |= cached("channels", by_channel)
        if plan.by_trials:
            found |= cached("trials", lambda: by_trial_count(trials(), outcome))


def _compact(trials: Trials) -> Trials:
    """Training holds every test's trials at once, and a whole cap's are large."""
    after = trials.window(0, np.inf)
    return replace(trials, data_uv=trials.data_uv[:, :, after].astype(np.float32), times_s=trials.times_s[after])


def _note_failure(
    test: Examined, method_id: str, cause: str, recording: Recording, plan: Plan, progress: Progress
) -> None:
    """If the usual trials can be cut, the failure is the method's and counts against it."""
    try:
        prepare(recording, plan.protocol.changed(questions=test.questions), progress)
        test.outcomes[method_id] = {WHOLE: Outcome(cannot_run=cause)}
    except Exception as error:
        test.problem, test.outcomes, test.awaiting_model = explained(error), {}, {}
