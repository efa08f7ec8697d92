"""`p300`, revision 1: matched filters for a P300, in trials whitened by the examinee's own background EEG."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import Field, JsonValue, model_validator

from gkt_desktop.inference.measure import BestScore, standardise
from gkt_desktop.inference.targets import FEWEST_TARGETS, held_out_scores
from gkt_desktop.inference.weighing import weigh
from gkt_desktop.methods import p300_noise, p300_templates
from gkt_desktop.methods.base import Example, Method, Task, require_window
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.evidence import Evidence
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import BlindTrials, Trials, Waveforms

_SHORTEST_TRIAL_MS = 500
_MOST_FEATURES = 4000
# A cohort's covariance rests on many more trials than one person's.
_COHORT_SHRINKAGE = 0.05


class P300Settings(Stored):
    start_ms: float = Field(100.0, ge=0, title="Scored from (ms)")
    stop_ms: float = Field(950.0, le=5000, title="Scored until (ms)")
    bin_ms: float = Field(50.0, ge=20, le=200, title="Length of a bin (ms)")
    shrinkage: float = Field(0.3, ge=0.001, le=1, title="Shrinkage towards the mean variance")
    separable_share: float = Field(0.5, ge=0, le=1, title="Shrinkage towards scalp × time")
    latencies_ms: tuple[float, ...] = Field(
        (300.0, 380.0, 460.0, 540.0, 620.0), min_length=1, max_length=50, title="Templates' latencies (ms)"
    )
    width_ms: float = Field(100.0, ge=10, title="Templates' width (ms)")
    rebound: float = Field(0.5, ge=0, le=2, title="Negative wave after the P300, as a share of it")

    @model_validator(mode="after")
    def _window_holds_bins(self) -> Self:
        if self.start_ms + 2 * self.bin_ms > self.stop_ms:
            raise ValueError("The scored window must hold at least two bins")
        return self


Response = tuple[FloatArray, float, FloatArray]
_responses: WeakKeyDictionary[Trials, dict[P300Settings, Response | None]] = WeakKeyDictionary()


class Learnt(Stored):
    """From a cohort: the mean response to a known probe, and the filter that finds it in averages."""

    template: tuple[float, ...]
    filter: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Bins:
    values: FloatArray
    """trials × channels × bins"""
    centres_ms: FloatArray

    @property
    def flat(self) -> FloatArray:
        return self.values.reshape(len(self.values), -1)


class P300(Method[P300Settings]):
    id = "p300"
    title = "P300 matched filter"
    summary = "Scores every trial by how much it looks like a P300, given this examinee's own background EEG."
    settings_type = P300Settings
    shown_sensitive = True
    trainable = True
    ranks_averages = True

    def weigh(self, task: Task[P300Settings]) -> Evidence:
        scores, held_out = blind_scores(task)
        return weigh(BestScore(scores), held_out, task.trials, task.protocol, task.progress)

    def train(
        self, examples: Sequence[Example], settings: P300Settings, seed: int, progress: Progress
    ) -> dict[str, JsonValue]:
        knowing = [example for example in examples if example.knowing]
        parts = [
            part for one in progress.over(knowing, "Learning the response") if (part := _response(one.trials, settings))
        ]
        if not parts:
            raise CannotRun(f"{self.id} learns from knowing people, and this cohort has none with kept trials.")
        if len({len(response) for response, _, _ in parts}) > 1:
            raise CannotRun("The cohort's recordings differ in their channels or trial length. Give them the same.")
        responses, precisions, noises = zip(*parts, strict=True)
        template = np.average(responses, axis=0, weights=precisions)
        noise = p300_noise.shrunk(np.mean(noises, axis=0), _COHORT_SHRINKAGE)
        return Learnt(template=template.tolist(), filter=np.linalg.solve(noise, template).tolist()).model_dump(
            mode="json"
        )


def blind_scores(task: Task[P300Settings]) -> tuple[FloatArray, FloatArray | None]:
    """kept trials × templates, and each trial's cross-validated score for being a target, where there are any."""
    trials, settings = task.trials.blind(), task.settings
    require_window(trials, P300.id, max(_SHORTEST_TRIAL_MS, settings.start_ms + 2 * settings.bin_ms))
    bins = _binned(trials, settings)
    learnt = task.model and _learnt(task.model, bins)
    templates = p300_templates.bumps(
        trials.channels, bins.centres_ms, settings.latencies_ms, settings.width_ms, settings.rebound
    )
    if not trials.are_averages:
        templates = np.vstack([templates, learnt.template]) if learnt else templates
        return _trial_scores(trials, bins, templates, settings, task.protocol.seed)
    if learnt:
        return bins.flat @ np.array(learnt.filter)[:, None], None
    noise = p300_noise.usual(len(trials.channels), bins.centres_ms, settings.shrinkage)
    return bins.flat @ np.linalg.solve(noise, templates.T), None


def _binned(trials: Waveforms, settings: P300Settings) -> Bins:
    bins = binned(trials, settings)
    if bins.flat.shape[1] > _MOST_FEATURES:
        raise CannotRun(
            f"p300 takes at most {_MOST_FEATURES:,} channels × bins. Choose fewer channels, or longer bins."
        )
    return bins


def binned(trials: Waveforms, settings: P300Settings) -> Bins:
    stop_ms = min(settings.stop_ms, 1000 * (trials.times_s[-1] + 1 / trials.sfreq))
    starts_ms = np.arange(settings.start_ms, stop_ms - settings.bin_ms + 1e-6, settings.bin_ms)
    means = [trials.data_uv[:, :, trials.window(start, start + settings.bin_ms)].mean(axis=2) for start in starts_ms]
    return Bins(np.stack(means, axis=2, dtype=np.float64), starts_ms + settings.bin_ms / 2)


def _trial_scores(
    trials: BlindTrials, bins: Bins, templates: FloatArray, settings: P300Settings, seed: int
) -> tuple[FloatArray, FloatArray | None]:
    is_target, features = trials.is_target, bins.flat
    others = bins.values[~is_target]
    noise = p300_noise.estimated(others - others.mean(axis=0), settings.separable_share, settings.shrinkage)
    whitened = np.linalg.solve(noise, features.T).T
    general = whitened @ templates.T
    if is_target.sum() < FEWEST_TARGETS:
        return general, None

    def like_targets(training: BoolArray) -> FloatArray:
        targets, rest = features[training & is_target], features[training & ~is_target]
        error = noise * (1 / len(targets) + 1 / len(rest))
        return whitened @ p300_templates.denoised(targets.mean(axis=0) - rest.mean(axis=0), error, bins.centres_ms)

    def best_for_targets(training: BoolArray) -> FloatArray:
        # The targets' own template always wins on the trials that made it, so it is averaged in, not made to compete.
        standard = standardise(general, general[training & ~is_target])
        own = like_targets(training)
        return np.asarray(
            standard[:, standard[training & is_target].mean(axis=0).argmax()] + standardise(own, own[~is_target])
        )

    scores = np.column_stack([general, like_targets(np.ones(len(trials), dtype=bool))])
    return scores, held_out_scores(is_target, best_for_targets, seed)


def _learnt(model: TrainedModel, bins: Bins) -> Learnt:
    learnt = Learnt.checked(model.parameters, "The model")
    if not len(learnt.template) == len(learnt.filter) == bins.flat.shape[1]:
        raise CannotRun(
            "The model was trained on other channels or trial lengths than this recording has. Use another."
        )
    return learnt


def _response(trials: Trials, settings: P300Settings) -> Response | None:
    # Leaving each person out in turn trains on the same trials many times.
    known = _responses.setdefault(trials, {})
    if settings not in known:
        known[settings] = _measure_response(trials.only_kept(), settings)
    return known[settings]


def _measure_response(trials: Trials, settings: P300Settings) -> Response | None:
    """One test's probe minus irrelevants, its precision and the noise's covariance, in units of that person's noise."""
    is_probe, is_irrelevant = trials.has_role(Role.PROBE), trials.has_role(Role.IRRELEVANT)
    if not is_probe.any() or is_irrelevant.sum() < 2:
        return None
    features, counts = _binned(trials, settings).flat, np.array([row.trials_averaged for row in trials.rows])
    probe, rest = (np.average(features[rows], axis=0, weights=counts[rows]) for rows in (is_probe, is_irrelevant))
    residuals = (features - rest)[is_irrelevant] * np.sqrt(counts[is_irrelevant])[:, None]
    noise = residuals.T @ residuals / (len(residuals) - 1)
    variance = np.trace(noise) / len(noise)
    if variance == 0:
        return None
    precision = 1 / (1 / counts[is_probe].sum() + 1 / counts[is_irrelevant].sum())
    return (probe - rest) / np.sqrt(variance), float(precision), noise / variance


METHOD = P300()
