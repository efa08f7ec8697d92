"""Rosenfeld's bootstrapped amplitude difference."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field, model_validator

from gkt_desktop.inference.measure import Measure
from gkt_desktop.inference.targets import held_out_scores
from gkt_desktop.inference.weighing import weigh
from gkt_desktop.methods.base import Method, Task, require_window
from gkt_desktop.methods.bootstrap import by_question, share_of_draws
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.evidence import Evidence, PublishedCall, Verdict
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.stored import Stored


class BadSettings(Stored):
    channel: str = Field("Pz", title="Channel")
    amplitude: Literal["peak-to-peak", "base-to-peak"] = Field("peak-to-peak", title="Amplitude")
    against: Literal["all", "largest"] = Field("all", title="Irrelevant items compared")
    segment_ms: float = Field(100.0, ge=20, le=300, title="Length of a segment (ms)")
    peak_start_ms: float = Field(350.0, ge=0, title="Peak sought from (ms)")
    peak_stop_ms: float = Field(750.0, title="Peak sought until (ms)")
    trough_stop_ms: float = Field(1300.0, title="Trough sought until (ms)")
    draws: int = Field(10_000, ge=100, le=1_000_000, title="Bootstrap draws")
    criterion: float = Field(0.9, gt=0.5, le=1, title="Share of draws needed")

    @model_validator(mode="after")
    def _windows_are_in_order(self) -> Self:
        if not self.peak_start_ms + self.segment_ms <= self.peak_stop_ms <= self.trough_stop_ms:
            raise ValueError("The peak's window must hold a segment, and end no later than the trough's")
        return self


@dataclass(frozen=True, eq=False)
class Amplitude(Measure):
    """The features are the means of successive segments; the peak is among the first `peak_segments`."""

    peak_segments: int
    to_trough: bool

    def of(self, average: FloatArray) -> FloatArray:
        peaks = average[..., : self.peak_segments]
        if not self.to_trough:
            return np.asarray(peaks.max(axis=-1))
        from_peak = np.arange(average.shape[-1]) >= peaks.argmax(axis=-1)[..., None]
        return np.asarray(peaks.max(axis=-1) - np.where(from_peak, average, np.inf).min(axis=-1))

    def statistic(self, item: FloatArray, rest: FloatArray) -> FloatArray:
        return self.of(item) - self.of(rest)

    def weights(self, item: FloatArray) -> FloatArray:
        peak, weights = int(item[: self.peak_segments].argmax()), np.zeros(len(item))
        weights[peak] = 1
        if self.to_trough:
            weights[peak + item[peak:].argmin()] -= 1
        return weights


class BootstrappedAmplitude(Method[BadSettings]):
    id = "bad"
    title = "Bootstrapped amplitude difference"
    summary = "The field's usual method: is the probe's average P300 at Pz larger than the irrelevant items'?"
    source = "Rosenfeld and colleagues"
    settings_type = BadSettings
    shown_sensitive = True
    ranks_averages = True

    def weigh(self, task: Task[BadSettings]) -> Evidence:
        trials, settings = task.trials.blind(), task.settings
        require_window(trials, self.id, settings.peak_stop_ms)
        channel = trials.channel_index(settings.channel)
        length = round(settings.segment_ms / 1000 * trials.sfreq)
        signal = trials.data_uv[:, channel, trials.window(settings.peak_start_ms, settings.trough_stop_ms + 1)]
        segments = sliding_window_view(signal, min(length, signal.shape[1]), axis=1).mean(axis=2)
        peak_window = trials.window(settings.peak_start_ms, settings.peak_stop_ms + 1)
        peak_segments = max(1, peak_window.stop - peak_window.start - length + 1)
        measure = Amplitude(segments, peak_segments, settings.amplitude == "peak-to-peak")

        held_out = held_out_scores(
            trials.is_target,
            lambda training: segments @ measure.weights(segments[training & trials.is_target].mean(axis=0)),
            task.protocol.seed,
        )
        evidence = weigh(measure, held_out, task.trials, task.protocol, task.progress.part(0, 0.6))
        return replace(
            evidence,
            published=None if trials.are_averages else _published_call(measure, task),
            notes=(Finding("method.amplitude", amplitude=settings.amplitude, channel=trials.channels[channel]),),
        )


def _published_call(measure: Amplitude, task: Task[BadSettings]) -> PublishedCall | None:
    settings, rng = task.settings, np.random.default_rng(task.protocol.seed)
    shares = []
    for probe, items in by_question(measure.features, task.trials):
        largest = max(items, key=lambda item: float(measure.of(item.mean(axis=0))))
        others = largest if settings.against == "largest" else np.concatenate(items)
        groups = [(probe, len(probe)), (others, len(probe))]
        shares.append(
            share_of_draws(
                groups, lambda *two: measure.statistic(*two) > 0, settings.draws, rng, task.progress.part(0.6, 1)
            )
        )
    if not shares:
        return None
    share = float(np.mean(shares))
    return PublishedCall(
        Verdict.RECOGNISED if share >= settings.criterion else Verdict.NOT_RECOGNISED,
        share,
        f"The probe was the larger in {share:.0%} of resampled averages; {settings.criterion:.0%} is needed.",
    )


METHOD = BootstrappedAmplitude()
