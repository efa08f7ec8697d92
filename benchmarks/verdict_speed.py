"""The default verdict on 900 simulated trials, against MNE reading, filtering and cutting the same file.

python -m benchmarks.verdict_speed
"""

import tempfile
import time
from pathlib import Path
from statistics import median

import mne
from threadpoolctl import threadpool_limits

from gkt_desktop import analyse
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.simulation.session import Design, simulate

PASSES = 7


def with_mne(path: Path) -> None:
    raw = mne.io.read_raw(path, preload=True).filter(0.3, 30)
    events, _ = mne.events_from_annotations(raw, regexp=".*(probe|target|irrelevant)")
    mne.Epochs(raw, events, tmin=-0.2, tmax=1.3, preload=True)


def cpu_seconds(work, path: Path) -> float:
    start = time.process_time()
    work(path)
    return time.process_time() - start


def main() -> None:
    mne.set_log_level("ERROR")
    print("| File | MNE | Verdict | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        for suffix, sfreq in ((".vhdr", 250), (".vhdr", 1000), (".edf", 500), (".fif", 256)):
            path = Path(folder) / f"simulated-{sfreq}_raw{suffix}"
            write_recording(simulate(design=Design(repetitions=150, sfreq=sfreq))[0], path)
            passes = [(cpu_seconds(with_mne, path), cpu_seconds(analyse, path)) for _ in range(1 + PASSES)][1:]
            theirs, ours = (median(times) for times in zip(*passes, strict=True))
            print(f"| {suffix}, {sfreq} Hz | {theirs:.2f} s | {ours:.2f} s | {ours / theirs:.2f} |")


if __name__ == "__main__":
    main()
