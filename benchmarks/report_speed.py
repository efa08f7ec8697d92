"""The demo's full report against a plain verdict on a small simulated file, timed as whole processes, in turn.

python -m benchmarks.report_speed
"""

import os
import shutil
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.features_speed import seconds

PASSES = 7
_GKT = ("-m", "gkt_desktop.cli")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GKT_HOME"] = folder
        small, demo, case, pdf = (Path(folder, name) for name in ("small.vhdr", "demo.gkt", "case.gkt", "report.pdf"))
        seconds(*_GKT, "simulate", small)
        seconds(*_GKT, "case", "demo", demo)
        commands = {
            "A plain verdict on a small file": ("analyse", small),
            "The same, with its full report": ("analyse", small, "--report", pdf),
            "The demo's full report (aim 2)": ("case", "report", case, pdf),
        }
        passes = []
        for _ in range(1 + PASSES):
            # Each export adds to a case's audit trail.
            shutil.copy(demo, case)
            passes.append([seconds(*_GKT, *command) for command in commands.values()])
    print("| | Clock | Against the plain verdict | CPU |\n|---|---|---|---|")
    for place, name in enumerate(commands):
        clock_s, cpu_s = (median(one[place][kind] for one in passes[1:]) for kind in (0, 1))
        ratio = median(one[place][0] / one[0][0] for one in passes[1:])
        print(f"| {name} | {clock_s:.2f} s | {ratio:.2f} | {cpu_s:.2f} s |")


if __name__ == "__main__":
    main()
