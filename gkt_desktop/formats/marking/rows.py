"""The events that a table's rows become once their places are known, and what there is to say about it."""

from dataclasses import dataclass, replace

import numpy as np

from gkt_desktop.formats.aligning.by_time import WIDEST_TOLERANCE_S
from gkt_desktop.formats.aligning.pairing import nearest_within
from gkt_desktop.formats.marking.comparing import FEWEST_COMPARED, Words, onsets_of
from gkt_desktop.formats.marking.listing import Listing
from gkt_desktop.formats.marking.matching import Match
from gkt_desktop.formats.marking.timings import Timing
from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import Event, EventKind, MarkerSource, Recording, SourceKind, SourceUse

_LONGEST_CORRECTION_S = 0.2
"""A curated table's onsets may be corrected for the screen's delay."""
_FEWEST_UNWITNESSED = 3


@dataclass(frozen=True, eq=False)
class Placed:
    events: list[Event]
    source: MarkerSource
    notes: list[Finding]
    timing: Timing | None
    unmatched_markers_s: tuple[float, ...] = ()
    paired: int = 0

    @property
    def keeps_times(self) -> bool:
        return self.source.use is SourceUse.ALL


def as_written(listing: Listing, timing: Timing, markers_s: FloatArray) -> Placed:
    events = _events(listing, timing.times_s)
    source = MarkerSource(listing.path.name, SourceKind.TABLE, tuple(events), use=SourceUse.ALL)
    rows_s = onsets_of(source.stimuli)
    source = replace(source, unmatched_s=_far_from(rows_s, markers_s))
    notes = [*listing.notes, *timing.notes, *_skipped(listing, timing)]
    return Placed(events, source, notes, timing, _far_from(markers_s, rows_s))


def as_matched(listing: Listing, match: Match, recording: Recording, stated: Timing | None, is_sidecar: bool) -> Placed:
    """`stated` are the rows' times where only their order could be matched."""
    pairing, timing, file = match.pairing, match.timing or stated, listing.path.name
    is_sure = _are_sure(match)
    rows, all_markers_s = match.rows[pairing.rows[is_sure]], onsets_of(match.markers)
    markers_s = all_markers_s[pairing.markers[is_sure]]
    lags_s = markers_s - timing.times_s[rows] if timing else np.zeros(1)
    slack_s = _LONGEST_CORRECTION_S if is_sidecar or not match.timing else WIDEST_TOLERANCE_S
    usual_s, furthest_s = np.quantile(np.abs(lags_s), [0.95, 1]) if len(lags_s) else (0, 0)
    keeps_times = bool(timing and timing.is_stated and usual_s <= slack_s and furthest_s <= 2 * slack_s)
    guessed_s = timing.times_s if timing and keeps_times else _on_markers_clock(listing, match, rows, markers_s)
    onsets_s, is_paired = np.full(len(listing.labels), np.nan), np.zeros(len(listing.labels), bool)
    is_paired[rows] = True
    trusted = rows[:0]
    if match.timing:
        is_aside = np.array([kind is not EventKind.STIMULUS for kind in listing.kinds])
        trusted = _without_markers(listing, match, guessed_s, recording)
        if is_sidecar and keeps_times:
            trusted = np.setdiff1d(match.rows, [*rows, *match.rows[pairing.disputed]])
        onsets_s[is_aside], onsets_s[trusted] = guessed_s[is_aside], guessed_s[trusted]
    onsets_s[rows] = guessed_s[rows] if keeps_times else markers_s
    events = _events(listing, onsets_s, match.rows[pairing.rows[~pairing.is_certain]])

    alone = match.rows[~is_paired[match.rows]]
    spare_s = np.delete(all_markers_s, pairing.markers[is_sure])
    shown_s = np.where(np.isnan(onsets_s), guessed_s, onsets_s)
    source = MarkerSource(
        file,
        SourceKind.TABLE,
        tuple(_events(listing, shown_s) if len(alone) else events),
        use=SourceUse.ALL if keeps_times else SourceUse.LABELS,
        unmatched_s=tuple(np.sort(shown_s[alone][np.isfinite(shown_s[alone])]).tolist()),
        offset_s=float(lags_s[0] if pairing.clocks and not keeps_times else np.median(lags_s)) if timing else None,
        drift=pairing.clocks[0].rate - 1 if pairing.clocks and not keeps_times else 0.0,
    )
    notes = [*listing.notes, *(timing.notes if timing else ()), *_skipped(listing, match.timing)]
    notes += _how(match, source, len(rows), keeps_times, is_timed=timing is not None)
    if len(alone) or len(spare_s):
        notes.append(
            Finding(
                "markers.table_unmatched",
                file=file,
                rows=len(match.rows),
                markers=len(match.markers),
                paired=len(rows),
                left=len(alone) - len(trusted),
                spare=len(spare_s),
            )
        )
    notes += [Finding("markers.rows_trusted", file=file, rows=len(trusted))] * bool(len(trusted))
    notes += [Finding("markers.table_relabels", file=file)] * (match.is_relabelled or match.is_reordered)
    return Placed(events, source, notes, timing, tuple(spare_s.tolist()), len(rows))


def _how(match: Match, source: MarkerSource, paired: int, keeps_times: bool, is_timed: bool) -> list[Finding]:
    pairing, file, offset_s = match.pairing, source.name, source.offset_s or 0.0
    if match.timing is None:
        note = Finding("markers.rows_by_codes" if pairing.has_codes else "markers.rows_in_order", file=file)
        return [note, Finding("markers.times_unused", file=file)] if is_timed and not keeps_times else [note]
    by, column = ["time" if keeps_times else "spacing", *["code"] * pairing.has_codes], match.timing.column
    if keeps_times:
        return [Finding("markers.table_agrees", file=file, paired=paired, by=by, lag_ms=round(1000 * offset_s))]
    if abs(source.drift) > 0.1:
        note = Finding("markers.table_rescaled", file=file, column=column, by=by, unit_s=1 + source.drift)
    else:
        drift_ppm = round(1e6 * source.drift)
        note = Finding("markers.table_moved", file=file, column=column, by=by, offset_s=offset_s, drift_ppm=drift_ppm)
    jumps = len(pairing.clocks) - 1
    return [note, Finding("markers.table_jumps", file=file, places=jumps)] if jumps else [note]


def _are_sure(match: Match) -> BoolArray:
    """Where only the order tells, and there are faults, a marker that is out of step may be a stray one."""
    pairing = match.pairing
    if match.timing or len(pairing) in (1, max(len(match.rows), len(match.markers))):
        return np.ones(len(pairing), bool)
    places = np.flatnonzero(np.isin(match.words.markers, match.words.markers[pairing.markers]))
    gaps_s = np.diff(onsets_of(match.markers)[places])
    is_short = gaps_s < 0.75 * np.quantile(gaps_s, 0.1)
    return ~np.isin(pairing.markers, [*places[:-1][is_short], *places[1:][is_short]])


def _on_markers_clock(listing: Listing, match: Match, rows: IntArray, markers_s: FloatArray) -> FloatArray:
    """Every row's time by the clock of its stretch; without clocks, by its place between the paired rows."""
    if match.timing is None:
        places = np.full(len(listing.labels), np.nan)
        places[match.rows] = np.arange(len(match.rows))
        step_s = float(np.median(np.diff(markers_s))) if len(rows) > 1 else 1.0
        beyond = places - np.clip(places, places[rows[0]], places[rows[-1]])
        return np.asarray(np.interp(places, places[rows], markers_s) + step_s * beyond)
    clocks, times_s = match.pairing.clocks, match.timing.times_s
    which = np.maximum(np.searchsorted([clock.first_s for clock in clocks], times_s, side="right") - 1, 0)
    offsets_s, rates = np.array([(clock.offset_s, clock.rate) for clock in clocks]).T
    return np.asarray(offsets_s[which] + rates[which] * times_s)


def _without_markers(listing: Listing, match: Match, guessed_s: FloatArray, recording: Recording) -> IntArray:
    """The rows that count though no marker confirms them: their triggers were never sent, or plainly lost."""
    pairing = match.pairing
    is_paired = np.zeros(len(match.rows), bool)
    is_paired[pairing.rows] = True
    if is_paired.all():
        return match.rows[:0]
    if len(pairing) < FEWEST_COMPARED:
        return match.rows[~is_paired]
    labels = Words.of([listing.labels[row] for row in match.rows.tolist()], ()).rows
    counts = np.bincount(labels)
    is_unsent = ((counts >= _FEWEST_UNWITNESSED) & (np.bincount(labels, is_paired) <= 0.1 * counts))[labels]
    is_known, times_s = is_paired | is_unsent, guessed_s[match.rows]
    usual_s = np.diff(times_s)[is_known[1:] & is_known[:-1]]
    is_trusted = is_unsent & ~is_paired
    # Without codes, holes say little where the clock jumps or many markers go unexplained.
    is_shaky = not pairing.has_codes and (len(pairing.clocks) > 1 or len(pairing) < 0.9 * len(match.markers))
    if is_shaky or len(usual_s) < FEWEST_COMPARED:
        return match.rows[is_trusted]
    soonest_s, latest_s = np.quantile(usual_s, [0.05, 0.95]) * [0.9, 1.1]
    before_s, after_s = np.diff(times_s, prepend=-np.inf), np.diff(times_s, append=np.inf)
    strays_s = np.delete(onsets_of(match.markers), pairing.markers)
    doubts_s = np.sort([*strays_s, *np.array(recording.breaks) / recording.sfreq, *times_s[pairing.disputed]])
    doubts_s = np.sort([*doubts_s, *(clock(np.array(clock.first_s)) - 1e-3 for clock in pairing.clocks[1:])])
    edges = np.flatnonzero(np.diff(is_known, prepend=True, append=True)).reshape(-1, 2)
    for first, stop in edges.tolist():
        low_s, high_s = times_s[max(first - 1, 0)], times_s[min(stop, len(times_s) - 1)]
        if np.searchsorted(doubts_s, high_s + 0.1) > np.searchsorted(doubts_s, low_s - 0.1):
            continue
        is_spaced = np.minimum(before_s, after_s)[first:stop] >= soonest_s
        fills_hole = max(before_s[first:stop].max(), after_s[stop - 1]) <= latest_s < 0.8 * (high_s - low_s)
        # Past the first or the last marker, nothing shows that the two clocks still agree.
        is_outage = stop - first >= FEWEST_COMPARED and first > 0 and stop < len(times_s)
        if is_outage or (fills_hole and is_spaced.all()):
            is_trusted[first:stop] = is_spaced
    return match.rows[is_trusted & (times_s >= 0) & (times_s <= recording.duration_s)]


def _events(listing: Listing, onsets_s: FloatArray, uncertain: IntArray | None = None) -> list[Event]:
    """An `uncertain` row is one of several with its label, so its answer may be another's."""
    unanswered = set() if uncertain is None else set(uncertain.tolist())
    order = np.argsort(onsets_s, kind="stable")[: np.count_nonzero(~np.isnan(onsets_s))]
    events = []
    for row, onset_s in zip(order.tolist(), onsets_s[order].tolist(), strict=True):
        label, duration_s = listing.labels[row], max(listing.durations_s[row] or 0.0, 0.0)
        if listing.is_practice[row] and label:
            events.append(Event(f"Comment/Practice with {label}", onset_s, EventKind.NOTE))
        elif label:
            answer = (None, None) if row in unanswered else (listing.response_times_s[row], listing.correct[row])
            events.append(Event(label, onset_s, listing.kinds[row], duration_s, *answer))
    return events


def _skipped(listing: Listing, timing: Timing | None) -> list[Finding]:
    is_blank = np.array([not label for label in listing.labels]) | (np.isnan(timing.times_s) if timing else False)
    return [Finding("markers.rows_skipped", rows=int(is_blank.sum()), file=listing.path.name)] * bool(is_blank.any())


def _far_from(times_s: FloatArray, others_s: FloatArray) -> tuple[float, ...]:
    if not len(others_s):
        return ()
    return tuple(times_s[~nearest_within(others_s, times_s, WIDEST_TOLERANCE_S)[1]].tolist())
