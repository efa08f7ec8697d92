"""How many electrodes a state needs: false nearest neighbours, and the correlation dimension."""

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.memory import Dimensions
from gkt_desktop.recurrence.embedding import FALSE_GROWTH, FALSE_SIZE

MOST_DIMENSIONS = 10
_MOST_STATES = 1200
_APART_S = 0.1
# The scaling region: the radii that hold these shares of all pairs of states.
_SCALING_SHARES = np.geomspace(0.002, 0.05, 8)


def dimension_curves(data_uv: FloatArray, sfreq: float, seed: int) -> Dimensions:
    """From trials × electrodes × samples. Each dimension adds the next electrode, where a delay embedding adds a lag.

    States are drawn at least 100 ms apart, so that none is another's neighbour merely by following it.
    """
    spaced = data_uv[:, : MOST_DIMENSIONS + 1, :: max(1, round(_APART_S * sfreq))]
    states = np.random.default_rng(seed).permutation(spaced.transpose(0, 2, 1).reshape(-1, spaced.shape[1]))
    states = states[:_MOST_STATES]
    squared = np.diag(np.full(len(states), np.inf))
    pairs = np.triu_indices(len(states), 1)
    false, correlation = np.full((2, min(MOST_DIMENSIONS, states.shape[1])), np.nan)
    for axis in range(len(false)):
        squared += np.square(states[:, axis, None] - states[:, axis])
        correlation[axis] = correlation_dimension(squared[pairs])
        if axis + 1 < states.shape[1]:
            false[axis] = _false_share(squared, states[:, : axis + 1], states[:, axis + 1])
    return Dimensions(false, correlation)


def correlation_dimension(squared_distances: FloatArray) -> float:
    """Grassberger and Procaccia's slope of log C(r) over log r, where C is the share of pairs closer than r."""
    radii = np.sqrt(np.quantile(squared_distances, _SCALING_SHARES))
    if radii[0] <= 0 or radii[0] == radii[-1]:
        return np.nan
    return float(np.polyfit(np.log(radii), np.log(_SCALING_SHARES), 1)[0])


def _false_share(squared: FloatArray, states: FloatArray, following: FloatArray) -> float:
    """Kennel's two tests, with the mean variance of the electrodes in use as the attractor's size."""
    nearest = squared.argmin(axis=1)
    distance, added = squared[np.arange(len(squared)), nearest], np.square(following - following[nearest])
    variance = np.column_stack([states, following]).var(axis=0).mean()
    return float(np.mean((added > FALSE_GROWTH * distance) | (distance + added > FALSE_SIZE * variance)))
