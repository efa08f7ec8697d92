"""Names for the array types, and the little that all layers do with arrays."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]

SD_PER_MAD = 1.4826
"""From a median absolute deviation to the standard deviation of normal noise."""


def true_runs(flags: BoolArray) -> IntArray:
    """runs × 2: where each run of True starts, and where it stops."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
