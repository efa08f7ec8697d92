"""Matched filters over all channels, for a usual P300 and for this examinee's own response to targets."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigh

from gkt_desktop.inference.targets import FEWEST_TARGETS
from gkt_desktop.methods.cap_background import Background, trusted
from gkt_desktop.methods.p300 import P300Settings
from gkt_desktop.methods.p300_templates import is_near_the_crown, shapes_over_time, spreads_over_scalp
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.sites import rough_place
from gkt_desktop.model.trials import BlindTrials

_PEAK_PLACE, _PEAK_WIDTH = (0.0, -0.3), 0.7
# A guessed spread is the more wrong, the more finely the head is sampled.
_DOUBT_PER_CHANNEL = 0.002
_FEWEST_FOR_ANY_REFERENCE = 12
# Before the targets are seen, in SD of the background: the size of a P300, and of a person's departure from its shape.
_USUAL_SIZE, _DEPARTURE = 0.3, 0.25
_SMOOTH_MS, _SMOOTH_PLACES = 45.0, 0.45
_LIKELIEST_MS, _LIKELY_WITHIN_MS = 330.0, 250.0
_FREEDOMS = (0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 10.0)
_LEAST_VARIANCE = 0.05


@dataclass(frozen=True, eq=False)
class Matcher:
    """Trials in axes along which both the background and a person's likely departures are uncorrelated.

    Targets are known to it; probe and irrelevant trials enter every step alike.
    """

    trials: FloatArray
    """trials × scalp axes × time axes, less the mean of the non-targets. The background has a variance near 1."""
    is_target: BoolArray
    background: Background
    scalp_axes: FloatArray
    time_axes: FloatArray
    departures: FloatArray
    """The variance of a person's own response along each pair of axes."""
    usual: FloatArray
    """templates × scalp axes × time axes, each the size of a usual P300"""
    separable_share: float

    @classmethod
    def of(cls, bins: BlindTrials, settings: P300Settings) -> "Matcher":
        channels, is_target = bins.channels, bins.is_target
        centred = bins.data_uv - bins.data_uv[~is_target].mean(axis=0)
        others, times_ms = centred[~is_target], 1000 * bins.times_s
        # A response that is larger than the background would pass for it, and whitening would cancel a known probe.
        is_plain = is_target.sum() >= FEWEST_TARGETS and np.mean(np.median(centred[is_target], axis=0) ** 2) > np.mean(
            others**2
        )
        background = Background.plain(others) if is_plain else Background.of(others)
        over_scalp, scalp_axes = eigh(_likely_over_scalp(channels, background.scalp), background.scalp)
        over_time, time_axes = eigh(_likely_over_time(times_ms) * background.variance, background.time)
        doubt = _DOUBT_PER_CHANNEL * len(channels)
        spreads = trusted(_spreads(channels, background.scalp, doubt), background.scalp, doubt)
        shapes = shapes_over_time(times_ms, settings.latencies_ms, settings.width_ms, settings.rebound)
        shapes = trusted(shapes, background.time, settings.shrinkage * background.variance)
        usual = np.einsum("sc,kt->skct", spreads @ scalp_axes, shapes @ time_axes).reshape(-1, *centred.shape[1:])
        return cls(
            scalp_axes.T @ centred @ time_axes,
            is_target,
            background,
            scalp_axes,
            time_axes,
            _DEPARTURE**2 * np.maximum(np.outer(over_scalp, over_time), 0),
            _USUAL_SIZE * np.sqrt(background.variance) * usual,
            settings.separable_share,
        )

    @cached_property
    def _seen_variances(self) -> FloatArray:
        return np.asarray(self.trials[~self.is_target].var(axis=0))

    @cached_property
    def _variances(self) -> FloatArray:
        """The background is only nearly scalp × time, so each pair of axes also has its own variance."""
        return np.maximum(self.separable_share + (1 - self.separable_share) * self._seen_variances, _LEAST_VARIANCE)

    def scores(self, templates: FloatArray) -> FloatArray:
        """trials × templates"""
        weights = (templates / self._variances).reshape(len(templates), -1)
        return np.asarray(self.trials.reshape(len(self.trials), -1) @ weights.T)

    def response_to_targets(self, training: BoolArray, freedom: float | None = None) -> FloatArray:
        """A usual P300, drawn towards the `training` targets' mean as far as their number and the `freedom` allow."""
        targets, others = (self.trials[training & chosen] for chosen in (self.is_target, ~self.is_target))
        return self.likeliest(targets.mean(axis=0) - others.mean(axis=0), 1 / len(targets) + 1 / len(others), freedom)

    def likeliest(self, measured: FloatArray, error: float, freedom: float | None = None) -> FloatArray:
        """The true response behind a `measured` one, whose variance is `error` times a trial's.

        `freedom` scales the departures from a usual P300. By default it is the one that best explains the measurement.
        """
        fits = [(*self._usual_in(measured, error, one), one) for one in ([freedom] if freedom else _FREEDOMS)]
        _, usual, freedom = min(fits, key=lambda fit: fit[0])
        departures = freedom * self.departures
        return np.asarray(usual + departures / (departures + error * self._variances) * (measured - usual))

    def in_axes(self, response_uv: FloatArray) -> FloatArray:
        return np.asarray(self.scalp_axes.T @ response_uv @ self.time_axes)

    def components(self, response: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
        """The mixtures of channels (components × channels) in which `response` stands out most, and it in each.

        Each has the scale and sign of the channel where it is largest, so it reads in µV.
        """
        directions = np.linalg.svd(response, full_matrices=False)[0][:, :count]
        filters = (self.scalp_axes @ directions).T
        patterns = filters @ self.background.scalp
        gains = np.take_along_axis(patterns, np.abs(patterns).argmax(axis=1)[:, None], axis=1)
        return gains * filters, gains * (directions.T @ response @ np.linalg.inv(self.time_axes))

    def _usual_in(self, measured: FloatArray, error: float, freedom: float) -> tuple[float, FloatArray]:
        """How badly the measurement fits (−2 log likelihood), and the usual templates mixed by how well each does."""
        seen = self._seen_variances
        variances = freedom * self.departures * np.minimum(seen, 1) + error * np.maximum(seen, _LEAST_VARIANCE)
        weighted = self.usual / variances
        matches, lengths = np.tensordot(weighted, measured, 2), (weighted * self.usual).sum(axis=(1, 2))
        sizes = np.maximum((matches + 1) / (lengths + 1), 0)
        gains = 2 * sizes * matches - sizes**2 * lengths
        shares = np.exp((gains - gains.max()) / 2)
        misfit = np.sum(np.log(variances) + measured**2 / variances) - gains.max()
        return float(misfit), np.tensordot(sizes * shares / shares.sum(), self.usual, 1)


def _spreads(channels: Sequence[str], scalp: FloatArray, doubt: float) -> FloatArray:
    """ways × channels: how a P300 may spread over them."""
    if not is_near_the_crown(channels):
        return np.array(spreads_over_scalp(channels))
    places = {row: place for row, name in enumerate(channels) if (place := rough_place(name))}
    sizes = np.exp(-0.5 * (np.linalg.norm(np.subtract(list(places.values()), _PEAK_PLACE), axis=1) / _PEAK_WIDTH) ** 2)
    placed, spreads = scalp[np.ix_(list(places), list(places))], [sizes]
    if len(places) >= _FEWEST_FOR_ANY_REFERENCE:
        # Under a reference near the crown, or the average, only the differences between sites are as usual.
        common = np.linalg.solve(placed + doubt * np.eye(len(placed)), np.ones(len(placed)))
        spreads.append(sizes - common @ sizes / common.sum())
    # A channel without a site gets what its likeness to the others implies, and so no say of its own.
    return np.asarray(np.linalg.solve(placed, np.transpose(spreads)).T @ scalp[list(places)])


def _likely_over_scalp(channels: Sequence[str], scalp: FloatArray) -> FloatArray:
    """A response comes from the same head as the background, and is alike at nearby sites."""
    places = np.array([rough_place(name) or (10 * row + 10, 0) for row, name in enumerate(channels)])
    nearness = np.exp(-0.5 * (np.linalg.norm(places[:, None] - places, axis=2) / _SMOOTH_PLACES) ** 2)
    return np.asarray(0.5 * scalp + 0.45 * nearness + 0.05 * np.eye(len(scalp)))


def _likely_over_time(times_ms: FloatArray) -> FloatArray:
    envelope = np.exp(-0.5 * ((times_ms - _LIKELIEST_MS) / _LIKELY_WITHIN_MS) ** 2)
    return np.asarray(np.outer(envelope, envelope) * np.exp(-0.5 * ((times_ms[:, None] - times_ms) / _SMOOTH_MS) ** 2))
