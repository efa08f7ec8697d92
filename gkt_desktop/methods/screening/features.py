"""Measures the 28 features of one question; `model.screening_features` lists them."""

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.screening import FingerSignals, LineLength
from gkt_desktop.model.screening_features import FEATURES, Feature

_BANDS_HZ = {"LFE": (0.1, 0.15), "HFE": (0.15, 0.3)}
# The window is padded to this length, so that the bands' edges fall on the transform's bins.
_TRANSFORM_S = 100


def question_features(signals: FingerSignals, onset_s: float, line_length: LineLength = "differences") -> FloatArray:
    """NaN for the features of an absent sensor."""
    return np.array([_feature(feature, signals, onset_s, line_length) for feature in FEATURES])


def measure_term(term: str, samples: FloatArray, start_s: float, sfreq: float) -> float:
    """One term of a feature, from a window whose first sample lies `start_s` after the question."""
    match term:
        case "max":
            return float(samples.max())
        case "min":
            return float(samples.min())
        case "Tmax":
            return start_s + int(samples.argmax()) / sfreq
        case "GAM":
            return _rise_between_turns(samples)
        case "PLL":
            return float(np.abs(np.diff(samples)).sum())
        case "sum":
            return float(samples.sum())
        case "LFE" | "HFE":
            return _band_energy(samples, sfreq, *_BANDS_HZ[term])
    count = len(samples)
    percentile = float(np.interp(int(term[1:]) * (count + 1) / 100, np.arange(1, count + 1), np.sort(samples)))
    if term[0] == "A":
        return percentile
    # From whichever side the signal starts: otherwise a low percentile would always be reached at once.
    reached = samples >= percentile if samples[0] <= percentile else samples <= percentile
    return start_s + int(reached.argmax()) / sfreq


def largest_rise(samples: FloatArray) -> float:
    """From any sample to any later one."""
    return float((samples - np.minimum.accumulate(samples)).max(initial=0))


def _feature(feature: Feature, signals: FingerSignals, onset_s: float, line_length: LineLength) -> float:
    window = signals.window(onset_s, feature.start_s, feature.stop_s)
    skin, pulse = signals.skin, signals.pulse
    if feature.needs_skin and skin:
        samples = (skin.level if feature.signal == "skin" else skin.slope)[window]
    elif feature.needs_skin or pulse is None:
        return np.nan
    elif feature.formula in _BANDS_HZ:
        samples = pulse.volume[window]
    else:
        samples = (pulse.wave if feature.signal == "pulse" else getattr(pulse, feature.signal))[window]
    terms = ["sum"] if feature.formula == "PLL" and line_length == "sum" else feature.terms
    first, *second = (measure_term(term, samples, feature.start_s, signals.sfreq) for term in terms)
    return first - sum(second)


def _rise_between_turns(samples: FloatArray) -> float:
    """A rise that began before the window, or is still under way at its end, belongs to another question."""
    rising = np.diff(samples) > 0
    minima, maxima = np.flatnonzero(~rising[:-1] & rising[1:]) + 1, np.flatnonzero(rising[:-1] & ~rising[1:]) + 1
    return largest_rise(samples[minima[0] : maxima[-1] + 1]) if len(minima) and len(maxima) else 0.0


def _band_energy(samples: FloatArray, sfreq: float, low_hz: float, high_hz: float) -> float:
    length = round(_TRANSFORM_S * sfreq)
    power = np.abs(np.fft.rfft(samples - samples.mean(), length)) ** 2
    return float(2 * power[round(low_hz * _TRANSFORM_S) : round(high_hz * _TRANSFORM_S)].sum() / (length * sfreq))
