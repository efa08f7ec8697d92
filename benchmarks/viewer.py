"""How long the trial viewer takes to repaint after a step and after a cursor move, at 1000 samples a trial.

    python -m benchmarks.viewer

It opens the real window, so it needs a display; `xvfb-run` serves on a machine without one. A step counts from the key
press until the new trial's images are computed and every plot is painted.
"""

import gc
import os
import statistics
import tempfile
import time
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QEventLoop, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gkt_desktop.gui.window import MainWindow
from gkt_desktop.recurrence.warmup import warm_up
from gkt_desktop.simulation.examinee import SITES, Examinee
from gkt_desktop.simulation.session import Design, simulate

STEP_AIM_MS, CURSOR_AIM_MS = 50, 16
REPEATS = 20


def settle(window: MainWindow) -> None:
    """Until no job runs and nothing waits to be drawn."""
    quiet_rounds = 0
    while quiet_rounds < 3:
        idle = window.session.jobs.idle
        QApplication.processEvents(
            QEventLoop.ProcessEventsFlag(0) if idle else QEventLoop.ProcessEventsFlag.WaitForMoreEvents
        )
        quiet_rounds = quiet_rounds + 1 if idle else 0


def timed(
    window: MainWindow, act: Callable[[int], None], state: Callable[[], object]
) -> tuple[list[float], list[float]]:
    """CPU time of all threads, and time on the clock, in ms."""
    cpu_ms, clock_ms = [], []
    for repeat in range(REPEATS):
        before, cpu, clock = state(), time.process_time(), time.perf_counter()
        act(repeat)
        settle(window)
        cpu_ms.append(1000 * (time.process_time() - cpu))
        clock_ms.append(1000 * (time.perf_counter() - clock))
        assert state() != before, "Nothing changed on screen."
    return cpu_ms, clock_ms


def measure(window: MainWindow, title: str) -> None:
    viewer = window.page("trials").viewer
    settle(window)
    trio, canvas = viewer.current.trio, viewer.current.trio.plot.viewport()
    steps = timed(window, lambda _: QTest.keyClick(window, Qt.Key.Key_Right), lambda: trio.shown.index)
    moves = timed(
        window,
        lambda n: QTest.mouseMove(window.windowHandle(), canvas.mapTo(window, QPoint(70 + 3 * n, 180 - 2 * n))),
        lambda: trio.waveform.lines_x,
    )
    cells = [
        f"{statistics.median(cpu):6.1f} {np.percentile(cpu, 95):6.1f} {statistics.median(clock):6.1f}"
        for cpu, clock in (steps, moves)
    ]
    print(f"{title:12}", *cells, sep="    ")


def main() -> None:
    app = QApplication([])
    gc.disable()  # as in the program, where a timer collects
    warm_up()
    recording, protocol = simulate(Examinee(), Design(sfreq=1000.0, channels=tuple(SITES)), seed=0)
    window = MainWindow()
    window.resize(1366, 740)
    window.show()
    window.activateWindow()
    window.session.adopt(recording, protocol.changed(preparation=protocol.preparation.changed(rate_hz=1000)))
    window.show_page("trials")
    settle(window)
    QTest.qWaitForWindowActive(window)
    panel = window.page("trials")
    assert panel.viewer.current.trio.shown.images.series_uv.size == 1000
    panel.bench.pin(0)
    panel.workbench.click()
    print(f"{'':16}Step (aim {STEP_AIM_MS} ms)        Cursor (aim {CURSOR_AIM_MS} ms)")
    print(f"{'Lower view':12}", *["   CPU    95%  clock"] * 2, sep="    ")
    for title in ("All trials", "States", "Embedding", "Pinned", "Score", "Scalp"):
        window.session.selection.select([0])
        panel.viewer.show_view(title)
        measure(window, title)
    panel.viewer.view.when.set_value(True)
    measure(window, "Scalp, live")
    window.discard()
    app.quit()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        # The benchmark must not change the user's window settings.
        os.environ["GKT_HOME"] = home
        main()
