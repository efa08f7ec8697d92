"""Ten features of a time course's shape; `model.memory.SHAPE_FEATURES` names them."""

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.memory import COMPONENTS_MS


def within(times_ms: FloatArray, start_ms: float, stop_ms: float) -> np.ndarray:
    """Both ends included."""
    return (times_ms >= start_ms - 1e-6) & (times_ms <= stop_ms + 1e-6)


def shape_features(courses: FloatArray, times_ms: FloatArray, from_first: bool) -> FloatArray:
    """… × times to … × 10. `from_first` takes the first value as zero, for measures that are never negative."""
    times_s = times_ms / 1000
    top, bottom = courses.argmax(axis=-1), courses.argmin(axis=-1)
    largest, swing = courses.max(axis=-1), np.ptp(courses, axis=-1)
    signed = courses - courses[..., :1] if from_first else courses
    steps, places = np.diff(courses, axis=-1), np.arange(len(times_ms))
    between = (places >= np.minimum(top, bottom)[..., None]) & (places <= np.maximum(top, bottom)[..., None])
    apart_s = times_s[top] - times_s[bottom]
    features = (
        largest,
        _ratio(times_ms[top], largest),
        np.minimum(signed, 0).sum(axis=-1),
        courses.sum(axis=-1),
        np.abs(steps / np.diff(times_s)).mean(axis=-1),
        swing,
        _ratio(swing, apart_s),
        _ratio(_sign_changes(signed * between), np.abs(apart_s)),
        _sign_changes(steps),
        courses[..., within(times_ms, *COMPONENTS_MS["FN400"])].mean(axis=-1),
    )
    return np.stack(features, axis=-1)


def _ratio(above: FloatArray, below: FloatArray) -> FloatArray:
    return np.asarray(np.divide(above, below, out=np.zeros(below.shape), where=below != 0))


def _sign_changes(values: FloatArray) -> FloatArray:
    """A zero, or what rounding leaves of one, has no sign: the count runs on from the last value that had one."""
    signs = np.sign(values) * (np.abs(values) > 1e-12)
    last_signed = np.maximum.accumulate((signs != 0) * np.arange(values.shape[-1]), axis=-1)
    held = np.take_along_axis(signs, last_signed, axis=-1)
    return np.asarray((held[..., 1:] * held[..., :-1] < 0).sum(axis=-1), dtype=np.float64)
