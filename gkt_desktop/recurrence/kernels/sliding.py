"""Sliding-window measures; ``recurrence.sliding`` defines them. Each distance is computed once for all its windows."""

import math

import numpy as np

from gkt_desktop.recurrence.kernels.compiling import kernel
from gkt_desktop.recurrence.kernels.lanes import WIDTH, load
from gkt_desktop.recurrence.kernels.lines import line_measures

_BLOCKS_PER_WORD = 64 // WIDTH


@kernel
def fill_courses(
    states: np.ndarray,
    size: int,
    radius_share: float,
    min_diagonal: int,
    min_vertical: int,
    theiler: int,
    courses: np.ndarray,
) -> None:
    """Fill measures × windows from states × dim, for windows of ``size`` states."""
    count, words, blocks = len(states), size // 64 + 1, (size + WIDTH - 1) // WIDTH
    # band[i, size + k] is the distance from state i to state i + k; farthest[i, k] is the largest from i up to there.
    band = np.zeros((count, 2 * size + WIDTH))
    farthest = np.zeros((count, size))
    for i in range(count):
        for k in range(1, min(size, count - i)):
            total = 0.0
            for axis in range(states.shape[1]):
                gap = states[i, axis] - states[i + k, axis]
                total += gap * gap
            band[i, size + k] = band[i + k, size - k] = distance = math.sqrt(total)
            farthest[i, k] = max(farthest[i, k - 1], distance)

    rows = np.zeros((size + 1, words), np.int64)
    within_window = (1 << (size & 63)) - 1
    for start in range(courses.shape[1]):
        largest = 0.0
        for i in range(size):
            largest = max(largest, farthest[start + i, size - 1 - i])
        radius = radius_share * largest
        for i in range(size):
            for word in range(words):
                bits = 0
                for block in range(word * _BLOCKS_PER_WORD, min(blocks, (word + 1) * _BLOCKS_PER_WORD)):
                    found = load(band, start + i, size - i + block * WIDTH) < radius
                    bits |= found << (block % _BLOCKS_PER_WORD * WIDTH)
                rows[i, word] = bits
            rows[i, words - 1] &= within_window
            rows[i, i >> 6] |= 1 << (i & 63)
        measures = line_measures(rows, size, min_diagonal, min_vertical, theiler)
        for measure in range(courses.shape[0]):
            courses[measure, start] = measures[measure]
