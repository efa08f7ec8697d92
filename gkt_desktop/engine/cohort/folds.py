"""The second stage of an evaluation: each person judged by a model that was selected, tuned and trained on others."""

import typing
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np
from pydantic import TypeAdapter

from gkt_desktop.engine.cohort.cache import Cache, digest
from gkt_desktop.engine.cohort.outcome import WHOLE, Outcome, Variant
from gkt_desktop.engine.cohort.recordings import explained
from gkt_desktop.engine.cohort.rows import Examined, Plan, by_trial_count, judged
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.engine.knowledge.settling import settled
from gkt_desktop.engine.model_check import on_channels, shared_channels
from gkt_desktop.methods import method_under
from gkt_desktop.methods.base import Example
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.labels import listed, natural_order
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol, Question
from gkt_desktop.model.revisions import FIRST
from gkt_desktop.model.sites import find_channel
from gkt_desktop.model.trained import TrainedModel

_FoldOutcomes = list[tuple[int, Variant, Outcome]]
_FOLD = TypeAdapter(_FoldOutcomes)


class OfPerson(typing.Protocol):
    @property
    def person(self) -> str: ...

    @property
    def knowing(self) -> bool: ...


@dataclass(frozen=True, eq=False)
class Training:
    """One method's tests, on the same channels. With the whole cap, a test may lack a few."""

    protocol: Protocol
    channels: tuple[str, ...]
    examples: tuple[Example, ...]
    questions: tuple[tuple[Question, ...], ...]
    key: str
    by_trials: bool = False

    def model(self, without: frozenset[str], progress: Progress) -> TrainedModel:
        method = method_under(self.protocol)
        examples = [one for one in self.examples if one.person not in without]
        if not examples:
            raise CannotRun(
                f"To be trained on other people, {method.id} needs a cohort of at least two. Add people"
                + ("." if method.needs_model else ", or evaluate it with --untrained.")
            )
        settings = method.settings_from(self.protocol)
        blank = TrainedModel(
            method=method.id,
            method_revision=self.protocol.method_revision or FIRST,
            channels=self.channels,
            preparation=self.protocol.preparation,
            settings=settings.model_dump(mode="json"),
            from_averages=any(one.trials.are_averages for one in examples),
            parameters={},
        )
        return method.trained(blank, examples, settings, self.protocol.seed, progress)


def gather(tests: Sequence[Examined], method_id: str, plan: Plan) -> tuple[Training, list[Examined]]:
    """The training set on the commonest channels, and its tests. Those that lack the channels cannot be run."""
    waiting = [test for test in tests if method_id in test.awaiting_model]
    channels = Counter(test.awaiting_model[method_id].channels for test in waiting).most_common(1)[0][0]
    protocol = settled(plan.protocol.changed(method=method_id))
    may_lack, members, examples = method_under(protocol).uses_cap, [], []
    for test in waiting:
        trials = test.awaiting_model.pop(method_id)
        if (shared := shared_channels(channels, trials, may_lack)) is None:
            lacking = [name for name in channels if find_channel(name, trials.channels) is None]
            reason = f"It lacks {listed(lacking)}, on which the cohort's model is trained."
            test.outcomes[method_id] = {WHOLE: Outcome(cannot_run=reason)}
        else:
            members.append(test)
            trials = trials if trials.channels == shared else on_channels(trials, shared)
            examples.append(Example(test.row.person, trials, test.row.knowing))
    key = digest(method_id, [(test.key, test.row.person, test.row.knowing) for test in members])
    questions = tuple(test.questions for test in members)
    return Training(protocol, channels, tuple(examples), questions, key, plan.by_trials), members


def cross_validate(
    training: Training, members: Sequence[Examined], plan: Plan, workers: Workers, progress: Progress
) -> None:
    """Gives each member its outcomes."""
    method_id, folds = training.protocol.method, folds_of(training.examples, plan.folds, training.protocol.seed)
    everybodys = [name for name in training.channels if all(_has(one, name) for one in training.examples)]
    channels = [None, *everybodys] if plan.by_channel else [None]
    for done, channel in enumerate(channels):
        part = progress.part(done / len(channels), (done + 1) / len(channels))
        chosen = training if channel is None else _at_channel(training, channel)
        # Every fold needs nearly all trials, which threads can share and processes would have to copy.
        for fold in workers.map(judge_fold, chosen, folds, part, f"Training {method_id} on the other people", False):
            for place, variant, outcome in fold:
                members[place].outcomes.setdefault(method_id, {})[variant._replace(channel=channel)] = outcome


def folds_of(tests: Sequence[OfPerson], count: int | None, seed: int) -> list[frozenset[str]]:
    """So many groups of people, the knowing spread evenly; None gives each person a group."""
    people = sorted({one.person for one in tests}, key=lambda name: (natural_order(name), name))
    if count is None or count >= len(people):
        return [frozenset([person]) for person in people]
    knowing = {one.person for one in tests if one.knowing}
    shuffled = map(people.__getitem__, np.random.default_rng(seed).permutation(len(people)))
    dealt = sorted(shuffled, key=knowing.__contains__)
    return [frozenset(dealt[fold::count]) for fold in range(count)]


def judge_without(
    training: Training, groups: Sequence[frozenset[str]], workers: Workers, progress: Progress, step: str
) -> dict[frozenset[str], dict[int, Outcome]]:
    """For each group, everybody else's tests by their places, judged by models that saw neither them nor the group."""
    pairs = list(combinations(groups, 2))
    judged = workers.map(judge_fold, training, [first | second for first, second in pairs], progress, step, False)
    return {
        group: {
            place: outcome
            for pair, fold in zip(pairs, judged, strict=True)
            for place, _, outcome in fold
            if group in pair and training.examples[place].person not in group
        }
        for group in groups
    }


def _has(example: Example, channel: str) -> bool:
    return find_channel(channel, example.trials.channels) is not None


def _at_channel(training: Training, channel: str) -> Training:
    examples = tuple(Example(one.person, on_channels(one.trials, (channel,)), one.knowing) for one in training.examples)
    return Training(training.protocol, (channel,), examples, training.questions, digest(training.key, channel))


def judge_fold(training: Training, held_out: frozenset[str], store: Cache, progress: Progress) -> _FoldOutcomes:
    places = [place for place, one in enumerate(training.examples) if one.person in held_out]
    quiet = Progress(is_cancelled=progress.is_cancelled)

    def compute() -> _FoldOutcomes:
        model = training.model(held_out, progress.part(0, 0.6))
        found: _FoldOutcomes = []
        for place in progress.part(0.6, 1).over(places, "Testing"):
            protocol, trials = (
                training.protocol.changed(questions=training.questions[place]),
                training.examples[place].trials,
            )
            outcome = partial(judged, protocol=protocol, model=model, progress=quiet)
            shortened = by_trial_count(trials, outcome) if training.by_trials else []
            found += [(place, *pair) for pair in [(WHOLE, outcome(trials)), *shortened]]
        return found

    try:
        return store.for_method(training.protocol).get(digest(training.key, places, training.by_trials), _FOLD, compute)
    except Exception as error:
        return [(place, WHOLE, Outcome(cannot_run=explained(error))) for place in places]
