"""Small recordings in files, made without the code under test."""

import struct

import numpy as np

from gkt_desktop.formats.opening import open_recording
from gkt_desktop.model.recording import ChannelType
from gkt_desktop.model.source import ImportOptions, Source


def opened(*paths, events=(), **options):
    return open_recording(Source(paths=paths, events=events, options=ImportOptions(**options)))


def samples_of(recording, channels=None):
    return recording.signal.read(channels or range(len(recording.channels)), 0, recording.signal.n_samples)


def median_sd_uv(recording):
    return np.median(samples_of(recording, recording.channels_of(ChannelType.EEG)).std(axis=1))


def marks_of(recording):
    return [(event.label, round(event.onset_s * recording.sfreq)) for event in recording.events]


def warned(recording, words):
    return any(words in warning for warning in recording.warnings)


def noise_uv(*shape):
    return np.random.default_rng(0).normal(0, 20, shape).round(2)


def write_xdf(path, *streams):
    """A stream is a name, a type, a nominal rate, time stamps, and samples × channels or a list of labels."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    content = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (name, kind, rate, stamps, values) in enumerate(streams, 1):
        stream_id, is_text = struct.pack("<I", number), isinstance(values, list)
        header = (
            f"<info><name>{name}</name><type>{kind}</type><nominal_srate>{rate}</nominal_srate>"
            f"<channel_count>{1 if is_text else values.shape[1]}</channel_count>"
            f"<channel_format>{'string' if is_text else 'float32'}</channel_format></info>"
        )
        packed = [bytes([1, len(v)]) + v.encode() if is_text else v.astype("<f4").tobytes() for v in values]
        samples = b"".join(struct.pack("<Bd", 8, stamp) + value for stamp, value in zip(stamps, packed, strict=True))
        content += chunk(2, stream_id + header.encode())
        content += chunk(3, stream_id + struct.pack("<BI", 4, len(stamps)) + samples)
        content += chunk(4, stream_id + struct.pack("<dd", stamps[0], 0)) + chunk(6, stream_id + b"<info></info>")
    path.write_bytes(content)
    return path


def write_brainvision(path, samples, markers=(), sfreq=250, names=("Fz", "Cz", "Pz"), common="", unit="µV"):
    """`markers` are `type,description,position`."""
    path.with_suffix(".eeg").write_bytes(samples.T.astype("<f4").tobytes())
    channels = "".join(f"Ch{number}={name},,1,{unit}\n" for number, name in enumerate(names, 1))
    path.write_text(
        f"Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\n{common}\nDataFile={path.stem}.eeg\n"
        f"MarkerFile={path.stem}.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels={len(names)}\n"
        f"SamplingInterval={1e6 / sfreq}\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n{channels}",
        encoding="utf-8",
    )
    lines = "".join(f"Mk{number}={marker},1,0\n" for number, marker in enumerate(markers, 1))
    path.with_suffix(".vmrk").write_text(f"[Marker Infos]\n{lines}", encoding="utf-8")
    return path


def write_edf(path, samples, annotations=(), sfreq=250, names=("Fz", "Cz", "Pz"), unit="uV"):
    import edfio

    signals = [
        edfio.EdfSignal(row, sfreq, label=name, physical_dimension=unit)
        for row, name in zip(samples, names, strict=True)
    ]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(at, None, label) for label, at in annotations]).write(path)
    return path
