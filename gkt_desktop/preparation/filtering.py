"""Zero-phase filtering and resampling of one sound stretch."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.signal import butter, sosfiltfilt
from scipy.sparse import csr_array

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.sampling import Sampling
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.preparation.broken import VALUES_PER_READ

LOW_PASS_ORDER = 4
HIGH_PASS_ORDER = 2
HIGHEST_SHARE_OF_RATE = 0.4
_SETTLING_CYCLES = 15
_BLOCKS_PER_CYCLE = 80
_SAMPLES_PER_CYCLE = 6


@dataclass(frozen=True, eq=False)
class Stretch:
    start_s: float
    data_uv: FloatArray
    """channels × samples, at the analysis rate"""


@dataclass(frozen=True)
class Band:
    """What the settings truly do to one recording. An edge that is None is not filtered."""

    rate_hz: float
    high_pass_hz: float | None
    low_pass_hz: float | None


def band_of(settings: PreparationSettings, sampling: Sampling) -> Band:
    sfreq, earlier = sampling.rate_hz, sampling.earlier
    rate_hz = sfreq if settings.keeps_rate else settings.rate_hz
    edge_hz = min(settings.low_pass_hz, HIGHEST_SHARE_OF_RATE * min(sfreq, rate_hz))
    has_nothing_above = sfreq <= min(2 * settings.low_pass_hz, rate_hz)
    # Our own epochs have had this very filter. FIF keeps its edge in single precision.
    has_had_it = bool(earlier.questions) and (earlier.low_pass_hz or np.inf) <= edge_hz * (1 + 1e-6)
    return Band(
        rate_hz,
        # A piece of a second or two has no room for a 0.3 Hz filter, which would bend the P300 itself.
        settings.high_pass_hz if settings.high_pass and not sampling.is_cut else None,
        edge_hz if settings.low_pass and not (has_nothing_above or has_had_it) else None,
    )


def filter_stretch(
    recording: Recording,
    channels: Sequence[int],
    start: int,
    stop: int,
    settings: PreparationSettings,
    progress: Progress,
    quick: bool = False,
) -> Stretch:
    """`quick` takes short cuts that matter on a whole cap, and change a trial by far less than 1% of its size."""
    band = band_of(settings, recording.sampling)
    data = _low_pass_and_resample(recording, channels, start, stop, settings, progress, quick)
    high_pass = _quick_high_pass if quick else _high_pass
    if band.high_pass_hz:
        for row in data:
            progress.check()
            row[:] = high_pass(row, band.high_pass_hz, band.rate_hz)
    return Stretch(start / recording.sfreq, data)


def low_pass(data: FloatArray, edge_hz: float, sfreq: float) -> FloatArray:
    """Zero-phase Butterworth filter along the last axis."""
    sections = _sections(LOW_PASS_ORDER, edge_hz, "lowpass", sfreq)
    padding = min(data.shape[-1] - 1, round(3 * sfreq / edge_hz))
    return np.asarray(sosfiltfilt(sections, data, padlen=padding))


@lru_cache(32)
def _sections(order: int, edge_hz: float, kind: str, sfreq: float) -> FloatArray:
    return np.asarray(butter(order, edge_hz, kind, fs=sfreq, output="sos"))


def _low_pass_and_resample(
    recording: Recording,
    channels: Sequence[int],
    start: int,
    stop: int,
    settings: PreparationSettings,
    progress: Progress,
    quick: bool,
) -> FloatArray:
    """Works in overlapping pieces, so that memory follows the analysis rate and not the file's."""
    band = band_of(settings, recording.sampling)
    edge_hz = band.low_pass_hz or min(settings.low_pass_hz, HIGHEST_SHARE_OF_RATE * recording.sfreq)
    stride = recording.sfreq / band.rate_hz
    margin = round(_SETTLING_CYCLES * recording.sfreq / edge_hz)
    data = np.empty((len(channels), int((stop - start - 1) / stride) + 1), np.float32 if quick else np.float64)
    piece = max(1, int(VALUES_PER_READ / len(channels) / max(1.0, stride)))
    for first in range(0, data.shape[1], piece):
        progress.check()
        positions = start + np.arange(first, min(first + piece, data.shape[1])) * stride
        low, high = max(start, int(positions[0]) - margin), min(stop, int(positions[-1]) + margin)
        smooth = recording.signal.read(channels, low, high)
        if band.low_pass_hz:
            smooth = low_pass(smooth, edge_hz, recording.sfreq)
        if quick and not stride.is_integer() and recording.sfreq >= _SAMPLES_PER_CYCLE * edge_hz:
            data[:, first : first + piece] = _cubic_at(smooth, positions - low)
        else:
            data[:, first : first + piece] = _sample_at(smooth, positions - low, on_samples=stride.is_integer())
    return data


def _sample_at(smooth: FloatArray, positions: FloatArray, on_samples: bool) -> FloatArray:
    # The signal is already band-limited, so a spline resamples it at any ratio of rates.
    if on_samples:
        places = positions.astype(np.intp)
        return smooth[:, places[0] : places[-1] + 1 : max(1, places[-1] - places[max(0, len(places) - 2)])]
    return np.array([map_coordinates(row, positions[None], order=3, mode="nearest") for row in smooth])


def _cubic_at(smooth: FloatArray, positions: FloatArray) -> FloatArray:
    """Through the four nearest samples, which is enough where the signal bends little between them."""
    below = np.floor(positions).astype(np.intp)
    at, nodes = (positions - below)[:, None], np.arange(-1, 3)
    weights = np.column_stack([np.prod((at - (rest := nodes[nodes != one])) / (one - rest), axis=1) for one in nodes])
    places = np.clip(below[:, None] + nodes, 0, smooth.shape[1] - 1)
    starts = len(nodes) * np.arange(len(positions) + 1)
    mixing = csr_array((weights.ravel(), places.ravel(), starts), shape=(len(positions), smooth.shape[1]))
    return np.array([mixing @ row for row in smooth], dtype=np.float32)


def _quick_high_pass(row: FloatArray, edge_hz: float, sfreq: float) -> FloatArray:
    """Nearly `_high_pass`, in a quarter of the time: what it removes is so slow that block means show it."""
    block = int(sfreq / edge_hz / _BLOCKS_PER_CYCLE)
    if block < 2 or len(row) < _BLOCKS_PER_CYCLE * block:
        return _high_pass(row, edge_hz, sfreq)
    blocks = np.pad(row.astype(np.float64), (0, -len(row) % block), mode="edge").reshape(-1, block)
    means = blocks @ np.full(block, 1 / block)
    slow = means - _high_pass(means, edge_hz, sfreq / block)
    blocks -= np.column_stack([slow, np.gradient(slow)]) @ [
        np.ones(block),
        (np.arange(block) - (block - 1) / 2) / block,
    ]
    return blocks.ravel()[: len(row)]


def _high_pass(row: FloatArray, edge_hz: float, sfreq: float) -> FloatArray:
    # Offset and drift go first, and the ends are mirrored: otherwise the filter rings for seconds at each end.
    time = np.linspace(-1.0, 1.0, len(row))
    level = row - row.mean() - time * (time @ row) / (time @ time)
    sections = _sections(HIGH_PASS_ORDER, edge_hz, "highpass", sfreq)
    return np.asarray(
        sosfiltfilt(sections, level, padtype="even", padlen=min(len(row) - 1, round(2 * sfreq / edge_hz)))
    )
