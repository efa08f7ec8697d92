"""XDF, as LabRecorder writes it: one signal stream, with the markers and body signals of the others on its clock."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pyxdf

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import type_named
from gkt_desktop.formats.clock import usual_step, without_wild_stamps
from gkt_desktop.formats.errors import ChoicesNeeded, check_file, damaged, library_reading, quiet_logger
from gkt_desktop.formats.readers.xdf_clock import SignalClock
from gkt_desktop.formats.readers.xdf_markers import stream_source
from gkt_desktop.formats.readers.xdf_samples import check_counts, index_stream
from gkt_desktop.formats.signals import WithMoreChannels, scaled
from gkt_desktop.formats.streams.declared import Declared, DeclaredChannel, with_metadata
from gkt_desktop.formats.streams.description import describe, describe_markers
from gkt_desktop.formats.streams.losses import doubtful_spans
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import counted, label_key, listed
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ArraySignal, ChannelType, FileClock, MarkerSource, Recording, Signal
from gkt_desktop.model.source import ImportOptions

MOST_KEPT_BYTES = 128 * limits.MB
_BODY_SIGNALS = (ChannelType.EOG, ChannelType.ECG, ChannelType.SKIN, ChannelType.PULSE, ChannelType.BREATH)
_SAMPLES_PER_KNOWN_TIME = 256
_MARKER_TYPES = ("marker", "event", "trigger", "stim")

quiet_logger("pyxdf")


@dataclass(frozen=True)
class Stream:
    number: int
    name: str
    type: str
    n_channels: int
    rate_hz: float
    holds_text: bool

    @property
    def is_signal(self) -> bool:
        return self.rate_hz > 0 and not self.holds_text and not self.type.casefold().startswith(_MARKER_TYPES)

    @property
    def is_eeg(self) -> bool:
        return self.type.casefold() in ("eeg", "exg")

    def __str__(self) -> str:
        rate = f", {self.rate_hz:g} Hz" if self.is_signal else ""
        return f'{self.number} "{self.name}" ({self.type or "no type"}, {counted(self.n_channels, "channel")}{rate})'


def list_streams(path: Path) -> list[Stream]:
    limits.check_size(path, check_file(path), limits.MOST_LOADED_BYTES)
    with library_reading(path, "XDF"):
        streams = [
            Stream(
                int(info["stream_id"]),
                info["name"] or "",
                info["type"] or "",
                int(info["channel_count"]),
                float(info["nominal_srate"]),
                info["channel_format"] == "string",
            )
            for info in pyxdf.resolve_streams(str(path))
        ]
    limits.check_count(path.name, max((s.n_channels for s in streams), default=0), limits.MOST_CHANNELS, "channels")
    return streams


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    streams = list_streams(path)
    check_counts(path, {stream.number: stream.n_channels for stream in streams})
    is_long = check_file(path) > MOST_KEPT_BYTES and path.suffix.lower() == ".xdf"
    left_on_disk = {stream.number for stream in streams if is_long and stream.is_signal and stream.is_eeg}
    contents = _load(path, left_on_disk, progress)
    filled = [stream for stream in streams if len(contents.get(stream.number, {}).get("time_stamps", ()))]
    setup = options.setup
    meant = [one for one in filled if setup and one.is_signal and one.name == setup.stream]
    main = _main_stream(path, streams, filled, options.stream or (str(meant[0].number) if len(meant) == 1 else ""))
    setup = None if meant and main not in meant else setup
    content = contents[main.number]
    stamps = content["time_stamps"]
    if not np.isfinite(stamps).all() or not usual_step(stamps):
        raise damaged(path, f'the time stamps of the stream "{main.name}" do not advance')
    declared, series = _declared(main, content), content["time_series"]
    description = describe(declared, setup)
    signal: Signal = ArraySignal(series.T)
    if main.number in left_on_disk:
        signal = index_stream(path, main.number, series.dtype, main.n_channels, len(stamps))
    signal, channels = scaled(signal, description.scales), list(description.channels)
    timed = SignalClock(stamps, main.rate_hz, signal, description)
    clock = timed.clock
    drift = abs(clock.rate_hz / main.rate_hz - 1)
    sfreq = main.rate_hz if drift * len(stamps) < 0.5 else clock.rate_hz
    chosen = Finding(
        "xdf.stream_chosen" if main.type else "xdf.untyped_stream_chosen",
        number=main.number,
        name=main.name,
        type=main.type,
        channels=main.n_channels,
        rate_hz=main.rate_hz,
    )
    notes = [chosen] if len(streams) > 1 else []
    notes += [*description.notes, *timed.notes]
    if sfreq != main.rate_hz:
        notes.append(Finding("xdf.measured_rate", claimed_hz=main.rate_hz, rate_hz=sfreq))
    if "footer" not in content:
        notes.append(Finding("xdf.not_closed"))
    for stream in (stream for stream in filled if stream.is_signal and not stream.is_eeg and stream is not main):
        other = contents[stream.number]
        theirs = describe(_declared(stream, other)).channels
        if body := {row: one for row, one in enumerate(theirs) if one.type in _BODY_SIGNALS}:
            times, series = np.maximum.accumulate(without_wild_stamps(other["time_stamps"])), other["time_series"]
            rows = [np.interp(clock.stamps_s, times, series[:, row], np.nan, np.nan) for row in body]
            signal = WithMoreChannels(signal, len(channels), np.array(rows))
            channels += body.values()
            notes.append(Finding("xdf.body_signals", channels=[one.name for one in body.values()], stream=stream.name))
    wanted = [_named(path, streams, name) for name in options.marker_streams]
    marking = wanted or [one for one in filled if one is not main and _holds_markers(one, contents[one.number])]
    sources = _marker_sources(
        {one: contents[one.number] for one in marking if one in filled}, timed, sfreq, options.changed(setup=setup)
    )
    ends = {0, len(stamps) - 1, *clock.breaks, *(sample - 1 for sample in clock.breaks)}
    known = np.array(sorted({*ends, *range(0, len(stamps), _SAMPLES_PER_KNOWN_TIME)}))
    return Recording(
        path.name,
        sfreq,
        tuple(channels),
        signal,
        breaks=clock.breaks,
        bad_spans=doubtful_spans(timed.losses, sfreq),
        simulated=declared.simulated,
        own_choices=description.sender.choices,
        wanted_reference=description.sender.wanted_reference,
        warnings=tuple(notes),
        marker_sources=tuple(sources),
        clock=FileClock("time stamps", clock.stamps_s[known], known.astype(float)),
    )


def _load(path: Path, left_on_disk: set[int], progress: Progress) -> dict[int, dict[str, Any]]:
    def on_chunk(values: Any, stamps: Any, header: Any, number: int) -> tuple[Any, Any, Any]:
        progress.check()
        return values[:, :0].copy() if number in left_on_disk else values, stamps, header

    with library_reading(path, "XDF"):
        contents, _ = pyxdf.load_xdf(path, on_chunk=on_chunk, dejitter_timestamps=False)
    progress.check()
    return {content["info"]["stream_id"]: content for content in contents}


def _named(path: Path, streams: list[Stream], name: str) -> Stream:
    found = [stream for stream in streams if label_key(name) in (label_key(stream.name), str(stream.number))]
    if len(found) != 1:
        raise InputError(f'{path.name} has no single stream "{name}". Choose by number: {listed(map(str, streams))}.')
    return found[0]


def _main_stream(path: Path, streams: list[Stream], filled: list[Stream], name: str) -> Stream:
    signals = [stream for stream in filled if stream.is_signal]
    if name:
        if (stream := _named(path, streams, name)) not in signals:
            raise InputError(f"The stream {stream} of {path.name} holds no regularly sampled signal. Choose another.")
        return stream
    if not signals:
        raise InputError(f"{path.name} has no stream with a signal. Check that the amplifier's stream was recorded.")
    candidates = [stream for stream in signals if stream.is_eeg] or signals
    if all(type_named(stream.type) in _BODY_SIGNALS for stream in candidates):
        # The others join it, and on the fastest clock none of them loses detail.
        return max(candidates, key=lambda stream: stream.rate_hz)
    if len(candidates) > 1:
        raise ChoicesNeeded(f"{path.name} has several signals. Choose one (--stream): {listed(map(str, candidates))}.")
    return candidates[0]


def _declared(stream: Stream, content: dict[str, Any]) -> Declared:
    info, channels = _element("info", content["info"]), (DeclaredChannel(),) * stream.n_channels
    bare = Declared(stream.name, stream.type, stream.rate_hz, channels, info.findtext("source_id", ""))
    return with_metadata(bare, info)


def _element(tag: str, content: Any) -> Element:
    """pyxdf gives each XML element as its text, or as lists of its children."""
    element = Element(tag)
    if isinstance(content, dict):
        lists = {name: children for name, children in content.items() if isinstance(children, list)}
        element.extend([_element(name, child) for name, children in lists.items() for child in children])
    elif isinstance(content, str):
        element.text = content
    return element


def _holds_markers(stream: Stream, content: dict[str, Any]) -> bool:
    is_unknown = not stream.is_eeg and type_named(stream.type) not in _BODY_SIGNALS
    return not stream.is_signal or (is_unknown and _is_sparse(stream, content["time_stamps"], slower=100))


def _is_sparse(stream: Stream, stamps_s: FloatArray, slower: float = 3) -> bool:
    """Some programs declare the rate of their clock, and send a sample only when something happens."""
    return len(stamps_s) > 1 and float(np.ptp(stamps_s)) / (len(stamps_s) - 1) * stream.rate_hz > slower


def _marker_sources(
    contents: dict[Stream, Any], clock: SignalClock, sfreq: float, options: ImportOptions
) -> Iterator[MarkerSource]:
    names = Counter(stream.name for stream in contents)
    for stream, content in contents.items():
        stamps_s, series = content["time_stamps"], content["time_series"]
        if stream.rate_hz > 0 and not stream.holds_text:
            series = np.nan_to_num(series)
            series = series.astype(np.int64) & options.trigger_mask if options.trigger_mask else series
            is_new = series.any(axis=1)
            if not _is_sparse(stream, stamps_s):
                # A regularly sampled marker stream repeats its code, or 0, on every sample.
                is_new &= np.diff(series, axis=0, prepend=0).any(axis=1)
            stamps_s, series = stamps_s[is_new], series[is_new]
        limits.check_count(stream.name, len(stamps_s) * stream.n_channels, limits.MOST_EVENTS, "markers")
        declared = _declared(stream, content)
        name = stream.name if names[stream.name] == 1 and stream.name else f"{stream.name} ({stream.number})".strip()
        if declared.channels:
            form, declared = describe_markers(declared, options.setup), replace(declared, name=name)
            yield stream_source(declared, form, series, stamps_s, clock, sfreq, options.label_field)
