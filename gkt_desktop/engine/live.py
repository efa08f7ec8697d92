"""Starts a test that is recorded into a case, or takes up one that was interrupted."""

import secrets
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from gkt_desktop.acquisition.conductor import Conductor
from gkt_desktop.acquisition.fairness import fairness_warnings
from gkt_desktop.acquisition.media import file_hash, media_files, with_media_renamed
from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.schedule import make_schedule
from gkt_desktop.acquisition.screens import Display, Pressed
from gkt_desktop.acquisition.sitting import Sitting
from gkt_desktop.acquisition.sources.base import Stream
from gkt_desktop.acquisition.sources.replay import ReplaySource
from gkt_desktop.acquisition.sources.simulated import SimulatedEeg, SimulatedSource
from gkt_desktop.acquisition.writer import JournalWriter
from gkt_desktop.engine.cases import known_answers
from gkt_desktop.engine.cases import recording as stored
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.consent import require_clearance
from gkt_desktop.engine.cases.deviations import UNBLINDED
from gkt_desktop.engine.cases.given_test import is_locked, kind_of_test, lock_test
from gkt_desktop.engine.cases.setups import record_setup
from gkt_desktop.engine.examining import Outcome, examine, examine_so_far
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.formats.journal.entries import Header, Remark
from gkt_desktop.formats.journal.log import Log, read_log
from gkt_desktop.methods import get_method
from gkt_desktop.model.audit import Moment
from gkt_desktop.model.case import GKT
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.labels import listed, natural_order, plainest_names
from gkt_desktop.model.presentation import Presentation
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import ChannelType, EventKind, Recording
from gkt_desktop.model.screening import ScreeningSettings
from gkt_desktop.model.setup_check import SetupCheck
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.preparation.channels import propose_channels
from gkt_desktop.preparation.showings import find_label

_SIMULATED_READING_S = 3.0

MakeDisplay = Callable[[Presentation], Display]


def is_screening(protocol: Protocol) -> bool:
    return kind_of_test(protocol) != GKT


def check_ready(stream: Stream, protocol: Protocol, model: TrainedModel | None = None) -> None:
    """Refuses now what would otherwise be refused only after the examinee has sat through the test."""
    types = {channel.type for channel in stream.channels}
    if not stream.has_markers:
        make_schedule(protocol, 0)
    if is_screening(protocol):
        if not types & {ChannelType.SKIN, ChannelType.PULSE}:
            raise InputError("A screening needs skin conductance or pulse. Set such a channel's type in the table.")
        return
    if stream.questions and not protocol.preparation.channels:
        raise InputError("The channels are numbered, so nothing says where they sit. Choose the cap under Describe.")
    empty = stream.as_recording()
    for name in protocol.preparation.channels:
        empty.channel_index(name)
    try:
        protocol.preparation.channels or propose_channels(empty)
    except InputError:
        raise InputError(
            "The analysis cannot tell which channels to use. In the table, give the EEG channels their type and their "
            "sites' names, such as Fz, Cz and Pz."
        ) from None
    if get_method(protocol.method).needs_model and (model is None or model.method != protocol.method):
        raise InputError(f"{protocol.method} needs a trained model. Open one first, or choose another method.")


def inputs_for(stream: Stream, protocol: Protocol, model: TrainedModel | None = None) -> Inputs:
    """What the case must hold for a test given by this protocol."""
    if is_screening(protocol):
        texts = {item.label: item.text for question in protocol.questions for item in question.items}
        return Inputs(model=model).with_plan(ScreeningSettings(texts=texts))
    # Where other software decides the timing, no look is taken.
    return Inputs(model=model).with_plan(protocol.changed(presentation=None) if stream.has_markers else protocol)


def begin_test(
    place: Place,
    recorder: Recorder,
    protocol: Protocol,
    make_display: MakeDisplay,
    model: TrainedModel | None = None,
    *,
    checks: Sequence[SetupCheck] = (),
    sound_delay_ms: float | None = None,
) -> Sitting:
    """The sitting is ready for `start`. `checks` are those made of this set-up, the oldest first.

    Items that are only a sound are corrected by `sound_delay_ms`, in place of the protocol's delay.
    """
    stream = recorder.stream
    check_ready(stream, protocol, model)
    if isinstance(recorder.source, ReplaySource) and not is_screening(protocol):
        _check_markers(recorder.source.recording, protocol)
    require_clearance(place, protocol)
    if not is_locked(place.file.case, kind_of_test(protocol)):
        lock_test(place.file, protocol, "", model)
    unfair = [] if stream.has_markers else fairness_warnings(protocol)
    inputs = inputs_for(stream, protocol, model)
    if isinstance(inputs.plan, Protocol):
        # Settled, so that the looks of a test that is taken up under a later release still follow the lock.
        protocol = inputs.kind.settle(inputs.plan, inputs.model)
    header = _header(stream, protocol).changed(sound_delay_ms=sound_delay_ms)
    output = stored.begin_recording(place, inputs)
    try:
        record_setup(place, checks, stream.simulated)
        place.file.autosave()
        writer = JournalWriter(output, partial(stored.readable, place.file, output), header)
    except InputError:
        output.close()
        output.file.path.unlink(missing_ok=True)
        stored.drop_empty_recording(place)
        raise
    for warning in unfair:
        writer.add(Remark(text=f"The test was given despite this warning. {warning}"))
        place.file.record(Moment.UNFAIR, f"Started despite this warning: {warning}", examination=place.key)
    return _sitting(place, recorder, writer, header.changed(protocol=protocol), make_display, inputs.model)


def offers_known_answer_test(stream: Stream, test: Protocol) -> bool:
    return not (stream.has_markers or is_screening(test))


def begin_known_answer_test(place: Place, recorder: Recorder, protocol: Protocol, make_display: MakeDisplay) -> Sitting:
    """`protocol` is from `known_answer_protocol`. Once the sitting is over, `store_unfinished` stores and judges it."""
    stream, chosen = recorder.stream, protocol.questions[0].probe
    if stream.has_markers or chosen is None:
        raise InputError("A known-answer test needs a chosen number, and GKT Desktop to show the items.")
    check_ready(stream, protocol)
    require_clearance(place, None)
    header = _header(stream, protocol)
    output = known_answers.begin_attempt(place, stream.name, stream.simulated, chosen.text)
    try:
        writer = JournalWriter(output, partial(stored.readable, place.file, output), header)
    except InputError:
        output.file.path.unlink(missing_ok=True)
        raise
    sitting = _conducted(recorder, writer, header, make_display, None, counted=chosen.label)
    sitting.on_moment = partial(known_answers.note_moment, place)
    return sitting


def unfinished_log(place: Place, progress: Progress = SILENT) -> Log:
    stored.store_unfinished(place.file)
    return read_log(stored.unfinished_path(place), progress)


def take_up_test(
    place: Place,
    log: Log,
    recorder: Recorder,
    make_display: MakeDisplay,
    model: TrainedModel | None = None,
    *,
    checks: Sequence[SetupCheck] = (),
) -> Sitting:
    """Goes on with the recording's own protocol, order and channel names, after a marked gap."""
    _check_continues(log, recorder)
    require_clearance(place, log.header.protocol)
    header = log.header.changed(protocol=protocol_of(place, log))
    if header.sender:
        recorder.correct(header.sender.setup)
    recorder.describe(header.channels)
    output = stored.resume_recording(place)
    writer = JournalWriter(output, partial(stored.readable, place.file, output), log)
    record_setup(place, checks, header.simulated, is_taken_up=True)
    sitting = _sitting(place, recorder, writer, header, make_display, model)
    if isinstance(sitting, Conductor):
        sitting.take_up(log)
    return sitting


def protocol_of(place: Place, log: Log) -> Protocol:
    """The recording's own, with the case's copies of its pictures and sounds."""
    held = {one.sha256: one for one in place.file.case.files.values()}

    def found(name: str) -> str:
        sha256 = log.header.stimulus_hashes.get(name, "")
        if sha256 in held:
            return str(place.file.unpack([held[sha256]]) / held[sha256].path)
        if file_hash(Path(name)) != sha256:
            raise InputError("A picture or sound has changed since the test began. Put the original back to go on.")
        return name

    return with_media_renamed(log.header.protocol, found)


def result_so_far(place: Place, sitting: Sitting, model: TrainedModel | None, progress: Progress = SILENT) -> Outcome:
    """The recording, and so the report, will say that the examiner looked."""
    with sitting.recording_so_far() as recording:
        outcome = examine_so_far(Inputs(sitting.protocol, model).with_recording(recording), place, progress)
    sitting.remark(UNBLINDED)
    return outcome


def suffices(protocol: Protocol, model: TrainedModel | None, recording: Recording, after_block: int) -> bool:
    """Only recognition ends a test early. Clearing someone on fewer trials would miss more of those who know."""
    verdict = examine(Inputs(protocol, model).with_recording(recording)).stated.verdict
    is_planned_end = protocol.presentation is not None and after_block == protocol.presentation.blocks
    return verdict != Verdict.INCONCLUSIVE if is_planned_end else verdict == Verdict.RECOGNISED


def _header(stream: Stream, protocol: Protocol) -> Header:
    # A path would tell the examiner's folders, and mean nothing on the next day.
    hashes = {str(path): file_hash(path) for path in media_files(protocol)}
    names = {path: f"{sha256[:12]}/{Path(path).name}" for path, sha256 in hashes.items()}
    return Header(
        source=stream.name,
        sfreq=stream.sfreq,
        channels=stream.channels,
        simulated=stream.simulated,
        protocol=with_media_renamed(protocol, lambda name: names[str(Path(name))]),
        order_seed=None if stream.has_markers else secrets.randbelow(2**31),
        stimulus_hashes={names[path]: sha256 for path, sha256 in hashes.items()},
        sender=stream.sender,
    )


def _sitting(
    place: Place,
    recorder: Recorder,
    writer: JournalWriter,
    header: Header,
    make_display: MakeDisplay,
    model: TrainedModel | None,
) -> Sitting:
    sitting = _conducted(recorder, writer, header, make_display, model)
    sitting.on_moment = partial(place.file.record, examination=place.key)
    return sitting


def _conducted(
    recorder: Recorder,
    writer: JournalWriter,
    header: Header,
    make_display: MakeDisplay,
    model: TrainedModel | None,
    counted: str = "",
) -> Sitting:
    protocol = header.protocol
    if header.order_seed is None:
        return Sitting(recorder, writer, protocol)
    schedule = make_schedule(protocol, header.order_seed)
    display = make_display(schedule.presentation)
    conductor = Conductor(recorder, writer, protocol, schedule, display, partial(suffices, protocol, model))
    if isinstance(examinee := recorder.source, SimulatedSource):
        conductor.listeners.append(examinee.see)
        conductor.starts_blocks_after_s = _SIMULATED_READING_S
        examinee.on_key = lambda key, time_s: conductor.hear(Pressed(key=key, time_s=time_s))
    if isinstance(examinee, SimulatedEeg):
        examinee.counted = counted
    return conductor


def _check_markers(recording: Recording, protocol: Protocol) -> None:
    for item in (item for question in protocol.questions for item in question.items):
        if find_label(recording, item.label) is None:
            names = plainest_names(recording.label_counts(EventKind.STIMULUS)).values()
            markers = listed(sorted(set(names), key=natural_order))
            raise InputError(
                f'{recording.name} has no marker "{item.label}". In the design, set each item\'s marker to one of the '
                f"file's: {markers or 'it has none'}."
            )


def _check_continues(log: Log, recorder: Recorder) -> None:
    header, stream = log.header, recorder.stream
    if log.end or isinstance(recorder.source, ReplaySource):
        raise InputError("This recording cannot go on. End it, and it will be analysed as it is.")
    # A board now has further channels, after those that earlier releases recorded.
    has_grown = header.version < 3 and stream.name == header.source and len(stream.channels) > len(header.channels)
    count = len(header.channels if has_grown else stream.channels)
    if (stream.sfreq, count, stream.simulated) != (header.sfreq, len(header.channels), header.simulated):
        raise InputError(
            f"The test began with {header.source} ({len(header.channels)} channels at {header.sfreq:g} Hz). "
            "Connect that source to go on."
        )
    if stream.has_markers != (header.order_seed is None):
        shown_by = "other software" if header.order_seed is None else "GKT Desktop"
        raise InputError(f"The test began with {shown_by} showing the items. Choose the markers to match.")
