"""The two formats that end in .cnt: Neuroscan's and ANT Neuro's."""

import struct
from pathlib import Path

import mne
import numpy as np

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import noted
from gkt_desktop.formats.errors import check_file, cut_short
from gkt_desktop.formats.readers.mne_objects import from_raw, mne_reading
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import ImportOptions
from gkt_desktop.windows_paths import let_libraries_open

_HEADER_BYTES, _CHANNEL_BYTES = 900, 75
_CHANNEL_COUNT_AT, _EVENT_TABLE_AT = 370, 886


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    size = check_file(path)
    with mne_reading(path, "CNT"), path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        if header.startswith((b"RIFF", b"RF64")):
            # ANT's library is native code, and is not given a file that it could run past the end of.
            (promised,) = struct.unpack_from("<I" if header.startswith(b"RIFF") else "<Q", header, 4)
            if promised > size:
                raise cut_short(path, f"{promised:,} bytes", f"{size:,}")
            let_libraries_open(path)
            return from_raw(mne.io.read_raw_ant(path), path, "ANT Neuro")
        if not header.startswith(b"Version"):
            raise InputError(f"{path.name} is neither a Neuroscan nor an ANT Neuro recording. Check the file.")
        (count,), (promised,) = (
            struct.unpack_from("<H", header, _CHANNEL_COUNT_AT),
            struct.unpack_from("<I", header, _EVENT_TABLE_AT),
        )
        limits.check_shape(path.name, count, 1, 1)
        if promised > size:
            raise cut_short(path, f"{promised:,} bytes and an event table", f"{size:,}")
        start = file.seek(_HEADER_BYTES + count * _CHANNEL_BYTES)
        bits = options.sample_bits or _sample_bits(file.read(min(4 * count * 2000, max(promised - start, 0))), count)
        recording = from_raw(mne.io.read_raw_cnt(path, data_format=f"int{bits}"), path, "Neuroscan")
    return noted(recording, [] if options.sample_bits else [Finding("cnt.sample_bits_guessed", bits=bits)])


def _sample_bits(content: bytes, n_channels: int) -> int:
    """The upper half of a 32-bit sample hardly moves. In a 16-bit file, those bytes are another channel's."""
    halves = np.frombuffer(content, "<i2", len(content) // (4 * n_channels) * 2 * n_channels).reshape(-1, n_channels, 2)
    lower, upper = (np.abs(np.diff(halves.astype(int), axis=0)) > 1).mean(axis=(0, 1))
    return 32 if upper < lower / 5 else 16
