"""Measures how long the window stalls, and how soon Cancel acts, on a simulated recording of 900 trials.

    python -m benchmarks.window_stalls

A timer ticks on the window's thread every 2 ms, from the moment that the window shows. A stall is the gap between two
ticks. On a shared machine a gap also holds other programs' turns, so two bounds are given for an idle one: the CPU time
of the window's thread during the gap (the least it could be), and that of the whole process (the most).
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from benchmarks.window_driving import settle, wait
from gkt_desktop.gui.launch import start_window
from gkt_desktop.gui.panels import PAGES
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.dialog import Dialog

_SIMULATE = """
import sys
from pathlib import Path
from gkt_desktop.formats.protocol_file import write_protocol
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate
recording, protocol = simulate(Examinee(), Design(repetitions=150, sfreq=1000), seed=0)
write_recording(recording, Path(sys.argv[1], "test.vhdr"))
write_protocol(protocol, Path(sys.argv[1], "test.toml"))
"""


def _clocks() -> tuple[float, float, float]:
    return time.perf_counter(), time.thread_time(), time.process_time()


class Watch:
    def __init__(self) -> None:
        self.window = start_window()
        self.jobs = self.window.session.jobs
        self.jobs.crashed.connect(lambda error: sys.exit(f"A job failed: {error!r}"))
        self._gaps_s: list[tuple[float, float, float]] = []
        self._last = _clocks()
        self._timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self.tick)
        self._timer.start()

    def tick(self) -> None:
        before, self._last = self._last, _clocks()
        elapsed_s, thread_s, process_s = (now - then for now, then in zip(self._last, before, strict=True))
        self._gaps_s.append((elapsed_s, thread_s, min(elapsed_s, process_s)))

    def step(self, name: str, act: Callable[[], object]) -> None:
        self._gaps_s.clear()
        began = time.perf_counter()
        act()
        settle(self.window)
        longest = "".join(f"{1000 * max(gaps):9.0f} ms" for gaps in zip(*self._gaps_s, strict=True))
        print(f"{name:34} {time.perf_counter() - began:6.1f} s{longest}", flush=True)

    def cancel(self, method: str) -> None:
        """Cancels an analysis at several moments, and gives the longest wait until its thread had ended."""
        session, waits_s = self.window.session, []
        for turn, after_ms in enumerate((30, 100, 250, 600, 1500)):
            # Another band each time, so that nothing comes from a cache.
            preparation = session.protocol.preparation.changed(low_pass_hz=20 + turn)
            rule = session.protocol.rule.changed(shuffles=1_000_000)
            session.set_plan(session.protocol.changed(method=method, preparation=preparation, rule=rule))
            session.examine()
            wait(after_ms)
            if session.analysis.running:
                began = time.perf_counter()
                self.window.commands.run("cancel")
                while not self.jobs.idle:
                    wait(2)
                waits_s.append(time.perf_counter() - began)
        print(f"Cancel {method:27} {max(waits_s):6.2f} s at worst, of {len(waits_s)}", flush=True)


def run(watch: Watch, folder: Path) -> None:
    window = watch.window
    ask.save_file = lambda *_, **__: folder / "report.pdf"
    print(f"{'':34} {'took':>8}{'longest gap':>12}{'thread CPU':>12}{'process CPU':>12}")
    watch.step("Load libraries and kernels", lambda: None)
    watch.step("Open the recording", lambda: window.open_paths([folder / "test.toml", folder / "test.vhdr"]))
    watch.step("Analyse, with second opinions", lambda: window.commands.run("analyse"))
    watch.step("Export the PDF", lambda: window.commands.run("export_pdf"))
    for page in PAGES.values():
        watch.step(f"Turn to {page.title}", lambda page=page: window.show_page(page.id))
    ask.save_file = lambda *_, **__: folder / "picture.png"
    for page_id, dpi in (("trials", 300), ("trials", 1200), ("verdict", 300)):
        window.show_page(page_id)
        settle(window)
        watch.step(f"Preview {PAGES[page_id].title} as a picture", lambda: window.commands.run("export_picture"))
        dialog: Any = next(one for one in window.findChildren(Dialog) if one.isVisible())
        dialog.form.editors["dpi"].put(dpi)
        watch.step(f"Export it at {dpi} dots per inch", dialog.ok.click)
        (folder / "picture.png").unlink()
    for method in ("p300", "bad", "frp-knn"):
        watch.cancel(method)
    window.discard()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GKT_HOME"] = folder
        subprocess.run([sys.executable, "-c", _SIMULATE, folder], check=True)
        app = QApplication([])
        run(Watch(), Path(folder))
        app.quit()


if __name__ == "__main__":
    main()
