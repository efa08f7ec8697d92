"""The recurrence plot (Eckmann et al. 1987; Marwan et al. 2007)."""

import math

import numpy as np

from gkt_desktop.recurrence.settings import Norm, RecurrenceSettings


def separations(states: np.ndarray, others: np.ndarray, norm: Norm = "euclidean") -> np.ndarray:
    """Return distances, states × others. Euclidean ones are left squared, which keeps their order."""
    total = np.zeros((len(states), len(others)))
    for axis in range(states.shape[1]):
        gaps = states[:, axis, None] - others[:, axis]
        if norm == "euclidean":
            total += np.square(gaps, out=gaps)
        elif norm == "manhattan":
            total += np.abs(gaps, out=gaps)
        else:
            np.maximum(total, np.abs(gaps, out=gaps), out=total)
    return total


def neighbour_count(states: int, share: float) -> int:
    """Return how many neighbours a state gets, itself included."""
    return max(1, math.floor(share * (states - 1) + 1e-9))


def radius_for(x: np.ndarray, settings: RecurrenceSettings) -> float | None:
    """Return the radius in the unit of x, or None where the number of neighbours is fixed."""
    if settings.radius is None or settings.radius_unit == "signal":
        return settings.radius
    return settings.radius * float(x.std())


def recurrence_plot(states: np.ndarray, settings: RecurrenceSettings, radius: float | None) -> np.ndarray:
    """Return booleans, states × states: [i, j] says that j is a neighbour of i. Draw i on the horizontal axis.

    With no radius each state gets a fixed number of neighbours, less any that tie at the edge.
    """
    distances = separations(states, states, settings.norm)
    if radius is None:
        count = neighbour_count(len(states), settings.neighbour_share)
        plot = distances < np.partition(distances, count, axis=1)[:, count, None]
    else:
        plot = (np.sqrt(distances) if settings.norm == "euclidean" else distances) < radius
    np.fill_diagonal(plot, True)
    return plot
