"""Records 64 simulated channels at 1 kHz over real LSL while the presenter runs and the examiner's view is on show.

    python -m benchmarks.live_endurance [--minutes 10]

It runs under Xvfb, in a network namespace with only loopback. Xvfb has no vertical sync and draws in software, so the
late frames say how the program fares on this computer, and nothing about a real display.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.live_isolation import enter_isolation, peer

CHANNELS, SFREQ = 64, 1000
_TICK_MS = 10
_TRIAL_S, _ITEMS = 1.6, 6


def run(minutes: float, folder: Path) -> None:
    import psutil
    from PySide6.QtCore import Qt, QTimer

    from benchmarks.live_examiner import Examiner
    from gkt_desktop.formats.journal.log import read_log
    from gkt_desktop.formats.journal.reading import read_journal

    examiner, process = Examiner(folder / "home"), psutil.Process()
    examiner.choose(examiner.panel.builder.settings.paradigm, "Only watching")
    examiner.set_timing(practice_repetitions=0, blocks=1, repetitions=np.ceil(60 * minutes / _TRIAL_S / _ITEMS))
    ticks = np.ones((round(2 * 60_000 * minutes / _TICK_MS) + 10_000, 2))
    ticked, memory_mb, loads = [0], [], []

    def tick() -> None:
        ticks[ticked[0]] = time.perf_counter(), time.process_time()
        ticked[0] += 1

    def measure() -> None:
        memory_mb.append(process.memory_info().rss / 1e6)
        loads.append(os.getloadavg()[0])

    timers = [QTimer(interval=ms, timerType=Qt.TimerType.PreciseTimer) for ms in (_TICK_MS, 5000)]
    with peer("amplifier", CHANNELS, SFREQ):
        examiner.connect_to("Simulated amplifier", "Full screen")
        examiner.start()
        test = examiner.panel.test
        for timer, work in zip(timers, (tick, measure), strict=True):
            timer.timeout.connect(work)
            timer.start()
        examiner.wait(examiner.keep_going, 120 * minutes + 60)
        for timer in timers:
            timer.stop()
        kept = folder / "kept.gktrec"
        kept.hardlink_to(test.place.file.growing_files[0].path)
        examiner.window.discard()

    recording, marks = read_journal(kept), [mark for mark in read_log(kept).marks if mark.trial]
    steps = np.diff(recording.signal.read([CHANNELS - 1], 0, recording.signal.n_samples)[0])
    elapsed_ms, cpu_ms = 1000 * np.diff(ticks[: ticked[0]], axis=0).T
    late = np.array([mark.late_frames for mark in marks])
    settled = memory_mb[len(memory_mb) // 10 :]
    lost, repeated = int((steps - 1).clip(0).sum()), int((steps < 1).sum())
    usual_ms, own_ms = np.quantile(elapsed_ms, 0.99), np.minimum(elapsed_ms, cpu_ms).max()
    print(f"Recorded     {recording.signal.n_samples:,} samples of {CHANNELS} channels, {recording.duration_s:.0f} s")
    print(f"Samples      {lost} lost, {repeated} repeated, {len(recording.breaks)} gaps")
    print(f"File         {kept.stat().st_size / 1e6:.0f} MB")
    print(f"Memory (MB)  {settled[0]:.0f} after a tenth, {settled[-1]:.0f} at the end, {max(settled):.0f} at most")
    print(f"Window       a {_TICK_MS} ms timer came within {usual_ms:.0f} ms 99 times in 100")
    print(f"             longest wait {elapsed_ms.max():.0f} ms, or {own_ms:.0f} ms by this process's CPU time")
    print(f"CPU          {cpu_ms.sum() / elapsed_ms.sum():.0%} of a core, at a mean load of {np.mean(loads):.1f}")
    print(f"Late frames  {(late > 0).sum()} of {len(late)} showings, by at most {late.max()} frames")


if __name__ == "__main__":
    enter_isolation("benchmarks.live_endurance", with_screen=True)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10)
    with tempfile.TemporaryDirectory() as scratch:
        run(parser.parse_args().minutes, Path(scratch))
