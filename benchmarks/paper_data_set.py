"""Memory, time and resuming of `gkt evaluate FOLDER`, on a simulated data set as large as the main paper's.

python -m benchmarks.paper_data_set [--people 15] [--jobs 2]

The run is killed when a third of the people are done, resumed, and then repeated. Memory is summed over all its
processes, as /proc gives it, so this needs Linux.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from gkt_desktop.engine.papers.data_set import MOST_DEFAULT_JOBS
from gkt_desktop.formats.readers.paper_person import BASELINE_SAMPLES, CHANNELS, RATE_HZ, TRIAL_SAMPLES
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.simulation.examinee import bump

_P300_SHARES = np.array([0.5, 1, 0.8, 0.7, 0.8, 0.85, 0.7, 0.5, 0.4, 0.4, 0.15, 0.15, 0, 0])
_STEPS_PER_UV, _MOST_UV = 1000, 200
# One for each method, plan and part, and one for the person.
_CACHE_ENTRIES_PER_PERSON = 10


def simulated_trials(count: int, p300_uv: float, rng: np.random.Generator) -> FloatArray:
    """channels × samples, with the trials side by side and less their baseline."""
    noise = rng.standard_normal((len(CHANNELS) + 1, count, 2 * TRIAL_SAMPLES))
    eeg = lfilter([1.5], [1, -0.97], noise[1:] + 0.7 * noise[0])[:, :, TRIAL_SAMPLES:]
    times_s = (np.arange(TRIAL_SAMPLES) - BASELINE_SAMPLES) / RATE_HZ
    eeg += _P300_SHARES[:, None, None] * (p300_uv * bump(times_s, 0.42, 0.085) + 5 * bump(times_s, 0.2, 0.035))
    return np.asarray(eeg - eeg[:, :, :BASELINE_SAMPLES].mean(axis=2, keepdims=True)).reshape(len(CHANNELS), -1)


def write_data_set(
    root: Path, people: int, sessions: int, probes: int, p300_uv: float, write: Callable[[Path, FloatArray], object]
) -> None:
    """So many `people` in each group, and `probes` in each session."""
    rng = np.random.default_rng(0)
    for group, person, session in np.ndindex(2, people, sessions):
        folder = root / ("honest", "lying")[group] / f"subject{person + 1}" / f"session{session + 1}"
        for role, count, size in (("probe", probes, group), ("target", probes, 1), ("irrelevant", 4 * probes, 0)):
            (folder / role).mkdir(parents=True)
            write(folder / role / f"{role}.txt", simulated_trials(count, size * p300_uv, rng))


def _quick_writer() -> Callable[[Path, FloatArray], object]:
    """Looks each number's text up, since formatting 300 million of them would take longer than the run."""
    reach = _STEPS_PER_UV * _MOST_UV
    texts = np.array([f"{step / _STEPS_PER_UV:.3f} " for step in range(-reach, reach + 1)], dtype="S9")

    def write(path: Path, matrix: FloatArray) -> None:
        steps = np.clip(np.round(matrix * _STEPS_PER_UV).astype(int), -reach, reach) + reach
        path.write_bytes(b"\r\n".join(texts[row].tobytes().replace(b"\0", b"") for row in steps))

    return write


def _usage(group: int) -> tuple[float, dict[str, float]]:
    """The resident MB of a process group, with shared pages counted in each, and each process's CPU seconds."""
    pages, seconds = 0, {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            fields = stat.read_text().rpartition(")")[2].split()
            if int(fields[2]) == group:
                pages += int(fields[21])
                seconds[stat.parent.name] = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return pages * os.sysconf("SC_PAGE_SIZE") / 2**20, seconds


def _run(title: str, folder: Path, jobs: int, stop_at_entries: int | None = None) -> str:
    command = [sys.executable, "-m", "gkt_desktop.cli", "evaluate", str(folder / "data"), "--json", "--jobs", str(jobs)]
    environment = os.environ | {"GKT_HOME": str(folder / "home")}
    start, peak_mb, seconds = time.perf_counter(), 0.0, {}
    with (folder / "out.json").open("w") as out:
        process = subprocess.Popen(command, stdout=out, env=environment, start_new_session=True)
        try:
            while process.poll() is None:
                now_mb, used = _usage(process.pid)
                peak_mb, seconds = max(peak_mb, now_mb), seconds | used
                if stop_at_entries and len(list(folder.glob("home/**/cohorts/*/*.json"))) >= stop_at_entries:
                    break
                time.sleep(0.2)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)
            process.wait()
    wall_s = time.perf_counter() - start
    print(f"{title}: {wall_s:.0f} s, {sum(seconds.values()):.0f} s of CPU, at most {peak_mb:.0f} MB", flush=True)
    return (folder / "out.json").read_text()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=15, help="in each group")
    parser.add_argument("--jobs", type=int, default=MOST_DEFAULT_JOBS)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_data_set(folder / "data", arguments.people, 5, 30, 10.0, _quick_writer())
        sizes = [file.stat().st_size for file in folder.rglob("*.txt")]
        print(f"Simulated data: {len(sizes)} files, {sum(sizes) / 1e9:.2f} GB", flush=True)
        _run("Until killed", folder, arguments.jobs, 2 * arguments.people * _CACHE_ENTRIES_PER_PERSON // 3)
        resumed = _run("Resumed to the end", folder, arguments.jobs)
        again = _run("Once more, with everybody finished", folder, arguments.jobs)
    print("The two results are", "the same" if resumed == again else "DIFFERENT")
    for method_id, figures in json.loads(resumed)["methods"].items():
        print(method_id, {key: figures[key] for key in ("knowing", "unknowing", "cautions")})


if __name__ == "__main__":
    main()
