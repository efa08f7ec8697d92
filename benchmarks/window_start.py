"""Times the window's start against an empty PySide6 window with a pyqtgraph plot.

    python -m benchmarks.window_start [--rounds 9]

Each is a fresh process, timed from its start until its window has been painted. They take turns.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time

_FRAME = """
import os, time
from PySide6.QtWidgets import QApplication
app = QApplication([])
{start}
while not window.windowHandle().isExposed():
    app.processEvents()
window.repaint()
print(time.process_time(), flush=True)
os._exit(0)
"""
_PROGRAMS = {
    "Empty window with a plot": "import pyqtgraph; window = pyqtgraph.PlotWidget(); window.show()",
    "GKT Desktop": "from gkt_desktop.gui import launch; launch.obstacle(); window = launch.start_window()",
}


def _time(start: str, home: str) -> tuple[float, float]:
    """Elapsed and CPU seconds."""
    began = time.perf_counter()
    command = [sys.executable, "-c", _FRAME.format(start=start)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | {"GKT_HOME": home}) as child:
        assert child.stdout
        cpu_s = float(child.stdout.readline())
        return time.perf_counter() - began, cpu_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=9)
    with tempfile.TemporaryDirectory() as home:
        rounds = [[_time(start, home) for start in _PROGRAMS.values()] for _ in range(parser.parse_args().rounds + 1)]
    # The first round only fills the disk's cache.
    medians = [[statistics.median(one) for one in zip(*times, strict=True)] for times in zip(*rounds[1:], strict=True)]
    for name, (elapsed_s, cpu_s) in zip(_PROGRAMS, medians, strict=True):
        print(f"{name:26} {elapsed_s:5.2f} s elapsed  {cpu_s:5.2f} s CPU")
    empty, ours = medians
    print(f"{'Ratio (aim: 2 at most)':26} {ours[0] / empty[0]:5.2f}            {ours[1] / empty[1]:5.2f}")


if __name__ == "__main__":
    main()
