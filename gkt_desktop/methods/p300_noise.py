"""The covariance of background EEG, over channels × bins, by which the default method whitens trials."""

import numpy as np

from gkt_desktop.model.arrays import FloatArray

_USUAL_CHANNEL_CORRELATION = 0.7
_USUAL_MEMORY_MS = 200.0


def estimated(residuals: FloatArray, separable_share: float, shrinkage: float) -> FloatArray:
    """From trials × channels × bins, each less their mean.

    Background EEG is close to one pattern over the scalp times one over time. Those two small matrices are known far
    better from a hundred trials than the whole is, so the estimate is drawn towards their product.
    """
    flat = residuals.reshape(len(residuals), -1)
    whole = flat.T @ flat / len(flat)
    if not whole.any():
        return np.eye(len(whole))
    parts = whole.reshape(*residuals.shape[1:], *residuals.shape[1:])
    separable = np.kron(np.einsum("aibi->ab", parts), np.einsum("aiaj->ij", parts)) / np.trace(whole)
    return shrunk((1 - separable_share) * whole + separable_share * separable, shrinkage)


def usual(channels: int, centres_ms: FloatArray, shrinkage: float) -> FloatArray:
    """For a file of averages: an estimate from so few would take the very response that is sought for noise."""
    over_scalp = np.where(np.eye(channels), 1.0, _USUAL_CHANNEL_CORRELATION)
    over_time = np.exp(-np.abs(centres_ms[:, None] - centres_ms) / _USUAL_MEMORY_MS)
    return shrunk(np.asarray(np.kron(over_scalp, over_time)), shrinkage)


def shrunk(covariance: FloatArray, shrinkage: float) -> FloatArray:
    mean_variance = np.trace(covariance) / len(covariance)
    return np.asarray((1 - shrinkage) * covariance + shrinkage * mean_variance * np.eye(len(covariance)))
