"""Find the states near one state without measuring the distance to most of them.

Sixteen successive states form a block. A signal moves smoothly, so a block fits in a small box, and if the box is too
far away then so is every state in it. The distance to a box is rounded no higher than that to any state inside, so
nothing is ever missed.
"""

import numpy as np

from gkt_desktop.recurrence.kernels.bits import list_bits, unsigned
from gkt_desktop.recurrence.kernels.compiling import step
from gkt_desktop.recurrence.kernels.lanes import WIDTH, Lanes, lane_max, lane_min, load, spread


@step
def padded(count: int) -> int:
    """Round up to whole blocks."""
    return (count + WIDTH - 1) // WIDTH * WIDTH


@step
def box_blocks(coordinates: np.ndarray, count: int, boxes: np.ndarray) -> None:
    """Pad the first ``count`` states with infinitely distant ones, and find each block's box.

    Args:
        coordinates: dim × padded(count).
        boxes: 2·dim × padded(blocks). Rows 2a and 2a + 1 get each block's lowest and highest coordinate a.
    """
    for axis in range(coordinates.shape[0]):
        for j in range(count, coordinates.shape[1]):
            coordinates[axis, j] = coordinates[axis, count - 1]
        for block in range(boxes.shape[1]):
            lowest = highest = np.inf
            if block * WIDTH < count:
                values = load(coordinates, axis, block * WIDTH)
                lowest, highest = lane_min(values), lane_max(values)
            boxes[2 * axis, block], boxes[2 * axis + 1, block] = lowest, highest
        for j in range(count, coordinates.shape[1]):
            coordinates[axis, j] = np.inf


@step
def distances_to_block(coordinates: np.ndarray, i: int, block: int) -> Lanes:
    """Return the squared distances from state i to a block's states."""
    distance = spread(0.0)
    for axis in range(coordinates.shape[0]):
        gap = load(coordinates, axis, block * WIDTH) - coordinates[unsigned(axis), unsigned(i)]
        distance += gap * gap
    return distance


@step
def blocks_within(coordinates: np.ndarray, boxes: np.ndarray, i: int, reach: float, near: np.ndarray) -> int:
    """List in order the blocks that may hold a state within a finite, squared reach of state i. Say how many."""
    listed = 0
    for first in range(0, boxes.shape[1], WIDTH):
        distance = spread(0.0)
        for axis in range(coordinates.shape[0]):
            own = coordinates[unsigned(axis), unsigned(i)]
            closest = min(max(load(boxes, 2 * axis, first), own), load(boxes, 2 * axis + 1, first))
            distance += (closest - own) * (closest - own)
        listed = list_bits(distance <= reach, first, near, listed)
    return listed
