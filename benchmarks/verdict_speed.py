"""The default verdict on 900 simulated trials, against MNE reading, filtering and cutting the same file; and how its
time grows with the questions and the items.

python -m benchmarks.verdict_speed
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import mne
from threadpoolctl import threadpool_limits

from gkt_desktop import analyse
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.head import CAPS
from gkt_desktop.simulation.session import Design, simulate

PASSES = 3
FEW = Design().channels
FILES = (
    (".vhdr", 250, FEW),
    (".vhdr", 1000, FEW),
    (".vhdr", 250, CAPS[64]),
    (".vhdr", 1000, CAPS[64]),
    (".edf", 500, CAPS[64]),
    (".fif", 256, CAPS[64]),
)
# Name: the small test, the one with ten times as much, the examinee, and whether it is a search.
GROWTH = {
    "Questions, 3 to 30": ({"questions": 3}, {"questions": 30}, {}, False),
    "Questions, 10 to 100, of unfair items": ({"questions": 10}, {"questions": 100}, {"item_spread_uv": 4}, False),
    "Items, 5 to 50": ({}, {"irrelevant_items": 49}, {}, False),
    "Items, 5 to 50, in a search": ({}, {"irrelevant_items": 49}, {}, True),
}
# The resource module's figure would include this process, from which the other is forked.
_PEAK = r"""
import re, sys, gkt_desktop
gkt_desktop.analyse(sys.argv[1])
print(re.search(r"VmHWM:\s*(\d+)", open("/proc/self/status").read())[1])
"""


def with_mne(path: Path) -> None:
    raw = mne.io.read_raw(path, preload=True).filter(0.3, 30)
    events, _ = mne.events_from_annotations(raw, regexp=".*(probe|target|irrelevant)")
    mne.Epochs(raw, events, tmin=-0.2, tmax=1.3, preload=True)


def cpu_seconds(work, path: Path, **options) -> float:
    start = time.process_time()
    work(path, **options)
    return time.process_time() - start


def peak_mb(path: Path) -> str:
    if sys.platform != "linux":
        return "–"
    done = subprocess.run([sys.executable, "-c", _PEAK, path], capture_output=True, text=True, check=True)
    return f"{int(done.stdout) / 1024:.0f} MB"


def against_mne(folder: Path) -> None:
    print("| File | MNE | Verdict | Ratio | Peak memory |\n|---|---|---|---|---|")
    for suffix, sfreq, channels in FILES:
        path = folder / f"simulated_raw{suffix}"
        write_recording(simulate(design=Design(repetitions=150, sfreq=sfreq, channels=channels))[0], path)
        passes = [(cpu_seconds(with_mne, path), cpu_seconds(analyse, path)) for _ in range(1 + PASSES)][1:]
        theirs, ours = (median(times) for times in zip(*passes, strict=True))
        name = f"{suffix}, {len(channels)} channels, {sfreq} Hz"
        print(f"| {name} | {theirs:.2f} s | {ours:.2f} s | {ours / theirs:.2f} | {peak_mb(path)} |", flush=True)


def growth(folder: Path) -> None:
    print("\n| Ten times the | Small | Large | Ratio |\n|---|---|---|---|")
    for name, (*designs, examinee, search) in GROWTH.items():
        times = []
        for design in designs:
            path = folder / "simulated.vhdr"
            write_recording(simulate(Examinee(**examinee), Design(sfreq=125, **design))[0], path)
            times.append(median(cpu_seconds(analyse, path, search=search) for _ in range(PASSES)))
        print(f"| {name} | {times[0]:.2f} s | {times[1]:.2f} s | {times[1] / times[0]:.1f} |", flush=True)


def main() -> None:
    mne.set_log_level("ERROR")
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        against_mne(Path(folder))
        growth(Path(folder))


if __name__ == "__main__":
    main()
