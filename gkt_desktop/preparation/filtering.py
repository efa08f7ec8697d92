"""Zero-phase filtering and resampling of one sound stretch."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.signal import butter, sosfiltfilt

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Layout, Recording
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.preparation.broken import VALUES_PER_READ

_LOW_PASS_ORDER = 4
_HIGH_PASS_ORDER = 2
_HIGHEST_SHARE_OF_RATE = 0.4
_SETTLING_CYCLES = 15


@dataclass(frozen=True, eq=False)
class Stretch:
    start_s: float
    data_uv: FloatArray
    """channels × samples, at the analysis rate"""


def filter_stretch(
    recording: Recording,
    channels: Sequence[int],
    start: int,
    stop: int,
    settings: PreparationSettings,
    progress: Progress,
) -> Stretch:
    data = _low_pass_and_resample(recording, channels, start, stop, settings, progress)
    # A piece of a second or two has no room for a 0.3 Hz filter, which would bend the P300 itself.
    if recording.layout is Layout.CONTINUOUS:
        for row in data:
            progress.check()
            row[:] = _high_pass(row, settings.high_pass_hz, settings.rate_hz)
    return Stretch(start / recording.sfreq, data)


def low_pass(data: FloatArray, edge_hz: float, sfreq: float) -> FloatArray:
    """Zero-phase Butterworth filter along the last axis."""
    sections = butter(_LOW_PASS_ORDER, edge_hz, fs=sfreq, output="sos")
    padding = min(data.shape[-1] - 1, round(3 * sfreq / edge_hz))
    return np.asarray(sosfiltfilt(sections, data, padlen=padding))


def _low_pass_and_resample(
    recording: Recording,
    channels: Sequence[int],
    start: int,
    stop: int,
    settings: PreparationSettings,
    progress: Progress,
) -> FloatArray:
    """Works in overlapping pieces, so that memory follows the analysis rate and not the file's."""
    edge_hz = min(settings.low_pass_hz, _HIGHEST_SHARE_OF_RATE * min(recording.sfreq, settings.rate_hz))
    has_nothing_above = recording.sfreq <= min(2 * settings.low_pass_hz, settings.rate_hz)
    stride = recording.sfreq / settings.rate_hz
    margin = round(_SETTLING_CYCLES * recording.sfreq / edge_hz)
    data = np.empty((len(channels), int((stop - start - 1) / stride) + 1))
    piece = max(1, int(VALUES_PER_READ / len(channels) / max(1.0, stride)))
    for first in range(0, data.shape[1], piece):
        progress.check()
        positions = start + np.arange(first, min(first + piece, data.shape[1])) * stride
        low, high = max(start, int(positions[0]) - margin), min(stop, int(positions[-1]) + margin)
        smooth = recording.signal.read(channels, low, high)
        if not has_nothing_above:
            smooth = low_pass(smooth, edge_hz, recording.sfreq)
        data[:, first : first + piece] = _sample_at(smooth, positions - low, on_samples=stride.is_integer())
    return data


def _sample_at(smooth: FloatArray, positions: FloatArray, on_samples: bool) -> FloatArray:
    # The signal is already band-limited, so a spline resamples it at any ratio of rates.
    if on_samples:
        return smooth[:, positions.astype(np.intp)]
    return np.array([map_coordinates(row, positions[None], order=3, mode="nearest") for row in smooth])


def _high_pass(row: FloatArray, edge_hz: float, sfreq: float) -> FloatArray:
    # Offset and drift go first, and the ends are mirrored: otherwise the filter rings for seconds at each end.
    time = np.linspace(-1.0, 1.0, len(row))
    level = row - row.mean() - time * (time @ row) / (time @ time)
    sections = butter(_HIGH_PASS_ORDER, edge_hz, "highpass", fs=sfreq, output="sos")
    return np.asarray(
        sosfiltfilt(sections, level, padtype="even", padlen=min(len(row) - 1, round(2 * sfreq / edge_hz)))
    )
