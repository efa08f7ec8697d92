"""Times the sliding-window measures against a loop over pyunicorn, and checks that their values are equal.

    python -m benchmarks.memory_speed [--trials N]

Simulated trials at 250 Hz with seven quadruples. The two take turns trial by trial, on one thread, timed by CPU time.
pyunicorn comes with the `benchmark` extra.
"""

import argparse
import time

import numpy as np
from scipy.spatial.distance import pdist
from threadpoolctl import threadpool_limits

from gkt_desktop.methods.memory.courses import recurrence_courses, sliding_for
from gkt_desktop.model.memory import MemorySettings
from gkt_desktop.model.progress import SILENT
from gkt_desktop.preparation.conditions import cut_conditions
from gkt_desktop.recurrence.sliding import Sliding
from gkt_desktop.simulation.memory import CONDITIONS, simulate_old_new


def pyunicorn_window(states: np.ndarray, sliding: Sliding) -> list[float]:
    from pyunicorn.timeseries import RecurrencePlot

    radius = sliding.radius_share * pdist(states).max()
    plot = RecurrencePlot(states, metric="euclidean", threshold=radius, silence_level=3)
    rate, shortest = plot.recurrence_rate(), sliding.min_diagonal
    vertical = [plot.laminarity(shortest), plot.trapping_time(shortest), plot.max_vertlength()]
    # It has no Theiler window, so the two diagonals beside the main one are emptied before it counts diagonal lines.
    np.fill_diagonal(plot.R[1:], 0)
    np.fill_diagonal(plot.R[:, 1:], 0)
    diagonal = [plot.determinism(shortest), plot.average_diaglength(shortest), plot.max_diaglength()]
    return [rate, *diagonal, plot.diag_entropy(shortest), *vertical]


def pyunicorn_courses(trial: np.ndarray, sliding: Sliding) -> np.ndarray:
    starts = range(trial.shape[1] - sliding.states + 1)
    quadruples = trial.reshape(-1, 4, trial.shape[1])
    courses = [[pyunicorn_window(four.T[at : at + sliding.states], sliding) for at in starts] for four in quadruples]
    return np.mean(courses, axis=0).T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    settings = MemorySettings()
    cut = cut_conditions(simulate_old_new(parser.parse_args().trials // 2), CONDITIONS, settings, 250.0, SILENT)
    # pyunicorn rounds its input to single precision, so both get values that this leaves unchanged.
    data, sliding = cut.data_uv.astype(np.float32).astype(np.float64), sliding_for(settings, 250.0)
    recurrence_courses(data[:1], sliding, SILENT)
    pyunicorn_window(data[0, :4, : sliding.states].T, sliding)
    ours_s = theirs_s = largest = 0.0
    with threadpool_limits(1):
        for trial in data:
            began = time.process_time()
            ours = recurrence_courses(trial[None], sliding, SILENT)[0]
            between = time.process_time()
            theirs = pyunicorn_courses(trial, sliding)
            ours_s, theirs_s = ours_s + between - began, theirs_s + time.process_time() - between
            largest = max(largest, np.abs(ours - theirs).max())
    print(f"{len(data)} trials, {len(cut.regions[0])} quadruples, {ours.shape[1]} windows of {sliding.states} samples")
    print(f"GKT Desktop {ours_s:.2f} s, pyunicorn {theirs_s:.1f} s: {theirs_s / ours_s:.0f} times as fast")
    print(f"Largest difference in any value: {largest:.1e}")


if __name__ == "__main__":
    main()
