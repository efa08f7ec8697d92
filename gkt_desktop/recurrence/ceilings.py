"""The highest value that a feature can take. Trials that reach it differ only as their plots' sizes do."""

import numpy as np

from gkt_desktop.recurrence.plot import neighbour_count
from gkt_desktop.recurrence.settings import RecurrenceSettings

_SHARES = ("RR", "DET", "LAM", "RPDE", "clustering", "transitivity", "energy", "correlation", "homogeneity")


def ceiling_of(feature: str, states: np.ndarray, settings: RecurrenceSettings) -> tuple[np.ndarray, str] | None:
    """Return the ceiling in plots of so many states, with what it is in words; None for a feature that has none."""
    if feature in ("L", "Lmax"):
        return states - settings.theiler, "the plot's size"
    if feature in ("TT", "Vmax"):
        if settings.radius is not None:
            return states, "the plot's size"
        counts = [neighbour_count(count, settings.neighbour_share) for count in states.tolist()]
        return np.array(counts), "the number of neighbours"
    return (np.ones(len(states)), "1") if feature.split("_")[0] in _SHARES else None
