"""From trials to the eight recurrence time courses. A state is one simultaneous sample from each of four regions."""

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.memory import REGION_NAMES, MemorySettings
from gkt_desktop.model.progress import Progress
from gkt_desktop.recurrence.sliding import Sliding, sliding_courses
from gkt_desktop.recurrence.warmup import warm_up


def sliding_for(settings: MemorySettings, sfreq: float) -> Sliding:
    states = max(2, round(settings.window_ms / 1000 * sfreq))
    return Sliding(states, settings.radius_share, settings.shortest_line, settings.shortest_line, settings.theiler)


def window_times_ms(times_s: FloatArray, states: int, stamp: str) -> FloatArray:
    starts, ends = times_s[: len(times_s) - states + 1], times_s[states - 1 :]
    return np.round(1000 * (starts if stamp == "start" else (starts + ends) / 2), 6)


def recurrence_courses(data_uv: FloatArray, sliding: Sliding, progress: Progress) -> FloatArray:
    """trials × electrodes × samples to trials × 8 × windows, averaged over the quadruples.

    Each four electrodes in a row make one quadruple.
    """
    progress.report(0, "Loading the recurrence kernels")
    warm_up(progress.is_cancelled)
    progress.check()
    quadruples = data_uv.reshape(len(data_uv), -1, len(REGION_NAMES), data_uv.shape[2])
    return np.array(
        [
            np.mean([sliding_courses(quadruple.T, sliding) for quadruple in quadruples[trial]], axis=0)
            for trial in progress.over(range(len(data_uv)), "Sliding the window")
        ]
    )
