"""The eleven measures of lines and recurrence times; ``recurrence.measures`` defines them.

A line is known from its two ends, and the ends are where a row of bits differs from a shifted row. So the work grows
with the number of lines, not of points.
"""

import math

import numpy as np

from gkt_desktop.recurrence.kernels.bits import SPARE, list_bits, unsigned
from gkt_desktop.recurrence.kernels.compiling import kernel, step


@kernel
def line_measures(
    rows: np.ndarray, count: int, min_diagonal: int, min_vertical: int, theiler: int
) -> tuple[float, ...]:
    """Return RR to RPDE. ``rows`` must have an empty row and an empty column after the last state, where lines end."""
    tallies = np.empty((3, count + 1), np.int64)
    for kind in range(3):
        for length in range(count + 1):
            tallies[kind, length] = 0
    diagonals, verticals, returns = tallies[0], tallies[1], tallies[2]
    ends = np.empty(count + 1 + SPARE, np.int64)
    _tally_diagonals(rows, count, theiler, diagonals, ends, np.empty(2 * count + 1, np.int64))
    first_to_last_point, first_to_last_line = _tally_verticals(rows, count, verticals, returns, ends)

    determinism, mean_diagonal, longest_diagonal, diagonal_entropy = _summarise(diagonals, min_diagonal)
    laminarity, trapping_time, longest_vertical, _ = _summarise(verticals, min_vertical)
    _, _, longest_return, return_entropy = _summarise(returns, min(2, count))
    points = lines = 0
    for length in range(1, count + 1):
        points += length * verticals[length]
        lines += verticals[length]
    # Within a state the steps add up to the way from first to last, and there is one step fewer than points or lines.
    return (
        points / (count * count),
        determinism,
        mean_diagonal,
        longest_diagonal,
        diagonal_entropy,
        laminarity,
        trapping_time,
        longest_vertical,
        first_to_last_point / max(1, points - count),
        first_to_last_line / max(1, lines - count),
        return_entropy / math.log(max(2.0, longest_return)),
    )


@step
def _tally_diagonals(
    rows: np.ndarray, count: int, theiler: int, lengths: np.ndarray, ends: np.ndarray, changed_at: np.ndarray
) -> None:
    """Count diagonal lines by length. ``lengths[0]`` collects whatever is not a line, which saves a branch."""
    for diagonal in range(changed_at.size):
        changed_at[diagonal] = 0
    for i in range(count + 1):
        above = i - 1 if i else count
        listed = carry = 0
        for word in range((count >> 6) + 1):
            continued = rows[unsigned(above), word] << 1 | carry
            carry = rows[unsigned(above), word] >> 63 & 1
            listed = list_bits(rows[i, word] ^ continued, 64 * word, ends, listed)
        for end in range(listed):
            j = ends[end]
            diagonal = unsigned(j - i + count)
            closes_a_line = ~rows[i, unsigned(j >> 6)] >> (j & 63) & (abs(j - i) >= theiler)
            lengths[unsigned((i - changed_at[diagonal]) * closes_a_line)] += 1
            changed_at[diagonal] = i


@step
def _tally_verticals(
    rows: np.ndarray, count: int, lengths: np.ndarray, returns: np.ndarray, ends: np.ndarray
) -> tuple[int, int]:
    """Count vertical lines by length, and the steps across the gaps between them.

    Returns the summed way from each state's first neighbour to its last, and to the start of its last line.
    """
    to_last_point = to_last_line = 0
    for i in range(count):
        listed = carry = 0
        for word in range((count >> 6) + 1):
            bits = rows[i, word]
            listed = list_bits(bits ^ (bits << 1 | carry), 64 * word, ends, listed)
            carry = bits >> 63 & 1
        # Starts and stops alternate, and every state has at least the line through itself.
        first, start, stop = ends[0], ends[0], ends[1]
        lengths[unsigned(stop - start)] += 1
        for line in range(1, listed >> 1):
            start = ends[unsigned(2 * line)]
            returns[unsigned(start - stop + 1)] += 1
            stop = ends[unsigned(2 * line + 1)]
            lengths[unsigned(stop - start)] += 1
        to_last_point += stop - 1 - first
        to_last_line += start - first
    return to_last_point, to_last_line


@step
def _summarise(tally: np.ndarray, shortest: int) -> tuple[float, float, float, float]:
    """Return the share of points on long lines, their mean length, the longest line, and the long ones' entropy."""
    points = long_points = long_lines = longest = 0
    for length in range(1, tally.size):
        points += length * tally[length]
        longest = length if tally[length] else longest
        if length >= shortest:
            long_points += length * tally[length]
            long_lines += tally[length]
    entropy = 0.0
    for length in range(shortest, longest + 1):
        if tally[length]:
            entropy += tally[length] / long_lines * math.log(long_lines / tally[length])
    return long_points / max(1, points), long_points / max(1, long_lines), float(longest), entropy
