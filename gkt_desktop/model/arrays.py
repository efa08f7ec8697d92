"""Names for the array types."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]

SD_PER_MAD = 1.4826
"""From a median absolute deviation to the standard deviation of normal noise."""
