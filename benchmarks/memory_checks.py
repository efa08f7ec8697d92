"""Whether the memory analysis finds a simulated effect at its latency, and nothing under shuffled labels.

python -m benchmarks.memory_checks DATA_FOLDER [--shuffles N]
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from gkt_desktop.engine.memory import compare
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.model.memory import DISCOVERY_RATE
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import ImportOptions, Source
from gkt_desktop.simulation.memory import CONDITIONS, simulate_old_new


def latencies() -> None:
    for latency_ms in (350, 450, 650):
        comparison = compare(simulate_old_new(latency_ms=latency_ms, seed=latency_ms), CONDITIONS)
        found = [course.latency_ms for course in comparison.courses if course.latency_ms is not None]
        print(f"Simulated at {latency_ms} ms: {len(found)} of 8 measures find it, at {min(found)} to {max(found)} ms")


def shuffled(recording: Recording, conditions: tuple[str, str], shuffles: int) -> None:
    rng, events = np.random.default_rng(0), [event for event in recording.events if event.label in conditions]
    cells, tables, courses = [], [], []
    for _ in range(shuffles):
        labels = rng.permutation([event.label for event in events])
        relabelled = tuple(replace(event, label=str(label)) for event, label in zip(events, labels, strict=True))
        comparison = compare(replace(recording, events=relabelled), conditions)
        cells += [cell.p_value <= 0.05 for cell in comparison.table if cell.t is not None]
        tables.append(any(cell.q_value <= DISCOVERY_RATE for cell in comparison.table))
        courses += [bool(course.spans_ms) for course in comparison.courses if course.bands[0].mean.any()]
    print(
        f"{recording.name}, {shuffles} shuffles: p ≤ 0.05 in {np.mean(cells):.1%} of cells, a discovery in "
        f"{sum(tables)} tables, a span in {np.mean(courses):.1%} of time courses",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--shuffles", type=int, default=40)
    arguments = parser.parse_args()
    latencies()
    shuffled(simulate_old_new(trials=30, sfreq=125), CONDITIONS, arguments.shuffles)
    words = Source(paths=(arguments.data / "two-conditions" / "subject04-epo.fif",))
    shuffled(open_recording(words), ("unrelated", "related"), arguments.shuffles)
    squares = Source(
        paths=(arguments.data / "formats/eeglab/eeglab_data.set",), options=ImportOptions(label_field="position")
    )
    shuffled(open_recording(squares), ("1", "2"), arguments.shuffles)


if __name__ == "__main__":
    main()
