"""Clustering and transitivity of the recurrence network; ``recurrence.measures`` defines them."""

import numpy as np

from gkt_desktop.recurrence.kernels.bits import SPARE, count_bits, count_common, list_bits, unsigned
from gkt_desktop.recurrence.kernels.compiling import kernel, step


@kernel
def network_measures(links: np.ndarray, count: int) -> tuple[float, float]:
    """Return clustering and transitivity. ``links`` is the plot, linked both ways; its diagonal gets cleared.

    The triangles at a state are the links among its neighbours. Successive states have nearly the same neighbours, so
    that number is carried along and corrected for each neighbour that leaves or joins.
    """
    words = len(links) >> 6
    for i in range(count):
        links[i, i >> 6] &= ~(1 << (i & 63))

    group, changes = np.empty((1, links.shape[1]), np.int64), np.empty(count + SPARE, np.int64)
    triangles = all_triangles = all_pairs = 0
    clustering = 0.0
    for i in range(count):
        degree = differences = 0
        for word in range(words):
            degree += count_bits(links[i, word])
            differences += count_bits(links[i, word] ^ group[0, word])
        if i == 0 or degree < differences:  # starting afresh is less work
            triangles = 0
            for word in range(links.shape[1]):
                group[0, word] = 0
        listed = 0
        for word in range(words):
            listed = list_bits(links[i, word] ^ group[0, word], 64 * word, changes, listed)
        for change in range(listed):
            j = changes[change]
            joins = links[i, unsigned(j >> 6)] >> (j & 63) & 1
            triangles += (2 * joins - 1) * count_common(links, j, group, 0)
            group[0, unsigned(j >> 6)] ^= 1 << (j & 63)

        pairs = degree * (degree - 1) >> 1
        clustering += triangles / max(1, pairs)
        all_triangles += triangles
        all_pairs += pairs
    return clustering / count, all_triangles / max(1, all_pairs)


@kernel
def link_both_ways(links: np.ndarray) -> None:
    """OR the matrix with its transpose, in tiles of 64 × 64 bits. Its rows must be a multiple of 64."""
    tiles = np.empty((2, 64), np.int64)
    for down in range(len(links) >> 6):
        for across in range(down + 1):
            for row in range(64):
                tiles[0, row] = links[64 * down + row, across]
                tiles[1, row] = links[64 * across + row, down]
            _transpose(tiles)
            for row in range(64):
                links[64 * across + row, down] |= tiles[0, row]
                links[64 * down + row, across] |= tiles[1, row]


@step
def _transpose(tiles: np.ndarray) -> None:
    """Swap the two off-diagonal quarters of both tiles, then those of each quarter, down to single bits."""
    size, left_columns = 32, 0xFFFFFFFF
    while size:
        for pair in range(32):
            upper = unsigned(pair + (pair & -size))
            lower = unsigned(pair + (pair & -size) + size)
            for tile in range(2):
                above, below = tiles[tile, upper], tiles[tile, lower]
                different = (above >> size ^ below) & left_columns
                tiles[tile, upper], tiles[tile, lower] = above ^ different << size, below ^ different
        size >>= 1
        left_columns ^= left_columns << size
