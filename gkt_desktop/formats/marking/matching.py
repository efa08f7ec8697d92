"""Finds the marker of each of a table's rows: by their times where those fit, else by the order of their codes."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from gkt_desktop.formats.aligning.by_order import align_by_order, find_relation
from gkt_desktop.formats.aligning.by_time import WIDEST_TOLERANCE_S
from gkt_desktop.formats.aligning.pairing import NoFit, Pairing, SeveralFits
from gkt_desktop.formats.aligning.relation import UNSEEN, learn
from gkt_desktop.formats.marking.comparing import FEWEST_COMPARED, Words, labels_of, onsets_of, paired_in_time
from gkt_desktop.formats.marking.listing import Listing
from gkt_desktop.formats.marking.timings import Timing
from gkt_desktop.model.arrays import FloatArray, IntArray
from gkt_desktop.model.recording import Event

_NEARLY_ALL = 0.95
_UNITS_S = (1e-3, 60.0, 1e-4, 1e-6)
_MOST_SINGLES = 0.1
_REORDERED = "they hold the items equally often, but in another order"


class Mismatch(Exception):
    """Its text says why no alignment is certain."""


class Contradiction(Mismatch):
    """The times fit, and the codes say otherwise."""


@dataclass(frozen=True, eq=False)
class Match:
    rows: IntArray
    """Those of the listing that were compared, in order."""
    markers: Sequence[Event]
    words: Words
    pairing: Pairing
    timing: Timing | None = None
    code_column: str = ""

    @property
    def is_relabelled(self) -> bool:
        """The table uses the markers' words, but for other stimuli."""
        return self.words.are_same and self.words.agreement(self.pairing) < 1

    @property
    def is_reordered(self) -> bool:
        """As with the log of another examinee of the same test."""
        rows, markers = (
            np.sort(np.unique(side, return_counts=True)[1]) for side in (self.words.rows, self.words.markers)
        )
        if self.pairing.has_codes or len(self.rows) < 2 * FEWEST_COMPARED or len(rows) != len(markers):
            return False
        return bool(1 < len(rows) < len(self.rows) / 2 and np.abs(rows - markers).sum() <= len(self.rows) / 10)


@dataclass(frozen=True, eq=False)
class Comparison:
    listing: Listing
    rows: IntArray
    markers: Sequence[Event]
    words: Words
    code_column: str

    @classmethod
    def of(cls, listing: Listing, rows: IntArray, markers: Sequence[Event]) -> "Comparison":
        """A column that repeats the triggers is compared with them; otherwise the labels are."""
        said, places = labels_of(markers), rows.tolist()
        for name, cells in listing.code_columns.items():
            if (words := Words.of([cells[row] for row in places], said)).are_same:
                return cls(listing, rows, markers, words, name)
        return cls(listing, rows, markers, Words.of([listing.labels[row] for row in places], said), "")

    def by_time(self, timing: Timing, sfreq: float) -> Match:
        labels = [self.listing.labels[row] for row in self.rows.tolist()] if self.code_column else []
        if len(set(zip(labels, self.words.rows.tolist(), strict=False))) > len(np.unique(self.words.rows)):
            # A code that several items share cannot vouch for a label.
            by_labels = replace(self, words=Words.of(labels, labels_of(self.markers)), code_column="")
            return by_labels.by_time(timing, sfreq)
        order = np.flatnonzero(np.isfinite(timing.times_s[self.rows]))
        order = order[np.argsort(timing.times_s[self.rows[order]], kind="stable")]
        ordered = replace(self, rows=self.rows[order], words=Words(self.words.rows[order], self.words.markers))
        rows_s, markers_s = timing.times_s[ordered.rows], onsets_of(self.markers)
        best, cause = None, "no shift or drift makes their spacing and codes fit"
        for rate in _rates(rows_s, markers_s, sfreq):
            try:
                found = paired_in_time(ordered.words, rows_s, markers_s, timing.is_stated and rate == 1, rate)
            except NoFit:
                continue
            except SeveralFits as doubt:
                shifts = " and ".join(f"{offset_s:+.3f} s" for offset_s in doubt.offsets_s)
                cause = f"more than one alignment fits{f', such as {shifts}' * bool(shifts)}" if rate == 1 else cause
                continue
            # Any two even rhythms can be stretched to fit, so a guessed rate needs more to speak for it.
            is_plain = found.has_codes or rate == 1 or len(found) == len(rows_s) == len(markers_s)
            best = found if is_plain and len(found) > 1.05 * len(best or ()) else best
            if best and len(best) >= _NEARLY_ALL * min(len(rows_s), len(markers_s)):
                break
        if not best:
            raise Mismatch(cause)
        return ordered._checked(Match(ordered.rows, self.markers, ordered.words, best, timing, self.code_column))

    def by_codes(self) -> Match:
        """Raises `NoFit` or `SeveralFits` unless the order of the codes settles it."""
        rows, markers = self.words.rows, self.words.markers
        if not len(rows) or np.ptp(markers) == 0:
            raise NoFit
        labels = Words.of([self.listing.labels[row] for row in self.rows.tolist()], ()).rows
        pairing = None
        if self.words.are_same:
            with suppress(NoFit):
                pairing = align_by_order(rows, markers, labels)
        is_open = not self.code_column and len(pairing or ()) < _NEARLY_ALL * min(len(rows), len(markers))
        if is_open and (relation := find_relation(rows, markers, self.words.size)):
            with suppress(NoFit, SeveralFits):
                left, right = relation.left[rows], relation.right[markers]
                learned = align_by_order(np.where(left == UNSEEN, self.words.size, left), right, labels)
                pairing = learned if len(learned) > 1.1 * len(pairing or ()) else pairing
        if not pairing:
            raise NoFit
        # Where items share a code, a fault could lie anywhere in a run of it.
        told = np.column_stack([labels[pairing.rows], markers[pairing.markers]])
        if len(np.unique(told, axis=0)) > len(np.unique(told[:, 1])) and np.ptp(pairing.rows - pairing.markers):
            raise SeveralFits
        return Match(self.rows, self.markers, self.words, pairing, None, self.code_column)

    def in_order(self) -> Match:
        everything = np.arange(len(self.rows))
        return Match(self.rows, self.markers, self.words, Pairing(everything, everything, everything >= 0, False))

    def row_by_row(self, is_cut: bool) -> Match:
        """Where the counts are equal and nothing else can be compared."""
        rows, markers, count = self.words.rows, self.words.markers, len(self.rows)
        match = self.in_order()
        if self.code_column and (differing := int(np.count_nonzero(rows != markers))):
            raise Mismatch(f'"{self.code_column}" differs from the recording’s codes in {differing:,} rows')
        if count < 2 * FEWEST_COMPARED:
            return match
        if is_cut and not learn(rows, markers, self.words.size):
            # Cut trials are often labelled anew by another of their properties.
            return match
        if match.is_reordered:
            raise Mismatch(_REORDERED)
        if np.ptp(markers) and (learn(rows, markers, self.words.size) or find_relation(rows, markers, self.words.size)):
            raise Mismatch("their codes agree only in part")
        if 2 < len(np.unique(rows)) == 1 + np.count_nonzero(np.diff(rows)) < count / 4:
            raise Mismatch("the rows are sorted by their labels, so the order of the showings is lost")
        gaps_s = np.diff(onsets_of(self.markers))
        soonest_s, latest_s = np.quantile(gaps_s, [0.1, 0.9])
        is_hole = (np.abs(gaps_s - soonest_s - latest_s) < 0.05 * soonest_s) & (latest_s < 1.1 * soonest_s)
        if (is_odd := is_hole | (gaps_s < 0.7 * soonest_s)).any():
            at_s = self.markers[int(is_odd.argmax()) + 1].onset_s
            raise Mismatch(f"the marker at {at_s:.2f} s is out of step, so one may be extra and another lost")
        return match

    def _checked(self, match: Match) -> Match:
        """Times that fit while the codes say otherwise, as where one column has slipped by a row."""
        if self.code_column and match.is_relabelled:
            raise Contradiction(f'their times fit, but "{self.code_column}" differs from the recording’s codes')
        if match.pairing.has_codes:
            return match
        paired = self.words.rows[match.pairing.rows], self.words.markers[match.pairing.markers]
        if len(match.pairing) < 2 * FEWEST_COMPARED or np.ptp(paired[1]) == 0 or learn(*paired, self.words.size):
            return match
        clock, is_stated = match.pairing.clocks[0], match.timing is not None and match.timing.is_stated
        if match.is_reordered and not (is_stated and abs(clock.offset_s) <= WIDEST_TOLERANCE_S):
            raise Contradiction(_REORDERED)
        try:
            self.by_codes()
        except (NoFit, SeveralFits):
            return match
        raise Contradiction("their times pair them in one way, and their codes in another")


def without_singles(markers: Sequence[Event]) -> Sequence[Event]:
    """A code that comes once, among others that recur, marks a start or an end."""
    codes = Words.of(labels_of(markers), ()).rows
    is_single = np.bincount(codes)[codes] == 1
    if not 0 < is_single.sum() <= _MOST_SINGLES * len(markers):
        return markers
    return [marker for marker, single in zip(markers, is_single.tolist(), strict=True) if not single]


def _rates(rows_s: FloatArray, markers_s: FloatArray, sfreq: float) -> Iterator[float]:
    """From the rows' unit to seconds: as stated, as other usual units, and as the spacing suggests."""
    yield 1.0
    if min(len(rows_s), len(markers_s)) < FEWEST_COMPARED or rows_s[-1] == rows_s[0]:
        return
    spans = float(np.ptp(markers_s) / np.ptp(rows_s))
    yield from (unit_s for unit_s in dict.fromkeys((1 / sfreq, *_UNITS_S)) if 1 / 3 < unit_s / spans < 3)
    gaps_s = [np.sort(np.diff(side))[len(side) // 8 : -len(side) // 8] for side in (markers_s, rows_s)]
    if spans and gaps_s[0].any() and gaps_s[1].any():
        yield from (spans, float(gaps_s[0].mean() / gaps_s[1].mean()))
