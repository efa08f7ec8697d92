"""A stretch of signal made ready for drawing. It runs on a worker thread."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gkt_desktop.formats.channels import IN_MICROVOLTS
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.recording import Recording

DISPLAY_BAND_HZ = (0.5, 30.0)
_MOST_POINTS = 2400
_RUN_IN_S = 2.0
_LEAST_FILTERED_SAMPLES = 30


@dataclass(frozen=True, eq=False)
class Excerpt:
    channels: tuple[int, ...]
    times_s: FloatArray
    values: FloatArray
    """channels × points, each channel about its own middle"""


def read_excerpt(
    recording: Recording, channels: Sequence[int], start_s: float, stop_s: float, filtered: bool
) -> Excerpt:
    sfreq, n_samples = recording.sfreq, recording.signal.n_samples
    start = min(max(0, int(start_s * sfreq)), n_samples - 1)
    stop = min(n_samples, max(int(stop_s * sfreq) + 2, start + 1))
    margin = round(_RUN_IN_S * sfreq) if filtered else 0
    first, last = max(0, start - margin), min(n_samples, stop + margin)
    values = recording.signal.read(channels, first, last)
    values[~(np.abs(values) < 1e30)] = np.nan
    electrodes = [row for row, index in enumerate(channels) if recording.channels[index].type in IN_MICROVOLTS]
    edges = [0, *(sample - first for sample in recording.breaks if first < sample < last), last - first]
    for low, high in pairwise(edges if electrodes else ()):
        part = _centred(values[electrodes, low:high])
        values[electrodes, low:high] = _band_passed(part, sfreq) if filtered else part
    values = _centred(values[:, start - first : stop - first])
    return Excerpt(tuple(channels), *_thinned(np.arange(start, stop) / sfreq, values))


def _centred(values: FloatArray) -> FloatArray:
    middles = [np.median(known) if (known := row[np.isfinite(row)]).size else 0.0 for row in values]
    return values - np.array(middles)[:, None]


def _band_passed(values: FloatArray, sfreq: float) -> FloatArray:
    from scipy.signal import butter, sosfiltfilt

    if values.shape[1] < _LEAST_FILTERED_SAMPLES or sfreq <= 2 * DISPLAY_BAND_HZ[1]:
        return values
    sections = butter(4, DISPLAY_BAND_HZ, "bandpass", fs=sfreq, output="sos")
    passed = sosfiltfilt(sections, np.nan_to_num(values), padtype="even", padlen=values.shape[1] - 1)
    return np.where(np.isnan(values), np.nan, passed)


def _thinned(times_s: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Keeps each short block's lowest and highest value, so that no spike is lost."""
    block = 2 * len(times_s) // _MOST_POINTS
    if block < 3:
        return times_s, values
    starts = np.arange(0, len(times_s), block)
    extremes = np.stack([np.fmin.reduceat(values, starts, axis=1), np.fmax.reduceat(values, starts, axis=1)], axis=2)
    return np.repeat(times_s[starts], 2), extremes.reshape(len(values), -1)
