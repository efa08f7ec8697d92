"""The one step from everything that marks a recording to its events."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gkt_desktop.formats.channels import noted, with_types
from gkt_desktop.formats.markers import with_sorted_markers, without_markers
from gkt_desktop.formats.marking import meanings
from gkt_desktop.formats.marking.choosing import Choice, choose
from gkt_desktop.formats.marking.codes import masked, with_joined_halves
from gkt_desktop.formats.marking.comparing import SourcesDisagree
from gkt_desktop.formats.marking.flashes import chosen_sensor, named_sensors, with_flashes
from gkt_desktop.formats.marking.lines import Lines
from gkt_desktop.formats.marking.listing import read_listing
from gkt_desktop.formats.marking.placing import place
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import label_key, listed
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.recording import (
    ChannelType,
    EventKind,
    Layout,
    MarkerSource,
    Recording,
    SourceKind,
    SourceUse,
)
from gkt_desktop.model.sites import find_channel
from gkt_desktop.model.source import ImportOptions

ANNOTATIONS, TABLE = "annotations", "table"


def reconciled(
    recording: Recording, table: Path | None, sidecar: Path | None, options: ImportOptions, progress: Progress = SILENT
) -> Recording:
    """`recording` is as its reader gave it. A `sidecar` is a table that the user did not ask for."""
    sensor = None
    if options.photodiode:
        recording, sensor = chosen_sensor(recording, options.photodiode)
    recording, choice = _with_own_markers(recording, table or sidecar, sensor, options, progress)
    if table is not None:
        recording = _with_table(recording, table, options, choice)
    elif sidecar is not None:
        try:
            recording = _with_table(recording, sidecar, options, choice, is_sidecar=True)
            recording = noted(recording, [Finding("markers.from_bids", file=sidecar.name)])
        except InputError as error:
            if options.label_field:
                raise
            choice.require_sure()
            recording = noted(recording, [Finding("markers.bids_unusable", error=str(error))])
    else:
        choice.require_sure()
    recording = _with_items_only(recording)
    if recording.layout is not Layout.CONTINUOUS or (sensor and choice.sources[0].name == sensor.name):
        return recording
    for one in [sensor] if sensor else named_sensors(recording):
        recording = with_flashes(recording, one, moves=one is sensor)
    return with_sorted_markers(recording) if sensor else recording


def with_events(recording: Recording, path: Path) -> Recording:
    """A recording that was opened without a table, as it would be with this one, and on the same `signal`."""
    own = [one for one in recording.marker_sources if one.kind is not SourceKind.TABLE]
    has_asides = any(note.code in ("markers.companions", "markers.key_codes") for note in recording.warnings)
    if recording.layout is Layout.CONTINUOUS and (has_asides or len(own) < len(recording.marker_sources)):
        recording = replace(recording, events=own[0].events if own else (), marker_sources=tuple(own))
    return _with_items_only(_with_table(recording, path, ImportOptions(), Choice([], [], [])))


def _with_own_markers(
    recording: Recording, table: Path | None, sensor: MarkerSource | None, options: ImportOptions, progress: Progress
) -> tuple[Recording, Choice]:
    if recording.layout is not Layout.CONTINUOUS:
        cut = replace(recording, events=tuple(masked(recording.events, options.trigger_mask)))
        return with_sorted_markers(cut), Choice([], [], [])
    notes: list[Finding] = []
    halves = with_joined_halves(recording.events, recording.sfreq, options.split_bits, notes)
    written = [
        MarkerSource(ANNOTATIONS, SourceKind.ANNOTATIONS, tuple(halves), tuple(notes)),
        *recording.marker_sources,
    ]
    sources = [_tidied(one, options.trigger_mask) for one in written if not (sensor and one.name == sensor.name)]
    lines, chosen = Lines(recording, options.trigger_mask, progress), None
    wanted = "" if _means_table(options, table) else options.marker_source
    if options.trigger_lines:
        chosen = lines.joined([recording.channel_index(name) for name in options.trigger_lines])
    elif options.marker_channel:
        chosen = lines.source(recording.channel_index(options.marker_channel))
    found = lines.found(also_digital_inputs=not chosen and not any(one.stimuli for one in sources))
    taken = set(chosen.name.split(" + ")) if chosen else set()
    sources += [one for one in found if taken.isdisjoint(one.name.split(" + "))] + ([chosen] if chosen else [])
    if wanted:
        chosen = _named(wanted, sources, recording, lines)
        sources += [chosen] * (chosen not in sources)
    if sensor and not any(one.stimuli for one in sources):
        sources, chosen = [*(replace(one, notes=()) for one in sources), sensor], sensor
    choice = choose(sources, chosen, joins_streams=bool(options.marker_streams))
    read = {name for one in choice.sources if one.kind is SourceKind.LINE for name in one.name.split(" + ")}
    typed = with_types(recording, dict.fromkeys(read, ChannelType.TRIGGER))
    marked = replace(typed, events=tuple(choice.events), marker_sources=tuple(choice.sources))
    marked, notes = with_sorted_markers(noted(marked, choice.notes)), []
    return noted(replace(marked, events=tuple(meanings.without_doubles(marked.events, notes))), notes), choice


def _tidied(source: MarkerSource, mask: int | None) -> MarkerSource:
    notes = list(source.notes)
    events = sorted((one for one in masked(source.events, mask) if one.label), key=lambda event: event.onset_s)
    if any(event.kind is EventKind.STIMULUS for event in events) or source.kind is SourceKind.ANNOTATIONS:
        events = meanings.with_one_spelling(meanings.with_ordinary_words(events, notes), notes)
    return replace(source, events=tuple(events), notes=tuple(notes))


def _named(wanted: str, sources: Sequence[MarkerSource], recording: Recording, lines: Lines) -> MarkerSource:
    filled = [source for source in sources if source.stimuli]
    if found := [source for source in filled if label_key(source.name) == label_key(wanted)]:
        return found[0]
    if (line := find_channel(wanted, recording.channel_names)) is not None:
        return lines.source(line)
    raise InputError(
        f'{recording.name} has no markers named "{wanted}". '
        + (f"Choose among {listed((one.name for one in filled), quoted=True)}" if filled else "Name a channel")
        + " (--marker-source)."
    )


def _means_table(options: ImportOptions, table: Path | None) -> bool:
    return table is not None and label_key(options.marker_source) in (TABLE, label_key(table.name))


def _with_table(
    recording: Recording, path: Path, options: ImportOptions, choice: Choice, is_sidecar: bool = False
) -> Recording:
    listing = read_listing(path, recording, options, is_sidecar)
    try:
        placed = place(listing, recording, _means_table(options, path), options.events_offset_s, is_sidecar)
    except SourcesDisagree as doubt:
        raise SourcesDisagree(str(doubt), (*recording.marker_sources, *doubt.sources)) from None
    if not placed.keeps_times:
        choice.require_sure()
    notes = list(placed.notes)
    events = meanings.with_one_spelling(placed.events, notes)
    if recording.layout is Layout.AVERAGES:
        counts = {event.onset_s: event.trials_averaged for event in recording.events}
        events = [replace(event, trials_averaged=counts.get(event.onset_s, 1)) for event in events]
    use = SourceUse.CHECK if placed.keeps_times else SourceUse.TIMES
    own = [
        replace(one, use=use, unmatched_s=placed.unmatched_markers_s) if one.use is SourceUse.ALL else one
        for one in recording.marker_sources
    ]
    # What was assumed about the recording's own markers still counts where they give the times.
    kept = without_markers(recording)
    kept = kept if placed.keeps_times else noted(kept, choice.notes)
    files = tuple(dict.fromkeys((*recording.files, path)))
    changed = replace(kept, events=tuple(events), files=files, marker_sources=(placed.source, *own))
    return with_sorted_markers(noted(changed, notes))


def _with_items_only(recording: Recording) -> Recording:
    if recording.layout is not Layout.CONTINUOUS:
        return recording
    notes: list[Finding] = []
    events = meanings.without_companions(meanings.without_doubles(recording.events, notes), notes)
    return noted(replace(recording, events=tuple(events)), notes) if notes else recording
