"""One arousal score per question or item, which needs no training and never sees a role."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from gkt_desktop.methods.screening.features import largest_rise, measure_term
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.screening import FingerSignals

SKIN_RESPONSE_S = (1.0, 6.0)
LONGEST_RESPONSE_S = 15.0
SHORTEST_INTERVAL_S = 10.0
_CONSTRICTION_FROM_S = 3.0


def usual_interval_s(onsets_s: Sequence[float]) -> float:
    return float(np.median(np.diff(sorted(onsets_s)))) if len(onsets_s) > 1 else np.inf


def response_window_s(onsets_s: Sequence[float]) -> float:
    """How long a response is followed: the same for all, and if possible not into the next one's."""
    return float(np.clip(usual_interval_s(onsets_s), SKIN_RESPONSE_S[1], LONGEST_RESPONSE_S))


def skin_response(signals: FingerSignals, onset_s: float, until_s: float = SKIN_RESPONSE_S[1]) -> float | None:
    """The largest rise of skin conductance from 1 s on, in the channel's unit."""
    if (skin := signals.skin) is None:
        return None
    return skin.spread * largest_rise(skin.level[signals.window(onset_s, SKIN_RESPONSE_S[0], until_s)])


def arousal_scores(signals: FingerSignals, onsets_s: Sequence[float], until_s: float) -> FloatArray:
    """Early skin response, whole skin response and narrowing of the pulse, in equal parts; mean 0 and SD 1.

    Each enters by its rank, so one huge response counts as the largest and no more.
    """
    measures: list[Sequence[float | None]] = []
    if signals.skin:
        measures += [[skin_response(signals, at, stop) for at in onsets_s] for stop in (SKIN_RESPONSE_S[1], until_s)]
    if signals.pulse:
        windows = (signals.pulse.wave[signals.window(at, _CONSTRICTION_FROM_S, until_s)] for at in onsets_s)
        measures.append([-measure_term("PLL", window, _CONSTRICTION_FROM_S, signals.sfreq) for window in windows])
    total = np.sum([normal_scores(np.array(measure, dtype=np.float64)) for measure in measures], axis=0)
    return np.asarray((total - total.mean()) / (total.std() or 1.0))


def normal_scores(values: FloatArray) -> FloatArray:
    """Each value's rank as a normal deviate. Equal values share their ranks."""
    ordered = np.sort(values)
    ranks = (np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")) / 2
    return np.asarray(ndtri(ranks / len(values)))
