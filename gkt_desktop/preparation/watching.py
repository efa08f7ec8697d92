"""Gathers what the checks on the evidence look at."""

from collections import Counter
from collections.abc import Sequence
from math import dist

import numpy as np

from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.labels import label_key, natural_order, plainest_names
from gkt_desktop.model.recording import EventKind, Layout, Recording
from gkt_desktop.model.sites import rough_place
from gkt_desktop.model.watch import BIN_MS, Traces, Watch
from gkt_desktop.preparation.cap_cleaning import CleanedCap
from gkt_desktop.preparation.cutting import Cuts

_LANDMARKS = ("Fz", "Cz", "Pz", "Oz", "C3", "C4", "PO7", "PO8")
_LEAD_S = 1.2
_AROUND_ONSET_MS = (-100, 60)
# A marker that comes far more often than any item belongs to every trial, as a fixation cross does.
_MOST_TIMES_AN_ITEM = 2.5
_FEWEST_SHOWINGS = 3


def watch_of(
    recording: Recording,
    cap: CleanedCap,
    cuts: Cuts,
    data: FloatArray,
    whole: BoolArray,
    baseline_uv: FloatArray,
    scored: Sequence[int],
) -> Watch:
    """`data` and `whole` are the trials at all of the cap's channels, before any is mended."""
    times_ms = 1000 * cuts.times_s

    def samples(rows: Sequence[int], within: slice = slice(None)) -> FloatArray:
        return np.where(whole[:, rows, None], data[:, :, within][:, rows], np.nan)

    def names(rows: Sequence[int]) -> tuple[str, ...]:
        return tuple(cap.channels[row] for row in rows)

    spread = _landmarks(cap, [row for row in scored if row not in cap.eyes] or scored)
    scalp_uv, scalp_ms = samples(spread), times_ms
    lead = np.arange(-round(_LEAD_S * cuts.rate_hz), cuts.offsets[0])
    if recording.layout is Layout.CONTINUOUS and len(lead):
        before, has_lead = cap.cut(cuts, lead, spread)
        before = np.where(has_lead[:, :, None], before - baseline_uv[:, spread], np.nan)
        scalp_uv, scalp_ms = np.dstack([before, scalp_uv]), np.r_[1000 * lead / cuts.rate_hz, times_ms]
    around = slice(*np.searchsorted(times_ms, np.array(_AROUND_ONSET_MS) - 1e-6))
    return Watch(
        _binned(scalp_uv, names(spread), scalp_ms, cuts.rate_hz),
        _binned(samples(list(cap.eyes)), names(cap.eyes), times_ms, cuts.rate_hz),
        _binned(samples(scored, around), names(scored), times_ms[around], cuts.rate_hz),
        cuts.doubled,
        _omitted(recording, cuts),
    )


def _landmarks(cap: CleanedCap, rows: Sequence[int]) -> list[int]:
    places = {row: place for row in rows if (place := rough_place(cap.channels[row]))}
    if len(rows) <= len(_LANDMARKS):
        return list(rows)
    sites = filter(None, map(rough_place, _LANDMARKS if places else ()))
    nearest = [min(places, key=lambda row: dist(places[row], site)) for site in sites]
    unplaced = [row for row in rows if row not in places]
    return list(dict.fromkeys([*nearest, *unplaced[:: len(unplaced) // len(_LANDMARKS) + 1]]))


def _binned(samples: FloatArray, channels: tuple[str, ...], times_ms: FloatArray, rate_hz: float) -> Traces:
    numbers, starts, counts = np.unique(np.floor(times_ms / BIN_MS + 1e-9), return_index=True, return_counts=True)
    means = np.add.reduceat(samples, starts, axis=2, dtype=np.float64) / counts
    is_full = counts >= np.floor(BIN_MS / 1000 * rate_hz)
    return Traces(means[:, :, is_full], channels, BIN_MS * (numbers[is_full] + 0.5))


def _omitted(recording: Recording, cuts: Cuts) -> dict[str, int]:
    first_s, last_s = cuts.onsets_s[0], cuts.onsets_s[-1]
    if recording.layout is Layout.AVERAGES:
        first_s, last_s = 0, recording.duration_s
    others = {label for label in recording.label_counts(EventKind.STIMULUS) if label_key(label) not in cuts.item_keys}
    everywhere, among, shown = Counter[str](), Counter[str](), Counter[str]()
    for event in recording.events:
        if event.label in others and event.kind is EventKind.STIMULUS:
            everywhere[event.label] += event.trials_averaged
            among[event.label] += event.trials_averaged * (first_s <= event.onset_s <= last_s)
    for row in cuts.rows:
        shown[row.label] += row.trials_averaged
    most = _MOST_TIMES_AN_ITEM * max(shown.values())
    rivals = [label for label, count in among.items() if _FEWEST_SHOWINGS <= count <= most]
    plain = plainest_names(recording.label_counts(EventKind.STIMULUS)) if rivals else {}
    return {plain[label]: everywhere[label] for label in sorted(rivals, key=natural_order)}
