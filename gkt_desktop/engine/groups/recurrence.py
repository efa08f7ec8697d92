"""One test's recurrence features and mean plots, in a form that can be averaged with other people's."""

import hashlib
from dataclasses import dataclass

import numpy as np

from gkt_desktop.engine.exploring.exploration import exploration_of
from gkt_desktop.engine.exploring.features import checked_settings
from gkt_desktop.engine.exploring.trial_images import trial_images
from gkt_desktop.engine.groups.channels import MOST_DRAWN
from gkt_desktop.engine.groups.measures import Window, check_window
from gkt_desktop.methods.recurrence_features import recurrence_features
from gkt_desktop.model.arrays import FloatArray, IntArray
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.sites import MIDLINE
from gkt_desktop.model.trials import Trial, Trials
from gkt_desktop.recurrence.embedding import Embedding, state_times
from gkt_desktop.recurrence.glossary import RQA_NAMES, frp_names
from gkt_desktop.recurrence.settings import RecurrenceSettings

# Fixed in advance: an embedding that was chosen from everybody would need every recording to be read twice.
_USUAL_DIM, _USUAL_DELAY_MS = 3, 40.0
_MOST_PIXELS = 125

PlotSums = dict[bytes, FloatArray]
"""By an item's samples, which the tests of one recording often share."""


@dataclass(frozen=True)
class RecurrencePlan:
    settings: RecurrenceSettings
    band_ms: Window
    plot_channel: str
    plot_embedding: Embedding
    """One for everybody, so that a pixel stands for the same two moments in all plots."""

    @classmethod
    def of(
        cls,
        protocol: Protocol,
        channel: str | None = None,
        band_ms: Window | None = None,
        dim: int | None = None,
        delay: int | None = None,
    ) -> "RecurrencePlan":
        """What is not given is as the protocol has it for the FRP method."""
        usual = exploration_of(protocol, strict=True)
        fixed = {name: value for name, value in (("dim", dim), ("delay", delay)) if value is not None}
        settings = checked_settings(**vars(usual.settings) | fixed)
        if band_ms:
            check_window(band_ms, protocol)
        usual_delay = max(1, round(_USUAL_DELAY_MS / 1000 * protocol.preparation.rate_hz))
        embedding = Embedding(settings.dim or _USUAL_DIM, settings.delay or usual_delay)
        return cls(settings, band_ms or usual.band_ms, channel or usual.channel, embedding)

    @property
    def names(self) -> tuple[str, ...]:
        return (*RQA_NAMES, *frp_names(self.settings))


@dataclass(frozen=True, eq=False)
class Recurrence:
    """Of one test's kept trials."""

    channels: tuple[str, ...]
    plot_channel: str
    samples: int
    numbers: IntArray
    """Of the trials, from 1, as in the window."""
    trials: tuple[Trial, ...]
    amplitudes_uv: FloatArray | None
    """trials × channels, in the first window that is measured"""
    features: FloatArray
    """trials × channels × features"""
    embeddings: IntArray
    """trials × channels × (dimension, delay)"""
    plots: FloatArray
    """roles × (RP, FRP) × pixels × pixels; NaN for a role without a trial"""
    times_ms: FloatArray
    """Of the pixels."""


def feature_channels(trials: Trials, plan: RecurrencePlan) -> tuple[str, ...]:
    """All of a few; of a whole cap, those at the midline and that of the plots."""
    if len(trials.channels) <= MOST_DRAWN:
        return trials.channels
    return tuple(dict.fromkeys(trials.channels[trials.channel_index(one)] for one in (*MIDLINE, plan.plot_channel)))


def recurrence_arrays(kept: Trials, plan: RecurrencePlan, sums: PlotSums, progress: Progress) -> dict[str, np.ndarray]:
    """The fields of a `Recurrence` that take long to compute."""
    if kept.are_averages:
        raise CannotRun("Recurrence is measured in single trials, and the file holds only averages.")
    if not len(kept):
        raise CannotRun("Every trial was rejected.")
    channels = feature_channels(kept, plan)
    found = recurrence_features(kept, plan.settings, channels=channels, band_ms=plan.band_ms, progress=progress)
    # A pixel spans several states, so that everybody's plots fit into memory.
    step = int(np.ceil((plan.band_ms[1] - plan.band_ms[0]) / 1000 * kept.sfreq / _MOST_PIXELS))
    by_role = {role: _mean_plots(kept, role, plan, sums, progress) for role in Role if kept.has_role(role).any()}
    times_ms = state_times(1000 * kept.times_s[kept.window(*plan.band_ms)], plan.plot_embedding)
    if (pixels := len(times_ms) // step) < 2:
        raise CannotRun("The trials are too short for plots of this dimension and delay. Lower one of them.")
    whole, plots = pixels * step, np.full((len(Role), 2, pixels, pixels), np.nan, np.float16)
    for role, mean in by_role.items():
        plots[list(Role).index(role)] = mean[:, :whole, :whole].reshape(2, pixels, step, pixels, step).mean(axis=(2, 4))
    return {
        "features": found.values,
        "embeddings": np.stack([found.dims, found.delays], axis=2).astype(np.int16),
        "plots": plots,
        "times_ms": times_ms[:whole].reshape(pixels, step).mean(axis=1),
    }


def _mean_plots(kept: Trials, role: Role, plan: RecurrencePlan, sums: PlotSums, progress: Progress) -> FloatArray:
    def plots_of(index: int) -> FloatArray:
        progress.check()
        images = trial_images(kept, index, plan.plot_channel, plan.settings, plan.band_ms, plan.plot_embedding)
        return np.stack([images.plot, images.fuzzy_plot / np.float32(255)])

    of_role, place, totals = kept.has_role(role), kept.channel_index(plan.plot_channel), []
    for label in dict.fromkeys(kept.labels[of_role]):
        chosen = np.flatnonzero(of_role & (kept.labels == label))
        if (key := hashlib.sha256(kept.data_uv[chosen, place].tobytes()).digest()) not in sums:
            sums[key] = np.asarray(sum(map(plots_of, chosen.tolist())))
        totals.append(sums[key])
    return np.asarray(sum(totals) / of_role.sum())
