"""Splits a photoplethysmogram into blood volume and pulse, and finds the beats."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d
from scipy.signal import ellip, find_peaks, sosfiltfilt

from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray

VOLUME_BELOW_HZ = 0.4
SHORTEST_BEAT_S = 0.3
LONGEST_BEAT_S = 2.0
_NEIGHBOURS = 11
# Shares of the nearby range of the signal: a clear beat, and the least bump that may be one.
_CLEAR = 0.5
_FAINT = 0.12
_TOO_SOON = 0.62
_ODD_INTERVAL = 0.35
_ERRATIC_CHANGE = 0.22


def split_pulse(ppg: FloatArray, sfreq: float) -> tuple[FloatArray, FloatArray]:
    """Slow blood volume, by a zero-phase elliptic low-pass, and the pulse that is left."""
    sections = ellip(5, 0.05, 40, VOLUME_BELOW_HZ, fs=sfreq, output="sos")
    volume = sosfiltfilt(sections, ppg, padtype="even", padlen=min(len(ppg) - 1, round(15 * sfreq)))
    return volume, ppg - volume


def find_beats(pulse: FloatArray, sfreq: float) -> IntArray:
    """The systolic peaks. The clear ones give the rhythm, which tells a faint beat from a dicrotic wave."""
    width = round(1.5 * sfreq)
    nearby_range = maximum_filter1d(pulse, width) - minimum_filter1d(pulse, width)
    peaks, found = find_peaks(pulse, distance=SHORTEST_BEAT_S * sfreq, prominence=0, wlen=2 * width)
    # The rise before a peak, not its prominence: a dicrotic wave rises little, however far the signal falls after it.
    starts = np.concatenate([[0], peaks[:-1]])[: len(peaks)]
    rises = np.array([pulse[peak] - pulse[start : peak + 1].min() for start, peak in zip(starts, peaks, strict=True)])
    strength = np.maximum(rises, found["prominences"]) / np.maximum(nearby_range[peaks], 1e-12)
    clear = peaks[strength > _CLEAR]
    if len(clear) < 3:
        return np.asarray(clear)
    period = np.interp(peaks, clear[1:], median_filter(np.diff(clear), _NEIGHBOURS, mode="mirror"))
    taken = np.zeros(len(pulse), dtype=bool)
    for index in np.argsort(-rises, kind="stable"):
        peak, reach = peaks[index], round(_TOO_SOON * period[index])
        if strength[index] > _FAINT and not taken[max(0, peak - reach) : peak + reach].any():
            taken[peak] = True
    return np.flatnonzero(taken)


def find_troughs(pulse: FloatArray, beats: IntArray) -> IntArray:
    """The diastolic trough between each two beats. It lies in the later half, past the dicrotic notch."""
    halves = [((beat + following) // 2, following) for beat, following in pairwise(beats)]
    return np.array([start + pulse[start:stop].argmin() for start, stop in halves], dtype=np.intp)


def beat_intervals(troughs: IntArray, sfreq: float) -> tuple[FloatArray, BoolArray]:
    """The seconds from each trough to the next, and which are too unlike their neighbours to be true beats."""
    intervals_s = np.diff(troughs) / sfreq
    usual_s = median_filter(intervals_s, _NEIGHBOURS, mode="mirror")
    return intervals_s, (np.abs(intervals_s / usual_s - 1) > _ODD_INTERVAL) | (intervals_s > LONGEST_BEAT_S)


def without_rhythm(intervals_s: FloatArray) -> BoolArray:
    """Where most intervals differ widely from the one before, as the peaks of mere noise do."""
    changes = np.abs(np.diff(np.log(intervals_s), prepend=np.log(intervals_s[0])))
    erratic = median_filter(changes, 2 * _NEIGHBOURS + 1, mode="mirror") > _ERRATIC_CHANGE
    return np.asarray(erratic | (intervals_s > 2 * LONGEST_BEAT_S))
