"""The first stage of an evaluation: all tests of one recording, which is opened and filtered once."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from gkt_desktop.engine.cohort.cache import Cache, digest
from gkt_desktop.engine.cohort.outcome import WHOLE, Outcome, Variant, outcome_of
from gkt_desktop.engine.cohort.recordings import CohortTest, explained, open_tests
from gkt_desktop.engine.knowledge.analysis import judge, trials_for
from gkt_desktop.engine.knowledge.questions import with_roles
from gkt_desktop.engine.knowledge.settling import settled
from gkt_desktop.engine.model_check import check_model, on_channels
from gkt_desktop.methods import get_method, method_key, own_methods
from gkt_desktop.methods.base import Method
from gkt_desktop.model.cohort import CohortRow
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Item, Protocol, Question, Role
from gkt_desktop.model.recording import Layout, Recording
from gkt_desktop.model.revisions import revisions, revisions_of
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
    published_calls: bool = True
    """Whether each test also gets the call by the rule of the method's paper."""

    def method(self, method_id: str) -> Method[Any]:
        return own_methods(self.protocol).get(method_id) or get_method(method_id, self.revision_of(method_id))

    def protocol_for(self, method_id: str, questions: Sequence[Question] = ()) -> Protocol:
        return settled(self.protocol.changed(questions=questions, method=method_id), self.model_for(method_id))

    def preparing(self, method_id: str, recording_rate_hz: float) -> Hashable:
        """All that the method's trials depend on, beside the recording and the roles."""
        method, protocol = self.method(method_id), self.protocol_for(method_id)
        own = method.preparation(protocol.preparation, method.settings_from(protocol), recording_rate_hz)
        return method.uses_cap, protocol.preparation, own, protocol.seed, protocol.procedure

    def model_for(self, method_id: str) -> TrainedModel | None:
        return self.model if self.model and self.model.method == method_id else None

    def revision_of(self, method_id: str) -> int:
        """The given model's, the pinned one for the protocol's own method, or else the newest."""
        if model := self.model_for(method_id):
            return model.method_revision
        pinned = self.protocol.method_revision if self.protocol.method == method_id else None
        return pinned or max(revisions_of(method_key(method_id)) or revisions())

    def trains(self, method_id: str, on_averages: bool) -> bool:
        method = self.method(method_id)
        if not method.trainable or self.model_for(method_id):
            return False
        by_default = method.needs_model or on_averages or method_id in own_methods(self.protocol)
        return by_default if self.train is None else self.train


@dataclass(eq=False)
class Examined(CohortTest):
    """A knowledge test under one plan, whose roles and settings its `key` also stands for."""

    questions: tuple[Question, ...] = ()
    outcomes: dict[str, Outcomes] = field(default_factory=dict)
    awaiting_model: dict[str, Trials] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class _Analysis:
    test: Examined
    recording: Recording
    plan: Plan
    method_id: str

    @cached_property
    def protocol(self) -> Protocol:
        return self.plan.protocol_for(self.method_id, self.test.questions)


def examine_recording(
    plans: Sequence[Plan], rows: Sequence[CohortRow], store: Cache, progress: Progress
) -> list[list[Examined]]:
    """For each row, its test under each plan."""
    return examine_opened(plans, open_tests(rows, progress), store, progress)


def examine_opened(
    plans: Sequence[Plan], opened: Sequence[tuple[CohortTest, Recording | None]], store: Cache, progress: Progress
) -> list[list[Examined]]:
    quiet = Progress(is_cancelled=progress.is_cancelled)
    examined = [[_with_roles(test, recording, plan) for plan in plans] for test, recording in opened]
    analyses = [
        _Analysis(test, recording, plan, method_id)
        for tests, (_, recording) in zip(examined, opened, strict=True)
        for test, plan in zip(tests, plans, strict=True)
        for method_id in plan.methods
        if recording and test.problem is None
    ]
    # Band by band, so that each filtered signal is used up while it is remembered; and trials are cut once.
    sharing: dict[Hashable, dict[Hashable, list[_Analysis]]] = defaultdict(lambda: defaultdict(list))
    for one in analyses:
        with _noting_failure(one, quiet):
            sharing[one.plan.preparing(one.method_id, one.recording.sfreq)][
                id(one.test.row), one.test.questions
            ].append(one)
    groups = [group for by_row in sharing.values() for group in by_row.values()]
    for done, group in enumerate(groups):
        first = group[0]
        trials = cache(partial(trials_for, first.plan.method(first.method_id), first.recording, first.protocol, quiet))
        compact = cache(lambda trials=trials: _compact(trials()))
        for one in progress.part(done / len(groups), (done + 1) / len(groups)).over(group, "Testing"):
            if one.test.problem is None:
                with _noting_failure(one, quiet):
                    _examine(one, trials, compact, store, quiet)
    return examined


def _with_roles(opened: CohortTest, recording: Recording | None, plan: Plan) -> Examined:
    test = Examined(**vars(opened))
    if recording:
        try:
            protocol, assumed = protocol_of(test.row, recording, plan.protocol)
            test.key, test.questions = digest(test.key, protocol.model_dump_json()), protocol.questions
            test.warnings += (*assumed, *(check_model(plan.model, recording, protocol) if plan.model else ()))
        except Exception as error:
            test.problem = explained(error)
    return test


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
    published_call: bool = True,
) -> Outcome:
    try:
        return outcome_of(judge(trials, protocol, progress, model, recording, published_call))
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
    analysis: _Analysis, trials: Callable[[], Trials], compact: Callable[[], Trials], store: Cache, progress: Progress
) -> None:
    test, recording, plan, method_id = analysis.test, analysis.recording, analysis.plan, analysis.method_id
    model = plan.model_for(method_id)
    if plan.trains(method_id, recording.layout is Layout.AVERAGES):
        test.awaiting_model[method_id] = compact() if plan.method(method_id).uses_cap else trials()
        return

    def outcome(chosen: Trials) -> Outcome:
        return judged(chosen, analysis.protocol, model, progress, recording, plan.published_calls)

    def cached(part: str, compute: Callable[[], list[tuple[Variant, Outcome]]]) -> Outcomes:
        key = digest(test.key, method_id, model and model.model_dump_json(), plan.published_calls, part)
        return dict(store.for_method(analysis.protocol).get(key, OUTCOMES, compute))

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


@contextmanager
def _noting_failure(analysis: _Analysis, progress: Progress) -> Iterator[None]:
    """If the usual trials can be cut, the failure is the method's and counts against it."""
    test = analysis.test
    try:
        yield
    except Exception as failure:
        cause = explained(failure)
        try:
            prepare(analysis.recording, analysis.plan.protocol.changed(questions=test.questions), progress)
            test.outcomes[analysis.method_id] = {WHOLE: Outcome(cannot_run=cause)}
        except Exception as error:
            test.problem, test.outcomes, test.awaiting_model = explained(error), {}, {}
