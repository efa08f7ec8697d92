"""Measures how long after its marker a flash or a sound reaches one of the amplifier's channels."""

from dataclasses import dataclass

import numpy as np

from gkt_desktop.model.arrays import SD_PER_MAD, FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding

FEWEST_SEEN = 10
_EARLIEST_S, _LATEST_S = -1.0, 1.5
_EDGE_S, _NEAR_S = 0.02, 0.08
_SURE_SD, _RIVAL_SHARE, _SEEN_SHARE = 6, 0.6, 0.7
_FIRST_CLICK_SHARE = 0.2


@dataclass(frozen=True)
class Delay:
    median_ms: float
    error_ms: float
    """19 in 20 lie this near to the median."""
    count: int


class NotTimed(InputError):
    def __init__(self, finding: Finding) -> None:
        super().__init__(finding)
        self.finding = finding


def measure_delay(sensor: FloatArray, times_s: FloatArray, marked_s: FloatArray, is_buzz: bool = False) -> Delay:
    """`sensor` may rise or fall at an onset. `times_s` are its samples' true times, which leave out any loss."""
    step_s = float(np.median(np.diff(times_s))) if len(times_s) > 1 else 1.0
    marked_s = marked_s[(marked_s + _EARLIEST_S / 2 > times_s[0]) & (marked_s + _LATEST_S / 3 < times_s[-1])]
    if len(marked_s) < FEWEST_SEEN:
        raise NotTimed(Finding("calibration.too_few", count=len(marked_s), needed=FEWEST_SEEN))
    sensor, width = np.nan_to_num(sensor - np.nanmedian(sensor)), max(1, round(_EDGE_S / step_s))
    sensor = _loudness(sensor, step_s) if is_buzz else sensor
    edges = _edges(sensor, width)
    lag_s, height = _likeliest_lag(edges, times_s, marked_s, step_s)
    sensor, edges, places, delays_s = sensor / height, edges / height, np.arange(len(times_s)), []
    for time_s in marked_s:
        low, high = np.searchsorted(times_s, [time_s + lag_s - _NEAR_S, time_s + lag_s + _NEAR_S]).tolist()
        is_whole = (
            width <= low < high < len(times_s) - width and np.diff(times_s[low - 1 : high + 1]).max() < 2 * step_s
        )
        if not is_whole or edges[low:high].max() < 0.5:
            continue
        onset = _first_click(sensor, low, high) if is_buzz else _half_way(sensor, edges, low, high, width)
        if onset is not None:
            delays_s.append(np.interp(onset, places, times_s) - time_s)
    if len(delays_s) < max(FEWEST_SEEN, _SEEN_SHARE * len(marked_s)):
        raise NotTimed(Finding("calibration.some_missing", seen=len(delays_s), count=len(marked_s)))
    median_s = float(np.median(delays_s))
    return Delay(1000 * median_s, 1000 * float(np.quantile(np.abs(np.array(delays_s) - median_s), 0.95)), len(delays_s))


def _loudness(sound: FloatArray, step_s: float) -> FloatArray:
    """It rises with a buzz, whether that comes by cable, by microphone or through a sound sensor."""
    from scipy.ndimage import median_filter

    return np.asarray(np.abs(sound - median_filter(sound, 2 * round(0.5 / step_s) + 1, mode="reflect")))


def _edges(sensor: FloatArray, width: int) -> FloatArray:
    """The mean from each sample on, less the mean before it."""
    sums = np.concatenate([[0.0], np.cumsum(np.pad(sensor, width, mode="edge"))])
    return np.asarray(sums[2 * width : -1] - 2 * sums[width : -width - 1] + sums[: -2 * width - 1]) / width


def _likeliest_lag(edges: FloatArray, times_s: FloatArray, marked_s: FloatArray, step_s: float) -> tuple[float, float]:
    """With the height of the step there. Uneven gaps leave only one lag at which all markers meet an edge."""
    lags_s = np.arange(_EARLIEST_S, _LATEST_S, max(step_s, 0.002))
    heights = np.interp(marked_s[:, None] + lags_s, times_s, edges, 0, 0).mean(axis=0)
    best = int(np.abs(heights).argmax())
    chance = SD_PER_MAD * max(np.median(np.abs(edges)) / len(marked_s) ** 0.5, np.median(np.abs(heights)) / 2)
    if not abs(heights[best]) > _SURE_SD * chance:
        raise NotTimed(Finding("calibration.nothing_seen"))
    shares = heights / heights[best]
    if (shares[np.abs(lags_s - lags_s[best]) > _NEAR_S] > _RIVAL_SHARE).any():
        raise NotTimed(Finding("calibration.even_gaps"))
    # Flashes that all last alike end as sharply as they begin.
    if shares[:best].min(initial=0) < -_RIVAL_SHARE:
        best = int(shares[:best].argmin())
    return float(lags_s[best]), float(heights[best])


def _half_way(sensor: FloatArray, edges: FloatArray, low: int, high: int, width: int) -> float | None:
    edge, ends = low + int(edges[low:high].argmax()), max(1, width // 2)
    around = sensor[edge - width : edge + width]
    return _crossing(sensor, edge - width, edge + width, (around[:ends].mean() + around[-ends:].mean()) / 2)


def _first_click(loudness: FloatArray, low: int, high: int) -> float | None:
    """A microphone hears only the edges of a buzz, and the first is half as high as the others."""
    return _crossing(loudness, low, high, _FIRST_CLICK_SHARE * loudness[low:high].max())


def _crossing(sensor: FloatArray, low: int, high: int, level: float) -> float | None:
    """The fractional sample at which it first reaches the level. None if it starts above."""
    if (first := low + int(np.argmax(sensor[low:high] >= level))) == low:
        return None
    return first - float((sensor[first] - level) / (sensor[first] - sensor[first - 1]))
