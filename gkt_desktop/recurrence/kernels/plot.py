"""The recurrence plot as rows of bits; ``recurrence.plot`` defines it."""

import math

import numpy as np

from gkt_desktop.recurrence.kernels.bits import SPARE, count_bits, first_bit, unsigned
from gkt_desktop.recurrence.kernels.blocks import blocks_within, box_blocks, distances_to_block, padded
from gkt_desktop.recurrence.kernels.compiling import kernel, step
from gkt_desktop.recurrence.kernels.lanes import WIDTH, load, store

_BLOCKS_PER_WORD = 64 // WIDTH
# How far beyond the last state's limit to look for this state's neighbours, and how fast to widen a search that fails.
_HEADROOM = 1.3
_WIDENING = 2.0
_ANY_DISTANCE = 1e300
# Guessing a limit gives way to sorting once this few distances are in doubt, or after this many guesses.
_FEW = 4
_MAX_GUESSES = 12


@kernel
def fill_plot(states: np.ndarray, norm: int, neighbours: int, limit: float, rows: np.ndarray) -> None:
    """Set in ``rows[i]``, which starts empty, the bit of each neighbour of state i.

    Args:
        states: dim × states.
        neighbours: How many each state gets. With 0, a neighbour is any state whose distance is below ``limit``.
    """
    dim, count = states.shape
    coordinates = np.empty((dim, padded(count)))
    for axis in range(dim):
        for i in range(count):
            coordinates[axis, i] = states[axis, i]
    boxes = np.empty((2 * dim, padded(padded(count) // WIDTH)))
    box_blocks(coordinates, count, boxes)
    near = np.empty(boxes.shape[1] + SPARE, np.int64)
    distances = np.empty((boxes.shape[1], WIDTH))
    in_doubt = np.empty((1, count))

    for i in range(count):
        reach = limit
        if neighbours:
            reach = limit * _HEADROOM if limit > 0 else _ANY_DISTANCE
        while True:
            blocks = blocks_within(coordinates, boxes, i, reach, norm, near)
            within_reach = 0
            for listed in range(blocks):
                block_distances = distances_to_block(coordinates, i, near[listed], norm)
                store(distances, listed, 0, block_distances)
                within_reach += count_bits(block_distances < reach)
            if within_reach >= neighbours:
                break
            reach = reach * _WIDENING if reach < limit * _WIDENING**4 else _ANY_DISTANCE
        if neighbours:
            limit = _limit_for(neighbours, distances, blocks, reach, within_reach, in_doubt)

        for listed in range(blocks):
            block = near[listed]
            found = load(distances, listed, 0) < limit
            rows[i, unsigned(block // _BLOCKS_PER_WORD)] |= found << (block % _BLOCKS_PER_WORD * WIDTH)
        rows[i, i >> 6] |= 1 << (i & 63)


@step
def _limit_for(
    wanted: int, distances: np.ndarray, blocks: int, high: float, below_high: int, room: np.ndarray
) -> float:
    """Return a limit with ``wanted`` distances below it, or as many as ties allow. At least so many are below ``high``.

    Counting is far cheaper than sorting, so close in on the limit from both sides by interpolation.
    """
    if below_high == wanted:
        return high
    low, below_low = 0.0, 0
    if high == _ANY_DISTANCE:
        high = _just_above_all(distances, blocks)
    for _ in range(_MAX_GUESSES):
        if below_high - below_low <= _FEW:
            break
        guess = low + (high - low) * ((wanted + 0.5 - below_low) / (below_high + 1 - below_low))
        below = 0
        for listed in range(blocks):
            below += count_bits(load(distances, listed, 0) < guess)
        if below == wanted:
            return guess
        if below < wanted:
            low, below_low = guess, below
        else:
            high, below_high = guess, below
    _sort_between(distances, blocks, low, high, room)
    return room[0, wanted - below_low]


@step
def _just_above_all(distances: np.ndarray, blocks: int) -> float:
    largest = 0.0
    for listed in range(blocks):
        for lane in range(WIDTH):
            if largest < distances[listed, lane] < math.inf:
                largest = distances[listed, lane]
    return largest * 1.001 + 1e-300


@step
def _sort_between(distances: np.ndarray, blocks: int, low: float, high: float, ordered: np.ndarray) -> None:
    """Put the distances from ``low`` up to but not including ``high`` into ``ordered[0]``, by insertion."""
    size = 0
    for listed in range(blocks):
        values = load(distances, listed, 0)
        between = (values < high) & ~(values < low)
        while between:
            value = distances[listed, unsigned(first_bit(between))]
            between &= between - 1
            place = size
            while place > 0 and ordered[0, place - 1] > value:
                ordered[0, place] = ordered[0, place - 1]
                place -= 1
            ordered[0, place] = value
            size += 1
