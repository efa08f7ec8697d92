"""The plain measures of a single trial, against which recurrence has to prove itself."""

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.trials import Trials

_MEANINGS = {
    "mean_uv": "Mean amplitude: the trial's mean at {:g}–{:g} ms, in µV.",
    "peak_to_peak_uv": "Peak to peak: the trial's highest sample at {:g}–{:g} ms less its lowest, in µV.",
}
AMPLITUDE_NAMES = tuple(_MEANINGS)


def trial_amplitudes(trials: Trials, channels: tuple[str, ...], band_ms: tuple[float, float]) -> FloatArray:
    """trials × channels × `AMPLITUDE_NAMES`. NaN for a rejected trial, and where the band holds no sample."""
    band = trials.data_uv[:, [trials.channel_index(name) for name in channels], trials.window(*band_ms)]
    values = np.full((*band.shape[:2], len(AMPLITUDE_NAMES)), np.nan)
    if band.shape[2]:
        values[trials.kept] = np.stack([band.mean(axis=2), np.ptp(band, axis=2)], axis=2)[trials.kept]
    return values


def check_amplitude_band(trials: Trials, band_ms: tuple[float, float] | None) -> None:
    if band_ms and not trials.times_s[trials.window(*band_ms)].size:
        raise InputError(
            f"The amplitude's band from {band_ms[0]:g} to {band_ms[1]:g} ms holds no sample of these trials, which run "
            f"from {1000 * trials.times_s[0]:.0f} to {1000 * trials.times_s[-1]:.0f} ms. "
            "Give one within them, in milliseconds (--amplitude-band)."
        )


def explain_amplitude(name: str, band_ms: tuple[float, float]) -> str:
    return _MEANINGS[name].format(*band_ms)
