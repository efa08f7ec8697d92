"""Two lists of the same stimuli, side by side: whether they use the same words, and which entries belong together."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from gkt_desktop.formats.aligning.by_time import align_by_time
from gkt_desktop.formats.aligning.pairing import NoFit, Pairing, Series, SeveralFits
from gkt_desktop.formats.errors import ChoicesNeeded
from gkt_desktop.model.arrays import FloatArray, IntArray
from gkt_desktop.model.labels import code_of, look_alike_key
from gkt_desktop.model.recording import Event, MarkerSource, SourceUse

FEWEST_COMPARED = 8
_LEAST_SHARED = 0.6
_NEARLY_ALL = 0.9


class SourcesDisagree(ChoicesNeeded):
    """The user has to say which source to believe. `sources` can be shown to help with that."""

    def __init__(self, message: str, sources: Iterable[MarkerSource] = ()) -> None:
        super().__init__(message)
        self.sources = tuple(replace(source, use=SourceUse.NONE) for source in sources)


@dataclass(frozen=True, eq=False)
class Words:
    """Both lists' labels as numbers, in which `S  3` and `3` are one."""

    rows: IntArray
    markers: IntArray

    @classmethod
    def of(cls, rows: Sequence[str], markers: Sequence[str]) -> "Words":
        numbers: dict[str, int] = {}
        known = {
            label: numbers.setdefault(code_of(look_alike_key(label)), len(numbers))
            for label in dict.fromkeys((*rows, *markers))
        }
        return cls(*(np.fromiter(map(known.__getitem__, side), np.intp, len(side)) for side in (rows, markers)))

    @property
    def size(self) -> int:
        return int(max(self.rows.max(initial=0), self.markers.max(initial=0))) + 1

    @property
    def are_same(self) -> bool:
        is_shared = np.isin(self.rows, self.markers)
        return len(np.unique(self.rows[is_shared])) > 1 and is_shared.mean() >= _LEAST_SHARED

    def agreement(self, pairing: Pairing) -> float:
        return float(np.mean(self.rows[pairing.rows] == self.markers[pairing.markers]))


def onsets_of(events: Sequence[Event]) -> FloatArray:
    return np.fromiter((event.onset_s for event in events), float, len(events))


def labels_of(events: Sequence[Event]) -> list[str]:
    return [event.label for event in events]


def paired_in_time(
    words: Words, rows_s: FloatArray, markers_s: FloatArray, trusts_zero: bool, rate: float = 1
) -> Pairing:
    """Both are in order of time. Equal words are first taken to mean the same; failing that, a relation is learned."""
    rows, markers = Series(words.rows, rows_s), Series(words.markers, markers_s)
    if not words.are_same:
        return align_by_time(rows, markers, False, trusts_zero, rate)
    literal = None
    with suppress(NoFit):
        literal = align_by_time(rows, markers, True, trusts_zero, rate)
    if literal and len(literal) >= _NEARLY_ALL * min(len(rows), len(markers)):
        return literal
    try:
        learned = align_by_time(rows, markers, False, trusts_zero, rate)
    except (NoFit, SeveralFits):
        if literal:
            return literal
        raise
    is_consistent = learned.has_codes or np.ptp(words.markers[learned.markers]) == 0
    if literal and (not is_consistent or len(literal) >= _NEARLY_ALL * len(learned)):
        return literal
    return learned if is_consistent or words.agreement(learned) < _LEAST_SHARED else _where_agreed(learned, words)


def _where_agreed(pairing: Pairing, words: Words) -> Pairing:
    agrees = words.rows[pairing.rows] == words.markers[pairing.markers]
    return replace(
        pairing,
        rows=pairing.rows[agrees],
        markers=pairing.markers[agrees],
        is_certain=pairing.is_certain[agrees],
        has_codes=True,
        disputed=np.union1d(pairing.disputed, pairing.rows[~agrees]),
    )
