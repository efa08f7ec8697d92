"""Fuzzy memberships that keep a wave's size, sign and latency: clusters shared by all trials, read bin by bin."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from gkt_desktop.model.arrays import FloatArray, IntArray
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trials import Waveforms
from gkt_desktop.recurrence.fuzzy import cluster
from gkt_desktop.recurrence.plot import separations
from gkt_desktop.recurrence.settings import RecurrenceSettings

# Ten centres are placed as well by this many states as by all of them, and without the compiled kernels.
_MOST_STATES_CLUSTERED = 4000
_LEAST_BLUR = 1e-100  # for a state that lies on a centre


class MembershipSettings(Stored):
    dim: int = Field(3, ge=1, le=10, title="Dimension")
    delay_ms: float = Field(24.0, gt=0, le=100, title="Delay (ms)")
    clusters: int = Field(10, ge=2, le=32, title="Clusters")
    softness: float = Field(
        16.0,
        ge=0,
        le=1000,
        title="Softness",
        description="Added to every squared distance, in variances of the states. 0 gives plain fuzzy c-means.",
    )
    start_ms: float = Field(0.0, ge=0, title="From (ms)")
    stop_ms: float = Field(1000.0, le=5000, title="Until (ms)")
    bin_ms: float = Field(48.0, ge=20, le=250, title="Length of a bin (ms)")

    @model_validator(mode="after")
    def _window_holds_bins(self) -> Self:
        if self.start_ms + 2 * self.bin_ms > self.stop_ms:
            raise ValueError("The time from start_ms to stop_ms must hold at least two bins")
        return self


@dataclass(frozen=True, eq=False)
class States:
    """One person's states, in units of their own SD, so that people can share clusters. No label plays a part."""

    data: FloatArray
    """trials × channels × samples"""
    unit_uv: float
    samples: list[IntArray]
    """For each bin, states × dim: the samples that make up each of its states."""
    centres_ms: FloatArray

    @classmethod
    def of(cls, trials: Waveforms, channels: Sequence[int], settings: MembershipSettings) -> "States":
        stop_ms = min(settings.stop_ms, 1000 * (trials.times_s[-1] + 1 / trials.sfreq))
        starts_ms = np.arange(settings.start_ms, stop_ms - settings.bin_ms + 1e-6, settings.bin_ms)
        # A state belongs to the time at the middle of its span. Beyond a trial's end, its last sample stands in.
        offsets = np.round((np.arange(settings.dim) - (settings.dim - 1) / 2) * settings.delay_ms / 1000 * trials.sfreq)
        times = np.arange(len(trials.times_s))
        samples = [
            np.clip(times[trials.window(start, start + settings.bin_ms), None] + offsets.astype(np.intp), 0, times[-1])
            for start in starts_ms
        ]
        if not all(map(len, samples)):
            raise CannotRun("These trials have no samples in some of the bins. Lengthen the bins, or start them later.")
        data = trials.data_uv[:, list(channels)]
        unit_uv = float(data[:, :, trials.window(settings.start_ms, stop_ms)].std()) or 1.0
        return cls(data / unit_uv, unit_uv, samples, starts_ms + settings.bin_ms / 2)

    def spread_out(self, channel: int, most: int) -> FloatArray:
        """At most so many states (states × dim), drawn from all trials and times."""
        samples = np.concatenate(self.samples)
        count = len(self.data) * len(samples)
        # Drawn by a fixed seed, since an even step could keep hitting the same few latencies.
        chosen = np.sort(np.random.default_rng(0).choice(count, min(most, count), replace=False))
        trial, state = np.divmod(chosen, len(samples))
        return self.data[trial[:, None], channel, samples[state]]


def shared_centres(people: Sequence[States], clusters: int, progress: Progress) -> FloatArray:
    """channels × clusters × dim, each channel's in rising order of their mean voltage."""
    each = max(clusters, _MOST_STATES_CLUSTERED // len(people))
    centres = []
    for channel in progress.over(range(people[0].data.shape[1]), "Finding the shared clusters"):
        states = np.concatenate([person.spread_out(channel, each) for person in people])
        found = cluster(states, RecurrenceSettings(clusters=clusters)).centres
        centres.append(found[np.argsort(found.mean(axis=1), kind="stable")])
    return np.array(centres)


def mean_memberships(states: States, centres: FloatArray, softness: float, progress: Progress) -> FloatArray:
    """trials × bins × channels × clusters

    In single trials the background is several times the response. Crisp memberships follow the background so closely
    that no linear classifier can cancel it again; softness makes them change gently over the whole range of states.
    """
    trials, (channels, clusters, dim) = len(states.data), centres.shape
    means = np.empty((trials, len(states.samples), channels, clusters))
    for channel in range(channels):
        blur = softness * float(states.spread_out(channel, _MOST_STATES_CLUSTERED).var(axis=0).sum())
        for place, samples in enumerate(states.samples):
            progress.report((channel + place / len(states.samples)) / channels, "Measuring memberships")
            in_bin = np.asfortranarray(states.data[:, channel, samples].reshape(-1, dim))
            closeness = 1 / (separations(centres[channel], in_bin) + max(blur, _LEAST_BLUR))
            memberships = closeness / closeness.sum(axis=0)
            means[:, place, channel] = memberships.reshape(clusters, trials, -1).mean(axis=2).T
    return means
