"""The size of a test signal, and of whatever else is on the EEG's channels."""

import numpy as np

from gkt_desktop.acquisition.signal_check import in_band
from gkt_desktop.model.arrays import FloatArray

_LOWEST_HZ, _HIGHEST_HZ = 0.7, 40.0
_LOBE_BINS = 3
_CLEAR_SHARE = 0.5
# A square wave's third harmonic is a third of its first; a sine's is none.
_SQUARE_RATIO = 1 / 6


def wave_sizes(samples: FloatArray, sfreq: float) -> FloatArray:
    """For each channel, from the lowest to the highest of a sine or a square wave. NaN where it has none."""
    from scipy.signal import periodogram

    hz, density = periodogram(np.nan_to_num(samples), sfreq, "hann", detrend="linear")
    power, in_range = density * hz[1], (hz >= _LOWEST_HZ) & (hz <= _HIGHEST_HZ)
    sizes = np.full(len(samples), np.nan)
    for row, own in enumerate(power if in_range.any() else ()):
        peak = int((own * in_range).argmax())
        lobe = np.arange(max(0, peak - _LOBE_BINS), min(len(hz), peak + _LOBE_BINS + 1))
        if own[lobe].sum() > _CLEAR_SHARE * own[in_range].sum() > 0:
            third = round(3 * float(np.average(lobe, weights=own[lobe])))
            is_square = own[max(lobe[-1] + 1, third - 2) : third + 3].sum() > _SQUARE_RATIO**2 * own[lobe].sum()
            sizes[row] = (2 * own[lobe].sum()) ** 0.5 * (np.pi / 2 if is_square else 2)
    return sizes


def usual_size(samples: FloatArray, sfreq: float) -> float:
    """The middle standard deviation of the channels that are not flat; 0 if all are."""
    samples = np.nan_to_num(samples)
    live = samples[np.ptp(samples, axis=1) > 0]
    return float(np.median(in_band(live, sfreq).std(axis=1))) if len(live) else 0.0
