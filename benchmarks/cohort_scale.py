"""How the time and memory of evaluating p300 grow with a cohort.

    python -m benchmarks.cohort_scale [--real COHORT.csv]

Each size runs in a fresh process on one core, without the cache. Memory is read on Linux and macOS.
"""

import argparse
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

from gkt_desktop.engine.cohort.evaluation import evaluate
from gkt_desktop.engine.cohort.rows import Plan
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.model.cohort import Cohort, CohortRow
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import simulate

SIZES = (12, 120)


def simulated_rows(folder: Path, people: int) -> tuple[CohortRow, ...]:
    rows = []
    for seed in range(people):
        path, knowing = folder / f"{seed}.vhdr", seed % 2 == 0
        write_recording(simulate(Examinee(knowing=knowing), seed=seed)[0], path)
        rows.append(CohortRow(f"Simulated examinee {seed}", (path,), knowing))
    return tuple(rows)


def cost(cohort: Cohort) -> tuple[float, float]:
    """CPU seconds once the libraries are loaded, and the peak memory in MB."""
    workers = Workers(jobs=1, cache=False)
    evaluate(replace(cohort, rows=cohort.rows[:1]), Plan(), workers)
    started = time.process_time()
    evaluate(cohort, Plan(), workers)
    return time.process_time() - started, peak_mb()


def peak_mb() -> float:
    # Linux hands a parent's peak on to its child in ru_maxrss, but not in VmHWM.
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_text(encoding="utf-8").partition("VmHWM:")[2].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--real", type=Path, help="Also time the whole command on this cohort.")
    real = parser.parse_args().real
    if real:
        started = time.perf_counter()
        command = [sys.executable, "-m", "gkt_desktop.cli", "evaluate", str(real), "--no-cache", "--jobs", "1"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        print(f"{real}: {used.ru_utime + used.ru_stime:.1f} s of CPU, {time.perf_counter() - started:.1f} s in all")
    with tempfile.TemporaryDirectory() as folder:
        rows, costs = simulated_rows(Path(folder), max(SIZES)), []
        for size in SIZES:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                costs.append(fresh.submit(cost, Cohort("Simulated", rows[:size])).result())
            print(f"{size} simulated people: {costs[-1][0]:.2f} s of CPU, {costs[-1][1]:.0f} MB")
    (few_s, few_mb), (many_s, many_mb) = costs
    print(f"Ten times the people: {many_s / few_s:.1f} times the time, {many_mb / few_mb:.2f} times the memory")


if __name__ == "__main__":
    main()
