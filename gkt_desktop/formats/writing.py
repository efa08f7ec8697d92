"""Writing a continuous recording with its markers, key presses, breaks and simulated mark."""

from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from gkt_desktop.formats.atomic import replacing
from gkt_desktop.formats.channels import microvolts_per
from gkt_desktop.formats.markers import BREAK_LABEL, markers_to_write
from gkt_desktop.formats.readers.brainvision import COMMA
from gkt_desktop.formats.signals import chunks
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.recording import ChannelType, Event, EventKind, Layout, Recording

_MARKER_TYPES = ("Stimulus", "Response", "Comment", "Event", "Optic", "SyncStatus", "Trigger", "Toggle")
_EDF_LABEL_LENGTH = 16


def write_recording(recording: Recording, path: Path) -> None:
    """The format follows the extension. A BrainVision header gets its `.vmrk` and `.eeg` beside it."""
    write = _WRITERS.get(path.suffix.lower())
    if write is None:
        raise InputError(f"{path.name} cannot be written: end its name in {listed(_WRITERS, 'or')}.")
    if recording.layout is not Layout.CONTINUOUS:
        raise InputError(f"{recording.name} is already cut into {recording.layout}; only whole signals can be written.")
    if path.exists() and any(file.exists() and path.samefile(file) for file in recording.files):
        raise InputError(f"{path} is the recording's own source, which is never changed. Choose another name.")
    with replacing(path) as scratch:
        write(recording, scratch)


def _all_samples(recording: Recording) -> FloatArray:
    return recording.signal.read(range(len(recording.channels)), 0, recording.signal.n_samples)


def _write_brainvision(recording: Recording, path: Path) -> None:
    count = len(recording.channels)
    with path.with_suffix(".eeg").open("wb") as file:
        for first, last in chunks(0, recording.signal.n_samples, count):
            file.write(recording.signal.read(range(count), first, last).T.astype("<f4").tobytes())
    common = ["", "[Common Infos]", "Codepage=UTF-8", f"DataFile={path.stem}.eeg"]
    header = [
        "Brain Vision Data Exchange Header File Version 1.0",
        *common,
        f"MarkerFile={path.stem}.vmrk",
        *("DataFormat=BINARY", "DataOrientation=MULTIPLEXED", f"NumberOfChannels={count}"),
        *(f"DataPoints={recording.signal.n_samples}", f"SamplingInterval={1e6 / recording.sfreq!r}"),
        *("", "[Binary Infos]", "BinaryFormat=IEEE_FLOAT_32", "", "[Channel Infos]"),
        *(
            f"Ch{number}={channel.name.replace(',', COMMA)},,1,{channel.unit or 'n/a'}"
            for number, channel in enumerate(recording.channels, 1)
        ),
    ]
    markers = ["Brain Vision Data Exchange Marker File, Version 1.0", *common, "", "[Marker Infos]"]
    for number, marker in enumerate([Event(BREAK_LABEL, 0.0), *markers_to_write(recording)], 1):
        position, size = round(marker.onset_s * recording.sfreq) + 1, round(marker.duration_s * recording.sfreq)
        kind, description = _brainvision_fields(marker)
        markers.append(f"Mk{number}={kind},{description.replace(',', COMMA)},{position},{max(size, 1)},0")
    for target, lines in ((path, header), (path.with_suffix(".vmrk"), markers)):
        target.write_text("\n".join([*lines, ""]), encoding="utf-8")


def _brainvision_fields(marker: Event) -> tuple[str, str]:
    kind, _, description = marker.label.partition("/")
    if kind in _MARKER_TYPES and description:
        return kind, description
    if marker.label == BREAK_LABEL:
        return "New Segment", ""
    if marker.label.startswith("BAD_"):
        return "Bad Interval", ""
    return {EventKind.RESPONSE: "Response", EventKind.NOTE: "Comment"}.get(marker.kind, "Stimulus"), marker.label


def _write_edf(recording: Recording, path: Path) -> None:
    import edfio

    is_bdf = path.suffix.lower() == ".bdf"
    file_type, signal_type = (edfio.Bdf, edfio.BdfSignal) if is_bdf else (edfio.Edf, edfio.EdfSignal)
    if unfit := [name for name in recording.channel_names if len(name) > _EDF_LABEL_LENGTH or not name.isascii()]:
        raise InputError(
            f"EDF allows only 16 Latin characters in a channel name. Rename {listed(unfit)}, or use .vhdr."
        )
    # A record holds a whole number of samples, and the file a whole number of records.
    rate = Fraction(recording.sfreq).limit_denominator(100)
    padding = -recording.signal.n_samples % rate.numerator
    markers = markers_to_write(recording)
    if padding:
        markers.append(Event("BAD_padding", recording.duration_s, duration_s=padding / recording.sfreq))
    signals: list[Any] = []
    for channel, samples in zip(recording.channels, _all_samples(recording), strict=True):
        samples = np.pad(np.nan_to_num(samples, posinf=0, neginf=0), (0, padding), mode="edge")
        unit = channel.unit.replace("µ", "u").encode("ascii", "ignore").decode()[:8]
        signals.append(signal_type(samples, float(rate), label=channel.name, physical_dimension=unit))
    stretch = recording.sfreq / float(rate)
    notes = [edfio.EdfAnnotation(round(m.onset_s * stretch, 6), m.duration_s or None, m.label) for m in markers]
    try:
        file_type(signals, data_record_duration=rate.denominator, annotations=notes).write(path)
    except ValueError as error:
        raise InputError(f"{path.name} cannot hold this recording ({error}). Write it as .vhdr.") from error


def _write_fif(recording: Recording, path: Path) -> None:
    import mne

    samples, types = _all_samples(recording), []
    for row, channel in zip(samples, recording.channels, strict=True):
        in_volts = channel.type in (ChannelType.EEG, ChannelType.EOG, ChannelType.ECG, ChannelType.EMG)
        factor = microvolts_per(channel.unit) if in_volts else 1.0 if channel.unit == "µS" else None
        row *= 1.0 if factor is None else factor * 1e-6
        is_typed = factor is not None or channel.type is ChannelType.TRIGGER
        types.append("gsr" if channel.unit == "µS" else channel.type.value if is_typed else "misc")
    info = mne.create_info(list(recording.channel_names), recording.sfreq, types)
    raw = mne.io.RawArray(samples, info, verbose="error")
    markers = markers_to_write(recording)
    onsets, durations = [marker.onset_s for marker in markers], [marker.duration_s for marker in markers]
    raw.set_annotations(mne.Annotations(onsets, durations, [marker.label for marker in markers]), verbose="error")
    raw.save(path, verbose="error")


_WRITERS: dict[str, Callable[[Recording, Path], None]] = {
    ".vhdr": _write_brainvision,
    ".edf": _write_edf,
    ".bdf": _write_edf,
    ".fif": _write_fif,
}
