"""Writes a simulated sender's outlets to an XDF file, laid out as LabRecorder does on the same computer."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.senders.emission import Sender, Truth
from benchmarks.senders.outlet import Outlet
from benchmarks.senders.scene import Scene
from benchmarks.senders.virtual_lsl import CORRECTION_ERROR_S

_SAMPLES_EVERY_S, _OFFSET_EVERY_S, _BOUNDARY_EVERY_S = 0.5, 5.0, 10.0
_FILE_HEADER, _STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET, _BOUNDARY, _STREAM_FOOTER = range(1, 7)
_BOUNDARY_MARK = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
_PROLOGUE = '<?xml version="1.0"?>'


def write_xdf(path: Path, sender: Sender, scene: Scene) -> Truth:
    """The file holds every sample of the truth. A script that was restarted gives a further stream."""
    if sender.board is not None:
        raise ValueError("A BrainFlow board has no outlet to record.")
    emission = sender.emit(scene)
    timed = [(time_s, _chunk(_BOUNDARY, _BOUNDARY_MARK)) for time_s in _every(_BOUNDARY_EVERY_S, 0, scene.duration_s)]
    for number, outlet in enumerate(emission.outlets, 1):
        timed += _stream(struct.pack("<I", number), outlet, scene)
    timed.sort(key=lambda entry: entry[0])
    header = _chunk(_FILE_HEADER, f"{_PROLOGUE}<info><version>1.0</version></info>".encode())
    path.write_bytes(b"".join([b"XDF:", header, *(chunk for _, chunk in timed)]))
    return emission.truth


def _stream(stream_id: bytes, outlet: Outlet, scene: Scene) -> Iterator[tuple[float, bytes]]:
    start_s, stop_s = max(outlet.opens_s, 0.0), min(outlet.closes_s, scene.duration_s)
    yield start_s, _chunk(_STREAM_HEADER, stream_id + outlet.xml(scene).encode())

    stamps = outlet.stamps(scene.clocks)
    # A stamp that follows from the one before is left out.
    is_stamped = np.isin(np.arange(len(stamps)), outlet.push_ends - outlet.push_sizes + 1)
    rounds = np.ceil(outlet.push_times_s / _SAMPLES_EVERY_S).repeat(outlet.push_sizes)
    for turn, start, count in zip(*np.unique(rounds, return_index=True, return_counts=True), strict=True):
        part = slice(start, start + count)
        packed = _packed(outlet.samples[part], stamps[part], is_stamped[part])
        yield max(start_s, turn * _SAMPLES_EVERY_S), _chunk(_SAMPLES, stream_id + _length(count) + packed)

    random, offsets = scene.random(outlet.uid(scene)), ""
    for time_s in _every(_OFFSET_EVERY_S, start_s, stop_s):
        clock, offset = scene.clocks.lsl + time_s, random.normal(0, CORRECTION_ERROR_S)
        offsets += f"<offset><time>{clock}</time><value>{offset}</value></offset>"
        yield time_s, _chunk(_CLOCK_OFFSET, stream_id + struct.pack("<dd", clock, offset))

    first, last = stamps[[0, -1]] if len(stamps) else (0, 0)
    footer = (
        f"{_PROLOGUE}<info><first_timestamp>{first}</first_timestamp><last_timestamp>{last}</last_timestamp>"
        f"<sample_count>{len(stamps)}</sample_count><clock_offsets>{offsets}</clock_offsets></info>"
    )
    yield np.inf, _chunk(_STREAM_FOOTER, stream_id + footer.encode())


def _packed(samples: np.ndarray, stamps: np.ndarray, is_stamped: np.ndarray) -> bytes:
    if samples.dtype == object:
        return b"".join(
            struct.pack("<Bd", 8, stamp) + b"".join(_length(len(text)) + text for text in sample)
            for sample, stamp in zip(samples, stamps, strict=True)
        )
    sizes = (8 * is_stamped[:, None]).astype(np.uint8)
    table = np.hstack([sizes, stamps[:, None].astype("<f8").view(np.uint8), samples.view(np.uint8)])
    is_written = np.ones(table.shape, bool)
    is_written[~is_stamped, 1:9] = False
    return table[is_written].tobytes()


def _every(step_s: float, start_s: float, stop_s: float) -> list[float]:
    return np.arange(start_s + step_s, stop_s, step_s).tolist()


def _length(count: int) -> bytes:
    return struct.pack("<BB", 1, count) if count < 256 else struct.pack("<BI", 4, count)


def _chunk(tag: int, content: bytes) -> bytes:
    return _length(len(content) + 2) + struct.pack("<H", tag) + content
