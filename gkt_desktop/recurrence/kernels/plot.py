"""The recurrence plot as rows of bits; ``recurrence.plot`` defines it.

Distances are first taken roughly, in float32, which halves the work. That settles every state but the rare one within
rounding error of the limit, and only those are measured exactly. So the plot is the exact one, ties included.
Euclidean distances are squared throughout.
"""

import math

import numpy as np

from gkt_desktop.recurrence.kernels.bits import SPARE, count_bits, list_bits, unsigned
from gkt_desktop.recurrence.kernels.compiling import kernel, step
from gkt_desktop.recurrence.kernels.lanes import ROUGH_WIDTH, lane_sum, load, multiply_add, ones_below, spread, store

EUCLIDEAN, MANHATTAN, MAXIMUM = range(3)

# Four times float32's rounding error: twice for the two distances that are compared, and twice to be safe.
_ROUNDING = 2.0**-22
# Guessing gives way to exact distances once this few states are in doubt, or after this many guesses.
_FEW = 2
_MAX_GUESSES = 16


@kernel
def fill_plot(states: np.ndarray, norm: int, neighbours: int, radius: float, rows: np.ndarray) -> None:
    """Put in ``rows[i]`` the bits of state i's neighbours, 32 to a word.

    Args:
        states: dim × states.
        neighbours: How many each state gets. With 0, a neighbour is any state at a distance below ``radius``; that
            plot is symmetric, so each row is filled only as far as the word that holds its own state.
    """
    dim, count = states.shape
    words = (count + ROUGH_WIDTH - 1) // ROUGH_WIDTH
    rough_states = np.empty((dim, words * ROUGH_WIDTH), np.float32)
    scale = _shrink(states, rough_states)
    room = np.empty((words, ROUGH_WIDTH), np.float32)
    doubtful, exact = np.empty(count + SPARE, np.int64), np.empty((2, count))

    beyond_all = 4.0 * dim + 1
    low = high = 0.1 if neighbours else min(beyond_all, radius * scale * (scale if norm == EUCLIDEAN else 1.0))
    for i in range(count):
        rough = room[: words if neighbours else i // ROUGH_WIDTH + 1]
        _rough_distances(rough_states, i, norm, rough)
        if neighbours:
            low, high = _bracket(rough, neighbours, (low + high) / 2, beyond_all, count)
        surely_in, surely_out = low - _error(low, dim, norm), high + _error(high, dim, norm)

        found = 0
        for word in range(len(rough)):
            rows[i, word] = inside = load(rough, word, 0) < np.float32(surely_in)
            found += count_bits(inside)
        if _count_below(rough, surely_out) > found:
            in_doubt = 0
            for word in range(len(rough)):
                unsure = (load(rough, word, 0) < np.float32(surely_out)) ^ rows[i, word]
                if unsure:
                    in_doubt = list_bits(unsure, ROUGH_WIDTH * word, doubtful, in_doubt)
            for place in range(in_doubt):
                exact[0, place] = exact[1, place] = _exact_distance(states, i, doubtful[place], norm)
            limit = _ranked(exact[1], in_doubt, neighbours - found) if neighbours else radius
            for place in range(in_doubt):
                j = doubtful[place]
                rows[i, unsigned(j >> 5)] |= (exact[0, place] < limit) << (j & 31)
        rows[i, i >> 5] |= 1 << (i & 31)


@step
def _shrink(states: np.ndarray, rough_states: np.ndarray) -> float:
    """Fit the states between -1 and 1, pad them with infinitely distant ones, and return the scale."""
    dim, count = states.shape
    lowest = highest = states[0, 0]
    for axis in range(dim):
        for j in range(count):
            lowest, highest = min(lowest, states[axis, j]), max(highest, states[axis, j])
    middle, scale = (lowest + highest) / 2, 2 / max(highest - lowest, 1e-100)
    for axis in range(dim):
        for j in range(rough_states.shape[1]):
            rough_states[axis, j] = (states[axis, j] - middle) * scale if j < count else math.inf
    return scale


@step
def _rough_distances(rough_states: np.ndarray, i: int, norm: int, rough: np.ndarray) -> None:
    zero = np.float32(0)
    for word in range(len(rough)):
        distances = spread(zero)
        for axis in range(len(rough_states)):
            gaps = load(rough_states, axis, word * ROUGH_WIDTH) - rough_states[axis, unsigned(i)]
            if norm == EUCLIDEAN:
                distances = multiply_add(gaps, gaps, distances)
            elif norm == MANHATTAN:
                distances += max(gaps, zero - gaps)
            else:
                distances = max(distances, max(gaps, zero - gaps))
        store(rough, word, 0, distances)


@step
def _error(distance: float, dim: int, norm: int) -> float:
    """Bound twice the error of a rough distance: rounding the states shifts it, and the arithmetic scales it."""
    shift = dim * _ROUNDING
    if norm == EUCLIDEAN:
        shift *= 2 * math.sqrt(distance) + shift
    return shift + (dim + 3) * _ROUNDING * distance


@step
def _exact_distance(states: np.ndarray, i: int, j: int, norm: int) -> float:
    distance = 0.0
    for axis in range(len(states)):
        gap = abs(states[axis, unsigned(j)] - states[axis, unsigned(i)])
        distance = max(distance, gap) if norm == MAXIMUM else distance + (gap * gap if norm == EUCLIDEAN else gap)
    return distance


@step
def _bracket(rough: np.ndarray, wanted: int, guess: float, beyond_all: float, count: int) -> tuple[float, float]:
    """Return two limits, with at most and at least ``wanted`` distances below them, and few or none between.

    Counting is far cheaper than sorting. The first guess is the last state's limit, which is seldom far off.
    """
    low, below_low, high, below_high = 0.0, 0.0, beyond_all, float(count)
    for _ in range(_MAX_GUESSES):
        below = _count_below(rough, guess)
        if below == wanted:
            return guess, guess
        too_few = below < wanted
        low, below_low = guess if too_few else low, below if too_few else below_low
        high, below_high = high if too_few else guess, below_high if too_few else below
        if below_high - below_low <= _FEW:
            break
        between = low + (high - low) * (wanted - below_low) / (below_high - below_low)
        in_proportion = min(guess * (wanted + 0.5) / (below + 0.5), (low + high) / 2)
        guess = in_proportion if high == beyond_all else between
    return low, high


@step
def _count_below(rough: np.ndarray, limit: float) -> float:
    tally = spread(np.float32(0))
    for word in range(len(rough)):
        tally += ones_below(load(rough, word, 0), np.float32(limit))
    return lane_sum(tally)


@step
def _ranked(values: np.ndarray, size: int, rank: int) -> float:
    """Return the value of that rank among the first ``size``, which get shuffled (Hoare's selection), or infinity."""
    if rank >= size:
        return math.inf
    first, last = 0, size - 1
    while first < last:
        pivot, left, right = values[rank], first, last
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        first, last = left if right < rank else first, right if rank < left else last
    return values[rank]
