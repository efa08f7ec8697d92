"""Finds where a finger sensor is missing, flat, saturated or jumping. Limits are relative, so any unit will do."""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from gkt_desktop.model.arrays import SD_PER_MAD, BoolArray, FloatArray, IntArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.preparation.filtering import low_pass

_SKIN_FLAT_S = (2.0, 15.0)
_SKIN_SATURATED_S = (1.0, 5.0)
# A coarse converter repeats its values for seconds, so a plateau is judged against the usual run of equal values.
_TIMES_USUAL_RUN = 40
_PULSE_FLAT_S = 1.0
_PULSE_CLIPPED_SHARE = 0.2
_BEAT_S = 1.5


def skin_faults(samples: FloatArray, sfreq: float, breaks: tuple[int, ...]) -> dict[Finding, BoolArray]:
    """For each kind of fault, the samples that have it."""
    missing, filled, runs_s = _runs(samples, sfreq)
    usual_s = _TIMES_USUAL_RUN * float(np.median(runs_s))
    flat = runs_s >= np.clip(usual_s, *_SKIN_FLAT_S)
    at_top = (filled == filled.max()) & (filled.max() > filled.min())
    saturated = at_top & (runs_s >= np.clip(usual_s, *_SKIN_SATURATED_S))
    jumps = np.concatenate([_skin_jumps(piece, sfreq) for piece in np.split(filled, sorted(breaks))])
    return {
        Finding("fault.skin_missing"): missing,
        Finding("fault.skin_saturated"): saturated,
        Finding("fault.skin_flat"): flat,
        Finding("fault.skin_jumps"): jumps,
    }


def pulse_faults(samples: FloatArray, sfreq: float, breaks: tuple[int, ...]) -> dict[Finding, BoolArray]:
    missing, filled, runs_s = _runs(samples, sfreq)
    flat = runs_s >= _PULSE_FLAT_S
    width = max(2, round(_BEAT_S * sfreq))
    saturated = np.zeros(len(filled), dtype=bool)
    if filled.max() > filled.min():
        for rail in (filled == filled.max(), filled == filled.min()):
            saturated |= rail & (uniform_filter1d(rail.astype(np.float32), 2 * width) > _PULSE_CLIPPED_SHARE)
    ranges = _running_range(filled, width)
    sound = ~(missing | flat)
    usual = np.percentile(ranges[sound], 75) if sound.any() else np.inf
    lag = max(1, round(0.02 * sfreq))
    jumps = ranges > 4 * usual
    # A beat takes a tenth of a second to rise, so a smaller change is a jump too when it comes at once.
    jumps[lag:] |= np.abs(filled[lag:] - filled[:-lag]) > 1.5 * usual
    for sample in breaks:
        jumps[max(0, sample - width // 2 - 1) : sample + width // 2 + 1] = False
    return {
        Finding("fault.pulse_missing"): missing,
        Finding("fault.pulse_saturated"): saturated,
        Finding("fault.pulse_flat"): flat,
        Finding("fault.pulse_jumps"): jumps,
    }


def _skin_jumps(skin: FloatArray, sfreq: float) -> BoolArray:
    """Sweat takes about a second to act, so smoothing leaves little of a response behind, but half of a step."""
    if len(skin) < 2 * sfreq:
        return np.zeros(len(skin), dtype=bool)
    smooth = low_pass(skin, min(1.0, sfreq / 4), sfreq)
    # The converter's own one-sample glitches do no harm.
    left_over = np.abs((low_pass(skin, 8.0, sfreq) if sfreq > 25 else skin) - smooth)
    noise = SD_PER_MAD * np.median(left_over)
    usual_swing = np.percentile(_running_range(smooth, round(10 * sfreq)), 60)
    nearby_swing = _running_range(smooth, round(3 * sfreq))
    return np.asarray(
        left_over > np.maximum(0.2 * nearby_swing, max(8 * noise, 0.4 * usual_swing, 1e-9 * np.ptp(skin)))
    )


def _running_range(samples: FloatArray, width: int) -> FloatArray:
    return np.asarray(maximum_filter1d(samples, width) - minimum_filter1d(samples, width))


def _runs(samples: FloatArray, sfreq: float) -> tuple[BoolArray, FloatArray, FloatArray]:
    """Which samples are missing, the signal with those bridged, and how long each sample's run of equals lasts."""
    missing = ~np.isfinite(samples)
    filled = bridged(samples)
    lengths = _run_lengths(filled)
    return missing, filled, np.repeat(lengths, lengths) / sfreq


def _run_lengths(samples: FloatArray) -> IntArray:
    return np.diff(np.flatnonzero(np.diff(samples)) + 1, prepend=0, append=len(samples))


def bridged(samples: FloatArray, longest: int | None = None) -> FloatArray:
    """Straight lines across the holes, or across only those of up to `longest` samples."""
    present = np.isfinite(samples)
    if present.all():
        return samples
    if not present.any():
        return np.zeros(len(samples)) if longest is None else samples
    filled = np.interp(np.arange(len(samples)), np.flatnonzero(present), samples[present])
    if longest is not None:
        lengths = _run_lengths(present.astype(np.float64))
        filled[~present & (np.repeat(lengths, lengths) > longest)] = np.nan
    return np.asarray(filled)
