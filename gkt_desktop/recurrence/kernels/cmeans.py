"""Fuzzy c-means; ``recurrence.fuzzy`` defines it."""

import math

import numpy as np

from gkt_desktop.recurrence.kernels.bits import first_bit
from gkt_desktop.recurrence.kernels.blocks import padded
from gkt_desktop.recurrence.kernels.compiling import kernel, step
from gkt_desktop.recurrence.kernels.lane_maths import PARTS, add_products, power, reciprocal
from gkt_desktop.recurrence.kernels.lanes import WIDTH, Lanes, lane_max, lane_sum, load, multiply_add, spread, store

# Added to each squared distance, so that a state lying on a centre needs no special case. States are scaled to about 1.
_CUSHION = 1e-140


@kernel
def fill_clusters(
    states: np.ndarray,
    fuzzifier: float,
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
    largest = 1e-300
    for axis in range(dim):
        for j in range(count):
            largest = max(largest, abs(states[axis, j]))
    unit = math.ldexp(1.0, math.frexp(largest)[1])  # a power of two, so that scaling rounds nothing
    # The extra last row is 1 for a state and 0 for padding.
    coordinates = np.empty((dim + 1, padded(count)))
    for j in range(padded(count)):
        for axis in range(dim):
            coordinates[axis, j] = states[axis, min(j, count - 1)] * (1 / unit)
        coordinates[dim, j] = j < count
    _start(coordinates, count, centres, np.empty((1, padded(count))))

    shares, sums = np.empty((clusters, 2 * WIDTH)), np.empty((clusters, (dim + 1) * PARTS))
    previous, rounds = math.inf, 0
    while True:
        objective, moved = _sweep(coordinates, centres, fuzzifier, shares, sums, watch_memberships, memberships)
        if watch_memberships:
            settled = rounds > 0 and moved < tolerance
        else:
            settled = abs(objective - previous) < tolerance * objective
        all_on_centres = objective < 2 * count * _CUSHION
        if not (settled or all_on_centres or rounds == max_rounds):
            for cluster in range(clusters):
                per_weight = 1 / _gathered(sums, cluster, dim)
                for axis in range(dim):
                    centres[cluster, axis] = _gathered(sums, cluster, axis) * per_weight
            previous, rounds = objective, rounds + 1
        elif watch_memberships:
            break
        else:
            # One more sweep from the same centres writes out the memberships, which the others were spared.
            watch_memberships, max_rounds = True, rounds
    for cluster in range(clusters):
        for axis in range(dim):
            centres[cluster, axis] *= unit
    return rounds


@step
def _start(coordinates: np.ndarray, count: int, centres: np.ndarray, to_picked: np.ndarray) -> None:
    """Put the centres on their starting states."""
    clusters, dim = centres.shape
    for axis in range(dim):
        total = 0.0
        for j in range(count):
            total += coordinates[axis, j]
        centres[0, axis] = total / count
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
        for axis in range(dim):
            centres[cluster, axis] = coordinates[axis, pick]


@step
def _sweep(
    coordinates: np.ndarray,
    centres: np.ndarray,
    fuzzifier: float,
    shares: np.ndarray,
    sums: np.ndarray,
    keep_memberships: bool,
    memberships: np.ndarray,
) -> tuple[float, float]:
    """Visit the states once, and sum their weights and weighted coordinates for each cluster.

    Returns the objective and, if the memberships are kept, their largest change.
    """
    clusters, dim = centres.shape
    for cluster in range(clusters):
        for place in range(sums.shape[1]):
            sums[cluster, place] = 0.0
    objective, moved = spread(0.0), spread(0.0)
    for start in range(0, coordinates.shape[1], WIDTH):
        for cluster in range(clusters):
            distance = spread(_CUSHION)
            for axis in range(dim):
                gap = load(coordinates, axis, start) - centres[cluster, axis]
                distance = multiply_add(gap, gap, distance)
            store(shares, cluster, 0, distance)
        total = spread(0.0)
        for cluster in range(clusters):
            closeness = reciprocal(load(shares, cluster, 0))
            store(shares, cluster, 0, closeness)
            total += closeness

        # A membership is share · scale, and a weight (membership ^ fuzzifier) is membership · closeness · part,
        # where part is the state's part of the objective. With fuzzifier 2, share is closeness and scale is part.
        is_state = load(coordinates, dim, start)
        scale = part = is_state / total
        share_at = 0
        if fuzzifier != 2:
            scale, part = _raise_shares(shares, total, fuzzifier)
            scale, part, share_at = scale * is_state, part * is_state, WIDTH
        objective += part

        for cluster in range(clusters):
            membership = load(shares, cluster, share_at) * scale
            if keep_memberships:
                change = membership - load(memberships, cluster, start)
                moved = max(moved, max(change, 0.0 - change))
                store(memberships, cluster, start, membership)
            weight = membership * (load(shares, cluster, 0) * part if share_at else membership)
            for axis in range(dim + 1):
                add_products(sums, cluster, axis * PARTS, weight, load(coordinates, axis, start))
    return lane_sum(objective), lane_max(moved)


@step
def _raise_shares(shares: np.ndarray, all_closeness: Lanes, fuzzifier: float) -> tuple[Lanes, Lanes]:
    """Write each cluster's share beside its closeness; return the scale, and the part of the objective."""
    to_fraction, total = 1.0 / all_closeness, spread(0.0)  # powers of fractions cannot overflow
    for cluster in range(len(shares)):
        share = power(load(shares, cluster, 0) * to_fraction, spread(1 / (fuzzifier - 1)))
        store(shares, cluster, WIDTH, share)
        total += share
    return 1.0 / total, to_fraction * power(total, spread(1 - fuzzifier))


@step
def _gathered(sums: np.ndarray, cluster: int, axis: int) -> float:
    total = 0.0
    for part in range(PARTS):
        total += sums[cluster, axis * PARTS + part]
    return total
