"""How long the trial viewer takes to repaint after a step and after a cursor move, at 1000 samples a trial.

    python -m benchmarks.viewer

It opens the real window, so it needs a display; `xvfb-run` serves on a machine without one. A step counts from the key
press until every plot is painted. The next trial's images are made afterwards; that is waited for, but not counted.
"""

import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QObject, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks import window_driving
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.gui.launch import start_window
from gkt_desktop.gui.trials.plots.pointing import PointingPlot
from gkt_desktop.gui.window import MainWindow
from gkt_desktop.recurrence.warmup import warm_up
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.head import SITES
from gkt_desktop.simulation.session import Design, simulate

STEP_AIM_MS, CURSOR_AIM_MS = 50, 16
REPEATS = 40
_PAINT = QEvent.Type.Paint


class Paints(QObject):
    """Counts how often the window's plots are painted."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self.count = 0
        for plot in window.findChildren(PointingPlot):
            plot.viewport().installEventFilter(self)

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        self.count += event.type() == _PAINT
        return False


def settle(window: MainWindow) -> Iterator[None]:
    """Yields after each round of events, until no job runs and nothing waits to be drawn."""
    quiet_rounds = 0
    while quiet_rounds < 3:
        idle = window.session.jobs.idle
        QApplication.processEvents(
            QEventLoop.ProcessEventsFlag(0) if idle else QEventLoop.ProcessEventsFlag.WaitForMoreEvents
        )
        quiet_rounds = quiet_rounds + 1 if idle else 0
        yield


def timed(window: MainWindow, act: Callable[[int], None], state: Callable[[], object]) -> list[float]:
    """From each act until the last plot was painted, in ms."""
    paints, times_ms = Paints(window), []
    for repeat in range(REPEATS):
        before, seen, began = state(), paints.count, time.perf_counter()
        act(repeat)
        painted = time.perf_counter()
        for _ in settle(window):
            if paints.count > seen:
                seen, painted = paints.count, time.perf_counter()
        times_ms.append(1000 * (painted - began))
        assert state() != before, "Nothing changed on screen."
    return times_ms


def measure(window: MainWindow, title: str) -> None:
    viewer = window.page("trials").viewer
    window_driving.settle(window)
    trio, canvas = viewer.current.trio, viewer.current.trio.plot.viewport()
    steps = timed(window, lambda _: QTest.keyClick(window, Qt.Key.Key_Right), lambda: trio.shown.index)
    moves = timed(
        window,
        lambda n: QTest.mouseMove(window.windowHandle(), canvas.mapTo(window, QPoint(70 + 2 * n, 180 - n))),
        lambda: trio.waveform.lines_x,
    )
    cells = [f"{statistics.median(times):8.1f} {np.percentile(times, 95):8.1f}" for times in (steps, moves)]
    print(f"{title:12}", *cells, sep="    ")


def main() -> None:
    app = QApplication([])
    warm_up()
    recording, protocol = simulate(Examinee(), Design(sfreq=1000.0, channels=tuple(SITES)), seed=0)
    window = start_window()
    window.resize(1366, 740)
    window.activateWindow()
    fine = protocol.changed(preparation=protocol.preparation.changed(rate_hz=1000))
    window.session.adopt(Inputs(fine).with_recording(recording))
    window.show_page("trials")
    window_driving.settle(window)
    QTest.qWaitForWindowActive(window)
    panel = window.page("trials")
    assert panel.viewer.current.trio.shown.images.series_uv.size == 1000
    print(f"{'':16}Step (aim {STEP_AIM_MS} ms)     Cursor (aim {CURSOR_AIM_MS} ms)")
    print(f"{'Lower view':12}", *["  median      95%"] * 2, sep="    ")
    panel.enlarge.click()
    measure(window, "None")
    panel.bench.pin(0)
    panel.workbench.click()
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
