"""Measures how long after its marker the screen lights up, with a photodiode on one of the amplifier's channels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gkt_desktop.acquisition.screens import Play, Screen
from gkt_desktop.acquisition.sources.base import Chunk
from gkt_desktop.formats.journal.timeline import find_stretches
from gkt_desktop.model.errors import InputError

FLASHES = 20
ON_MS, OFF_MS = 200.0, 300.0
_EARLIEST_S, _LATEST_S = -0.1, 0.25
_STEP_TIMES_NOISE = 6
_SEEN_SHARE = 0.8
_NO_FLASHES = (
    "The flashes do not show on this channel. Fix the photodiode over the patch in the screen's top left corner, "
    "and choose the channel that it is plugged into."
)


@dataclass(frozen=True)
class Delay:
    median_ms: float
    spread_ms: float
    """From the earliest flash to the latest."""
    flashes: int


def flashes() -> Play:
    """Ids run from 0; the screen with the id `FLASHES` comes once the last flash is well over."""
    blinks = [(Screen(id=index, ms=ON_MS, patch=True), Screen(ms=OFF_MS)) for index in range(FLASHES)]
    return Play(screens=(Screen(ms=1000), *sum(blinks, ()), Screen(ms=500), Screen(id=FLASHES)))


def measure_delay(photodiode: Chunk, sfreq: float, marked_s: Sequence[float]) -> Delay:
    """`photodiode` has one channel, which may rise or fall with the light."""
    before, after = round(-_EARLIEST_S * sfreq), round(_LATEST_S * sfreq)
    sweeps, lags_s = [], []
    for stretch in find_stretches(photodiode.times_s, sfreq):
        for time_s in marked_s:
            sample = stretch.sample_at(time_s, sfreq)
            if sample is not None and stretch.start <= sample - before and sample + after <= stretch.stop:
                sweeps.append(photodiode.samples[0, sample - before : sample + after])
                lags_s.append(np.interp(sample, stretch.knots, stretch.knot_times_s) - time_s)
    if before < 4 or len(sweeps) < _SEEN_SHARE * max(1, len(marked_s)):
        raise InputError("The signal was interrupted or is too slow to time the flashes. Check it, and try again.")

    dark = np.array(sweeps)[:, : before // 2]
    light = np.array(sweeps) - dark.mean(axis=1, keepdims=True)
    mean = np.median(light, axis=0)
    step = mean[np.abs(mean).argmax()]
    if not abs(step) > _STEP_TIMES_NOISE * np.median(dark.std(axis=1)):
        raise InputError(_NO_FLASHES)
    delays_ms = []
    for sweep, lag_s in zip(light / step, lags_s, strict=True):
        if (first := int(np.argmax(sweep >= 0.5))) > 0:
            crossing = first - (sweep[first] - 0.5) / (sweep[first] - sweep[first - 1])
            delays_ms.append(1000 * ((crossing - before) / sfreq + lag_s))
    if len(delays_ms) < _SEEN_SHARE * len(marked_s):
        raise InputError(_NO_FLASHES)
    return Delay(float(np.median(delays_ms)), float(np.ptp(delays_ms)), len(delays_ms))
