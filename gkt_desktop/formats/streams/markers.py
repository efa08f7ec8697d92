"""The labels of a marker stream, and their samples."""

import re

import numpy as np

from gkt_desktop.formats.streams.devices import UNKNOWN, MarkerForm
from gkt_desktop.model.arrays import FloatArray

_LONGEST_WAIT_S = 10.0
_SAME_STAMP_SAMPLES, _SAME_STAMP_S, _ALLOWED_S = 0.6, 5e-6, 0.005
_FURTHEST_RISE_S = 0.1


def marker_labels(sample: np.ndarray, names: list[str], form: MarkerForm = UNKNOWN.markers) -> list[str]:
    """Text, a code, or one channel for each label, as mne-lsl sends them. A code of 0 is no marker."""
    sample = sample[form.channel - 1 : form.channel] if form.channel else sample
    if sample.dtype == object:
        label = plain(" ".join(_text(value) for value in sample if value.strip()), form)
        return [label] if label else []
    is_set = np.isfinite(sample) & (sample != 0)
    if (len(sample) > 1 or form.one_channel_each) and is_set.sum() == 1:
        return [names[int(is_set.argmax())]]
    return [f"{sample[0]:.15g}"] if is_set[0] else []


def plain(label: str, form: MarkerForm) -> str:
    """Empty for what is no marker."""
    prefix = r"\d+".join(map(re.escape, form.prefix.split("#")))
    label = re.sub(f"^{prefix}", "", label.strip())
    return "" if label == form.release else label


def event_times_s(stamps_s: FloatArray, values: np.ndarray | list[list[str]], form: MarkerForm) -> FloatArray:
    """`values` are markers × channels."""
    # In single precision, a time since 1970 is right to two minutes.
    if form.times is None or not isinstance(values, np.ndarray) or values.dtype != np.float64:
        return stamps_s
    waited_s = values[:, form.times[1] - 1] - values[:, form.times[0] - 1]
    return np.asarray(stamps_s - np.where((waited_s >= 0) & (waited_s < _LONGEST_WAIT_S), waited_s, 0))


def samples_by_stamp(times_s: FloatArray, stamps_s: FloatArray, line: FloatArray | None, sfreq: float) -> FloatArray:
    """For markers that bear their sample's own stamp. `line` rises at each of them.

    NaN where no sample has it. Infinite where several have, as when chunks were held up and then sent at once.
    """
    order = np.argsort(stamps_s, kind="stable")
    ordered_s = stamps_s[order]
    apart_s = times_s - ordered_s[_nearest(ordered_s, times_s)]
    is_found = np.abs(apart_s) <= _SAME_STAMP_SAMPLES / sfreq
    if not is_found.any():
        return np.full(len(times_s), np.nan)
    # The two streams' clocks are corrected apart, so their stamps differ a little.
    times_s = times_s - (usual_s := np.median(apart_s[is_found]))
    reach_s = max(_SAME_STAMP_S, 4 * float(np.median(np.abs(apart_s[is_found] - usual_s))))
    samples = order[_nearest(ordered_s, times_s)]
    ends = zip(ordered_s.searchsorted(times_s - reach_s), ordered_s.searchsorted(times_s + reach_s), strict=True)
    is_doubtful = np.array([high > low and np.ptp(order[low:high]) > _ALLOWED_S * sfreq for low, high in ends])
    if line is not None and len(rises := np.flatnonzero((np.diff(line, prepend=line[0]) != 0) & (line > 0))):
        nearest = rises[_nearest(rises, samples)]
        has_risen = np.abs(nearest - samples) <= _FURTHEST_RISE_S * sfreq
        samples, is_doubtful = np.where(has_risen, nearest, samples), is_doubtful & ~has_risen
    return np.where(is_found, np.where(is_doubtful, np.inf, samples), np.nan)


def _text(value: bytes | str) -> str:
    if isinstance(value, str):
        return value
    try:
        return value.decode("utf-8")
    except UnicodeDecodeError:
        return value.decode("latin-1")


def _nearest(ordered: np.ndarray, values: np.ndarray) -> np.ndarray:
    after = np.searchsorted(ordered, values).clip(max=len(ordered) - 1)
    before = (after - 1).clip(min=0)
    return np.where(np.abs(ordered[before] - values) <= np.abs(ordered[after] - values), before, after)
