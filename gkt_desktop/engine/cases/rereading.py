"""A case's recording as it was read on import, and how this release would read it instead."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from gkt_desktop.engine.inputs import Correction
from gkt_desktop.formats.caps import NO_CAP
from gkt_desktop.formats.case.reading import as_it_was_read, reading_of
from gkt_desktop.formats.channels import IN_MICROVOLTS
from gkt_desktop.formats.marking.reconciling import TABLE
from gkt_desktop.formats.opening import open_recording, open_signal
from gkt_desktop.formats.reference import NO_REFERENCE
from gkt_desktop.formats.signals import ChannelView
from gkt_desktop.formats.workbooks import is_workbook, sheet_names
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import look_alike_key
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording, stimuli_among
from gkt_desktop.model.sites import site_of
from gkt_desktop.model.source import ImportOptions, Source
from gkt_desktop.model.stream_setup import NONE, StreamSetup

_AS_DECLARED = StreamSetup(device=NONE, scale=1, counter=NONE, stamps="middle")


def read_as_then(source: Source, reading: bytes | None, progress: Progress) -> tuple[Recording, Correction | None]:
    """A case of the first format kept no `reading`. Reading with less care comes nearest to it."""
    credulous = None if reading else _credulous_reading(source, progress)
    reading = reading or (reading_of(credulous) if credulous else None)
    try:
        now = open_recording(source, progress)
    except InputError as refusal:
        if then := next(_earlier_readings(source, reading, progress), None):
            return then, Correction(Finding("case.now_refused", cause=str(refusal)), None)
        raise
    if reading is None:
        return now, None
    try:
        then, has_same_samples = as_it_was_read(now, reading), True
    except InputError:
        if (then := next(_earlier_readings(source, reading, progress), None)) is None:
            raise
        has_same_samples = False
    changes = [*[Finding("case.other_samples")] * (not has_same_samples), *_changes(then, now, has_same_samples)]
    if not changes:
        return now if credulous else then, None
    causes = [warning for warning in now.warnings if warning not in then.warnings]
    return then, Correction(Finding("case.read_otherwise", changes=changes, causes=causes), now)


def _credulous_reading(source: Source, progress: Progress) -> Recording | None:
    """Each table believed, and each file taken as it is written."""
    source_of_markers = TABLE if source.events else ""
    options = _unaided(source.options).changed(
        plain_table=True, split_bits=0, marker_source=source_of_markers, setup=_AS_DECLARED
    )
    with suppress(InputError):
        return open_recording(source.changed(options=options), progress)
    return None


def _unaided(options: ImportOptions) -> ImportOptions:
    """With what later releases do to the electrodes by themselves turned off."""
    return options.changed(reference=options.reference or (NO_REFERENCE,), cap=options.cap or NO_CAP)


def _earlier_readings(source: Source, reading: bytes | None, progress: Progress) -> Iterator[Recording]:
    options = _unaided(source.options)
    tried = [options, options.changed(plain_table=True)]
    if not options.variable and source.paths[0].is_file() and is_workbook(source.paths[0]):
        with suppress(InputError):
            tried += [options.changed(variable=name) for name in sheet_names(source.paths[0])]
    for one in tried:
        with suppress(InputError):
            signal = open_signal(source.changed(options=one), progress)
            yield signal if reading is None else as_it_was_read(signal, reading)


def _changes(then: Recording, now: Recording, has_same_samples: bool) -> Iterator[Finding]:
    """Those that could change a result."""
    stimuli = [_stimuli(then), _stimuli(now)]
    if altered := max((stimuli[0] - stimuli[1]).total(), (stimuli[1] - stimuli[0]).total()):
        yield Finding("case.other_stimuli", then=stimuli[0].total(), now=stimuli[1].total(), altered=altered)
    elif _answers(then) != _answers(now):
        yield Finding("case.other_answers")
    if abs(then.sfreq / now.sfreq - 1) > 1e-6:
        yield Finding("case.other_rate", then_hz=then.sfreq, now_hz=now.sfreq)
    known = {(site_of(one.name) or one.name, one.type, one.unit) for one in now.channels}
    if channels := [
        one.name for one in then.channels if (site_of(one.name) or one.name, one.type, one.unit) not in known
    ]:
        yield Finding("case.other_channels", channels=channels)
    if has_same_samples and not channels and (scaled := _rescaled(then, now)):
        yield Finding("case.other_scale", channels=scaled)
    if any(getattr(then, name) != getattr(now, name) for name in ("breaks", "bad_spans", "bad_trial_onsets_s")):
        yield Finding("case.other_marks")


def _rescaled(then: Recording, now: Recording) -> list[str]:
    """`then` has the samples of `now`, through a view if they had another order or scale."""
    if then.signal is now.signal or not isinstance(then.signal, ChannelView):
        return []
    pairs = zip(then.channels, then.signal.factors, strict=True)
    return [one.name for one, factor in pairs if factor != 1 and one.type in IN_MICROVOLTS]


def _stimuli(recording: Recording) -> Counter[tuple[str, int]]:
    return Counter(
        (look_alike_key(event.label), round(event.onset_s * recording.sfreq))
        for event in stimuli_among(recording.events)
    )


def _answers(recording: Recording) -> list[object]:
    return [(one.response_time_s, one.correct) for one in stimuli_among(recording.events)]
