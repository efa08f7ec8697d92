"""How two sources' words for the same stimuli relate, as `ring` in a log to the trigger 1."""

from dataclasses import dataclass

import numpy as np

from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray

UNSEEN = -1
_PURITY = 0.85
_LEAST_GAIN = 2
_LAGS = (1, 2, 3)
_BROKEN_PAIR = 4


@dataclass(frozen=True, eq=False)
class Relation:
    """Each side's codes in common terms. Several items may share a trigger, or several triggers a label."""

    left: IntArray
    right: IntArray
    gain: int
    """How many more pairs it explains than the commonest code alone would."""

    def agrees(self, left: IntArray, right: IntArray) -> BoolArray:
        one, other = self.left[left], self.right[right]
        return np.asarray((one == other) | (one == UNSEEN) | (other == UNSEEN))


def same_words(size: int) -> Relation:
    return Relation(np.arange(size), np.arange(size), 0)


def learn(left: IntArray, right: IntArray, size: int, purity: float = _PURITY) -> Relation | None:
    """From paired codes below `size`. None unless one side all but decides the other, and tells something of it."""
    if not len(left):
        return None
    (onward, onward_hits, onward_gain), (back, back_hits, back_gain) = (
        _majority(left, right, size),
        _majority(right, left, size),
    )
    found = [
        (onward_hits, Relation(onward, np.arange(size), onward_gain)),
        (back_hits, Relation(np.arange(size), back, back_gain)),
    ]
    usable = [one for hits, one in found if hits >= purity * len(left) and one.gain >= _LEAST_GAIN]
    return max(usable, key=lambda relation: relation.gain, default=None)


def likeness(window: IntArray, found: IntArray) -> FloatArray:
    """How alike the pattern of repeats is in a `window` of codes and in each row of `found`, whatever their names."""
    last: dict[int, int] = {}
    repeats = []
    for place, code in enumerate(window.tolist()):
        repeats += [(last[code], place)] if code in last else []
        last[code] = place
    changes = [(n - lag, n) for lag in _LAGS for n in range(lag, len(window)) if window[n] != window[n - lag]]
    (repeated, unrepeated), (unchanged, changed) = _compared(found, repeats), _compared(found, changes)
    decides_theirs = np.where(changed > 0, repeated - _BROKEN_PAIR * unrepeated + changed / len(_LAGS), 0)
    is_decided = (changed - _BROKEN_PAIR * unchanged) / len(_LAGS)
    return np.asarray(np.maximum(np.maximum(decides_theirs, is_decided), 0))


def _compared(found: IntArray, pairs: list[tuple[int, int]]) -> tuple[IntArray, IntArray]:
    """For each row, at how many pairs of places its codes are equal, and at how many they differ."""
    first, second = (found[:, places] for places in np.array(pairs, dtype=np.intp).reshape(-1, 2).T)
    known = (first != UNSEEN) & (second != UNSEEN)
    equal = (known & (first == second)).sum(axis=1)
    return equal, known.sum(axis=1) - equal


def _majority(keys: IntArray, values: IntArray, size: int) -> tuple[IntArray, int, int]:
    pairs, counts = np.unique(keys.astype(np.int64) * size + values, return_counts=True)
    order = np.argsort(counts, kind="stable")
    usual = np.full(size, UNSEEN)
    usual[pairs[order] // size] = pairs[order] % size
    hits = int(np.count_nonzero(usual[keys] == values))
    # Each key's first pair is a hit whatever its value.
    free = int(np.count_nonzero(usual != UNSEEN)) - 1
    return usual, hits, hits - int(np.bincount(values).max()) - free
