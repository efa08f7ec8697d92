"""How long the trial viewer takes to repaint after a step and after a cursor move, and whether it keeps up with a
held arrow key, at the default 250 samples a trial and at 1000.

    python -m benchmarks.viewer

It opens the real window, so it needs a display; `xvfb-run` serves on a machine without one. A step counts from the key
press until every plot is painted. The next trial's images are made meanwhile, and count only in its CPU time.
"""

import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks import window_driving
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.gui.launch import start_window
from gkt_desktop.gui.trials.plots.pointing import PointingPlot
from gkt_desktop.gui.trials.views.trio import Trio
from gkt_desktop.gui.window import MainWindow
from gkt_desktop.recurrence.warmup import warm_up
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.head import SITES
from gkt_desktop.simulation.session import Design, simulate

STEPS_A_SECOND = {250: 30, 1000: 20}
"""The aim, by the samples in a trial."""
REPEATS, LISTED = 40, 25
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


def timed(window: MainWindow, act: Callable[[int], None], state: Callable[[], object]) -> tuple[list[float], float]:
    """From each act until the last plot was painted; and the CPU time of one on all threads. Both in ms."""
    paints, times_ms, cpu_s = Paints(window), [], time.process_time()
    for repeat in range(REPEATS):
        before, seen, began = state(), paints.count, time.perf_counter()
        act(repeat)
        painted = time.perf_counter()
        for _ in settle(window):
            if paints.count > seen:
                seen, painted = paints.count, time.perf_counter()
        times_ms.append(1000 * (painted - began))
        assert state() != before, "Nothing changed on screen."
    paints.deleteLater()
    return times_ms, 1000 * (time.process_time() - cpu_s) / REPEATS


def held(window: MainWindow, trio: Trio, rate: int) -> int:
    """How many of the steps were painted in all three plots. As from a keyboard, late presses queue up."""
    painted = {plot.viewport(): set() for plot in (trio.waveform, trio.plot, trio.fuzzy_plot)}

    class Watcher(QObject):
        def eventFilter(self, watched: QObject, event: QEvent) -> bool:
            if event.type() == _PAINT:
                painted[watched].add(trio.shown.index)
            return False

    watcher, first, began = Watcher(), trio.shown.index, time.perf_counter()
    for canvas in painted:
        canvas.installEventFilter(watcher)
    for repeat in range(REPEATS):
        if (early_ms := round(1000 * (began + repeat / rate - time.perf_counter()))) > 0:
            window_driving.wait(early_ms)
        QTest.keyClick(window, Qt.Key.Key_Right)
    window_driving.settle(window)
    return len(set.intersection(*painted.values()) - {first})


def measure(window: MainWindow, trio: Trio, title: str, rate: int) -> None:
    # From the foot of the list, so that it scrolls at every step.
    window.session.selection.select([0])
    for _ in range(LISTED):
        QTest.keyClick(window, Qt.Key.Key_Right)
    window_driving.settle(window)
    canvas = trio.plot.viewport()
    places = [canvas.mapTo(window, trio.plot.pixel_at(ms, 450).toPoint()) for ms in (350, 550)]
    steps, cpu_ms = timed(window, lambda _: QTest.keyClick(window, Qt.Key.Key_Right), lambda: trio.shown.index)
    painted = held(window, trio, rate)
    moves, _ = timed(
        window, lambda n: QTest.mouseMove(window.windowHandle(), places[n % 2]), lambda: trio.waveform.lines_x
    )
    step, cursor = (f"{statistics.median(times):.1f} ({np.percentile(times, 95):.0f})" for times in (steps, moves))
    print(f"| {title} | {step} | {cpu_ms:.1f} | {painted} of {REPEATS} | {cursor} |", flush=True)


def measure_views(window: MainWindow, samples: int) -> None:
    recording, protocol = simulate(Examinee(), Design(sfreq=float(samples), channels=tuple(SITES)), seed=0)
    fine = protocol.changed(preparation=protocol.preparation.changed(rate_hz=samples))
    window.session.adopt(Inputs(fine).with_recording(recording))
    window.show_page("trials")
    window_driving.settle(window)
    QTest.qWaitForWindowActive(window)
    panel, rate = window.page("trials"), STEPS_A_SECOND[samples]
    trio = panel.viewer.current.trio
    assert trio.shown.images.series_uv.size == samples
    print(f"\n{samples} samples; medians (and 95th percentiles) in ms\n")
    print(f"| Lower view | Step (aim {1000 // rate}) | Its CPU | Painted at {rate} a second | Cursor (aim 16) |")
    print("|---|---|---|---|---|")
    panel.enlarge.click()
    measure(window, trio, "None", rate)
    window.session.selection.set_zoom(250, 650)
    measure(window, trio, "None, zoomed", rate)
    window.session.selection.show_whole()
    panel.bench.pin(0)
    panel.workbench.click()
    for title in ("All trials", "States", "Embedding", "Pinned", "Score", "Scalp"):
        panel.viewer.show_view(title)
        measure(window, trio, title, rate)
    panel.viewer.view.when.set_value(True)
    measure(window, trio, "Scalp, at the cursor", rate)
    panel.viewer.view.when.set_value(False)
    window.show_page("features")
    window_driving.settle(window)
    measure(window, window.page("features").inspector.current.trio, "The Features panel", rate)


def main() -> None:
    app = QApplication([])
    warm_up()
    window = start_window()
    window.resize(1366, 740)
    window.activateWindow()
    for samples in STEPS_A_SECOND:
        measure_views(window, samples)
    window.discard()
    app.quit()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        # The benchmark must not change the user's window settings.
        os.environ["GKT_HOME"] = home
        main()
