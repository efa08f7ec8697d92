"""Aligns two timed series by their spacing and codes, whatever the offset and drift between their clocks.

A few short windows of one series are slid along the other. Each place where one fits is grown into a stretch, as far
as one straight line maps one clock on the other. The best stretch counts only if no rival comes near it. What lies
before and after it, as past a pause, is aligned in the same way.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gkt_desktop.formats.aligning.pairing import Clock, NoFit, Pairing, Series, SeveralFits, nearest_within
from gkt_desktop.formats.aligning.relation import UNSEEN, Relation, learn, likeness, same_words
from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray

WIDEST_TOLERANCE_S = 0.06
_NARROWEST_TOLERANCE_S = 0.025
_DRIFT_WITHIN_WINDOW = 0.003
_WINDOW = 32
_WINDOW_PLACES = ((0.5, 0.15, 0.85), (0.0, 1.0, 0.33, 0.67, 0.25, 0.75))
_SEEDS_PER_WINDOW = 6
_GROWTH = 4
_UNMATCHED, _CONFLICT, _GAIN = -0.4, -4.0, 4.0
_FEWEST_PAIRS, _FEWEST_IF_WHOLE = 8, 3
_LEAST_LEAD, _LEAST_LEAD_SHARE = 4, 0.25
_MOST_STRETCHES = 400
_SURE_BITS, _BITS_PER_FAULT = 18, 3


@dataclass(frozen=True, eq=False)
class _Stretch:
    clock: Clock
    own: IntArray
    other: IntArray
    relation: Relation | None

    @property
    def score(self) -> float:
        return len(self.own) + _GAIN * (self.relation.gain if self.relation else 0)


@dataclass(frozen=True, eq=False)
class _Search:
    """`own` is the sparser series, so that nearly each of its entries should find a partner."""

    own: Series
    other: Series
    are_same_words: bool
    size: int
    tolerance_s: float

    def best(self, trusts_zero: bool) -> _Stretch:
        n, m = len(self.own), len(self.other)
        at_zero = self._at_zero() if trusts_zero else None
        if at_zero and len(at_zero.own) == n and (self.are_same_words or at_zero.relation):
            return at_zero
        found = [self._from_pair(0, 0), self._from_pair(n - 1, m - 1), *([at_zero] if at_zero else [])]
        is_telling, doubt = False, Exception()
        for places in _WINDOW_PLACES:
            for start in dict.fromkeys(round(place * max(n - _WINDOW, 0)) for place in places):
                anchor, partners, tells = self._seeds(start)
                is_telling |= tells
                for partner in partners:
                    if not any(_holds(one, anchor, partner) for one in found):
                        found.append(self._from_pair(anchor, partner))
            try:
                return self._chosen(found, at_zero, is_telling)
            except (NoFit, SeveralFits) as error:
                doubt = error
        raise doubt

    def _chosen(self, found: list[_Stretch], at_zero: _Stretch | None, is_telling: bool) -> _Stretch:
        best = max(found, key=lambda one: one.score)
        if at_zero and at_zero.score >= best.score:
            return at_zero
        is_whole = len(best.own) == len(self.own) == len(self.other)
        if len(best.own) < (_FEWEST_IF_WHOLE if is_whole else _FEWEST_PAIRS):
            raise NoFit
        own, other = (int(side[len(side) // 2]) for side in (best.own, best.other))
        shifted = [self._from_pair(own, other + step) for step in (-1, 1) if 0 <= other + step < len(self.other)]
        lead = max(_LEAST_LEAD, _LEAST_LEAD_SHARE * best.score)
        # Pairing every entry needs no fault to explain it. Only the stated meaning of the times can rival that.
        rivals = ([at_zero] if at_zero else []) if is_whole else [*found, *shifted]
        for rival in rivals:
            if _contested(rival, best) > best.score - lead:
                raise SeveralFits(best.clock.offset_s, rival.clock.offset_s)
        if not (is_whole or is_telling):
            raise SeveralFits
        return best

    def _at_zero(self) -> _Stretch | None:
        """With both on one clock, if that pairs a fair share."""
        partners, near = nearest_within(self.other.times_s, self.own.times_s, self.tolerance_s)
        if not near.any():
            return None
        anchor = int(np.flatnonzero(near)[min(near.sum() // 2, _WINDOW // 2)])
        if near.mean() > 0.5:
            # Unlike one that is grown, it keeps to the stated clock through any run of unpaired entries.
            lag_s = float(np.median((self.other.times_s[partners] - self.own.times_s)[near]))
            relation = self._relation(np.flatnonzero(near), partners[near])
            clock = Clock(lag_s, 1.0, -np.inf, np.inf)
            whole = self._paired(_Stretch(clock, partners[:0], partners[:0], relation), 0, len(self.own))[0]
            if len(whole.own) >= 0.9 * len(self.own):
                return replace(whole, clock=_fitted(self.own.times_s[whole.own], self.other.times_s[whole.other]))
        grown = self._from_pair(anchor, int(partners[anchor]))
        is_fair = len(grown.own) >= max(min(len(self.own), len(self.other)) / 2, 1)
        return grown if is_fair and abs(grown.clock.offset_s) <= 2 * self.tolerance_s else None

    def _seeds(self, start: int) -> tuple[int, list[int], bool]:
        """A window's middle entry, its likeliest partners, and whether those stand out from all the others."""
        window = self.own[start : start + _WINDOW]
        lags_s = window.times_s - window.times_s[len(window) // 2]
        reach_s = np.minimum(self.tolerance_s + _DRIFT_WITHIN_WINDOW * np.abs(lags_s), 2 * self.tolerance_s)
        partners, near = nearest_within(self.other.times_s, lags_s[:, None] + self.other.times_s, reach_s[:, None])
        hopeful = np.flatnonzero(near.sum(axis=0) >= near.sum(axis=0).max() / 2)
        codes = np.where(near[:, hopeful], self.other.codes[partners[:, hopeful]], UNSEEN).T
        if self.are_same_words:
            scores = (codes == window.codes).sum(axis=1) * 2.0 - (codes != UNSEEN).sum(axis=1)
        else:
            scores = (codes != UNSEEN).sum(axis=1) + likeness(window.codes, codes)
        order = np.argsort(-scores, kind="stable")
        tells = len(order) <= _SEEDS_PER_WINDOW or scores[order[_SEEDS_PER_WINDOW]] < scores[order[0]] - 1
        return start + len(window) // 2, hopeful[order[:_SEEDS_PER_WINDOW]].tolist(), bool(tells)

    def _from_pair(self, anchor: int, partner: int) -> _Stretch:
        at_s = float(self.own.times_s[anchor])
        clock = Clock(float(self.other.times_s[partner]) - at_s, 1.0, at_s, at_s)
        relation = same_words(self.size) if self.are_same_words else None
        stretch, reach = _Stretch(clock, np.array([anchor]), np.array([partner]), relation), _WINDOW // 4
        while True:
            first, stop = max(0, anchor - reach), min(len(self.own), anchor + reach + 1)
            grown = _longest(*self._paired(stretch, first, stop), first)
            if not len(grown.own):
                return grown
            is_stuck = len(grown.own) <= len(stretch.own) + 1 and reach > _WINDOW
            relation = self._relation(grown.own, grown.other) if len(grown.own) >= _WINDOW or reach > _WINDOW else None
            relation = relation or self._relation(grown.own, grown.other, 1.0)
            clock = _fitted(self.own.times_s[grown.own], self.other.times_s[grown.other])
            stretch = _Stretch(clock, grown.own, grown.other, relation)
            if is_stuck or reach >= _GROWTH * len(self.own):
                return stretch
            reach *= _GROWTH

    def _relation(self, own: IntArray, other: IntArray, *purity: float) -> Relation | None:
        if self.are_same_words:
            return same_words(self.size)
        return learn(self.own.codes[own], self.other.codes[other], self.size, *purity)

    def _paired(self, stretch: _Stretch, first: int, stop: int) -> tuple[_Stretch, FloatArray]:
        """Under the stretch's clock and relation; and what each entry from `first` to `stop` says for them."""
        part = self.own[first:stop]
        partners, agrees, is_near = _partners(part, self.other, stretch, self.tolerance_s)
        weights = np.where(agrees, 1.0, np.where(is_near, _CONFLICT, _UNMATCHED))
        return replace(stretch, own=np.flatnonzero(agrees) + first, other=partners[agrees]), weights


def align_by_time(rows: Series, markers: Series, are_same_words: bool, trusts_zero: bool, rate: float = 1.0) -> Pairing:
    """`trusts_zero`: the rows claim to be on the markers' clock, which settles a tie. `rate` is a first guess."""
    if not len(rows) or not len(markers):
        raise NoFit
    scaled = Series(rows.codes, rows.times_s * rate)
    steps_s = _usual_step(scaled), _usual_step(markers)
    is_swapped = steps_s[1] > 1.3 * steps_s[0]
    own, other = (markers, scaled) if is_swapped else (scaled, markers)
    size = int(max(rows.codes.max(), markers.codes.max())) + 1
    search = _Search(own, other, are_same_words, size, float(np.clip(0.3 * min(steps_s), 0.002, WIDEST_TOLERANCE_S)))
    try:
        stretches = sorted(_stretches(search, trusts_zero), key=lambda one: one.own[0])
    except SeveralFits as doubt:
        raise SeveralFits(*(-one if is_swapped else one for one in doubt.offsets_s)) from None
    if is_swapped:
        stretches = list(map(_swapped, stretches))
    pairings = [_settled(scaled, markers, one, search.tolerance_s) for one in stretches]
    clocks = [_fitted(rows.times_s[one.rows], markers.times_s[one.markers]) for one in pairings if len(one)]
    if not pairings or 2 * sum(map(len, pairings)) < min(len(rows), len(markers)):
        raise NoFit
    paired, partners, is_certain, disputed = (
        np.concatenate([getattr(one, name) for one in pairings])
        for name in ("rows", "markers", "is_certain", "disputed")
    )
    has_codes = all(one.relation for one in stretches) and np.ptp(markers.codes[partners]) > 0
    return Pairing(paired, partners, is_certain, bool(has_codes), tuple(clocks), disputed)


def _stretches(whole: _Search, trusts_zero: bool) -> Iterator[_Stretch]:
    pending = [(0, len(whole.own), 0, len(whole.other))]
    for count in range(_MOST_STRETCHES):
        if not pending:
            return
        first, stop, other_first, other_stop = pending.pop()
        search = replace(whole, own=whole.own[first:stop], other=whole.other[other_first:other_stop])
        try:
            found = search.best(trusts_zero and not count)
        except (NoFit, SeveralFits):
            if not count:
                raise
            continue
        is_kept = _in_company(found.own, found.other)
        own, other = found.own[is_kept] + first, found.other[is_kept] + other_first
        before = (first, int(own[0]), other_first, int(other[0]))
        after = (int(own[-1]) + 1, stop, int(other[-1]) + 1, other_stop)
        left = [min(part[1] - part[0], part[3] - part[2]) for part in (before, after)]
        pending += [part for part, size in zip((before, after), left, strict=True) if size >= _FEWEST_PAIRS]
        # Where both series go on unpaired, the clock has jumped, and the outermost pairs may be chance.
        is_vouched_for = whole.are_same_words or _is_one_to_one(whole, own, other)
        is_doubted = [
            not is_vouched_for and (size > 1 or is_inner)
            for size, is_inner in zip(left, (first > 0, stop < len(whole.own)), strict=True)
        ]
        bits = _evidence(whole, found.relation, own, other) if any(is_doubted) else np.zeros(len(own))
        cuts = [
            _doubted(bits[::step], own[::step]) if doubt else 0 for step, doubt in zip((1, -1), is_doubted, strict=True)
        ]
        if sum(cuts) < len(own):
            yield replace(found, own=own[cuts[0] : len(own) - cuts[1]], other=other[cuts[0] : len(own) - cuts[1]])


def _in_company(own: IntArray, other: IntArray) -> BoolArray:
    """A few pairs amid entries that are unpaired in both series are as likely chance."""
    runs = np.cumsum(np.append(False, (np.diff(own) > 2) & (np.diff(other) > 2)))
    lengths = np.bincount(runs)
    return np.asarray(lengths[runs] >= min(_FEWEST_PAIRS, lengths.max()))


def _evidence(search: _Search, relation: Relation | None, own: IntArray, other: IntArray) -> FloatArray:
    """How unlikely each pair is by chance, in bits: by its code, and by how much the spacing varies."""
    gaps_s = np.sort(np.diff(search.own.times_s))
    alike = np.searchsorted(gaps_s, gaps_s + search.tolerance_s) - np.searchsorted(gaps_s, gaps_s - search.tolerance_s)
    chances = np.full(len(own), np.mean(alike) / len(gaps_s))
    if relation:
        codes = relation.right[search.other.codes[other]] - UNSEEN
        chances *= np.bincount(codes)[codes] / len(codes)
    return np.asarray(-np.log2(chances))


def _doubted(bits: FloatArray, own: IntArray) -> int:
    """How many pairs at the start come before enough speaks for them."""
    faults = np.abs(np.diff(own, prepend=own[0])) > 1
    is_sure = np.cumsum(bits - _BITS_PER_FAULT * faults) >= _SURE_BITS
    return int(is_sure.argmax()) + 1 if is_sure.any() else len(bits)


def _is_one_to_one(search: _Search, own: IntArray, other: IntArray) -> bool:
    left, right = search.own.codes[own], search.other.codes[other]
    return (
        1 < len(np.unique(left)) == len(np.unique(right)) == len(np.unique(left * search.size + right)) < len(own) / 2
    )


def _settled(rows: Series, markers: Series, stretch: _Stretch, widest_s: float) -> Pairing:
    """The stretch's pairs, within the scatter that they show, and without a marker that two labels claim."""
    first, stop = int(stretch.own[0]), int(stretch.own[-1]) + 1
    errors_s = np.abs(stretch.clock(rows.times_s[stretch.own]) - markers.times_s[stretch.other])
    tolerance_s = min(widest_s, max(_NARROWEST_TOLERANCE_S, 3 * float(np.quantile(errors_s, 0.9))))
    edges_s = rows.times_s[first] - widest_s, rows.times_s[stop - 1] + widest_s
    first, stop = int(np.searchsorted(rows.times_s, edges_s[0])), int(np.searchsorted(rows.times_s, edges_s[1]))
    partners, agrees, is_near = _partners(rows[first:stop], markers, stretch, tolerance_s)
    places, partners, disputed = np.flatnonzero(agrees) + first, partners[agrees], np.flatnonzero(is_near & ~agrees)
    claimed, firsts, claims = np.unique(partners, return_index=True, return_counts=True)
    contested = partners[rows.codes[places] != rows.codes[places[firsts]][np.searchsorted(claimed, partners)]]
    kept = ~np.isin(claimed, contested)
    return Pairing(places[firsts][kept], claimed[kept], claims[kept] == 1, False, disputed=disputed + first)


def _partners(
    own: Series, other: Series, stretch: _Stretch, tolerance_s: float
) -> tuple[IntArray, BoolArray, BoolArray]:
    """For each entry the nearest partner that agrees with it, whether there is one, and whether any lies near."""
    expected_s = stretch.clock(own.times_s)
    around = np.clip(np.searchsorted(other.times_s, expected_s) + np.arange(-2, 2)[:, None], 0, len(other) - 1)
    errors_s = np.abs(other.times_s[around] - expected_s)
    is_near = (errors_s <= tolerance_s).any(axis=0)
    if stretch.relation:
        errors_s[~stretch.relation.agrees(own.codes, other.codes[around])] = np.inf
    nearest = errors_s.argmin(axis=0), np.arange(len(own))
    return around[nearest], errors_s[nearest] <= tolerance_s, is_near


def _longest(stretch: _Stretch, weights: FloatArray, first: int) -> _Stretch:
    """The run of entries that speaks most for it."""
    sums = np.concatenate([[0], np.cumsum(weights)])
    stop = int(np.argmax(sums - np.minimum.accumulate(sums)))
    within = (stretch.own >= first + int(np.argmin(sums[: stop + 1]))) & (stretch.own < first + stop)
    return replace(stretch, own=stretch.own[within], other=stretch.other[within])


def _fitted(times_s: FloatArray, other_s: FloatArray) -> Clock:
    centred_s, lags_s = times_s - times_s.mean(), other_s - times_s
    spread = float(centred_s @ centred_s)
    drift = float(centred_s @ (lags_s - lags_s.mean())) / spread if len(times_s) >= _FEWEST_IF_WHOLE and spread else 0.0
    return Clock(float(lags_s.mean() - drift * times_s.mean()), 1 + drift, float(times_s[0]), float(times_s[-1]))


def _swapped(stretch: _Stretch) -> _Stretch:
    clock, relation = stretch.clock, stretch.relation
    inverse = replace(clock, offset_s=-clock.offset_s / clock.rate, rate=1 / clock.rate)
    turned = relation and Relation(relation.right, relation.left, relation.gain)
    return _Stretch(inverse, stretch.other, stretch.own, turned)


def _holds(stretch: _Stretch, own: int, other: int) -> bool:
    place = np.searchsorted(stretch.own, own)
    return bool(place < len(stretch.own) and stretch.own[place] == own and stretch.other[place] == other)


def _contested(rival: _Stretch, best: _Stretch) -> float:
    """The part of the rival's score that it earns by pairing the best one's entries otherwise."""
    if not len(rival.own):
        return 0.0
    places = np.clip(np.searchsorted(best.own, rival.own), 0, len(best.own) - 1)
    if np.mean(best.other[places] == rival.other) > 0.5:
        return 0.0
    is_within = [
        (ones >= span[0]) & (ones <= span[-1]) for ones, span in ((rival.own, best.own), (rival.other, best.other))
    ]
    return rival.score * float(np.mean(is_within[0] | is_within[1]))


def _usual_step(series: Series) -> float:
    return float(np.median(np.diff(series.times_s))) if len(series) > 1 else 1.0
