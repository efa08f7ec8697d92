"""What `frp-knn` and `rqa-knn` share: recurrence features of single trials, classified by nearest neighbours."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from gkt_desktop.inference.targets import FEWEST_TARGETS
from gkt_desktop.inference.weighing import weigh_scores
from gkt_desktop.methods.base import Method, Task, require_targets, require_window
from gkt_desktop.methods.crossfit import cross_fit
from gkt_desktop.methods.genetic import GeneticSettings, select_features
from gkt_desktop.methods.knn import Choice, Knn, KnnSettings, is_majority
from gkt_desktop.methods.linear import feature_tests
from gkt_desktop.methods.recurrence_features import Family, recurrence_features
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.evidence import Evidence, PublishedCall, Verdict
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.model.sites import MIDLINE
from gkt_desktop.model.trials import BlindTrials
from gkt_desktop.recurrence.settings import RecurrenceSettings

P300_END_MS = 600.0
_PUBLISHED_RULE = "The share of probe trials that the classifier calls target-like; over half means recognised."


class RecurrenceKnnSettings(KnnSettings):
    channels: tuple[str, ...] = Field(
        ("Cz",), min_length=1, title="Channels", description="The features of several channels are joined."
    )
    fuse_features: bool = Field(False, title="Join FRP and RQA features")
    start_ms: float = Field(0.0, ge=-2000, title="From (ms)")
    stop_ms: float = Field(1000.0, le=5000, title="Until (ms)")
    high_pass_hz: float = Field(0.1, ge=0.01, le=2, title="High-pass (Hz)")
    low_pass_hz: float = Field(30.0, ge=3, le=500, title="Low-pass (Hz)")
    own_rate: bool = Field(False, title="Keep the recording's own rate")
    keep_rr: bool = Field(
        False, title="Keep RR under a fixed neighbour share", description="There it only reflects the embedding."
    )
    recurrence: RecurrenceSettings = Field(default_factory=RecurrenceSettings, title="Recurrence")
    genetic_selection: bool = Field(
        False, title="Select features genetically", description="Anew on each set of training trials."
    )
    genetic: GeneticSettings = Field(default_factory=GeneticSettings, title="Genetic selection")

    @model_validator(mode="after")
    def _window_is_open(self) -> Self:
        if self.start_ms >= self.stop_ms:
            raise ValueError("start_ms must lie before stop_ms")
        return self


@dataclass(frozen=True, eq=False)
class _Trained:
    """A tuned classifier, and the features that it uses."""

    knn: Knn
    choice: Choice
    columns: BoolArray

    def votes(self, features: FloatArray) -> FloatArray:
        return self.knn.votes(features[:, self.columns], self.choice)


class RecurrenceKnn(Method[RecurrenceKnnSettings]):
    family: ClassVar[Family]
    source = (
        "Razavi, Janghorbani and Khodabakhshi (2022), Guilty Knowledge Test by Chaotic Processing of "
        "Electroencephalogram Signals Based on Fuzzy Recurrence Plot"
    )
    settings_type = RecurrenceKnnSettings
    presets: ClassVar[dict[str, dict[str, Any]]] = {
        "paper": {
            "keep_rr": True,
            "equal_class_weights": False,
            "own_rate": True,
            "recurrence": {"stop_on": "memberships"},
        },
        "fused": {
            "channels": MIDLINE,
            "fuse_features": True,
            "recurrence": {"extra_texture": True, "offsets": ((0, 1), (0, 4), (4, 4))},
        },
    }
    needs_kernels = True

    def preparation(
        self, usual: PreparationSettings, settings: RecurrenceKnnSettings, recording_rate_hz: float
    ) -> PreparationSettings:
        rate_hz = float(np.clip(recording_rate_hz, 50, 5000)) if settings.own_rate else usual.rate_hz
        return usual.changed(high_pass_hz=settings.high_pass_hz, low_pass_hz=settings.low_pass_hz, rate_hz=rate_hz)

    def weigh(self, task: Task[RecurrenceKnnSettings]) -> Evidence:
        blind, settings, seed, progress = task.trials.blind(), task.settings, task.protocol.seed, task.progress
        require_targets(blind, self.id)
        require_window(blind, self.id, min(settings.stop_ms, P300_END_MS))
        features, names = self.features(blind, settings, progress.part(0, 0.5))
        scores = blind_scores(features, blind.is_target, settings, seed, progress.part(0.5, 0.8))
        evidence = weigh_scores(scores, task.trials, task.protocol, progress.part(0.8, 0.9))

        channels = [blind.channels[blind.channel_index(name)] for name in settings.channels]
        note = Finding("method.features", features=len(names), channels=list(dict.fromkeys(channels)))
        details = {"feature_names": list(names), **feature_tests(features, blind.is_target)}
        evidence = replace(evidence, notes=(note,), details=details)
        return _with_published_call(evidence, features, replace(task, progress=progress.part(0.9, 1)))

    def features(
        self, trials: BlindTrials, settings: RecurrenceKnnSettings, progress: Progress
    ) -> tuple[FloatArray, tuple[str, ...]]:
        """trials × features, and their names."""
        # Where the montage is sparse, one channel may stand in for several.
        channels = list(dict.fromkeys(trials.channels[trials.channel_index(name)] for name in settings.channels))
        found = recurrence_features(
            trials,
            settings.recurrence,
            families=("frp", "rqa") if settings.fuse_features else (self.family,),
            channels=channels,
            band_ms=(settings.start_ms, settings.stop_ms),
            progress=progress,
        )
        keeps_rr = settings.keep_rr or settings.recurrence.radius is not None
        used = [place for place, name in enumerate(found.names) if name != "RR" or keeps_rr]
        names = tuple(f"{found.names[place]} at {channel}" for channel in channels for place in used)
        return found.values[:, :, used].reshape(len(trials), -1), names


def blind_scores(
    features: FloatArray, is_target: BoolArray, settings: RecurrenceKnnSettings, seed: int, progress: Progress
) -> FloatArray:
    """Each trial's vote from a classifier of targets against all other trials that never saw its fold.

    Probe and irrelevant trials are dealt into folds, and trained on, alike; so they stay exchangeable.
    """

    def fit_and_score(known: FloatArray, known_is_target: BoolArray, held_out: FloatArray) -> FloatArray:
        trained = _train(known, known_is_target, settings, seed, progress)
        scores = trained.knn.scores(held_out[:, trained.columns], trained.choice)
        # Each fold has its own K, and so its own usual vote.
        return np.asarray(scores - np.median(scores))

    return cross_fit(features, is_target, fit_and_score, seed, progress)


def _out_of_fold_calls(
    features: FloatArray, is_target: BoolArray, settings: RecurrenceKnnSettings, seed: int, progress: Progress
) -> BoolArray:
    """Whether each trial is target-like. A K or features chosen with its help would part the classes even in noise."""

    def fit_and_vote(known: FloatArray, known_is_target: BoolArray, held_out: FloatArray) -> FloatArray:
        return _train(known, known_is_target, settings, seed, progress, Knn.best_choice).votes(held_out)

    return is_majority(cross_fit(features, is_target, fit_and_vote, seed, progress))


def _train(
    features: FloatArray,
    is_target: BoolArray,
    settings: RecurrenceKnnSettings,
    seed: int,
    progress: Progress,
    choose: Callable[[Knn, int, Progress], Choice] = Knn.tune,
) -> _Trained:
    columns = np.ones(features.shape[1], dtype=bool)
    if settings.genetic_selection:
        columns = select_features(
            features, is_target, settings.genetic, seed, Progress(is_cancelled=progress.is_cancelled)
        )
    knn = Knn(features[:, columns], is_target, settings)
    return _Trained(knn, choose(knn, seed, progress), columns)


def _with_published_call(evidence: Evidence, features: FloatArray, task: Task[RecurrenceKnnSettings]) -> Evidence:
    """The paper's rule: train on targets against irrelevants, then classify the probe trials."""
    trials, seed = task.trials.only_kept(), task.protocol.seed
    is_probe, is_target = trials.has_role(Role.PROBE), trials.has_role(Role.TARGET)
    if not task.wants_published or not is_probe.any() or trials.has_role(Role.IRRELEVANT).sum() < FEWEST_TARGETS:
        return evidence
    task.progress.report(0.0, "Classifying the probe trials")
    known, known_is_target = features[~is_probe], is_target[~is_probe]
    trained = _train(known, known_is_target, task.settings, seed, task.progress)
    choice, target_like = trained.choice, np.empty(len(trials), dtype=bool)
    target_like[is_probe] = is_majority(trained.votes(features[is_probe]))
    target_like[~is_probe] = _out_of_fold_calls(known, known_is_target, task.settings, seed, task.progress)
    share = float(target_like[is_probe].mean())
    call = Verdict.RECOGNISED if share > 0.5 else Verdict.NOT_RECOGNISED
    details: dict[str, Any] = {"neighbours": choice.neighbours, "distance": choice.distance}
    if task.settings.genetic_selection:
        details["selected"] = trained.columns.tolist()
    note = Finding("method.neighbours", neighbours=choice.neighbours, distance=choice.distance.title())
    return replace(
        evidence,
        published=PublishedCall(call, share, _PUBLISHED_RULE, target_like),
        notes=(*evidence.notes, note),
        details={**evidence.details, **details},
    )
