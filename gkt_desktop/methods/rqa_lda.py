"""Recurrence measures, genetic selection and LDA, trained on other people's probe trials."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import Field, JsonValue

from gkt_desktop.inference.weighing import weigh_scores
from gkt_desktop.methods.base import Example, Method, Task, require_window
from gkt_desktop.methods.genetic import GeneticSettings, select_features
from gkt_desktop.methods.linear import ClassMoments, Discriminant, feature_tests
from gkt_desktop.methods.modelled import Vector, chosen_channels, require_single_trials, scores_by_model
from gkt_desktop.methods.recurrence_features import WHOLE_TRIAL_MS, recurrence_features
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.evidence import Evidence, PublishedCall, Verdict
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trials import BlindTrials, Trials
from gkt_desktop.recurrence.settings import RecurrenceSettings

MEASURES = ("DET", "L", "Lmax", "ENTR", "LAM", "TT", "Vmax", "T1", "T2")
_FEWEST_TRIALS_PER_CLASS = 10
# Every fold of a cohort trains on nearly the same tests.
_probe_features: WeakKeyDictionary[Trials, tuple["RqaLdaSettings", FloatArray]] = WeakKeyDictionary()


class RqaLdaSettings(Stored):
    channels: tuple[str, ...] = Field((), title="Channels", description="Empty means every analysed channel.")
    threshold: Literal["adaptive", "fixed"] = Field(
        "adaptive", title="Threshold", description="Without targets it is always fixed."
    )
    genetic_selection: bool = Field(True, title="Select features by a genetic algorithm")
    genetic: GeneticSettings = Field(default_factory=GeneticSettings, title="Genetic algorithm")
    low_pass_hz: float = Field(35.0, ge=10, le=100, title="Low-pass (Hz)")
    rate_hz: float = Field(256.0, ge=100, le=1000, title="Analysis rate (Hz)")


class RqaDiscriminant(Discriminant):
    """The tests compare knowing with unknowing people's probe trials."""

    feature_names: list[str]
    t_values: Vector
    correlations: Vector


class RqaLda(Method[RqaLdaSettings]):
    id = "rqa-lda"
    title = "Recurrence measures, LDA across people"
    summary = (
        "Describes each trial by 33 recurrence measures, and scores it with a classifier that learnt from the probe "
        "trials of other people, knowing and unknowing. Needs a trained model."
    )
    source = "Mehrnam, Nasrabadi, Ghodousi, Mohammadian and Torabi"
    settings_type = RqaLdaSettings
    trainable = True
    needs_model = True
    needs_kernels = True
    fewest_probe_trials = 15

    def preparation(
        self, usual: PreparationSettings, settings: RqaLdaSettings, recording_rate_hz: float
    ) -> PreparationSettings:
        return usual.changed(low_pass_hz=settings.low_pass_hz, rate_hz=settings.rate_hz)

    def weigh(self, task: Task[RqaLdaSettings]) -> Evidence:
        if task.model is None:
            raise CannotRun(f"{self.id} learns from other people, so it needs a model. Train one with gkt train.")
        features = self._features(task.trials.blind(), task.settings, task.progress.part(0, 0.85))
        classifier, scores = scores_by_model(task.model, RqaDiscriminant, features)
        evidence = weigh_scores(scores, task.trials, task.protocol, task.progress.part(0.85, 1))
        published, threshold = published_call(scores > 0, task.trials.only_kept(), task.settings)
        probes = features[task.trials.has_role(Role.PROBE)[task.trials.kept]]
        details = {
            **classifier.model_dump(include={"feature_names", "t_values", "correlations"}),
            "selected": classifier.used_features(),
            "contrast": "knowing against unknowing people's probe trials, in the training cohort",
            "threshold": threshold,
            "probe_moments": np.c_[probes.mean(axis=0), probes.std(axis=0)].tolist() if len(probes) else (),
        }
        return replace(evidence, published=published, details=details)

    def train(
        self, examples: Sequence[Example], settings: RqaLdaSettings, seed: int, progress: Progress
    ) -> dict[str, JsonValue]:
        require_single_trials(examples, self.id)
        quiet = Progress(is_cancelled=progress.is_cancelled)
        tables = [
            self._of_probes(example.trials, settings, quiet)
            for example in progress.part(0, 0.5).over(examples, "Measuring recurrence")
        ]
        sizes = [len(table) for table in tables]
        knowing = np.repeat(np.array([example.knowing for example in examples], dtype=bool), sizes)
        if min(knowing.sum(), (~knowing).sum()) < _FEWEST_TRIALS_PER_CLASS:
            raise CannotRun(
                f"To train {self.id}, the cohort needs knowing and unknowing tests, with at least "
                f"{_FEWEST_TRIALS_PER_CLASS} kept probe trials of each kind. Add people."
            )
        features = np.concatenate(tables)
        selected = np.ones(features.shape[1], dtype=bool)
        if settings.genetic_selection:
            people = np.repeat(np.unique([example.person for example in examples], return_inverse=True)[1], sizes)
            selected = select_features(features, knowing, settings.genetic, seed, progress.part(0.5, 1), people)
        first = examples[0].trials
        channels = [first.channels[index] for index in chosen_channels(first, settings.channels)]
        return RqaDiscriminant(
            **dict(ClassMoments(features, knowing).discriminant(selected)),
            **feature_tests(features, knowing),
            feature_names=[f"{channel} {name}" for channel in channels for name in (*MEASURES, "dimension", "delay")],
        ).model_dump(mode="json")

    def _of_probes(self, trials: Trials, settings: RqaLdaSettings, progress: Progress) -> FloatArray:
        known = _probe_features.get(trials)
        if known is None or known[0] != settings:
            probes = trials.subset(trials.has_role(Role.PROBE)).blind()
            known = _probe_features[trials] = settings, self._features(probes, settings, progress)
        return known[1]

    def _features(self, trials: BlindTrials, settings: RqaLdaSettings, progress: Progress) -> FloatArray:
        """trials × 11 per channel"""
        require_window(trials, self.id, WHOLE_TRIAL_MS[1])
        channels = [trials.channels[index] for index in chosen_channels(trials, settings.channels)]
        found = recurrence_features(
            trials, RecurrenceSettings(), families=("rqa",), channels=channels, progress=progress
        )
        table = np.dstack(
            [found.values[:, :, [found.names.index(name) for name in MEASURES]], found.dims, found.delays]
        )
        # A measure is undefined where the plot has no line to measure.
        return np.nan_to_num(table).reshape(len(trials), table.shape[1] * table.shape[2])


def published_call(has_p300: BoolArray, kept: Trials, settings: RqaLdaSettings) -> tuple[PublishedCall | None, float]:
    """The call from the share of probe trials classed as P300, and the threshold that it had to pass."""
    rates = {role: float(has_p300[kept.has_role(role)].mean()) for role in Role if kept.has_role(role).any()}
    threshold, limit = 0.5, "the fixed threshold of 50%"
    if settings.threshold == "adaptive" and Role.TARGET in rates and Role.IRRELEVANT in rates:
        threshold = (rates[Role.TARGET] + rates[Role.IRRELEVANT]) / 2
        limit = f"{threshold:.0%}, midway between this examinee's rates for targets and irrelevant items,"
    if Role.PROBE not in rates:
        return None, threshold
    call = Verdict.RECOGNISED if rates[Role.PROBE] > threshold else Verdict.NOT_RECOGNISED
    rule = f"The share of probe trials classed as holding a P300; more than {limit} counts as recognised."
    return PublishedCall(call, rates[Role.PROBE], rule, has_p300), threshold


METHOD = RqaLda()
