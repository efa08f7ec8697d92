"""The co-occurrence matrix of a fuzzy recurrence plot that is never drawn; ``recurrence.texture`` defines it.

Pixel (i, j) is at least as grey as g when some cluster holds both states at least that strongly. So the pixels of row i
that reach g are a union of a few sets of states, and pairs of pixels are counted 64 at a time.
"""

import math

import numpy as np

from gkt_desktop.recurrence.fuzzy import GREY_NUDGE
from gkt_desktop.recurrence.kernels.bits import WORD_GROUP, count_common, unsigned
from gkt_desktop.recurrence.kernels.compiling import kernel, step
from gkt_desktop.recurrence.texture import NO_SPREAD


@kernel
def fill_cooccurrence(memberships: np.ndarray, step_i: int, step_j: int, counts: np.ndarray) -> None:
    """Count pairs of greys at an offset into ``counts`` (levels × levels, zeros). Memberships are clusters × states."""
    clusters, count = memberships.shape
    levels = len(counts)
    grey = np.empty((count, clusters), np.int64)
    for cluster in range(clusters):
        for i in range(count):
            grey[i, cluster] = int(min(memberships[cluster, i] * levels + GREY_NUDGE, levels - 1.0))

    # Bit k stands for the k-th pair of a row: its first pixel in the first sets, its second pixel in the second.
    pairs = count - abs(step_j)
    words = ((pairs - 1) // (64 * WORD_GROUP) + 1) * WORD_GROUP
    first_sets = np.empty((clusters * levels, words), np.int64)
    second_sets = np.empty((clusters * levels, words), np.int64)
    _fill_sets(grey, max(0, -step_j), pairs, levels, first_sets)
    _fill_sets(grey, max(0, step_j), pairs, levels, second_sets)

    first_row, second_row = np.empty((levels, words), np.int64), np.empty((levels, words), np.int64)
    last = count - max(0, step_i) - 1
    repeats = 0
    for i in range(max(0, -step_i), last + 1):
        repeats += 1
        if i < last and _same_as_next(grey, i) and _same_as_next(grey, i + step_i):
            continue
        first_levels = _fill_row(grey, i, first_sets, first_row)
        second_levels = _fill_row(grey, i + step_i, second_sets, second_row)
        for a in range(first_levels):
            for b in range(second_levels):
                counts[a, b] += repeats * count_common(first_row, a, second_row, b)
        repeats = 0

    # So far [a, b] counts the pairs that reach at least a and b.
    for a in range(levels):
        for b in range(levels - 1):
            counts[a, b] -= counts[a, b + 1]
    for a in range(levels - 1):
        for b in range(levels):
            counts[a, b] -= counts[a + 1, b]
    _correct_diagonal(grey, step_i, step_j, counts)


@step
def _fill_sets(grey: np.ndarray, first: int, size: int, levels: int, sets: np.ndarray) -> None:
    """Set bit k of row ``cluster * levels + g`` when state ``first + k`` has at least grey g in that cluster."""
    for cluster in range(grey.shape[1]):
        base = cluster * levels
        for word in range(sets.shape[1]):
            for level in range(levels):
                sets[unsigned(base + level), word] = 0
            for k in range(64 * word, min(size, 64 * word + 64)):
                sets[unsigned(base + grey[unsigned(first + k), cluster]), word] |= 1 << (k & 63)
            for level in range(base + levels - 1, base, -1):
                sets[unsigned(level - 1), word] |= sets[unsigned(level), word]


@step
def _same_as_next(grey: np.ndarray, i: int) -> bool:
    differences = 0
    for cluster in range(grey.shape[1]):
        differences |= grey[unsigned(i), cluster] ^ grey[unsigned(i + 1), cluster]
    return differences == 0


@step
def _fill_row(grey: np.ndarray, i: int, sets: np.ndarray, row: np.ndarray) -> int:
    """Put in ``row[g]`` the pixels of the plot's row i that reach grey g. Returns how many levels were filled."""
    levels, words = row.shape
    for word in range(words):
        row[0, word] = sets[0, word]
    filled = 1
    for cluster in range(grey.shape[1]):
        own = grey[unsigned(i), cluster]
        for level in range(1, own + 1):
            kept = -1 if level < filled else 0
            for word in range(words):
                row[level, word] = row[level, word] & kept | sets[unsigned(cluster * levels + level), word]
        filled = max(filled, own + 1)
    return filled


@step
def _correct_diagonal(grey: np.ndarray, step_i: int, step_j: int, counts: np.ndarray) -> None:
    """Move the pairs that touch the main diagonal, which is full by definition and not by its memberships."""
    count, full = len(grey), len(counts) - 1
    for i in range(max(0, -step_i), count - max(0, step_i)):
        for side in range(1 if step_i == step_j else 2):
            j = i + side * (step_i - step_j)
            if 0 <= j < count and 0 <= j + step_j < count:
                a = b = 0
                for cluster in range(grey.shape[1]):
                    a = max(a, min(grey[i, cluster], grey[j, cluster]))
                    b = max(b, min(grey[i + step_i, cluster], grey[j + step_j, cluster]))
                counts[a, b] -= 1
                counts[full if i == j else a, full if i + step_i == j + step_j else b] += 1


@kernel
def texture_features(counts: np.ndarray) -> tuple[float, ...]:
    """Return energy, contrast, correlation, entropy, homogeneity and dissimilarity."""
    total = sum_a = sum_b = 0
    for a in range(len(counts)):
        for b in range(len(counts)):
            total += counts[a, b]
            sum_a += a * counts[a, b]
            sum_b += b * counts[a, b]
    energy = contrast = entropy = homogeneity = dissimilarity = variance_a = variance_b = covariance = 0.0
    for a in range(len(counts)):
        for b in range(len(counts)):
            if counts[a, b]:
                share, gap = counts[a, b] / total, abs(a - b)
                centred_a, centred_b = a - sum_a / total, b - sum_b / total
                energy += share * share
                contrast += gap * gap * share
                entropy -= share * math.log(share)
                homogeneity += share / (1 + gap * gap)
                dissimilarity += gap * share
                variance_a += centred_a * centred_a * share
                variance_b += centred_b * centred_b * share
                covariance += centred_a * centred_b * share
    spread = math.sqrt(variance_a * variance_b)
    return energy, contrast, covariance / spread if spread > NO_SPREAD else 1.0, entropy, homogeneity, dissimilarity
