"""Which of a recording's own sources gives the stimuli, and what the others say of it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gkt_desktop.formats.aligning.pairing import NoFit, Pairing, SeveralFits
from gkt_desktop.formats.marking.comparing import (
    FEWEST_COMPARED,
    SourcesDisagree,
    Words,
    labels_of,
    onsets_of,
    paired_in_time,
)
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import code_of, counted
from gkt_desktop.model.recording import Event, EventKind, MarkerSource, SourceKind, SourceUse

_LONGEST_LAG_S = 0.2
_LEAST_AGREEMENT = 0.6


@dataclass(frozen=True)
class Choice:
    events: list[Event]
    sources: list[MarkerSource]
    notes: list[Finding]
    doubt: str = ""
    """Why the user has to choose, unless a table makes that needless."""

    def require_sure(self) -> None:
        if self.doubt:
            raise SourcesDisagree(self.doubt, self.sources)


@dataclass(frozen=True, eq=False)
class _Comparison:
    lead: MarkerSource
    other: MarkerSource
    words: Words
    pairing: Pairing | None

    @property
    def lag_s(self) -> float:
        """Of the other behind the lead."""
        if self.pairing is None:
            return 0.0
        lags_s = onsets_of(self.other.stimuli)[self.pairing.markers] - onsets_of(self.lead.stimuli)[self.pairing.rows]
        return float(np.median(lags_s))

    @property
    def are_twins(self) -> bool:
        return self.pairing is not None and (abs(self.lag_s) <= _LONGEST_LAG_S or self.pairing.has_codes)

    @property
    def conflict(self) -> str:
        """Only equal words can contradict each other. Other codes may mark other moments, such as a cue."""
        counts = len(self.lead.stimuli), len(self.other.stimuli)
        if self.lead.kind is self.other.kind is SourceKind.COLUMN:
            return ""
        if not self.words.are_same or min(counts) < max(FEWEST_COMPARED, max(counts) / 2):
            return ""
        if self.pairing is None:
            return "" if _are_apart([self.lead], self.other) else "no alignment of their codes and spacing is certain"
        if self.words.agreement(self.pairing) < _LEAST_AGREEMENT:
            return "" if self.pairing.has_codes else "they give other codes at the same moments"
        drift_s = max(abs(clock.rate - 1) * (clock.last_s - clock.first_s) for clock in self.pairing.clocks)
        if drift_s > 2 * _LONGEST_LAG_S:
            return f"they hold the same stimuli, but drift {drift_s:.2f} s apart"
        return f"they hold the same stimuli, but {abs(self.lag_s):.3f} s apart" * (abs(self.lag_s) > _LONGEST_LAG_S)


def choose(sources: Sequence[MarkerSource], chosen: MarkerSource | None, joins_streams: bool) -> Choice:
    """`chosen` is the user's, and is believed. `joins_streams`: the user has named the streams that belong together."""
    filled = [source for source in sources if source.stimuli]
    if chosen is None and not filled:
        notes = [note for source in sources for note in source.notes]
        return Choice([event for source in sources for event in source.events], [], notes)
    lead = chosen or _likeliest(filled)
    compared = [_compared(lead, other) for other in filled if other is not lead]
    if not chosen and (finer := next((one.other for one in compared if _is_finer(one)), None)):
        lead, compared = finer, [_compared(finer, other) for other in filled if other is not finer]
    used, shown, doubt = [lead], dict[MarkerSource, MarkerSource](), ""
    notes, unmatched, disputed = list(lead.notes), set[int](), set[int]()
    for one in compared:
        other, pairing = one.other, one.pairing
        is_stream = other.kind is lead.kind is SourceKind.STREAM
        if one.conflict and not chosen and not (is_stream and joins_streams and not one.are_twins):
            doubt = (
                f'"{lead.name}" has {counted(len(lead.stimuli), "marker")} and "{other.name}" has '
                f"{len(other.stimuli):,}: {one.conflict}. Choose the one to believe (--marker-source)."
            )
        if one.are_twins and pairing:
            alone = np.setdiff1d(np.arange(len(lead.stimuli)), pairing.rows).tolist()
            unmatched |= set(alone)
            disputed |= set(pairing.disputed.tolist()) if one.words.are_same and not chosen else set()
            spare_s = np.delete(onsets_of(other.stimuli), pairing.markers).tolist()
            shown[other] = replace(other, use=SourceUse.CHECK, offset_s=-one.lag_s, unmatched_s=tuple(spare_s))
            notes.append(_twins_note(one, len(alone), len(spare_s)))
        elif is_stream and not chosen and (joins_streams or (one.words.are_same and _are_apart(used, other))):
            used.append(other)
            notes += other.notes
        else:
            notes.append(_unused_note(lead, other))
    notes += [note for source in sources if not source.stimuli for note in source.notes]
    notes += [Finding("markers.streams_joined", streams=[one.name for one in used])] * (len(used) > 1)
    notes += [Finding("markers.disputed", markers=len(disputed))] * bool(disputed)
    shown |= {one: replace(one, use=SourceUse.ALL) for one in used}
    shown[lead] = replace(shown[lead], unmatched_s=tuple(lead.stimuli[place].onset_s for place in sorted(unmatched)))
    stimuli = [event for place, event in enumerate(lead.stimuli) if place not in disputed]
    stimuli += [event for source in used[1:] for event in source.stimuli]
    events = stimuli + _asides(sources, [one for one in filled if one not in shown], stimuli)
    return Choice(events, [shown.get(one, one) for one in dict.fromkeys((lead, *filled))], notes, doubt)


def _likeliest(sources: Sequence[MarkerSource]) -> MarkerSource:
    """Written markers go before a trigger line unless they are under half as many; a sensor knows no items."""

    def rank(source: MarkerSource) -> tuple[bool, bool, float]:
        weight = 1 if source.kind is SourceKind.LINE else 2.001
        return source.kind is not SourceKind.SENSOR, _items(source) > 1, weight * len(source.stimuli)

    # A table's reader knows which of its columns is the likeliest.
    further = [source for source in sources if source.kind is SourceKind.COLUMN][1:]
    return max((source for source in sources if source not in further), key=rank)


def _items(source: MarkerSource) -> int:
    return sum(count > 2 for count in Counter(labels_of(source.stimuli)).values())


def _is_finer(one: _Comparison) -> bool:
    """Of two streams with the same stimuli, the better tells more items apart, or names them in words."""

    def detail(source: MarkerSource) -> tuple[int, bool]:
        return _items(source), not code_of(source.stimuli[len(source.stimuli) // 2].label).isdecimal()

    is_whole = one.pairing is not None and len(one.pairing) >= 0.9 * len(one.lead.stimuli)
    is_stream = one.other.kind is SourceKind.STREAM
    return is_stream and is_whole and abs(one.lag_s) <= _LONGEST_LAG_S and detail(one.other) > detail(one.lead)


def _compared(lead: MarkerSource, other: MarkerSource) -> _Comparison:
    words = Words.of(labels_of(lead.stimuli), labels_of(other.stimuli))
    times_s = onsets_of(lead.stimuli), onsets_of(other.stimuli)
    if not lead.stimuli or _are_apart([lead], other):
        return _Comparison(lead, other, words, None)
    try:
        return _Comparison(lead, other, words, paired_in_time(words, *times_s, trusts_zero=True))
    except (NoFit, SeveralFits):
        return _Comparison(lead, other, words, None)


def _are_apart(used: Sequence[MarkerSource], other: MarkerSource) -> bool:
    """In time, as when the stimulus program was started anew for each block."""
    first_s, last_s = other.stimuli[0].onset_s - _LONGEST_LAG_S, other.stimuli[-1].onset_s + _LONGEST_LAG_S
    return all(one.stimuli[-1].onset_s < first_s or one.stimuli[0].onset_s > last_s for one in used)


def _twins_note(one: _Comparison, alone: int, spare: int) -> Finding:
    assert one.pairing is not None
    return Finding(
        "markers.twins_differ" if alone or spare else "markers.twins",
        used=one.lead.name,
        other=one.other.name,
        paired=len(one.pairing),
        lag_ms=round(1000 * one.lag_s),
        alone=alone,
        spare=spare,
    )


def _unused_note(lead: MarkerSource, other: MarkerSource) -> Finding:
    if other.kind is SourceKind.ANNOTATIONS:
        return Finding("markers.annotations_as_notes", channel=lead.name)
    if other.kind is lead.kind and lead.kind in (SourceKind.LINE, SourceKind.COLUMN):
        return Finding("markers.channel_chosen", channel=lead.name, others=[other.name])
    if other.kind is SourceKind.LINE and lead.kind is SourceKind.ANNOTATIONS:
        return Finding("markers.annotations_used", channel=other.name)
    return Finding(
        "markers.stream_unused" if other.kind is lead.kind is SourceKind.STREAM else "markers.source_unused",
        used=lead.name,
        other=other.name,
        markers=len(other.stimuli),
    )


def _asides(sources: Sequence[MarkerSource], unused: Sequence[MarkerSource], stimuli: Sequence[Event]) -> list[Event]:
    """Every key press and remark; and as notes, written markers that no one could take for one of the stimuli."""
    taken = set(map(code_of, set(labels_of(stimuli))))
    spare = [
        replace(event, kind=EventKind.NOTE)
        for source in unused
        if source.kind in (SourceKind.ANNOTATIONS, SourceKind.STREAM)
        for event in source.stimuli
    ]
    others = [event for source in sources for event in source.events if event.kind is not EventKind.STIMULUS]
    return others + [event for event in spare if code_of(event.label) not in taken]
