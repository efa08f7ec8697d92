"""`gkt features` on 900 simulated trials at three channels, against a script in which MNE only reads, filters and cuts
the same recording. Both are timed as whole processes, in turn.

python -m benchmarks.features_speed
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from gkt_desktop.formats.writing import write_recording
from gkt_desktop.simulation.session import Design, simulate

PASSES = 5
_WITH_MNE = """
import sys, mne
raw = mne.io.read_raw(sys.argv[1], preload=True).filter(0.3, 30)
events, _ = mne.events_from_annotations(raw, regexp=".*(probe|target|irrelevant)")
mne.Epochs(raw, events, tmin=-0.2, tmax=1.3, preload=True)
"""


def seconds(*arguments: str | Path) -> tuple[float, float]:
    """On the clock, and of CPU on all threads. Windows does not tell the latter."""
    # An installed program has its bytecode, so the first pass must be free to write it.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    before, began = os.times(), time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
    took, after = time.perf_counter() - began, os.times()
    return took, after.children_user + after.children_system - before.children_user - before.children_system


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "simulated.vhdr")
        write_recording(simulate(design=Design(repetitions=150))[0], path)
        ours = ("-m", "gkt_desktop.cli", "features", path, "--out", path.with_suffix(".csv"))
        passes = [(*seconds("-c", _WITH_MNE, path), *seconds(*ours)) for _ in range(1 + PASSES)][1:]
    mne_s, mne_cpu_s, our_s, our_cpu_s = map(median, zip(*passes, strict=True))
    print("| | MNE | gkt features | Ratio |\n|---|---|---|---|")
    for name, theirs, own in (("Clock (aim 1)", mne_s, our_s), ("CPU", mne_cpu_s, our_cpu_s)):
        if theirs:
            print(f"| {name} | {theirs:.2f} s | {own:.2f} s | {own / theirs:.2f} |")


if __name__ == "__main__":
    main()
