"""Shrinkage LDA for features in time bins, whose background is much the same at every latency."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve

from gkt_desktop.methods.p300_noise import shrunk
from gkt_desktop.model.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class TimedDiscriminant:
    """Both have the shape of one trial's features. A score is in SD of the background, and 0 without a P300."""

    weights: FloatArray
    baseline: FloatArray

    def contributions(self, features: FloatArray) -> FloatArray:
        """Each feature's part of each trial's score."""
        return (features - self.baseline) * self.weights


def fit_discriminant(
    features: FloatArray, has_p300: BoolArray, stationary_share: float, shrinkage: float
) -> TimedDiscriminant:
    """From trials × bins × …"""
    response, baseline = features[has_p300].mean(axis=0), features[~has_p300].mean(axis=0)
    residuals = (features - np.array([baseline, response])[has_p300.astype(np.intp)]).reshape(len(features), -1)
    whole = residuals.T @ residuals / len(residuals)
    if not whole.any():
        whole = np.eye(len(whole))
    mixed = (1 - stationary_share) * whole + stationary_share * _stationary(whole, bins=features.shape[1])
    difference = (response - baseline).ravel()
    weights = solve(shrunk(mixed, shrinkage), difference, assume_a="pos")
    spread = np.sqrt(weights @ difference) or 1.0
    return TimedDiscriminant(weights.reshape(baseline.shape) / spread, baseline)


def _stationary(covariance: FloatArray, bins: int) -> FloatArray:
    """Average the blocks that lie equally far apart in time (block-Toeplitz, as in ToeplitzLDA).

    Dividing every lag by the number of bins tapers the long ones, and keeps the result a valid covariance.
    """
    blocks = covariance.reshape(bins, len(covariance) // bins, bins, -1)
    by_lag = np.array([np.trace(blocks, lag, axis1=0, axis2=2) for lag in range(1 - bins, bins)]) / bins
    lags = np.arange(bins) - np.arange(bins)[:, None]
    return by_lag[lags + bins - 1].transpose(0, 2, 1, 3).reshape(covariance.shape)
