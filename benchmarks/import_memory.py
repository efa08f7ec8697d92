"""Measures peak memory and CPU time of a verdict on three channels of a long 64-channel, 2 kHz recording.

    python -m benchmarks.import_memory [--gb 2] [--format vhdr --format edf ...]

Each format is written at a tenth of the size and at the full size, and analysed in a process of its own. The two
times are printed as a ratio, which stays near the ratio of the lengths or below it if the cost is linear. The signal
is noise, with a marker every 1.6 s. It needs as much free space in the temporary folder, and Linux or macOS.
"""

import argparse
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

RATE_HZ = 2000
BLOCK_S = 8
NAMES = ["Fz", "Cz", "Pz", *(f"E{number}" for number in range(4, 65))]
BLOCK = np.random.default_rng(0).normal(0, 20, (BLOCK_S * RATE_HZ, len(NAMES)))

_ANALYSE = """
import resource, sys, time
from pathlib import Path
from gkt_desktop import analyse
folder = Path(sys.argv[1]).parent
analyse(folder / "warm.vhdr", probe="1", events=folder / "warm.tsv")
start = time.process_time()
analyse(sys.argv[1], probe="1", events=folder / "events.tsv", channels=["Fz", "Cz", "Pz"])
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.process_time() - start, peak / 1e6)
"""


def _repeat(path: Path, start: bytes, block: bytes, count: int) -> int:
    with path.open("wb") as file:
        file.write(start)
        for _ in range(count):
            file.write(block)
    return count


def _brainvision(path: Path, size: float) -> int:
    channels = "".join(f"Ch{number}={name},,1,uV\n" for number, name in enumerate(NAMES, 1))
    path.write_text(
        f"[Common Infos]\nDataFile={path.stem}.eeg\nNumberOfChannels={len(NAMES)}\nSamplingInterval={1e6 / RATE_HZ}\n"
        f"[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n{channels}",
        encoding="utf-8",
    )
    block = BLOCK.astype("<f4").tobytes()
    return _repeat(path.with_suffix(".eeg"), b"", block, int(size / len(block)))


def _edf(path: Path, size: float) -> int:
    import edfio

    signals = [
        edfio.EdfSignal(x, RATE_HZ, label=n, physical_dimension="uV") for x, n in zip(BLOCK.T, NAMES, strict=True)
    ]
    content, header_bytes = edfio.Edf(signals).to_bytes(), 256 * (len(NAMES) + 1)
    count = int(size / (len(content) - header_bytes))
    header = content[:236] + f"{count * BLOCK_S:<8}".encode() + content[244:header_bytes]
    return _repeat(path, header, content[header_bytes:], count)


def _csv(path: Path, size: float) -> int:
    block = "".join(",".join(map(str, row)) + "\n" for row in BLOCK.round(4).tolist()).encode()
    return _repeat(path, f"Sample rate: {RATE_HZ}\n{','.join(NAMES)}\n".encode(), block, int(size / len(block)))


def _xdf(path: Path, size: float) -> int:
    def chunk(tag: int, content: bytes) -> bytes:
        return struct.pack("<BIHI", 4, len(content) + 6, tag, 1) + content

    channels = "".join(f"<channel><label>{name}</label><unit>microvolts</unit></channel>" for name in NAMES)
    header = (
        f"<info><name>Amplifier</name><type>EEG</type><nominal_srate>{RATE_HZ}</nominal_srate><channel_count>"
        f"{len(NAMES)}</channel_count><channel_format>float32</channel_format><desc><channels>{channels}</channels>"
        "</desc></info>"
    )
    block = chunk(3, struct.pack("<BI", 4, len(BLOCK)) + b"".join(b"\0" + row.tobytes() for row in BLOCK.astype("<f4")))
    return _repeat(path, b"XDF:" + chunk(2, header.encode()), block, int(size / len(block)))


WRITERS: dict[str, Callable[[Path, float], int]] = {"vhdr": _brainvision, "edf": _edf, "xdf": _xdf, "csv": _csv}


def _write_events(path: Path, blocks: int) -> None:
    onsets_s = np.arange(2, blocks * BLOCK_S - 2, 1.6)
    labels = np.random.default_rng(0).integers(1, 7, len(onsets_s))
    rows = "".join(f"{onset_s:.3f}\t{label}\n" for onset_s, label in zip(onsets_s, labels, strict=True))
    path.write_text(f"onset\ttrial_type\n{rows}", encoding="utf-8")


def _measure(suffix: str, size: float) -> tuple[float, float, float]:
    """Minutes of signal, CPU seconds and peak MB."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write_events(folder / "warm.tsv", _brainvision(folder / "warm.vhdr", 50e6))
        blocks = WRITERS[suffix](folder / f"long.{suffix}", size)
        _write_events(folder / "events.tsv", blocks)
        output = subprocess.check_output([sys.executable, "-c", _ANALYSE, folder / f"long.{suffix}"], text=True)
    seconds, peak_mb = map(float, output.split())
    return blocks * BLOCK_S / 60, seconds, peak_mb


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gb", type=float, default=2)
    parser.add_argument("--format", action="append", choices=WRITERS)
    arguments = parser.parse_args()
    for suffix in arguments.format or WRITERS:
        short, long = (_measure(suffix, arguments.gb * share * 1e9) for share in (0.1, 1))
        print(
            f"{suffix}: {arguments.gb:g} GB, {long[0]:.0f} min: peak {long[2]:.0f} MB, {long[1]:.1f} s of CPU; "
            f"{long[0] / short[0]:.1f} times the length took {long[1] / short[1]:.1f} times as long",
            flush=True,
        )


if __name__ == "__main__":
    main()
