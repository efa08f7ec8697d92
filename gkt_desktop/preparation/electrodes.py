"""Finds bad electrodes among many, and mends their trials from the others. Nothing here sees an item or a role."""

from collections.abc import Sequence

import numpy as np

from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.sites import row_of
from gkt_desktop.model.watch import EYE_ROW

_FEWEST_TO_COMPARE = 6
_CHANNELS_PER_MENDED = 8
_MOST_FAULTY_SHARE = 0.4
_TIMES_USUAL, _SHARE_OF_USUAL = 5.0, 0.05
_FEWEST_SOUND_TRIALS = 10
_MOST_SAMPLES_FITTED = 20_000
_RIDGE = 1e-3


def most_mended(channels: int) -> int:
    """In one trial."""
    return max(1, channels // _CHANNELS_PER_MENDED) if channels >= _FEWEST_TO_COMPARE else 0


def find_bad(names: Sequence[str], ranges_uv: FloatArray, faulty: BoolArray) -> dict[int, Finding]:
    """From trials × channels: those that fail where most others do not, or whose size is unlike theirs."""
    calm = faulty.mean(axis=1) < 0.5
    if calm.sum() < _FEWEST_SOUND_TRIALS:
        return {}
    shares, sizes_uv = faulty[calm].mean(axis=0), np.median(ranges_uv[calm], axis=0)
    bad = {}
    for row, (share, size) in enumerate(zip(shares, sizes_uv / max(np.median(sizes_uv), 1e-12), strict=True)):
        if share > _MOST_FAULTY_SHARE:
            bad[row] = Finding("quality.faulty", share=share)
        elif len(names) >= _FEWEST_TO_COMPARE and size < _SHARE_OF_USUAL:
            bad[row] = Finding("quality.faint")
        elif len(names) >= _FEWEST_TO_COMPARE and size > _TIMES_USUAL and row_of(names[row]) != EYE_ROW:
            bad[row] = Finding("quality.noisy")
    return bad if len(bad) < len(names) else {}


def mend(data: FloatArray, faulty: BoolArray, wanted: BoolArray, limits_uv: FloatArray, until: int) -> BoolArray:
    """Puts in place of a few faulty channels what the others predict, and says in which of the `wanted` trials.

    Where the prediction is itself too large up to sample `until`, the fault was not the electrode's.
    """
    counts, mended = faulty.sum(axis=1), np.zeros(len(data), dtype=bool)
    sound = np.flatnonzero(wanted & (counts == 0))
    ailing = np.flatnonzero(wanted & (counts > 0) & (counts <= most_mended(data.shape[1])))
    if len(sound) < _FEWEST_SOUND_TRIALS or not len(ailing):
        return mended
    step = max(1, len(sound) * data.shape[2] // _MOST_SAMPLES_FITTED)
    samples = data[sound, :, ::step].transpose(1, 0, 2).reshape(data.shape[1], -1).astype(np.float64)
    covariance = samples @ samples.T
    precision = np.linalg.pinv(covariance + _RIDGE * np.median(np.diag(covariance)) * np.eye(len(covariance)))
    for trial in ailing:
        lost = faulty[trial]
        weights = np.linalg.lstsq(precision[np.ix_(lost, lost)], -precision[np.ix_(lost, ~lost)], rcond=None)[0]
        predicted = weights @ data[trial, ~lost]
        if (np.ptp(predicted[:, :until], axis=1) <= limits_uv[lost]).all():
            data[trial, lost], mended[trial] = predicted, True
    return mended
