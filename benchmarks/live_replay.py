"""Streams real recordings with mne-lsl's player, records them into a case, and compares each with its file.

    python -m benchmarks.live_replay FOLDER [--people N] [--seconds S]

FOLDER holds the number-test recordings with their cohort.csv. All are played at once, in real time, in a network
namespace with only loopback. It prints a line of JSON for each.
"""

import argparse
import csv
import json
import os
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.live_isolation import enter_isolation, peer
from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.sources.lsl import LslSource
from gkt_desktop.acquisition.sources.lsl_inlet import find_streams
from gkt_desktop.engine.cases.changes import Place, add_examination
from gkt_desktop.engine.cases.consent import obstacles, start_despite
from gkt_desktop.engine.cases.recording import finish_recording
from gkt_desktop.engine.cases.storing import load_inputs
from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.engine.live import begin_test
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.model.protocol import Item, Protocol, Question, Role
from gkt_desktop.model.recording import EventKind, Recording
from gkt_desktop.model.source import Source


def protocol_of(row: dict[str, str]) -> Protocol:
    irrelevant = [Item(label=label, role=Role.IRRELEVANT) for label in row["irrelevant"].split("|")]
    return Protocol(questions=(Question(items=(Item(label=row["probe"], role=Role.PROBE), *irrelevant)),))


def compare(streamed: Recording, original: Recording) -> dict[str, object]:
    count, rows = streamed.signal.n_samples, range(len(original.channels))
    ours, theirs = (
        [
            event
            for event in recording.events
            if event.kind is EventKind.STIMULUS and event.onset_s < streamed.duration_s
        ]
        for recording in (streamed, original)
    )
    shifts = [round((one.onset_s - other.onset_s) * original.sfreq) for one, other in zip(ours, theirs, strict=False)]
    return {
        "samples": count,
        "same_samples": np.allclose(streamed.signal.read(rows, 0, count), original.signal.read(rows, 0, count), 1e-6),
        "markers": len(ours),
        "same_markers": [event.label for event in ours] == [event.label for event in theirs],
        "marker_shifts": sorted(set(shifts)),
        "gaps": len(streamed.breaks),
    }


def run(folder: Path, people: int | None, seconds: float | None) -> None:
    with (folder / "cohort.csv").open(encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table) if row["truth"] == "knowing"][:people]
    paths, file, tests = [folder / row["recording"] for row in rows], CaseFile.new(), []
    originals = [open_recording(Source(paths=(path,))) for path in paths]
    with peer("player", *paths, *(["--seconds", seconds] if seconds else [])) as player:
        found = {stream.name: stream for _ in range(1 + len(rows) // 4) for stream in find_streams()}
        for number, row in enumerate(rows):
            recorder = Recorder(LslSource(found[f"player-{number}"], found[f"player-{number}-annotations"]))
            place = Place(file, add_examination(file))
            start_despite(place, obstacles(file.case, place.key, protocol_of(row)), "A replay of a public recording")
            sitting = begin_test(place, recorder, protocol_of(row), make_display=None)
            sitting.start()
            tests.append((sitting, place))
        print(file=player.stdin, flush=True)
        deadline_s = time.monotonic() + 2 * (seconds or max(original.duration_s for original in originals)) + 60
        while not all(sitting.is_over for sitting, _ in tests):
            time.sleep(0.1)
            for (sitting, _), original in zip(tests, originals, strict=True):
                # On a busy computer the player can be silent for seconds, so silence alone is not its end.
                if sitting.recorded_s >= (seconds or original.duration_s) or time.monotonic() > deadline_s:
                    sitting.finish()

    for row, original, (sitting, place) in zip(rows, originals, tests, strict=True):
        sitting.recorder.close()
        finish_recording(place)
        streamed = load_inputs(place).recording
        outcome = {"person": row["person"], **compare(streamed, original)}
        if not seconds:
            results = [analyse(recording, protocol_of(row)) for recording in (original, streamed)]
            outcome["whole"] = streamed.signal.n_samples == original.signal.n_samples
            outcome["verdicts"] = [result.verdict.value for result in results]
            outcome["p_values"] = [result.p_value and round(result.p_value, 4) for result in results]
        print(json.dumps(outcome), flush=True)
    file.close()


if __name__ == "__main__":
    enter_isolation("benchmarks.live_replay")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--people", type=int, help="only the first so many")
    parser.add_argument("--seconds", type=float, help="only the start of each, which is too short for a verdict")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        os.environ["GKT_HOME"] = home
        run(options.folder, options.people, options.seconds)
