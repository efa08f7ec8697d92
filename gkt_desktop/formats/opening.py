"""Opening a recording, whatever its format."""

from dataclasses import replace
from pathlib import Path

from gkt_desktop.formats import limits
from gkt_desktop.formats.bad_marks import with_marks_counted
from gkt_desktop.formats.bids import bids_events, with_bids_sidecars
from gkt_desktop.formats.catalogue import TEXT, format_of, main_file
from gkt_desktop.formats.channels import in_microvolts, make_channel, noted, with_unique_names
from gkt_desktop.formats.editing import apply_edits
from gkt_desktop.formats.electrodes import with_electrodes
from gkt_desktop.formats.errors import check_file
from gkt_desktop.formats.joining import join_runs
from gkt_desktop.formats.markers import with_sorted_markers
from gkt_desktop.formats.marking.reconciling import TABLE, reconciled
from gkt_desktop.formats.marking.runs import with_joined_markers
from gkt_desktop.formats.matrices import BARE_MATRIX, with_chosen_rows
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import counted
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.recording import ChannelType, Layout, Recording, stimuli_among
from gkt_desktop.model.sites import find_channel
from gkt_desktop.model.source import ImportOptions, Source

_FOLDER_FORMATS = (".mff", ".mefd", ".ds")


def open_recording(source: Source, progress: Progress = SILENT) -> Recording:
    """Reads headers and markers. Samples stay in the files until they are needed, where the format allows."""
    return _open(source, progress, has_markers=True)


def open_signal(source: Source, progress: Progress = SILENT) -> Recording:
    """Without any markers, so that no doubt about them stands in the way."""
    return _open(source, progress, has_markers=False)


def _open(source: Source, progress: Progress, has_markers: bool) -> Recording:
    count = len(source.paths)
    limits.check_count("The recording", count, limits.MOST_RUNS, "runs")
    if len(source.events) not in (0, count):
        raise InputError(
            f"There {'is' if len(source.events) == 1 else 'are'} {counted(len(source.events), 'events table')} for "
            f"{counted(count, 'run')}. Give one for each run, in the same order."
        )
    runs = []
    for number, path in enumerate(source.paths):
        options = source.options
        if count > 1 and len(options.trial_labels) == count:
            options = options.changed(trial_labels=[options.trial_labels[number]])
        events = source.events[number] if source.events else None
        runs.append(_open_run(path, events, options, progress.part(number / count, (number + 1) / count), has_markers))
    recording = with_marks_counted(with_joined_markers(join_runs(runs), runs))
    if recording.own_choices is not None or not _is_as_recorded(recording, source.options):
        recording = with_electrodes(recording, _with_own_choices(source.options, recording))
    return apply_edits(recording, source.edits)


def _is_as_recorded(recording: Recording, options: ImportOptions) -> bool:
    """This program's recorder knows what each of its channels and markers is."""
    return recording.protocol is not None and options == ImportOptions(version=options.version)


def _with_own_choices(options: ImportOptions, recording: Recording) -> ImportOptions:
    own = {name: value for name, value in (recording.own_choices or {}).items() if not getattr(options, name)}
    if options.marker_channel or options.trigger_lines:
        own.pop("marker_source", None)
    return options.changed(**own)


def _open_run(
    path: Path, events: Path | None, options: ImportOptions, progress: Progress, has_markers: bool
) -> Recording:
    progress.report(0, f"Opening {path.name}")
    path = main_file(path)
    if not (path.suffix.lower() in _FOLDER_FORMATS and path.is_dir()):
        limits.check_size(path, check_file(path), limits.MOST_RECORDING_BYTES)
    file_format = format_of(path)
    recording = file_format.read(path, options, progress.part(0, 0.8))
    limits.check_shape(path.name, len(recording.channels), recording.sfreq, recording.signal.n_samples)
    recording = replace(
        recording, name=path.name, format=recording.format or file_format.name, files=recording.files or (path,)
    )
    if recording.format == BARE_MATRIX:
        recording, options = with_chosen_rows(recording, path, options)
    recording = with_bids_sidecars(with_unique_names(_named(recording, options.channel_names)), path)
    if file_format is TEXT and find_channel(options.marker_channel, recording.channel_names) is None:
        # The reader has taken the markers from that column.
        options = options.changed(marker_channel="")
    if has_markers:
        recording = _with_markers(recording, path, events, options, progress.part(0.8, 1))
    else:
        recording = replace(with_sorted_markers(recording), events=(), marker_sources=())
    if recording.sfreq < limits.SLOWEST_EEG_HZ and recording.channels_of(ChannelType.EEG):
        recording = noted(recording, [Finding("reading.too_slow", rate_hz=recording.sfreq)])
    if options.rate_hz and abs(options.rate_hz / recording.sfreq - 1) > 0.01:
        recording = noted(recording, [Finding("reading.given_rate_unused", rate_hz=recording.sfreq)])
    return in_microvolts(recording, options.unit)


def _with_markers(
    recording: Recording, path: Path, events: Path | None, options: ImportOptions, progress: Progress
) -> Recording:
    own = _with_own_choices(options, recording)
    # Without any stimulus, a recorder's markers are on its trigger line.
    if events is None and _is_as_recorded(recording, options) and not own.marker_source and _has_markers(recording):
        recording = with_sorted_markers(recording)
    else:
        options = own.changed(marker_source=options.marker_source) if events else own
        is_chosen = options.marker_channel or options.trigger_lines or options.marker_source not in ("", TABLE)
        recording = reconciled(recording, events, None if is_chosen else bids_events(path), options, progress)
    if recording.breaks and recording.layout is Layout.CONTINUOUS:
        recording = noted(recording, [Finding("reading.interrupted", places=len(recording.breaks))])
    return recording


def _has_markers(recording: Recording) -> bool:
    return bool(stimuli_among(recording.events)) or not recording.channels_of(ChannelType.TRIGGER)


def _named(recording: Recording, names: tuple[str, ...]) -> Recording:
    """The user's names go to all channels, or to the EEG channels alone, whichever they match in number."""
    if not names or (len(names) > len(recording.channels) and set(recording.channel_names) <= set(names)):
        return recording
    electrodes = recording.channels_of(ChannelType.EEG)
    places = range(len(names)) if len(names) == len(recording.channels) else electrodes
    if len(places) != len(names):
        raise InputError(
            f"{counted(len(names), 'channel name')} were given, but {recording.name} has "
            f"{counted(len(recording.channels), 'channel')}, {len(electrodes)} of them EEG. Give one name for each."
        )
    channels = list(recording.channels)
    for index, name in zip(places, names, strict=True):
        channels[index] = make_channel(name, channels[index].unit, channels[index].type)
    renamed = dict(zip(recording.channel_names, (channel.name for channel in channels), strict=True))
    aliases = {alias: renamed.get(name, name) for alias, name in recording.aliases.items()}
    return replace(recording, channels=tuple(channels), aliases=aliases)
