"""What methods share that learn a P300 from targets: the examinee's own or, with a model, other people's."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, TypeVar

import numpy as np
from pydantic import Field, JsonValue

from gkt_desktop.inference.targets import FEWEST_TARGETS
from gkt_desktop.inference.weighing import weigh_scores
from gkt_desktop.methods.base import Example, Method, Task, require_targets, require_window
from gkt_desktop.methods.crossfit import cross_fit
from gkt_desktop.methods.genetic import GeneticSettings
from gkt_desktop.methods.linear import feature_tests
from gkt_desktop.methods.modelled import Classifier, labelled_trials, scores_by_model
from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.calls import OwnCall
from gkt_desktop.model.evidence import Evidence, Verdict
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trials import BlindTrials

TRIAL_MS = 1000
_RULE = (
    "The paper classifies single trials only. Here, more than half of the probe trials classed as target-like counts "
    "as recognised."
)


class LearnerSettings(Stored):
    genetic_selection: bool = Field(False, title="Select features by a genetic algorithm")
    genetic: GeneticSettings = Field(default_factory=GeneticSettings, title="Genetic algorithm")


S = TypeVar("S", bound=LearnerSettings)


class TargetLearner(Method[S]):
    trainable = True
    classifier_type: ClassVar[type[Classifier]]
    fewest_targets: ClassVar[int] = FEWEST_TARGETS
    has_published_call: ClassVar[bool] = True

    @abstractmethod
    def features(self, trials: BlindTrials, settings: S) -> FloatArray:
        """trials × …, each computed from its own trial alone"""

    def feature_names(self, trials: BlindTrials, settings: S) -> list[str]:
        """Empty where features mean nothing singly."""
        return []

    @abstractmethod
    def fit(
        self,
        features: FloatArray,
        has_p300: BoolArray,
        settings: S,
        seed: int,
        progress: Progress,
        people: IntArray | None,
    ) -> Classifier: ...

    def weigh(self, task: Task[S]) -> Evidence:
        trials = task.trials.blind()
        if task.model is None:
            require_targets(trials, self.id, self.fewest_targets)
        require_window(trials, self.id, TRIAL_MS)
        features = self.features(trials, task.settings)
        classifier, calls = None, None
        if task.model is not None:
            classifier, scores = scores_by_model(task.model, self.classifier_type, features)
            calls = scores > 0
        else:
            scores = self._cross_fit(features, trials.is_target, task, task.progress.part(0, 0.45))
        evidence = weigh_scores(scores, task.trials, task.protocol, task.progress.part(0.45, 0.55))

        is_probe = task.trials.has_role(Role.PROBE)[task.trials.kept]
        if self.has_published_call and task.wants_published and is_probe.any():
            if calls is None and (~is_probe & ~trials.is_target).sum() >= self.fewest_targets:
                classifier, calls = self._as_published(features, trials.is_target, is_probe, task)
            if calls is not None:
                share = float(calls[is_probe].mean())
                call = Verdict.RECOGNISED if share > 0.5 else Verdict.NOT_RECOGNISED
                evidence = replace(evidence, published=OwnCall(call, share, _RULE, calls))
        details = self._details(trials, features, is_probe, classifier, task.settings)
        if classifier and task.model is None:
            fitted = classifier.score(features) > 0
            roles = {Role.TARGET: trials.is_target, Role.IRRELEVANT: ~trials.is_target & ~is_probe}
            details["detected_in_training"] = {role: float(fitted[has].mean()) for role, has in roles.items()}
        return replace(evidence, details=details)

    def train(self, examples: Sequence[Example], settings: S, seed: int, progress: Progress) -> dict[str, JsonValue]:
        def features_of(trials: BlindTrials) -> FloatArray:
            require_window(trials, self.id, TRIAL_MS)
            return self.features(trials, settings)

        measuring = progress.part(0, 0.3)
        features, labels, people = labelled_trials(examples, features_of, self.id, measuring, self.fewest_targets)
        return self.fit(features, labels, settings, seed, progress.part(0.3, 1), people).model_dump(mode="json")

    def _cross_fit(self, features: FloatArray, is_target: BoolArray, task: Task[S], progress: Progress) -> FloatArray:
        def fit_and_score(training: FloatArray, labels: BoolArray, held_out: FloatArray) -> FloatArray:
            only_cancelling = Progress(is_cancelled=progress.is_cancelled)
            return self.fit(training, labels, task.settings, task.protocol.seed, only_cancelling, None).score(held_out)

        return cross_fit(features, is_target, fit_and_score, task.protocol.seed, progress)

    def _as_published(
        self, features: FloatArray, is_target: BoolArray, is_probe: BoolArray, task: Task[S]
    ) -> tuple[Classifier, BoolArray]:
        """Trained on targets against irrelevant trials, whose own calls are cross-validated."""
        known, labels = features[~is_probe], is_target[~is_probe]
        scores = np.empty(len(features))
        scores[~is_probe] = self._cross_fit(known, labels, task, task.progress.part(0.55, 0.9))
        classifier = self.fit(known, labels, task.settings, task.protocol.seed, task.progress.part(0.9, 1), None)
        scores[is_probe] = classifier.score(features[is_probe])
        return classifier, scores > 0

    def _details(
        self, trials: BlindTrials, features: FloatArray, is_probe: BoolArray, classifier: Classifier | None, settings: S
    ) -> dict[str, Any]:
        names = self.feature_names(trials, settings)
        contrasted = trials.is_target if trials.is_target.any() else is_probe
        if not names or not contrasted.any():
            return {}
        details = {"feature_names": names, **feature_tests(features, contrasted)}
        if contrasted is is_probe:
            details["contrast"] = "this examinee's probe against the other trials"
        return details | ({"selected": classifier.used_features()} if classifier else {})
