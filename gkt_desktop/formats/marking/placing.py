"""A table's rows as the recording's events: on its markers where it has any, else at the times that they state."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gkt_desktop.formats.aligning.pairing import NoFit, SeveralFits
from gkt_desktop.formats.marking.comparing import FEWEST_COMPARED, SourcesDisagree, onsets_of
from gkt_desktop.formats.marking.listing import Listing
from gkt_desktop.formats.marking.matching import Comparison, Contradiction, Match, Mismatch, without_singles
from gkt_desktop.formats.marking.meanings import may_be_item, with_ordinary_words, without_companions
from gkt_desktop.formats.marking.rows import Placed, as_matched, as_written
from gkt_desktop.formats.marking.timings import Timing, check_plausible, differ, run_on
from gkt_desktop.model.arrays import IntArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import counted
from gkt_desktop.model.recording import Event, EventKind, Layout, MarkerSource, Recording, SourceKind, stimuli_among


@dataclass(frozen=True, eq=False)
class _Placing:
    listing: Listing
    recording: Recording
    markers: list[Event]
    is_sidecar: bool

    @property
    def file(self) -> str:
        return self.listing.path.name

    @cached_property
    def rows(self) -> IntArray:
        shown = zip(self.listing.labels, self.listing.kinds, strict=True)
        return np.flatnonzero([bool(label) and kind is EventKind.STIMULUS for label, kind in shown])

    @cached_property
    def marker_lists(self) -> list[Sequence[Event]]:
        """Those that look like items; then all, since a table may know better."""
        items = stimuli_among(without_companions(self.markers, []))
        return [items] if len(items) == len(self.markers) else [items, self.markers]

    def by_time(self, timings: Sequence[Timing]) -> Placed:
        found, causes = list[Placed](), list[Mismatch]()
        comparisons = [Comparison.of(self.listing, self.rows, markers) for markers in self.marker_lists]
        for timing in (*timings, *run_on(timings[0])):
            for comparison in comparisons:
                try:
                    found.append(self.matched(comparison.by_time(timing, self.recording.sfreq)))
                    break
                except Mismatch as cause:
                    causes.append(cause)
            is_whole = found and found[-1].paired >= 0.9 * min(len(self.rows), len(self.marker_lists[0]))
            if is_whole and (found[-1].keeps_times or not any(one.is_stated for one in timings)):
                break
        if found:
            best = max(
                found, key=lambda one: (one.paired >= 0.9 * max(other.paired for other in found), one.keeps_times)
            )
            return replace(best, notes=[*best.notes, *self.rival_notes(best.timing, timings)])
        if contradiction := next((cause for cause in causes if isinstance(cause, Contradiction)), None):
            raise self.refusal(str(contradiction))
        with suppress(NoFit, SeveralFits):
            return self.by_codes(timings[0])
        comparison = comparisons[0]
        counts = sorted((len(comparison.rows), len(comparison.markers)))
        # A sidecar is the data set's word on its events, and its recording's own markers may be anything.
        are_about_as_many = counts[0] >= (0.8 if self.is_sidecar else 0.25) * counts[1]
        is_related = counts[0] >= FEWEST_COMPARED and (comparison.words.are_same or are_about_as_many)
        if is_related or not timings[0].is_stated:
            raise self.refusal(str(causes[0]))
        written = self.unchecked(timings)
        note = Finding("markers.table_unconfirmed", file=self.file, markers=len(comparison.markers))
        return replace(written, notes=[*written.notes, note])

    def by_codes(self, timing: Timing | None = None) -> Placed:
        rows, doubt = self.rows, Exception()
        if timing is not None:
            rows = rows[np.argsort(timing.times_s[rows], kind="stable")]
        for markers in self.marker_lists:
            try:
                return self.matched(Comparison.of(self.listing, rows, markers).by_codes(), timing)
            except (NoFit, SeveralFits) as error:
                doubt = error
        raise doubt

    def by_order(self) -> Placed:
        is_cut = self.recording.layout is not Layout.CONTINUOUS
        try:
            return self.by_codes()
        except NoFit:
            cause = 'it has no column "onset", and no codes tell which row is which'
        except SeveralFits:
            raise self.refusal("more than one alignment fits the order of their codes") from None
        for markers in [self.markers] if is_cut else map(without_singles, self.marker_lists):
            for rows in (np.arange(len(self.listing.labels)), self.rows):
                if len(rows) == len(markers):
                    try:
                        return self.matched(Comparison.of(self.listing, rows, markers).row_by_row(is_cut))
                    except Mismatch as mismatch:
                        raise self.refusal(str(mismatch)) from None
        if is_cut:
            raise InputError(
                f"{self.recording.name} is already cut into {counted(len(self.markers), 'trial')}, but {self.file} has "
                f"{counted(len(self.listing.labels), 'row')}. Give one row for each, in order."
            )
        if len(self.rows) == len(self.markers):
            cause = "a code that comes only once may be no stimulus, and then one is lost"
        raise self.refusal(cause)

    def believed(self, timings: Sequence[Timing], offset_s: float | None) -> Placed:
        if timings and (timings[0].is_stated or offset_s is not None):
            plain = [timing for timing in timings if not timing.on_file_clock]
            timing = timings[0] if offset_s is None else replace(plain[0], times_s=plain[0].times_s + offset_s)
            note = Finding(
                "markers.table_offset" if offset_s else "markers.table_believed", file=self.file, offset_s=offset_s
            )
            placed = self.unchecked([timing])
            return replace(placed, notes=[*placed.notes, note])
        for rows in (np.arange(len(self.listing.labels)), self.rows):
            if len(rows) == len(self.markers):
                return self.matched(Comparison.of(self.listing, rows, self.markers).in_order())
        raise self.refusal("without times on the recording’s clock, the table needs a row for each marker")

    def unchecked(self, timings: Sequence[Timing]) -> Placed:
        """With no markers to say which is right, two readings that differ are refused."""
        timing = timings[0]
        for other in timings[1:]:
            if (apart_s := differ(timing, other, self.recording.sfreq)) and other.is_stated and not self.is_sidecar:
                if other.on_file_clock and other.column == timing.column:
                    shift_s = float(np.nanmedian(other.times_s - timing.times_s))
                    raise SourcesDisagree(
                        f"The times of {self.file} fit {self.recording.name} both from its first sample and on the "
                        f"clock of its time stamps. Give the seconds to add (--events-offset): 0 or {shift_s:g}."
                    )
                if other.is_binding:
                    raise SourcesDisagree(
                        f'"{timing.column}" and "{other.column}" of {self.file} give times that differ by up to '
                        f"{apart_s:.3f} s. Check the sampling rate, or choose the column to believe (--onset-field)."
                    )
        times_s = timing.times_s[np.array(list(map(bool, self.listing.labels))) & np.isfinite(timing.times_s)]
        if not len(times_s):
            raise InputError(f"No row of {self.file} has both an onset and a label. Fill them in.")
        check_plausible(times_s, self.recording, self.file)
        placed = as_written(self.listing, timing, onsets_of(self.markers))
        return replace(placed, notes=[*placed.notes, *self.rival_notes(timing, timings)])

    def matched(self, match: Match, stated: Timing | None = None) -> Placed:
        return as_matched(self.listing, match, self.recording, stated, self.is_sidecar)

    def rival_notes(self, used: Timing | None, timings: Sequence[Timing]) -> list[Finding]:
        return [
            Finding("markers.columns_differ", file=self.file, used=used.column, other=other.column, apart_s=apart_s)
            for other in timings
            if used and other.is_stated and other.column != used.column and other.on_file_clock == used.on_file_clock
            if (apart_s := differ(used, other, self.recording.sfreq))
        ]

    def refusal(self, cause: str) -> SourcesDisagree:
        listing, rows, markers = self.listing, self.rows.tolist(), self.marker_lists[0]
        # Rows without times are shown at the markers' pace, from the first.
        step_s = float(np.median(np.diff(onsets_of(markers)))) if len(markers) > 1 else 1.0
        times_s = (
            listing.timings[0].times_s[rows] if listing.timings else markers[0].onset_s + step_s * np.arange(len(rows))
        )
        events = [Event(listing.labels[row], at) for row, at in zip(rows, times_s.tolist(), strict=True) if at == at]
        events.sort(key=lambda event: event.onset_s)
        fix = "Add a column of triggers or onsets to it, or choose one (--onset-field)"
        if listing.timings:
            fix = "To place it yourself, give the seconds to add to its times (--events-offset)"
        elif len(rows) == len(markers):
            fix = 'To label the stimuli row by row all the same, believe "table" (--marker-source)'
        return SourcesDisagree(
            f"{self.file} has {counted(len(rows), 'row')} of stimuli and {self.recording.name} has "
            f"{counted(len(markers), 'marker')}. They cannot be aligned: {cause}. "
            f"Check that the table belongs to this recording. {fix}.",
            [MarkerSource(self.file, SourceKind.TABLE, tuple(events))],
        )


def place(
    listing: Listing, recording: Recording, is_believed: bool, offset_s: float | None, is_sidecar: bool
) -> Placed:
    markers = stimuli_among(recording.events)
    timings = listing.timings if recording.layout is Layout.CONTINUOUS else []
    # A column such as `latency` may just as well hold response times.
    timings = [one for one in timings if one.is_stated or listing.program or _runs_on(one)]
    placing = _Placing(_with_items(replace(listing, timings=timings)), recording, markers, is_sidecar)
    if not markers and not (timings and (timings[0].is_stated or offset_s is not None)):
        raise _nothing_to_go_by(placing)
    if is_believed or (offset_s is not None and timings):
        return placing.believed(timings, offset_s)
    if not timings:
        return placing.by_order()
    return placing.by_time(timings) if markers and len(placing.rows) else placing.unchecked(timings)


def _runs_on(timing: Timing) -> bool:
    steps = np.diff(timing.times_s[np.isfinite(timing.times_s)])
    return bool(len(steps) and np.mean(steps > 0) > 0.8)


def _with_items(listing: Listing) -> Listing:
    """A table without times has a row for each showing, so there any ordinary word is an item."""
    pairs = list(zip(listing.labels, listing.kinds, strict=True))
    doubtful = {label for label, kind in set(pairs) if kind is not EventKind.STIMULUS and may_be_item(label)}
    if not doubtful:
        return listing
    notes: list[Finding] = []
    if listing.timings and listing.program in ("", "Presentation"):
        timed = zip(pairs, listing.timings[0].times_s.tolist(), strict=True)
        events = [Event(label, at, kind) for (label, kind), at in timed if label and at == at]
        doubtful &= {one.label for one in with_ordinary_words(events, notes) if one.kind is EventKind.STIMULUS}
    else:
        doubtful = {label for label in doubtful if listing.labels.count(label) > 1} if len(doubtful) < 100 else set()
    kinds = [EventKind.STIMULUS if label in doubtful else kind for label, kind in pairs]
    return replace(listing, kinds=kinds, notes=[*listing.notes, *notes])


def _nothing_to_go_by(placing: _Placing) -> InputError:
    name, listing = placing.recording.name, placing.listing
    if not listing.timings:
        return InputError(
            f'{placing.file} has no column "onset", and {name} has no markers that its '
            f"{counted(len(placing.rows), 'row')} could label. Add the column, or choose one (--onset-field)."
        )
    column = listing.timings[0].column
    unit = "" if listing.program else ' Name the column "onset", "onset_ms" or "sample" if it counts from that sample.'
    return SourcesDisagree(
        f'"{column}" of {placing.file} may be on a clock of its own, and {name} has no markers to align it with. '
        f"Give the seconds to add to its times to count from the first sample (--events-offset).{unit}"
    )
