"""How the recurrence features of a whole recording scale, on simulated trials.

    python -m benchmarks.recurrence_scaling [threads] [trials] [pictures] [compile]

With no argument it measures all four. `threads` goes by the wall clock, so run it on a quiet machine.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.recurrence_trials import SIZES, simulated_trials
from gkt_desktop.methods.recurrence_features import forget_features, recurrence_features
from gkt_desktop.model.trials import Waveforms
from gkt_desktop.recurrence import warmup
from gkt_desktop.recurrence.settings import RecurrenceSettings
from gkt_desktop.recurrence.trial import pictures_of

DEFAULT = RecurrenceSettings()


def recording(trials: int, samples: int) -> Waveforms:
    return Waveforms(simulated_trials(trials, samples)[:, None], np.arange(samples) / samples, samples, ("Cz",), {})


def seconds(trials: Waveforms, threads: int, clock: Callable[[], float]) -> float:
    forget_features()
    start = clock()
    recurrence_features(trials, DEFAULT, threads=threads)
    return clock() - start


def pictures() -> None:
    """Run first, so that the plain definitions can be timed before the kernels are loaded."""
    for _ in range(1 if warmup.kernels_loaded() else 2):
        costs = []
        for samples in SIZES:
            trials, start = simulated_trials(8, samples), time.process_time()
            for x in trials:
                pictures_of(x, DEFAULT)
            costs.append(f"{1000 * (time.process_time() - start) / len(trials):.1f} ms at {samples}")
        print(f"One trial's RP and FRP, {'kernels' if warmup.kernels_loaded() else 'plain NumPy'}: {', '.join(costs)}")
        warmup.warm_up()


def threads() -> None:
    warmup.warm_up()
    for samples in SIZES:
        trials = recording(100_000 // samples, samples)
        gains = [seconds(trials, 1, time.perf_counter) / seconds(trials, 2, time.perf_counter) for _ in range(7)]
        spread = f"{min(gains):.2f} to {max(gains):.2f}"
        print(f"Two threads against one, {samples} samples: {statistics.median(gains):.2f}× ({spread}; aim 1.7×)")


def trials() -> None:
    warmup.warm_up()
    few, many = recording(270, 250), recording(2700, 250)
    pairs = [(seconds(few, 1, time.process_time), seconds(many, 1, time.process_time)) for _ in range(3)]
    ratio = statistics.median(long / short for short, long in pairs)
    print(f"2700 trials of 250 samples: {min(long for _, long in pairs):.1f} s of CPU, {ratio:.1f}× as long as 270")
    for some in (few, many):
        forget_features()
        tracemalloc.start()
        values = recurrence_features(some, DEFAULT, threads=1).values
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"Peak memory beyond the input, {len(some)} trials: {peak / 1e6:.2f} MB (results {values.nbytes / 1e6:.2f})"
        )


def compilation() -> None:
    script = "import time; from gkt_desktop.recurrence import warmup; warmup.load_kernels(); print(time.process_time())"
    with tempfile.TemporaryDirectory() as empty:
        for step in ("First compilation", "Loading from the cache"):
            spent = subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"NUMBA_CACHE_DIR": empty})
            print(f"{step}, with imports: {float(spent):.1f} s of CPU")


PARTS = {"pictures": pictures, "threads": threads, "trials": trials, "compile": compilation}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(__doc__)
    with threadpool_limits(1):
        for name, measure in PARTS.items():
            if name in sys.argv[1:] or len(sys.argv) == 1:
                measure()
