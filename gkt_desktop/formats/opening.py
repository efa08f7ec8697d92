"""Opening a recording, whatever its format."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from gkt_desktop.formats import limits
from gkt_desktop.formats.bad_marks import with_marks_counted
from gkt_desktop.formats.bids import bids_events, with_bids_sidecars
from gkt_desktop.formats.catalogue import PAPER_PERSON, TEXT, format_of, main_file
from gkt_desktop.formats.channels import in_microvolts, make_channel, noted, with_unique_names
from gkt_desktop.formats.editing import apply_edits
from gkt_desktop.formats.electrodes import with_electrodes
from gkt_desktop.formats.errors import check_file
from gkt_desktop.formats.joining import join_runs
from gkt_desktop.formats.markers import with_sorted_markers
from gkt_desktop.formats.marking.reconciling import ANNOTATIONS, TABLE, reconciled
from gkt_desktop.formats.marking.runs import with_joined_markers
from gkt_desktop.formats.matrices import BARE_MATRIX, with_chosen_rows
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import counted
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.recording import ChannelType, Layout, Recording, stimuli_among
from gkt_desktop.model.sampling import Earlier
from gkt_desktop.model.sites import find_channel
from gkt_desktop.model.source import Edits, ImportOptions, Source

FOLDER_FORMATS = (".mff", ".mefd", ".ds")


@dataclass(frozen=True)
class Run:
    path: Path
    """Its file or, for a run that is in memory, its name."""
    events: Path | Callable[[Recording], Recording] | None = None
    """An events table, or what puts other markers in the place of its own."""
    read: Callable[[ImportOptions], Recording] | None = None
    """Gives a run that is in memory, as a reader would."""


def open_runs(runs: Sequence[Run], options: ImportOptions, progress: Progress = SILENT) -> Recording:
    """As `open_recording`, for runs that need not be files."""
    return _open(runs, options, Edits(), progress, has_markers=True)


def check_events_count(events: int, runs: int) -> None:
    if events not in (0, runs):
        raise InputError(
            f"There {'is' if events == 1 else 'are'} {counted(events, 'events table')} for "
            f"{counted(runs, 'run')}. Give one for each run, in the same order."
        )


def open_recording(source: Source, progress: Progress = SILENT) -> Recording:
    """Reads headers and markers. Samples stay in the files until they are needed, where the format allows."""
    return _open(_runs(source), source.options, source.edits, progress, has_markers=True)


def open_signal(source: Source, progress: Progress = SILENT) -> Recording:
    """Without any markers, so that no doubt about them stands in the way."""
    return _open(_runs(source), source.options, source.edits, progress, has_markers=False)


def _runs(source: Source) -> list[Run]:
    check_events_count(len(source.events), len(source.paths))
    return [Run(path, source.events[number] if source.events else None) for number, path in enumerate(source.paths)]


def _open(
    given: Sequence[Run], options: ImportOptions, edits: Edits, progress: Progress, has_markers: bool
) -> Recording:
    count = len(given)
    limits.check_count("The recording", count, limits.MOST_RUNS, "runs")
    runs = []
    for number, run in enumerate(given):
        own = options
        if count > 1 and len(options.trial_labels) == count:
            own = options.changed(trial_labels=[options.trial_labels[number]])
        runs.append(_open_run(run, own, progress.part(number / count, (number + 1) / count), has_markers))
    recording = with_marks_counted(with_joined_markers(replace(join_runs(runs), earlier=_shared_past(runs)), runs))
    if recording.own_choices is not None or not _is_as_recorded(recording, options):
        recording = with_electrodes(recording, _with_own_choices(options, recording))
    return apply_edits(recording, edits)


def _shared_past(runs: Sequence[Recording]) -> Earlier:
    """Only what holds for every run."""
    pasts = [run.earlier for run in runs]
    lows = [one.low_pass_hz or 0 for one in pasts]
    return Earlier(
        min(one.high_pass_hz or 0 for one in pasts) or None,
        max(lows) if all(lows) else None,
        all(one.is_rereferenced for one in pasts),
        pasts[0].questions if len({one.questions for one in pasts}) == 1 else (),
    )


def _is_as_recorded(recording: Recording, options: ImportOptions) -> bool:
    """This program's recorder knows what each of its channels and markers is."""
    return recording.protocol is not None and options == ImportOptions(version=options.version)


def _with_own_choices(options: ImportOptions, recording: Recording) -> ImportOptions:
    own = {name: value for name, value in (recording.own_choices or {}).items() if not getattr(options, name)}
    if options.marker_channel or options.trigger_lines:
        own.pop("marker_source", None)
    return options.changed(**own)


def _open_run(run: Run, options: ImportOptions, progress: Progress, has_markers: bool) -> Recording:
    progress.report(0, f"Opening {run.path.name}")
    path = run.path if run.read else main_file(run.path)
    if run.read:
        recording = run.read(options)
        limits.check_shape(path.name, len(recording.channels), recording.sfreq, recording.signal.n_samples)
        recording = with_unique_names(_named(recording, options.channel_names))
    else:
        recording, options = _read_file(path, options, progress.part(0, 0.8))
    if callable(run.events):
        options = options.changed(marker_source=ANNOTATIONS)
        recording = reconciled(run.events(recording), None, None, options, progress.part(0.8, 1))
        recording = _with_breaks_noted(recording)
    elif has_markers:
        recording = _with_markers(recording, None if run.read else path, run.events, options, progress.part(0.8, 1))
    else:
        recording = replace(with_sorted_markers(recording), events=(), marker_sources=())
    if recording.sfreq < limits.SLOWEST_EEG_HZ and recording.channels_of(ChannelType.EEG):
        recording = noted(recording, [Finding("reading.too_slow", rate_hz=recording.sfreq)])
    if options.rate_hz and abs(options.rate_hz / recording.sfreq - 1) > 0.01:
        recording = noted(recording, [Finding("reading.given_rate_unused", rate_hz=recording.sfreq)])
    return in_microvolts(recording, options.unit)


def _read_file(path: Path, options: ImportOptions, progress: Progress) -> tuple[Recording, ImportOptions]:
    """With the options that are left to apply."""
    if not (path.suffix.lower() in FOLDER_FORMATS and path.is_dir()):
        limits.check_size(path, check_file(path), limits.MOST_RECORDING_BYTES)
    file_format = format_of(path)
    recording = file_format.read(path, options, progress)
    limits.check_shape(path.name, len(recording.channels), recording.sfreq, recording.signal.n_samples)
    name = recording.name if file_format is PAPER_PERSON else path.name
    recording = replace(
        recording, name=name, format=recording.format or file_format.name, files=recording.files or (path,)
    )
    if recording.format == BARE_MATRIX:
        recording, options = with_chosen_rows(recording, path, options)
    recording = with_bids_sidecars(with_unique_names(_named(recording, options.channel_names)), path)
    if file_format is TEXT and find_channel(options.marker_channel, recording.channel_names) is None:
        # The reader has taken the markers from that column.
        options = options.changed(marker_channel="")
    return recording, options


def _with_markers(
    recording: Recording, path: Path | None, events: Path | None, options: ImportOptions, progress: Progress
) -> Recording:
    own = _with_own_choices(options, recording)
    # Without any stimulus, a recorder's markers are on its trigger line.
    if events is None and _is_as_recorded(recording, options) and not own.marker_source and _has_markers(recording):
        recording = with_sorted_markers(recording)
    else:
        options = own.changed(marker_source=options.marker_source) if events else own
        is_chosen = options.marker_channel or options.trigger_lines or options.marker_source not in ("", TABLE)
        sidecar = None if is_chosen or path is None else bids_events(path)
        recording = reconciled(recording, events, sidecar, options, progress)
    return _with_breaks_noted(recording)


def _with_breaks_noted(recording: Recording) -> Recording:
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
