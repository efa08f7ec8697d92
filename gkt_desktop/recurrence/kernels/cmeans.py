"""Fuzzy c-means with fuzzifier 2, which needs no powers; ``recurrence.fuzzy`` defines it."""

import math

import numpy as np

from gkt_desktop.recurrence.kernels.bits import first_bit
from gkt_desktop.recurrence.kernels.blocks import padded
from gkt_desktop.recurrence.kernels.compiling import kernel, step
from gkt_desktop.recurrence.kernels.lanes import (
    QUARTER,
    WIDTH,
    add_products,
    lane_max,
    lane_sum,
    load,
    multiply_add,
    spread,
    store,
)

# Added to each squared distance, relative to the largest, so that a state lying on a centre needs no special case.
_CUSHION = 1e-60


@kernel
def fill_clusters(
    states: np.ndarray,
    tolerance: float,
    max_rounds: int,
    watch_memberships: bool,
    centres: np.ndarray,
    memberships: np.ndarray,
) -> int:
    """Fill ``centres`` (clusters × dim) and ``memberships`` (clusters × padded states); return the rounds taken.

    Args:
        states: dim × states.
        watch_memberships: Stop on the largest change of a membership, not on the objective's relative change.
    """
    dim, count = states.shape
    clusters = len(centres)
    # The extra last row is 1 for a state and 0 for padding.
    coordinates = np.empty((dim + 1, padded(count)))
    for j in range(padded(count)):
        for axis in range(dim):
            coordinates[axis, j] = states[axis, min(j, count - 1)]
        coordinates[dim, j] = j < count
    extent = _start(coordinates, count, centres, np.empty((1, padded(count))))
    cushion = _CUSHION * extent + 1e-300

    closeness, sums = np.empty((clusters, WIDTH)), np.empty((clusters, (dim + 1) * QUARTER))
    previous, rounds = math.inf, 0
    while True:
        objective, moved = _sweep(coordinates, centres, cushion, closeness, sums, watch_memberships, memberships)
        if watch_memberships:
            settled = rounds > 0 and moved < tolerance
        else:
            settled = abs(objective - previous) < tolerance * objective
        all_on_centres = objective < 2 * count * cushion
        if settled or all_on_centres or rounds == max_rounds:
            if watch_memberships:
                return rounds
            # One more sweep from the same centres writes the memberships out, which the others were spared.
            watch_memberships, max_rounds = True, rounds
            continue
        for cluster in range(clusters):
            for axis in range(dim):
                centres[cluster, axis] = _gathered(sums, cluster, axis) / _gathered(sums, cluster, dim)
        previous, rounds = objective, rounds + 1


@step
def _start(coordinates: np.ndarray, count: int, centres: np.ndarray, to_picked: np.ndarray) -> float:
    """Put the centres on their starting states. Returns the largest squared distance from the first of them."""
    clusters, dim = centres.shape
    for axis in range(dim):
        total = 0.0
        for j in range(count):
            total += coordinates[axis, j]
        centres[0, axis] = total / count
    extent = 0.0
    for cluster in range(clusters):
        # The first centre is the state nearest the mean: the farthest, once distances are negated.
        sign = 1.0 if cluster else -1.0
        farthest, pick = -math.inf, 0
        for start in range(0, count, WIDTH):
            distance = spread(0.0)
            for axis in range(dim):
                gap = load(coordinates, axis, start) - centres[max(0, cluster - 1), axis]
                distance += gap * gap
            distance = min(distance, load(to_picked, 0, start)) if cluster > 1 else distance * sign
            store(to_picked, 0, start, distance)
            if lane_max(distance) > farthest:
                farthest = lane_max(distance)
                pick = start + first_bit(farthest <= distance)
        extent = max(extent, farthest)
        for axis in range(dim):
            centres[cluster, axis] = coordinates[axis, pick]
    return extent


@step
def _sweep(
    coordinates: np.ndarray,
    centres: np.ndarray,
    cushion: float,
    closeness: np.ndarray,
    sums: np.ndarray,
    keep_memberships: bool,
    memberships: np.ndarray,
) -> tuple[float, float]:
    """Visit the states once, summing their coordinates and their number by squared membership for each cluster.

    Returns the objective and, if the memberships are kept, their largest change.
    """
    clusters, dim = centres.shape
    for cluster in range(clusters):
        for place in range(sums.shape[1]):
            sums[cluster, place] = 0.0
    objective, moved = spread(0.0), spread(0.0)
    for start in range(0, coordinates.shape[1], WIDTH):
        total = spread(0.0)
        for cluster in range(clusters):
            distance = spread(cushion)
            for axis in range(dim):
                gap = load(coordinates, axis, start) - centres[cluster, axis]
                distance = multiply_add(gap, gap, distance)
            inverse = 1.0 / distance
            store(closeness, cluster, 0, inverse)
            total += inverse
        # A state's part of the objective, the sum of u²d² over the clusters, comes to just this scale.
        scale = load(coordinates, dim, start) / total
        objective += scale
        for cluster in range(clusters):
            membership = load(closeness, cluster, 0) * scale
            if keep_memberships:
                change = membership - load(memberships, cluster, start)
                moved = max(moved, max(change, 0.0 - change))
                store(memberships, cluster, start, membership)
            weight = membership * membership
            for axis in range(dim + 1):
                add_products(sums, cluster, axis * QUARTER, weight, load(coordinates, axis, start))
    return lane_sum(objective), lane_max(moved)


@step
def _gathered(sums: np.ndarray, cluster: int, axis: int) -> float:
    total = 0.0
    for part in range(QUARTER):
        total += sums[cluster, axis * QUARTER + part]
    return total
