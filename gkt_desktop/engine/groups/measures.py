"""Amplitudes and latencies of an item's average, each with its standardised measurement error (Luck et al. 2021)."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from pydantic import Field

from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.stored import Stored
from gkt_desktop.model.trials import Trials

Window = tuple[float, float]
"""From and to, in ms."""

P300_WINDOW: Window = (300.0, 600.0)
MEASURES = ("mean_uv", "peak_uv", "peak_latency_ms", "peak_to_peak_uv", "area_latency_ms")
ERRORS = ("mean_sme_uv", "peak_sme_uv", "peak_latency_sme_ms", "peak_to_peak_sme_uv", "area_latency_sme_ms")
RESAMPLES = 1000
_MOST_WINDOWS = 100
_FARTHEST_MS = 1e6
_FASTEST_HZ = 10_000.0


class Measuring(Stored):
    windows_ms: tuple[Window, ...] = Field((P300_WINDOW,), min_length=1, max_length=_MOST_WINDOWS)
    polarity: Literal["positive", "negative"] = "positive"
    """Of the peak, and of the area that the latency halves."""


def samples_in(window: Window, times_s: FloatArray, sfreq: float) -> slice:
    """From the sample nearest its start to the one nearest its end, both included, as MNE's `crop` takes them."""
    if not window[0] < window[1]:
        raise InputError(f"A window must start before it ends, not run from {window[0]:g} to {window[1]:g} ms.")
    first, last = (round(np.clip(ms, -_FARTHEST_MS, _FARTHEST_MS) / 1000 * sfreq) for ms in window)
    origin, named = round(times_s[0] * sfreq), f"The window from {window[0]:g} to {window[1]:g} ms"
    if first < origin or last - origin >= len(times_s):
        raise InputError(
            f"{named} reaches outside the trials, which run from {1000 * times_s[0]:g} to {1000 * times_s[-1]:g} ms. "
            "Choose one within them."
        )
    if first == last:
        raise InputError(f"{named} holds only one sample. Give it in milliseconds, and at least {2000 / sfreq:g} wide.")
    return slice(first - origin, last - origin + 1)


def check_window(window: Window, protocol: Protocol) -> None:
    """Refuses at once one that no test's trials could hold."""
    settings = protocol.preparation
    rate_hz = _FASTEST_HZ if settings.keeps_rate else settings.rate_hz
    first, last = (round(ms / 1000 * rate_hz) for ms in (settings.start_ms, settings.stop_ms))
    samples_in(window, np.arange(first, last + 1) / rate_hz, rate_hz)


def trial_counts(trials: Trials) -> FloatArray:
    """How many trials each row stands for: more than one in a file of averages."""
    return np.array([row.trials_averaged for row in trials.rows], dtype=float)


def measure_items(trials: Trials, items: Sequence[BoolArray], measuring: Measuring, seed: int) -> FloatArray:
    """items × channels × windows × (`MEASURES`, then `ERRORS`), from each item's chosen trials. NaN where undefined."""
    spans = [samples_in(window, trials.times_s, trials.sfreq) for window in measuring.windows_ms]
    sign, counts = 1 if measuring.polarity == "positive" else -1, trial_counts(trials)
    found = np.full((len(items), len(trials.channels), len(spans), 2, len(MEASURES)), np.nan)
    for item, chosen in zip(found, items, strict=True):
        if not (size := int(chosen.sum())):
            continue
        data, shares = trials.data_uv[chosen], counts[chosen] / counts[chosen].sum()
        has_errors = size > 1 and not trials.are_averages
        # Seeded anew, so that an item's errors do not depend on which other items are measured.
        draws = np.random.default_rng(seed).multinomial(size, shares, RESAMPLES * has_errors) / size
        for channel, window in np.ndindex(item.shape[:2]):
            waves, times_ms = data[:, channel, spans[window]], 1000 * trials.times_s[spans[window]]
            values, errors = item[channel, window]
            values[:] = _measured((shares @ waves)[None], times_ms, sign)[0]
            if has_errors:
                errors[:] = [_spread(column) for column in _measured(draws @ waves, times_ms, sign).T]
                errors[0] = waves.mean(axis=1).std(ddof=1) / np.sqrt(size)
                errors[np.isnan(values)] = np.nan
    return found.reshape(*found.shape[:3], -1)


def _measured(waves: FloatArray, times_ms: FloatArray, sign: int) -> FloatArray:
    """waves × `MEASURES`"""
    peaks = (sign * waves).argmax(axis=1)
    heights = waves[np.arange(len(waves)), peaks]
    halves = _half_area_ms(np.maximum(sign * waves, 0), times_ms)
    return np.column_stack([waves.mean(axis=1), heights, times_ms[peaks], np.ptp(waves, axis=1), halves])


def _half_area_ms(heights: FloatArray, times_ms: FloatArray) -> FloatArray:
    strips = (heights[:, 1:] + heights[:, :-1]) / 2
    so_far, each = strips.cumsum(axis=1), np.arange(len(heights))
    half = so_far[:, -1] / 2
    strip = (so_far >= half[:, None]).argmax(axis=1)
    with np.errstate(invalid="ignore"):
        overshoot = (so_far[each, strip] - half) / strips[each, strip]
    return np.asarray(times_ms[strip + 1] - overshoot * (times_ms[1] - times_ms[0]))


def _spread(values: FloatArray) -> float:
    defined = values[np.isfinite(values)]
    return float(defined.std(ddof=1)) if len(defined) > 1 else np.nan
