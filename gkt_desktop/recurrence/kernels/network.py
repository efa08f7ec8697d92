"""Clustering and transitivity of the recurrence network; ``recurrence.measures`` defines them."""

import numpy as np

from gkt_desktop.recurrence.kernels.bits import SPARE, count_bits, list_bits, unsigned
from gkt_desktop.recurrence.kernels.compiling import kernel, step


@kernel
def network_measures(links: np.ndarray, count: int, is_symmetric: bool) -> tuple[float, float]:
    """Return clustering and transitivity. ``links`` comes as the plot, square in bits, and is changed in place.

    The triangles at a state are the links among its neighbours. Successive states have nearly the same neighbours, so
    that number is carried along and corrected for each neighbour that leaves or joins.
    """
    words = links.shape[1]
    if not is_symmetric:
        _link_both_ways(links, np.empty((2, 64), np.int64))
    for i in range(count):
        links[i, i >> 6] &= ~(1 << (i & 63))

    group, changes = np.empty(words, np.int64), np.empty(count + SPARE, np.int64)
    triangles = all_triangles = all_pairs = 0
    clustering = 0.0
    for i in range(count):
        degree = differences = 0
        for word in range(words):
            degree += count_bits(links[i, word])
            differences += count_bits(links[i, word] ^ group[word])
        if i == 0 or degree < differences:  # starting afresh is less work
            triangles = 0
            for word in range(words):
                group[word] = 0
        listed = 0
        for word in range(words):
            listed = list_bits(links[i, word] ^ group[word], 64 * word, changes, listed)
        for change in range(listed):
            j = changes[change]
            links_into_group = 0
            for word in range(words):
                links_into_group += count_bits(links[unsigned(j), word] & group[word])
            joins = links[i, unsigned(j >> 6)] >> (j & 63) & 1
            triangles += (2 * joins - 1) * links_into_group
            group[unsigned(j >> 6)] ^= 1 << (j & 63)

        pairs = degree * (degree - 1) >> 1
        clustering += triangles / max(1, pairs)
        all_triangles += triangles
        all_pairs += pairs
    return clustering / count, all_triangles / max(1, all_pairs)


@step
def _link_both_ways(links: np.ndarray, tiles: np.ndarray) -> None:
    """OR the matrix with its transpose, in tiles of 64 × 64 bits."""
    for down in range(links.shape[1]):
        for across in range(down + 1):
            for row in range(64):
                tiles[0, row] = links[64 * down + row, across]
                tiles[1, row] = links[64 * across + row, down]
            _transpose(tiles[0])
            _transpose(tiles[1])
            for row in range(64):
                links[64 * across + row, down] |= tiles[0, row]
                links[64 * down + row, across] |= tiles[1, row]


@step
def _transpose(tile: np.ndarray) -> None:
    """Swap the two off-diagonal quarters of the tile, then those of each quarter, down to single bits."""
    size, left_columns = 32, 0xFFFFFFFF
    while size:
        for pair in range(32):
            upper = unsigned(pair + (pair & -size))
            lower = unsigned(pair + (pair & -size) + size)
            different = (tile[upper] >> size ^ tile[lower]) & left_columns
            tile[upper] ^= different << size
            tile[lower] ^= different
        size >>= 1
        left_columns ^= left_columns << size
