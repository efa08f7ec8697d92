"""From the levels of a trigger line or a marker column to events."""

from collections.abc import Sequence

import numpy as np

from gkt_desktop.model.arrays import BoolArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import Event

Levels = tuple[np.ndarray, np.ndarray]
"""The samples at which a line changes, and its level from each of them on."""

_SETTLING_S = 0.001
_FEWEST_JUDGED = 20
_SOONEST_STIMULUS_S = 0.03


def decode_levels(
    starts: np.ndarray, levels: np.ndarray, n_samples: int, sfreq: float, mask: int | None = None
) -> tuple[list[Event], list[Finding]]:
    """Events, and what was assumed, from the samples at which a trigger line changes and its levels from there on."""
    if mask is not None:
        starts, levels = _merged(starts, levels & mask)
    starts, levels = _settled(starts, levels, n_samples, max(1, round(_SETTLING_S * sfreq)))
    lengths = np.diff(starts, append=n_samples)
    rest = _resting_level(levels, lengths)
    is_event = levels != rest
    if np.any(is_event & (levels != 0)):
        is_event &= levels != 0
    if rest is not None:
        is_event &= ~_is_left_over(levels, rest)
    if len(levels) == 1 or (rest is not None and lengths[0] > 1):
        is_event[0] = False
    starts, codes = starts[is_event], levels[is_event]
    notes = []
    if rest is None and len(codes):
        notes.append(Finding("markers.held_codes"))
    elif rest and len(codes):
        notes.append(Finding("markers.resting_level", level=rest))
        if rest > 0 and np.all(codes & rest == rest) and (rest > 255 or len(set(codes)) > 1):
            codes = codes - rest
            notes.append(Finding("markers.resting_bits", level=rest))
    return [Event(str(code), start / sfreq) for start, code in zip(starts.tolist(), codes, strict=True)], notes


def combined(bits: Sequence[Levels]) -> Levels:
    """Of lines that each carry one bit, the lowest first. A line is on wherever it is not at its usual level."""
    starts = np.unique(np.concatenate([changes for changes, _ in bits]))
    code = np.zeros(len(starts), np.int64)
    for weight, (changes, levels) in enumerate(bits):
        code |= (levels[np.searchsorted(changes, starts, side="right") - 1] != 0).astype(np.int64) << weight
    return _merged(starts, code)


def is_noise(levels: np.ndarray, events: Sequence[Event]) -> bool:
    """An input that is not connected flickers faster than stimuli come, or creeps up and down."""
    if len(events) < _FEWEST_JUDGED:
        return False
    steps = np.diff(levels)
    creeps = np.mean(np.abs(steps) == 1) > 0.9 and 0.1 < np.mean(steps > 0) < 0.9 and np.ptp(levels) > 4
    return bool(creeps or np.quantile(np.diff([event.onset_s for event in events]), 0.6) < _SOONEST_STIMULUS_S)


def _merged(starts: np.ndarray, levels: np.ndarray) -> Levels:
    changes = np.append(True, np.diff(levels) != 0)
    return starts[changes], levels[changes]


def _is_left_over(levels: np.ndarray, rest: int) -> BoolArray:
    """Where a key's bit came on top of a code, what remains when one of them ends is nothing new."""
    first, both, left = levels[:-2], levels[1:-1], levels[2:]
    is_on_top = (first != rest) & (both != rest) & (first != 0) & (both & first == first)
    return np.concatenate([[False, False], is_on_top & ((left == first) | (left == both ^ first))])[: len(levels)]


def _settled(starts: np.ndarray, levels: np.ndarray, n_samples: int, settling: int) -> tuple[np.ndarray, np.ndarray]:
    """The bits of a code may rise or fall a sample apart. The level in between belongs to the one that follows."""
    lengths = np.diff(starts, append=n_samples)
    before, level, after = levels[:-2], levels[1:-1], levels[2:]
    is_between = (level & ~(before | after) == 0) & (before & after & ~level == 0)
    passing = np.zeros(len(levels), dtype=bool)
    passing[1:-1] = is_between & (lengths[1:-1] <= settling) & (np.minimum(lengths[:-2], lengths[2:]) > settling)
    return starts[~np.roll(passing, 1)], levels[~passing]


def _resting_level(levels: np.ndarray, lengths: np.ndarray) -> int | None:
    """The level to which the line keeps returning; None for a line that goes straight from code to code."""
    values, which, visits = np.unique(levels, return_inverse=True, return_counts=True)
    time_spent = np.bincount(which, weights=lengths)
    frequent = visits >= 0.4 * (len(levels) - 1)
    if 0 in values[frequent] or (0 in values and time_spent[values == 0][0] > lengths.sum() / 2):
        return 0
    if frequent.any():
        return int(values[np.argmax(time_spent * frequent)])
    return 0 if visits[values == 0].sum() > 2 else None
