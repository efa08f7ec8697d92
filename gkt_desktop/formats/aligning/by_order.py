"""Aligns two series by the order of their codes alone.

Long runs of codes that occur once in each series anchor the alignment. Between them, every longest common
subsequence is considered, and a marker gets a label only where all of them agree.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from gkt_desktop.formats.aligning.pairing import NoFit, Pairing, SeveralFits
from gkt_desktop.formats.aligning.relation import UNSEEN, Relation, learn, likeness
from gkt_desktop.model.arrays import BoolArray, IntArray

_SPARE_BITS = 6
_LONGEST_ANCHOR = 64
_MOST_CELLS = 4_000_000
_SHORTEST_RUN = 3
_MOST_FAULTS = 0.25
_LEAST_PAIRED = 0.6
_WINDOWS, _MOST_WINDOWS, _BAND = (24, 12), 48, 40
_HASH = np.uint64(0x9E3779B97F4A7C15)


def align_by_order(rows: IntArray, markers: IntArray, labels: IntArray) -> Pairing:
    """`rows` and `markers` are codes in common terms; `labels` tell apart the rows that share one."""
    if len(rows) == len(markers) and np.array_equal(rows, markers):
        everything = np.arange(len(rows))
        return Pairing(everything, everything, np.ones(len(rows), bool), bool(np.ptp(rows) > 0))
    anchors = _anchors(rows, markers)
    if not len(anchors):
        raise SeveralFits if _repeats_itself(rows, markers) else NoFit
    parts = [np.column_stack([anchors, np.ones(len(anchors), np.intp)])]
    edges = np.vstack([[-1, -1], anchors, [len(rows), len(markers)]])
    for place in np.flatnonzero((np.diff(edges, axis=0) > 1).all(axis=1)):
        (first, other_first), (stop, other_stop) = edges[place] + 1, edges[place + 1]
        # One series may have begun or ended long before the other.
        reach = 2 * min(stop - first, other_stop - other_first) + _SHORTEST_RUN
        if place == 0:
            first, other_first = max(first, stop - reach), max(other_first, other_stop - reach)
        elif place == len(anchors):
            stop, other_stop = min(stop, first + reach), min(other_stop, other_first + reach)
        is_inner = bool(0 < place < len(anchors))
        pairs = _agreed(rows[first:stop], markers[other_first:other_stop], labels[first:stop], is_inner)
        parts.append(pairs + np.array([first, other_first, 0]))
    paired = np.vstack(parts)
    paired = paired[np.argsort(paired[:, 1])]
    paired = paired[_in_runs(rows, markers, paired)]
    if len(paired) < _LEAST_PAIRED * min(len(rows), len(markers)):
        raise NoFit
    return Pairing(paired[:, 0], paired[:, 1], paired[:, 2] > 0, True)


def find_relation(rows: IntArray, markers: IntArray, size: int) -> Relation | None:
    """From windows of the rows whose pattern of repeats recurs at just one place among the markers."""
    if len(rows) == len(markers) and (whole := learn(rows, markers, size, 1.0)):
        return whole
    for length in _WINDOWS:
        pairs = np.hstack([np.empty((2, 0), np.intp), *_recurring(rows, markers, length, size)])
        if relation := learn(pairs[0], pairs[1], size):
            return relation
    return None


def _recurring(rows: IntArray, markers: IntArray, length: int, size: int) -> Iterator[IntArray]:
    if min(len(rows), len(markers)) < length:
        return
    stretches, surplus = np.lib.stride_tricks.sliding_window_view(markers, length), len(markers) - len(rows)
    band = _BAND + len(rows) // 100
    for start in np.unique(np.linspace(0, len(rows) - length, min(_MOST_WINDOWS, len(rows) // 3)).astype(int)):
        window = rows[start : start + length]
        near = stretches[max(0, start + min(surplus, 0) - band) : max(0, start + max(surplus, 0) + band)]
        likeliest = near[np.argsort(-likeness(window, near), kind="stable")[:2]]
        fits = [learn(window, one, size, 1.0) is not None for one in likeliest]
        if fits[:1] == [True] and not any(fits[1:]):
            yield np.array([window, likeliest[0]])


def _anchor_length(rows: IntArray, markers: IntArray) -> int:
    """So long that no run of codes is likely to be in both by chance."""
    size = int(max(rows.max(), markers.max())) + 2
    shares = [np.bincount(codes + 1, minlength=size) / len(codes) for codes in (rows, markers)]
    bits = -np.log2(np.clip(shares[0] @ shares[1], 1e-9, 0.999))
    return int(min(np.ceil((np.log2(len(rows) * len(markers)) + _SPARE_BITS) / bits), _LONGEST_ANCHOR))


def _runs(codes: IntArray, length: int) -> np.ndarray:
    """A number for the run that starts at each place."""
    hashes = np.zeros(max(len(codes) - length + 1, 0), np.uint64)
    for lag in range(length):
        hashes = hashes * _HASH + (codes[lag : lag + len(hashes)] + 2).astype(np.uint64)
    return hashes


def _repeats_itself(rows: IntArray, markers: IntArray) -> bool:
    length = _anchor_length(rows, markers) if len(rows) and len(markers) else 0
    return bool(length and np.isin(_runs(rows, length), _runs(markers, length)).any())


def _anchors(rows: IntArray, markers: IntArray) -> IntArray:
    """Pairs (row, marker) in the middle of runs that occur once in each, both rising."""
    if not len(rows) or not len(markers):
        return np.empty((0, 2), np.intp)
    length = _anchor_length(rows, markers)
    once = []
    for codes in (rows, markers):
        values, starts, counts = np.unique(_runs(codes, length), return_index=True, return_counts=True)
        once.append((values[counts == 1], starts[counts == 1]))
    _, left, right = np.intersect1d(once[0][0], once[1][0], assume_unique=True, return_indices=True)
    pairs = np.column_stack([once[0][1][left], once[1][1][right]]) + length // 2
    pairs = pairs[np.argsort(pairs[:, 0])]
    pairs = pairs if np.all(np.diff(pairs[:, 1]) > 0) else pairs[_longest_rise(pairs[:, 1].tolist())]
    # Within a run of one code, a fault could lie on either side of an anchor.
    return pairs[(rows[pairs[:, 0]] != rows[pairs[:, 0] - 1]) & (rows[pairs[:, 0]] != np.roll(rows, -1)[pairs[:, 0]])]


def _longest_rise(values: list[int]) -> list[int]:
    tails: list[int] = []
    ends: list[int] = []
    before = []
    for place, value in enumerate(values):
        length = bisect_left(tails, value)
        tails[length : length + 1], ends[length : length + 1] = [value], [place]
        before.append(ends[length - 1] if length else -1)
    chain = [ends[-1]]
    while before[chain[-1]] >= 0:
        chain.append(before[chain[-1]])
    return chain[::-1]


def _agreed(rows: IntArray, markers: IntArray, labels: IntArray, is_inner: bool) -> IntArray:
    """(row, marker, whether the row is certain) wherever all longest common subsequences give the marker one label."""
    nothing = np.empty((0, 3), np.intp)
    if len(rows) * len(markers) > _MOST_CELLS:
        return nothing
    equal = (rows[:, None] == markers) & (markers != UNSEEN)
    before, after = _common_lengths(equal), _common_lengths(equal[::-1, ::-1])[::-1, ::-1]
    longest, shorter = before[-1, -1], min(equal.shape)
    if shorter - longest > _MOST_FAULTS * shorter + 2 * is_inner:
        return nothing
    row, marker = np.nonzero(equal & (before[:-1, :-1] + 1 + after[1:, 1:] == longest))
    # Every subsequence has exactly one pair at each level.
    order = np.argsort(before[row, marker], kind="stable")
    row, marker = row[order], marker[order]
    edges = np.searchsorted(before[row, marker], np.arange(longest + 1))
    agreed = [
        (row[first], marker[first], stop - first == 1)
        for first, stop in pairwise(edges.tolist())
        if stop - first == 1 or (np.ptp(marker[first:stop]) == 0 and np.ptp(labels[row[first:stop]]) == 0)
    ]
    return np.array(agreed, np.intp).reshape(-1, 3)


def _common_lengths(equal: BoolArray) -> IntArray:
    lengths = np.zeros((equal.shape[0] + 1, equal.shape[1] + 1), np.int32)
    for above, line, matches in zip(lengths, lengths[1:], equal, strict=False):
        np.maximum.accumulate(np.maximum(above[1:], above[:-1] + matches), out=line[1:])
    return lengths.astype(np.intp)


def _in_runs(rows: IntArray, markers: IntArray, pairs: IntArray) -> BoolArray:
    """A pair whose neighbours differ on both sides is as likely chance."""
    lengths = np.ones(len(pairs), np.intp)
    for direction in (-1, 1):
        goes_on = np.ones(len(pairs), bool)
        for step in range(1, _SHORTEST_RUN):
            row, marker = pairs[:, 0] + direction * step, pairs[:, 1] + direction * step
            goes_on &= (np.minimum(row, marker) >= 0) & (row < len(rows)) & (marker < len(markers))
            goes_on &= rows[row % len(rows)] == markers[marker % len(markers)]
            lengths += goes_on
    return lengths >= _SHORTEST_RUN
