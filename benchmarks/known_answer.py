"""Measures how often the known-answer test says "P300 shown".

    python -m benchmarks.known_answer [--people 300] [--real FOLDER]

FOLDER is the `number-test` data set. Its children saw nine digits, more slowly. Each recording is cut to the first 24
showings of the chosen digit and of five others. With another digit in the chosen one's place, none should show.
"""

import argparse
import csv
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median

from benchmarks.early_stopping import share
from gkt_desktop.engine.known_answer import NUMBERS, REPETITIONS, judge, known_answer_protocol, proposed_numbers
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.model.known_answer import P300, KnownAnswerResult
from gkt_desktop.model.labels import code_of
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import EventKind, Recording
from gkt_desktop.model.source import Source
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate

_NUMBERS = proposed_numbers(Protocol())
_PROTOCOL = known_answer_protocol(Protocol(), _NUMBERS, _NUMBERS[0], "Count {number}.", "")
_DESIGN = Design(repetitions=REPETITIONS, interval_s=0.85, key_presses=False)


def simulated(p300_uv: float, seed: int) -> KnownAnswerResult:
    return judge(simulate(Examinee(p300_uv=p300_uv), _DESIGN, seed, _PROTOCOL.questions)[0], _PROTOCOL)


def real(recording: Recording, digits: Sequence[str]) -> KnownAnswerResult:
    """The first of the digits counts as chosen."""
    labels = dict(zip(digits[:NUMBERS], (item.label for item in _PROTOCOL.questions[0].items), strict=True))
    events, seen = [], Counter[str]()
    for event in recording.events:
        seen[digit := code_of(event.label)] += 1
        if event.kind is EventKind.STIMULUS and digit in labels and seen[digit] <= REPETITIONS:
            events.append(replace(event, label=labels[digit]))
    return judge(replace(recording, events=tuple(events)), _PROTOCOL)


def children(folder: Path) -> Iterator[tuple[Recording, str, list[str]]]:
    with (folder / "cohort.csv").open(encoding="utf-8") as table:
        for row in (row for row in csv.DictReader(table) if row["truth"] == "knowing"):
            recording = open_recording(Source(paths=(folder / row["recording"],)))
            yield recording, row["probe"], row["irrelevant"].split("|")


def report(title: str, results: Sequence[KnownAnswerResult]) -> None:
    print(f"{title}; median of {median(one.trials for one in results):.0f} trials")
    for outcome in P300:
        print(f"  {outcome.words:20}", share([one.p300 is outcome for one in results]), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=300)
    parser.add_argument("--real", type=Path)
    options = parser.parse_args()
    for size_uv in (9, 5, 0):
        seeds = range((size_uv + 1) * 10**6, (size_uv + 1) * 10**6 + options.people)
        report(f"Simulated examinees with a P300 of {size_uv} µV", [simulated(size_uv, seed) for seed in seeds])
    if options.real:
        tests = list(children(options.real))
        report("Children, the chosen digit", [real(one, [chosen, *others]) for one, chosen, others in tests])
        turns = [(one, others[turn:] + others[:turn]) for one, _, others in tests for turn in range(len(others))]
        report("Children, each other digit in its place", [real(*turn) for turn in turns])
