"""Farwell and Donchin's bootstrapped correlation difference."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from gkt_desktop.inference.measure import Measure
from gkt_desktop.inference.targets import held_out_scores
from gkt_desktop.inference.weighing import weigh
from gkt_desktop.methods.base import Method, Task, require_targets, require_window
from gkt_desktop.methods.bootstrap import by_question, share_of_draws
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.evidence import Evidence, PublishedCall, Verdict
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.model.stored import Stored


class BcdSettings(Stored):
    channel: str = Field("Pz", title="Channel")
    low_pass_hz: float = Field(6.0, ge=3, le=100, title="Low-pass (Hz)")
    start_ms: float = Field(300.0, ge=0, title="Compared from (ms)")
    stop_ms: float = Field(900.0, title="Compared until (ms)")
    draws: int = Field(10_000, ge=100, le=1_000_000, title="Bootstrap draws")
    recognised_share: float = Field(0.9, gt=0.5, le=1, title="Recognised from this share")
    not_recognised_share: float = Field(0.3, ge=0, le=0.5, title="Not recognised up to this share")

    @model_validator(mode="after")
    def _window_is_open(self) -> Self:
        if self.stop_ms < self.start_ms + 100:
            raise ValueError("The window must be at least 100 ms long")
        return self


def correlation_difference(probe: FloatArray, target: FloatArray, irrelevant: FloatArray) -> FloatArray:
    """r(probe, target) − r(probe, irrelevant) along the last axis, for averages less the grand average."""
    probe, target, irrelevant = (_unit(wave) for wave in (probe, target, irrelevant))
    return np.asarray((probe * (target - irrelevant)).sum(axis=-1))


@dataclass(frozen=True, eq=False)
class Likeness(Measure):
    """The features are a trial's samples less the grand average, and `target` is the targets' mean of them."""

    target: FloatArray

    def statistic(self, item: FloatArray, rest: FloatArray) -> FloatArray:
        return correlation_difference(item, self.target, rest)

    def weights(self, item: FloatArray) -> FloatArray:
        return _unit(self.target)


class BootstrappedCorrelation(Method[BcdSettings]):
    id = "bcd"
    title = "Bootstrapped correlation difference"
    summary = (
        "Does the probe's average at Pz look more like the targets' than like the irrelevant items'? Needs targets."
    )
    source = "Farwell and Donchin"
    settings_type = BcdSettings

    def preparation(
        self, usual: PreparationSettings, settings: BcdSettings, recording_rate_hz: float
    ) -> PreparationSettings:
        return usual.changed(low_pass_hz=settings.low_pass_hz)

    def weigh(self, task: Task[BcdSettings]) -> Evidence:
        trials, settings = task.trials.blind(), task.settings
        require_targets(trials, self.id)
        require_window(trials, self.id, settings.stop_ms)
        channel, is_target = trials.channel_index(settings.channel), trials.is_target
        waves = trials.data_uv[:, channel, trials.window(settings.start_ms, settings.stop_ms)]
        waves = waves - waves.mean(axis=0)

        def learn(training: BoolArray) -> FloatArray:
            return waves @ _unit(waves[training & is_target].mean(axis=0) - waves[training & ~is_target].mean(axis=0))

        held_out = held_out_scores(is_target, learn, task.protocol.seed)
        measure = Likeness(waves, waves[is_target].mean(axis=0))
        evidence = weigh(measure, held_out, task.trials, task.protocol, task.progress.part(0, 0.5))
        return replace(
            evidence,
            published=_published_call(waves, is_target, task),
            notes=(Finding("method.channel", channel=trials.channels[channel]),),
        )


def _published_call(waves: FloatArray, is_target: BoolArray, task: Task[BcdSettings]) -> PublishedCall | None:
    questions = by_question(waves, task.trials)
    if not questions:
        return None
    # As in the paper, all probes form one class, and all irrelevant items another.
    probes = np.concatenate([probe for probe, _ in questions])
    irrelevants = np.concatenate([item for _, items in questions for item in items])
    groups = [(group, len(group)) for group in (probes, waves[is_target], irrelevants)]

    def probe_is_like_target(*averages: FloatArray) -> np.ndarray:
        grand = np.average(averages, axis=0, weights=[size for _, size in groups])
        return correlation_difference(*(average - grand for average in averages)) > 0

    settings, rng = task.settings, np.random.default_rng(task.protocol.seed)
    share = share_of_draws(groups, probe_is_like_target, settings.draws, rng, task.progress.part(0.5, 1))
    call = Verdict.INCONCLUSIVE
    if share >= settings.recognised_share:
        call = Verdict.RECOGNISED
    elif share <= settings.not_recognised_share:
        call = Verdict.NOT_RECOGNISED
    rule = (
        f"The probe was more like the target than like the irrelevant items in {share:.0%} of resampled averages; "
        f"recognised from {settings.recognised_share:.0%}, not recognised up to {settings.not_recognised_share:.0%}."
    )
    return PublishedCall(call, share, rule)


def _unit(wave: FloatArray) -> FloatArray:
    centred = wave - wave.mean(axis=-1, keepdims=True)
    length = np.linalg.norm(centred, axis=-1, keepdims=True)
    return np.asarray(centred / np.where(length > 0, length, 1))


METHOD = BootstrappedCorrelation()
