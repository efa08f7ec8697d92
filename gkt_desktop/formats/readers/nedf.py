"""Neuroelectrics' NEDF. MNE's reader fails on stretches that do not begin with a block, and without accelerations."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from defusedxml.ElementTree import fromstring

from gkt_desktop.formats import limits
from gkt_desktop.formats.channels import make_channel
from gkt_desktop.formats.errors import check_file, cut_short, damaged, library_reading, reading, unread_kind
from gkt_desktop.formats.signals import chunks, clipped, read_values
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Channel, ChannelType, Recording
from gkt_desktop.model.source import ImportOptions

_HEADER_BYTES = 10240
_BLOCK_SAMPLES = 5
_STEP_UV = 2.4e6 / (6 * 8388607)


@dataclass(frozen=True, eq=False)
class _Blocks:
    """A block is the accelerations, then five samples: 24 bits for each electrode, any currents, and a marker."""

    path: Path
    n_samples: int
    n_electrodes: int
    acceleration_bytes: int
    sample_bytes: int
    marker_bytes: int

    def offset_of(self, sample: int) -> int:
        """Where the first `sample` samples end."""
        return _HEADER_BYTES + -(-sample // _BLOCK_SAMPLES) * self.acceleration_bytes + sample * self.sample_bytes

    def read(self, channels: Sequence[int], start: int, stop: int) -> FloatArray:
        start, stop = clipped(start, stop, self.n_samples)
        samples = np.empty((len(channels), stop - start))
        for first, last in chunks(start, stop, self.sample_bytes):
            rows = self._rows(first, last)
            for row, channel in enumerate(channels):
                is_marker = channel == self.n_electrodes
                cells = rows[:, -self.marker_bytes :] if is_marker else rows[:, 3 * channel : 3 * channel + 3]
                samples[row, first - start : last - start] = _big_endian(cells) * (1 if is_marker else _STEP_UV)
        return samples

    def _rows(self, first: int, last: int) -> np.ndarray:
        """samples × bytes"""
        skipped = first % _BLOCK_SAMPLES
        begin, end = self.offset_of(first - skipped), self.offset_of(last)
        content = read_values(self.path, np.dtype("u1"), begin, end - begin)
        block_bytes = self.acceleration_bytes + _BLOCK_SAMPLES * self.sample_bytes
        blocks = np.pad(content, (0, -len(content) % block_bytes)).reshape(-1, block_bytes)
        return blocks[:, self.acceleration_bytes :].reshape(-1, self.sample_bytes)[skipped : skipped + last - first]


def read(path: Path, options: ImportOptions, progress: Progress) -> Recording:
    size = check_file(path)
    with reading(path), path.open("rb") as file:
        text = file.read(_HEADER_BYTES).partition(b"\0")[0]
    with library_reading(path, "a NEDF file"):
        header = fromstring(text)
        if header.find("EEGSettings") is None or header.findtext("AdditionalChannelStatus", "OFF") != "OFF":
            raise unread_kind(path, "it has no EEG, or an additional channel", "Open the session's .easy file")
        names = [site.text or "" for site in header.findall("EEGSettings/EEGMontage/*")]
        n_electrodes, n_samples, lost = (
            int(header.findtext(f"EEGSettings/{key}") or 0)
            for key in ("TotalNumberOfChannels", "NumberOfRecordsOfEEG", "NumberOfPacketsLost")
        )
        sfreq = float(header.findtext("EEGSettings/EEGSamplingRate") or 0)
        has_accelerations = header.findtext("AccelerometerData") != "OFF"
        n_accelerations = int(header.findtext("NumberOfChannelsOfAccelerometer") or 0) * has_accelerations
    limits.check_shape(path.name, n_electrodes, sfreq, n_samples)
    if len(names) != n_electrodes or n_accelerations not in (0, 3):
        raise damaged(path, "its header's counts of channels do not agree")
    marker_bytes = 4 if header.findtext("NEDFversion") else 1
    # A Starstim stores two values of its current with each of the EEG.
    sample_bytes = 3 * n_electrodes * (1 if header.find("STIMSettings") is None else 3) + marker_bytes
    signal = _Blocks(path, n_samples, n_electrodes, 2 * n_accelerations, sample_bytes, marker_bytes)
    if size < signal.offset_of(n_samples):
        raise cut_short(path, f"{signal.offset_of(n_samples):,} bytes", f"{size:,}")
    # Blocks of another size than the header implies would be read as noise.
    if size > signal.offset_of(n_samples + max(n_samples // 100, 2 * _BLOCK_SAMPLES)):
        raise unread_kind(path, "it holds more than its header describes", "Open the session's .easy file")
    channels = (*(make_channel(name, "µV") for name in names), Channel("STI 014", ChannelType.TRIGGER, ""))
    notes = (Finding("device.lost_packets", packets=lost),) if lost > 0 else ()
    return Recording(path.name, sfreq, channels, signal, warnings=notes)


def _big_endian(cells: np.ndarray) -> np.ndarray:
    """Whole numbers from rows of bytes, with a sign if they have several."""
    width = cells.shape[1]
    values = cells.astype(np.int64) @ (256 ** np.arange(width)[::-1])
    return np.asarray(values - (width > 1) * (cells[:, 0] >= 128) * 256**width)
