"""The markers of several runs, once these are joined."""

from collections.abc import Sequence
from dataclasses import replace

from gkt_desktop.formats.channels import noted
from gkt_desktop.formats.marking.meanings import with_one_spelling
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import MarkerSource, Recording, SourceKind


def with_joined_markers(joined: Recording, runs: Sequence[Recording]) -> Recording:
    """Each item has one spelling, and each source runs through all the runs that have it."""
    if len(runs) == 1:
        return joined
    sources: dict[tuple[object, ...], MarkerSource] = {}
    offset = 0
    for run in runs:
        start_s, stretch = offset / joined.sfreq, run.sfreq / joined.sfreq
        for source in run.marker_sources:
            events = tuple(replace(event, onset_s=start_s + stretch * event.onset_s) for event in source.events)
            unmatched_s = tuple(start_s + stretch * onset_s for onset_s in source.unmatched_s)
            name = "tables" if source.kind is SourceKind.TABLE else source.name
            whole = sources.get(
                key := (name, source.kind, source.use), MarkerSource(name, source.kind, (), use=source.use)
            )
            sources[key] = replace(whole, events=whole.events + events, unmatched_s=whole.unmatched_s + unmatched_s)
        offset += run.signal.n_samples
    notes: list[Finding] = []
    spelt = tuple(with_one_spelling(joined.events, notes))
    return noted(replace(joined, events=spelt, marker_sources=tuple(sources.values()), clock=None), notes)
