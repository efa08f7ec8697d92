"""The choice of delay and dimension; ``recurrence.embedding`` defines it."""

import math

import numpy as np

from gkt_desktop.recurrence.embedding import (
    BINS,
    FALSE_GROWTH,
    FALSE_SIZE,
    NEGLIGIBLE_GAP,
    NEGLIGIBLE_INFORMATION,
)
from gkt_desktop.recurrence.kernels.bits import SPARE, first_bit, unsigned
from gkt_desktop.recurrence.kernels.blocks import blocks_within, box_blocks, distances_to_block, padded
from gkt_desktop.recurrence.kernels.compiling import kernel, step
from gkt_desktop.recurrence.kernels.lanes import WIDTH, lane_min, load

_ANY_DISTANCE = 1e300


@kernel
def first_information_minimum(x: np.ndarray, longest: int, count_log_count: np.ndarray) -> int:
    """Return the delay. ``count_log_count[c]`` is c·ln(c), which turns each entropy into a sum of look-ups."""
    lowest = highest = x[0]
    for value in x:
        lowest, highest = min(lowest, value), max(highest, value)
    if lowest == highest:
        return 1
    bins = np.empty(x.size, np.int64)
    for i in range(x.size):
        bins[i] = int(min(BINS * (x[i] - lowest) / (highest - lowest), BINS - 1.0))

    joint = np.empty(BINS * BINS, np.int64)
    previous = math.inf
    for lag in range(1, longest + 1):
        pairs = x.size - lag
        for cell in range(joint.size):
            joint[cell] = 0
        for i in range(pairs):
            joint[unsigned(bins[i] * BINS + bins[unsigned(i + lag)])] += 1
        total = count_log_count[pairs]
        for a in range(BINS):
            as_first = as_second = 0
            for b in range(BINS):
                total += count_log_count[unsigned(joint[a * BINS + b])]
                as_first += joint[a * BINS + b]
                as_second += joint[b * BINS + a]
            total -= count_log_count[as_first] + count_log_count[as_second]
        if total / pairs >= previous - NEGLIGIBLE_INFORMATION:
            return lag - 1
        previous = total / pairs
    return longest


@kernel
def false_share(x: np.ndarray, dim: int, delay: int) -> float:
    """Return the share of nearest neighbours in ``dim`` dimensions that one more coordinate pulls apart."""
    count = x.size - dim * delay
    if count <= delay + 1:
        return 0.0
    coordinates = np.empty((dim, padded(count)))
    for axis in range(dim):
        for i in range(count):
            coordinates[axis, i] = x[unsigned(i + axis * delay)]
    boxes = np.empty((2 * dim, padded(padded(count) // WIDTH)))
    box_blocks(coordinates, count, boxes)
    near = np.empty(boxes.shape[1] + SPARE, np.int64)
    # Read from ``count - i`` on, this is infinite for the states too close in time to state i, and 0 for the others.
    barred = np.empty((1, 2 * count + WIDTH))
    for place in range(barred.shape[1]):
        barred[0, place] = math.inf if abs(place - count) <= delay else 0.0

    variance = _variance(x)
    false = judged = 0
    nearest = -1
    for i in range(count):
        # Neighbours tend to stay neighbours, so the last one's successor bounds the search tightly.
        reach = _ANY_DISTANCE
        if nearest + 1 < count and abs(nearest + 1 - i) > delay:
            reach = 0.0
            for axis in range(dim):
                gap = coordinates[axis, nearest + 1] - coordinates[axis, i]
                reach += gap * gap

        distance, nearest_block = math.inf, 0
        for listed in range(blocks_within(coordinates, boxes, i, reach, near)):
            block = near[listed]
            allowed = distances_to_block(coordinates, i, block) + load(barred, 0, count - i + block * WIDTH)
            least = lane_min(allowed)
            nearest_block = block if least < distance else nearest_block
            distance = min(distance, least)
        if distance == math.inf:
            continue
        start = nearest_block * WIDTH
        allowed = distances_to_block(coordinates, i, nearest_block) + load(barred, 0, count - i + start)
        nearest = start + first_bit(allowed <= distance)

        gap = x[i + dim * delay] - x[nearest + dim * delay]
        grows = gap * gap > FALSE_GROWTH * distance + NEGLIGIBLE_GAP * variance
        false += grows | (distance + gap * gap > FALSE_SIZE * variance)
        judged += 1
    return false / judged


@step
def _variance(x: np.ndarray) -> float:
    total = squares = 0.0
    for i in range(x.size):
        total += x[i]
    mean = total / x.size
    for i in range(x.size):
        squares += (x[i] - mean) * (x[i] - mean)
    return squares / x.size
