"""Joining the runs of one examinee into one recording."""

from collections.abc import Sequence
from dataclasses import replace

from gkt_desktop.formats.channels import microvolts_per, noted
from gkt_desktop.formats.signals import ChannelView, JoinedSignal
from gkt_desktop.formats.site_names import reference_in
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import listed
from gkt_desktop.model.recording import Channel, ChannelType, Event, Recording, Span
from gkt_desktop.model.sites import find_channel

# Rates measured from time stamps differ a little between runs. This much moves a P300 by under 5 ms.
_RATE_TOLERANCE = 0.01


def join_runs(runs: Sequence[Recording]) -> Recording:
    """End to end, with a break between runs, on the channels that all of them have."""
    first = runs[0]
    if len(runs) == 1:
        return first
    _check_alike(runs)
    places = {name: [find_channel(name, run.channel_names) for run in runs] for name in first.channel_names}
    shared = {name: [i for i in found if i is not None] for name, found in places.items() if None not in found}
    if not shared:
        raise InputError(f"{listed(run.name for run in runs)} have no channel in common, so they cannot be joined.")
    events: list[Event] = []
    breaks: list[int] = []
    spans: list[Span] = []
    bad_onsets_s: list[float] = []
    interrupted_s: list[float] = []
    offset = 0
    for run in runs:
        start_s, stretch = offset / first.sfreq, run.sfreq / first.sfreq
        events += [replace(event, onset_s=start_s + event.onset_s * stretch) for event in run.events]
        spans += [Span(start_s + span.start_s * stretch, start_s + span.stop_s * stretch) for span in run.bad_spans]
        bad_onsets_s += [start_s + onset_s * stretch for onset_s in run.bad_trial_onsets_s]
        interrupted_s += [start_s + onset_s * stretch for onset_s in run.interrupted_onsets_s]
        breaks += [offset + sample for sample in (0, *run.breaks)]
        offset += run.signal.n_samples
    versions = [[run.channels[index] for run, index in zip(runs, found, strict=True)] for found in shared.values()]
    parts = (
        ChannelView(
            run.signal,
            tuple(found[number] for found in shared.values()),
            tuple(_factor(channels[number], channels[0]) for channels in versions),
        )
        for number, run in enumerate(runs)
    )
    unlike = [channels[0] for channels in versions if len({channel.type for channel in channels}) > 1]
    joined = replace(
        first,
        name=f"{first.name} and {len(runs) - 1} more",
        channels=tuple(replace(one, type=ChannelType.OTHER) if one in unlike else one for one, *_ in versions),
        signal=JoinedSignal(tuple(parts)),
        events=tuple(events),
        breaks=tuple(breaks[1:]),
        bad_spans=tuple(spans),
        bad_trial_onsets_s=tuple(bad_onsets_s),
        interrupted_onsets_s=tuple(interrupted_s),
        aliases={alias: name for run in reversed(runs) for alias, name in run.aliases.items()},
        warnings=(),
        files=tuple(dict.fromkeys(file for run in runs for file in run.files)),
        format=listed(dict.fromkeys(run.format for run in runs)),
        simulated=any(run.simulated for run in runs),
    )
    notes = [Finding("runs.joined", count=len(runs), runs=[run.name for run in runs])]
    names = dict.fromkeys(name for run in runs for name in run.channel_names)
    if lost := [name for name in names if find_channel(name, list(shared)) is None]:
        notes.append(Finding("runs.unshared_channels", channels=lost))
    if unlike:
        notes.append(Finding("runs.unlike_channels", channels=[channel.name for channel in unlike]))
    if mixed := [one[0].name for one in versions if len({reference_in(channel.name) for channel in one} - {""}) > 1]:
        notes.append(Finding("reference.differs_between_runs", channels=mixed))
    return noted(joined, [*notes, *_warnings(runs)])


def _factor(channel: Channel, model: Channel) -> float:
    """Brings `channel` to the unit of `model`. An electrode that one run marks as bad is still in its file's unit."""
    own, wanted = microvolts_per(channel.unit), microvolts_per(model.unit)
    return own / wanted if own and wanted else 1.0


def _check_alike(runs: Sequence[Recording]) -> None:
    first = runs[0]
    for run in runs[1:]:
        if run.layout is not first.layout:
            raise InputError(
                f"{first.name} ({first.layout}) and {run.name} ({run.layout}) cannot be joined. Open each by itself."
            )
        if abs(run.sfreq / first.sfreq - 1) > _RATE_TOLERANCE:
            raise InputError(
                f"{first.name} has a sampling rate of {first.sfreq:g} Hz and {run.name} of {run.sfreq:g} Hz, so they "
                "cannot be joined. Export the runs at one rate."
            )
    # The same trials twice would make any difference between items look surer than it is.
    seen: dict[tuple[int, bytes], Recording] = {}
    for run in runs:
        middle = run.signal.n_samples // 2
        excerpt = run.signal.read(range(len(run.channels)), middle // 2, min(middle // 2 + 4096, 2 * middle))
        twin = seen.setdefault((run.signal.n_samples, excerpt.tobytes()), run)
        if twin is not run:
            raise InputError(f"{twin.name} and {run.name} hold the same signal. Give each run only once.")


def _warnings(runs: Sequence[Recording]) -> list[Finding]:
    warnings = []
    for warning in dict.fromkeys(warning for run in runs for warning in run.warnings):
        names = [run.name for run in runs if warning in run.warnings]
        if len(names) == len(runs):
            warnings.append(warning)
        elif warning.topic == "markers":
            warnings.append(Finding("markers.in_some_runs", runs=names, warning=warning))
        else:
            warnings.append(Finding("runs.in_some", runs=names, warning=warning))
    return warnings
