"""A showing counts once, however often its marker or its samples were stored."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import label_key
from gkt_desktop.model.recording import Layout, Recording
from gkt_desktop.model.trials import Trials

SAME_SHOWING_S = 0.05
# A second marker, as at an item's end, follows nearly every first one after much the same time.
_LATEST_ECHO_S = 1.2
_ECHO_SCATTER_S = 0.04
_ECHOED_SHARE = 0.8
_CHANNELS_COMPARED = 4
_BIN_S = 0.04
_ALIKE, _IDENTICAL = 0.9, 0.9999
_SHORTEST_RUN = 5
_ROWS_AT_ONCE = 1000


def with_single_markers(recording: Recording, keys: Collection[str]) -> Recording:
    """Without the later markers of one showing, for the labels that have these `keys`."""
    key_of = {label: label_key(label) for label in recording.label_counts() if label_key(label) in keys}
    onsets_s = np.array([event.onset_s for event in recording.events])
    by_item: dict[str, list[int]] = defaultdict(list)
    dropped = set()
    for place, event in enumerate(recording.events):
        if key := key_of.get(event.label):
            if by_item[key] and event.onset_s - onsets_s[by_item[key][-1]] < SAME_SHOWING_S:
                dropped.add(place)
            else:
                by_item[key].append(place)
    if recording.layout is Layout.CONTINUOUS and len(by_item) > 1:
        dropped.update(_echoes(list(by_item.values()), onsets_s))
    if not dropped:
        return recording
    return replace(recording, events=tuple(one for place, one in enumerate(recording.events) if place not in dropped))


def _echoes(by_item: list[list[int]], onsets_s: FloatArray) -> list[int]:
    gaps_s = [np.diff(onsets_s[events]) for events in by_item]
    short_s = np.concatenate([gaps[gaps < _LATEST_ECHO_S] for gaps in gaps_s])
    if not len(short_s):
        return []
    lag_s, echoes = np.quantile(short_s, 0.25), []
    for events, gaps in zip(by_item, gaps_s, strict=True):
        found: list[int] = []
        for place in np.flatnonzero(np.abs(gaps - lag_s) <= _ECHO_SCATTER_S):
            if not found or found[-1] != events[place]:
                found.append(events[place + 1])
        if 2 * len(found) < _ECHOED_SHARE * len(events):
            return []
        echoes += found
    return echoes


def without_copies(trials: Trials) -> Trials:
    """Rejects each trial that holds an earlier one's signal again, as when a run is given in two formats."""
    if trials.are_averages:
        return trials
    pairs = [pair for places in _kept_by_item(trials) for pair in _alike(_outlines(trials, places), places)]
    is_copy: BoolArray = np.zeros(len(trials), dtype=bool)
    by_distance: dict[int, list[int]] = defaultdict(list)
    for earlier, later, likeness in pairs:
        by_distance[later - earlier].append(later)
        is_copy[later] |= likeness >= _IDENTICAL
    # Two trials can be alike by chance, but not trial after trial.
    for places in map(np.sort, by_distance.values()):
        spans = places[_SHORTEST_RUN - 1 :] - places[: max(0, len(places) - _SHORTEST_RUN + 1)]
        if (spans < 2 * _SHORTEST_RUN).any():
            is_copy[places] = True
    return trials.rejecting(is_copy, Finding("rejection.copy")) if is_copy.any() else trials


def _kept_by_item(trials: Trials) -> Iterator[IntArray]:
    places: dict[str, list[int]] = defaultdict(list)
    for place in np.flatnonzero(trials.kept):
        places[trials.rows[place].label].append(int(place))
    return map(np.array, places.values())


def _outlines(trials: Trials, places: IntArray) -> FloatArray:
    """Each trial's own background, coarsely and at length 1; zeros where it has none."""
    step, width = -(-len(trials.channels) // _CHANNELS_COMPARED), max(1, round(_BIN_S * trials.sfreq))
    data = trials.data_uv[places, ::step]
    coarse = np.add.reduceat(data, np.arange(0, data.shape[2], width), axis=2)
    own = coarse - np.median(coarse, axis=0)
    own = (own - own.mean(axis=2, keepdims=True)).reshape(len(places), -1)
    lengths = np.linalg.norm(own, axis=1, keepdims=True)
    return np.divide(own, lengths, out=np.zeros_like(own), where=lengths > 1e-6 * np.abs(coarse).max(initial=0))


def _alike(outlines: FloatArray, places: IntArray) -> Iterator[tuple[int, int, float]]:
    """Each trial with the earlier one that is most like it, where they are very alike."""
    for first in range(0, len(places), _ROWS_AT_ONCE):
        likeness = np.tril(outlines[first : first + _ROWS_AT_ONCE] @ outlines.T, first - 1)
        for row in np.flatnonzero(likeness.max(axis=1) >= _ALIKE):
            earlier = int(likeness[row].argmax())
            yield int(places[earlier]), int(places[first + row]), float(likeness[row, earlier])
