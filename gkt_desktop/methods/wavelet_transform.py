"""The quadratic B-spline wavelet transform of single trials, and the features and denoised trial made from it."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.sites import MIDLINE, site_of

if TYPE_CHECKING:
    import pywt

RATE_HZ = 256
_OCTAVES = 5
_BANDS = {"D": 8, "T": 8, "A": 16}
"""Delta (0–4 Hz), theta (4–8 Hz) and alpha (8–16 Hz), with their coefficients in one second."""
FEATURES_PER_CHANNEL = sum(_BANDS.values())
# The analysis filters are endless, but beyond this many taps they are under 1e-11 of their peak.
_TAPS = 128


@cache
def spline_wavelet() -> "pywt.Wavelet":
    """Chui and Wang's semi-orthogonal pair: the short filters rebuild, and their duals, solved for here, analyse."""
    import pywt

    def centred(taps: FloatArray) -> FloatArray:
        return np.pad(taps / np.sqrt(2), (_TAPS - len(taps)) // 2)

    low = centred(np.array([1, 3, 3, 1]) / 4)
    high = centred(np.array([1, -29, 147, -303, 303, -147, 29, -1]) / 480)
    points = 4 * _TAPS
    low_at, high_at = np.fft.fft(low, points), np.fft.fft(high, points)
    low_mirrored, high_mirrored = np.roll(low_at, points // 2), np.roll(high_at, points // 2)
    delay = np.exp(-2j * np.pi * np.arange(points) * (_TAPS - 1) / points)
    gain = 2 * delay / (low_at * high_mirrored - low_mirrored * high_at)
    duals = [np.fft.ifft(gain * spectrum).real[:_TAPS] for spectrum in (high_mirrored, -low_mirrored)]
    return pywt.Wavelet("quadratic B-spline", filter_bank=[*duals, low, high])


def wavelet_features(second_uv: FloatArray) -> FloatArray:
    """… × 256 samples to … × 32: the delta, theta and alpha coefficients, each band in order of latency."""
    return np.asarray(second_uv @ _analysis_matrix())


def wavelet_names(channel: str) -> list[str]:
    """`PD437` is Pz, delta, 437 ms. Channels off the midline keep their whole name."""
    site = site_of(channel)
    prefix = site[0] if site in MIDLINE else f"{channel} "
    return [f"{prefix}{band}{int((k + 0.5) * 1000 / count)}" for band, count in _BANDS.items() for k in range(count)]


def denoised(trial_uv: FloatArray, times_s: FloatArray) -> FloatArray:
    """One trial rebuilt from its delta and theta coefficients alone, at its own times, whatever its rate and length."""
    import pywt

    # The grid is that of the features, with a coefficient every 125 ms from the stimulus. Unlike theirs, this
    # transform mirrors the trial at its ends, so that its end does not leak into its start.
    first, last = (int(np.floor(times_s[0])) - 1) * RATE_HZ, (int(np.ceil(times_s[-1])) + 1) * RATE_HZ
    grid_s, span_s = np.arange(first, last) / RATE_HZ, max(times_s[-1] - times_s[0], 1e-9)
    mirrored_s = times_s[-1] - np.abs((grid_s - times_s[0]) % (2 * span_s) - span_s)
    bands = pywt.downcoef(
        "a", np.interp(mirrored_s, times_s, trial_uv), spline_wavelet(), "periodization", _OCTAVES - 1
    )
    for _ in range(_OCTAVES - 1):
        bands = pywt.idwt(bands, None, spline_wavelet(), "periodization")
    return np.asarray(np.interp(times_s, grid_s, bands))


@cache
def _analysis_matrix() -> FloatArray:
    """The transform is linear, so that of each unit impulse serves for every trial.

    Coefficients are scaled to basis functions of unit energy: otherwise a PCA would favour the faster bands.
    """
    import pywt

    rest, details = np.eye(RATE_HZ), []
    for _ in range(_OCTAVES):
        rest, detail = pywt.dwt(rest, spline_wavelet(), "periodization")
        details.append(detail)
    whole = np.hstack([rest, *reversed(details)])
    return np.asarray(whole * np.linalg.norm(np.linalg.inv(whole), axis=1))[:, :FEATURES_PER_CHANNEL]
