"""Fuzzy recurrence that keeps size, sign and latency: memberships of shared clusters over time, classified by LDA."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from pydantic import Field, JsonValue

from gkt_desktop.inference.targets import FEWEST_TARGETS, FOLDS, folds
from gkt_desktop.inference.weighing import weigh_scores
from gkt_desktop.methods.base import Example, Method, Task, require_targets, require_window
from gkt_desktop.methods.frp_timed_lda import TimedDiscriminant, fit_discriminant
from gkt_desktop.methods.frp_timed_memberships import MembershipSettings, States, mean_memberships, shared_centres
from gkt_desktop.methods.modelled import Matrix, chosen_channels, require_single_trials
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.errors import CannotRun, InputError
from gkt_desktop.model.evidence import Evidence
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.sites import MIDLINE
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import BlindTrials

_SHORTEST_TRIAL_MS = 600.0
_MOST_FEATURES = 3000


class FrpTimedSettings(MembershipSettings):
    channels: tuple[str, ...] = Field(MIDLINE, title="Channels", description="Empty means every analysed channel.")
    stationary_share: float = Field(0.7, ge=0, le=1, title="Shrinkage towards a steady background")
    shrinkage: float = Field(0.3, ge=0.001, le=1, title="Shrinkage towards the mean variance")


class Learnt(Stored):
    """From a cohort. The centres are channels × clusters × dim, the others bins × channels × clusters."""

    centres: list[Matrix]
    weights: list[Matrix]
    baseline: list[Matrix]


class FrpTimed(Method[FrpTimedSettings]):
    id = "frp-timed"
    title = "Timed fuzzy recurrence"
    summary = (
        "Follows each trial through fuzzy clusters that all trials share, so that a wave's size, sign and timing "
        "count. Needs targets, or a trained model."
    )
    settings_type = FrpTimedSettings
    presets: ClassVar[dict[str, dict[str, Any]]] = {
        "crisp": {"softness": 0.0, "bin_ms": 72.0, "stationary_share": 0.0, "shrinkage": 0.7}
    }
    trainable = True

    def weigh(self, task: Task[FrpTimedSettings]) -> Evidence:
        """`details["contributions"]` is kept trials × channels × bins × clusters, and adds up to each trial's score."""
        trials, settings, progress = task.trials.blind(), task.settings, task.progress
        if task.model is None:
            require_targets(trials, self.id)
        states = self.states(trials, settings, for_model=task.model is not None)
        if task.model is None:
            centres, discriminant = shared_centres([states], settings.clusters, progress.part(0, 0.2)), None
        else:
            centres, discriminant = _from_model(task.model, states, settings)
        memberships = mean_memberships(states, centres, settings.softness, progress.part(0.2, 0.5))
        if discriminant is None:
            seed = task.protocol.seed
            parts = blind_contributions(memberships, trials.is_target, settings, seed, progress.part(0.5, 0.8))
        else:
            parts = discriminant.contributions(memberships)
        evidence = weigh_scores(parts.sum(axis=(1, 2, 3)), task.trials, task.protocol, progress.part(0.8, 1))
        details = {
            "contributions": parts.transpose(0, 2, 1, 3),
            "times_ms": states.centres_ms,
            "centres": centres * states.unit_uv,
            "channels": tuple(trials.channels[index] for index in chosen_channels(trials, settings.channels)),
        }
        return replace(evidence, details=details)

    def train(
        self, examples: Sequence[Example], settings: FrpTimedSettings, seed: int, progress: Progress
    ) -> dict[str, JsonValue]:
        """Targets and known probes against all other trials, with clusters that everybody shares."""
        require_single_trials(examples, self.id)
        people = _distinct_trials(examples)
        has_p300 = np.concatenate([np.zeros(0, dtype=bool), *(person.is_target for person in people)])
        if min(has_p300.sum(), (~has_p300).sum()) < FEWEST_TARGETS:
            raise CannotRun(
                f"To train {self.id}, the cohort needs at least {FEWEST_TARGETS} kept trials of targets or known "
                "probes, and as many others. Add people."
            )
        states = [self.states(person, settings, for_model=True) for person in people]
        if len({one.data.shape[1] for one in states}) > 1:
            raise CannotRun("The cohort's recordings differ in their number of channels. Give them the same.")
        centres = shared_centres(states, settings.clusters, progress.part(0, 0.2))
        quiet = Progress(is_cancelled=progress.is_cancelled)
        memberships = [
            mean_memberships(one, centres, settings.softness, quiet)
            for one in progress.part(0.2, 1).over(states, "Measuring memberships")
        ]
        found = fit_discriminant(np.concatenate(memberships), has_p300, settings.stationary_share, settings.shrinkage)
        learnt = Learnt(centres=centres.tolist(), weights=found.weights.tolist(), baseline=found.baseline.tolist())
        return learnt.model_dump(mode="json")

    def states(self, trials: BlindTrials, settings: FrpTimedSettings, for_model: bool = False) -> States:
        """A model needs every one of its bins; an examinee's own classifier makes do with shorter trials."""
        enough_ms = max(_SHORTEST_TRIAL_MS, settings.start_ms + 2 * settings.bin_ms + 1)
        require_window(trials, self.id, settings.stop_ms if for_model else min(settings.stop_ms, enough_ms))
        states = States.of(trials, chosen_channels(trials, settings.channels), settings)
        features = len(states.samples) * states.data.shape[1] * settings.clusters
        if features > _MOST_FEATURES:
            raise CannotRun(
                f"{self.id} would have {features:,} features, past the limit of {_MOST_FEATURES:,}. "
                "Choose fewer channels or clusters, or longer bins."
            )
        return states


def blind_contributions(
    features: FloatArray, is_target: BoolArray, settings: FrpTimedSettings, seed: int, progress: Progress
) -> FloatArray:
    """Each feature's part of each trial's score, under a classifier that never saw the trial's fold."""
    assigned, parts = folds(is_target, seed), np.empty_like(features)
    for fold in progress.over(range(FOLDS), "Training on targets"):
        known = assigned != fold
        found = fit_discriminant(features[known], is_target[known], settings.stationary_share, settings.shrinkage)
        parts[~known] = found.contributions(features[~known])
    return parts


def _from_model(
    model: TrainedModel, states: States, settings: FrpTimedSettings
) -> tuple[FloatArray, TimedDiscriminant]:
    learnt, channels = Learnt.checked(model.parameters, "The model"), states.data.shape[1]
    try:
        centres, weights, baseline = (np.array(table) for table in (learnt.centres, learnt.weights, learnt.baseline))
        fits = centres.shape == (channels, settings.clusters, settings.dim)
        if fits and weights.shape == baseline.shape == (len(states.samples), channels, settings.clusters):
            return centres, TimedDiscriminant(weights, baseline)
    except ValueError:  # rows of unequal length
        pass
    raise InputError("The model does not fit these channels and settings. Use those it was trained with, or retrain.")


def _distinct_trials(examples: Sequence[Example]) -> list[BlindTrials]:
    """Each person's trials, with `is_target` set for known probes too. A trial that several tests share counts once."""
    groups: dict[object, tuple[BlindTrials, dict[bytes, tuple[FloatArray, bool]]]] = {}
    for example in examples:
        trials = example.trials.blind()
        has_p300 = trials.is_target | (example.trials.has_role(Role.PROBE)[example.trials.kept] & example.knowing)
        alike = (example.person, trials.channels, trials.times_s.tobytes())
        _, found = groups.setdefault(alike, (trials, {}))
        for data, label in zip(trials.data_uv, has_p300, strict=True):
            found.setdefault(data.tobytes(), (data, label))
    return [
        replace(
            first,
            data_uv=np.array([data for data, _ in found.values()]),
            is_target=np.array([label for _, label in found.values()]),
        )
        for first, found in groups.values()
        if found
    ]


METHOD = FrpTimed()
