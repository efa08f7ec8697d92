"""The background EEG of many channels, as one pattern over the scalp times one over time."""

from dataclasses import dataclass

import numpy as np

from gkt_desktop.model.arrays import FloatArray

_ROUNDS = 3
_SCALP_RIDGE = 0.005
_TIME_RIDGE = 0.02


@dataclass(frozen=True, eq=False)
class Background:
    """Two small matrices are known well from a hundred trials, where their product never would be."""

    scalp: FloatArray
    """channels × channels, with a median variance of 1"""
    time: FloatArray
    """bins × bins, in µV²"""

    @classmethod
    def of(cls, residuals: FloatArray) -> "Background":
        """The likeliest pair for trials × channels × bins, found by estimating each under the other in turn."""
        channels, bins = residuals.shape[1:]
        scalp, time = np.eye(channels), np.eye(bins)
        by_channel = np.ascontiguousarray(residuals.transpose(1, 0, 2))
        for _ in range(_ROUNDS):
            evened = (by_channel.reshape(-1, bins) @ _whitener(time).T).reshape(channels, -1)
            scalp = _steadied(evened @ evened.T / evened.shape[1], _SCALP_RIDGE)
            evened = (_whitener(scalp) @ by_channel.reshape(channels, -1)).reshape(-1, bins)
            time = _steadied(evened.T @ evened / len(evened), _TIME_RIDGE)
        size = np.median(np.diag(scalp))
        return cls(scalp / size, time * size)

    @classmethod
    def plain(cls, residuals: FloatArray) -> "Background":
        """As if no two channels or bins had anything in common."""
        return cls(np.eye(residuals.shape[1]), np.eye(residuals.shape[2]) * (float(np.mean(residuals**2)) or 1.0))

    @property
    def variance(self) -> float:
        """Of one bin at a usual channel."""
        return float(np.trace(self.time) / len(self.time))


def trusted(shapes: FloatArray, covariance: FloatArray, doubt: float) -> FloatArray:
    """Each row, less what lies where the noise is below `doubt`.

    Whitening magnifies a guessed shape most where the noise is least, and that is just where a guess is wrong.
    """
    return np.asarray(np.linalg.solve(covariance + doubt * np.eye(len(covariance)), shapes.T).T @ covariance)


def _whitener(covariance: FloatArray) -> FloatArray:
    return np.linalg.inv(np.linalg.cholesky(covariance))


def _steadied(covariance: FloatArray, ridge: float) -> FloatArray:
    # The median, so that one noisy channel does not hide what the others share.
    variances = np.diag(covariance)
    usual = max(np.median(variances), 1e-6 * variances.max()) or 1.0
    return np.asarray(covariance + ridge * usual * np.eye(len(covariance)))
