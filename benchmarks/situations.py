"""Made-up tests on real resting EEG: sound ones, and each thing that can pass for recognition or for its absence.

python -m benchmarks.situations DATA [--tests N] [--method ID] [--revision N] [--midline] [--jobs N] [ROW ...]
"""

import argparse
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from joblib import Parallel, delayed

from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import ChannelType, Recording
from gkt_desktop.model.result import GateStatus
from gkt_desktop.model.sites import MIDLINE
from gkt_desktop.model.source import Source
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate
from gkt_desktop.simulation.situations import Situation

# The shortest background holds 180 trials at the one interval, and 150 at the other.
_INTERVALS_S = {True: 0.87, False: 1.04}


@dataclass(frozen=True)
class Row:
    situation: Situation
    knowing: bool
    wrong: tuple[Verdict, ...]
    named_by: tuple[str, ...] = ()
    """One of these checks should fire."""
    tests: int = 100
    omits: bool = False


_RECOGNISED, _CLEARED = (Verdict.RECOGNISED,), (Verdict.NOT_RECOGNISED,)
_TIMING = ("stimulus_response", "early_difference", "other_response")
ROWS = {
    "unknowing": Row(Situation.SOUND, False, _RECOGNISED, tests=2000),
    "knowing": Row(Situation.SOUND, True, _CLEARED, tests=200),
    "blinks": Row(Situation.BLINKS, False, _RECOGNISED, ("eye_movements",)),
    "one-part": Row(Situation.ONE_PART, False, _RECOGNISED, ("items_over_time",)),
    "no-response": Row(Situation.NO_RESPONSE, True, _CLEARED, _TIMING[:1]),
    "late-markers": Row(Situation.LATE_MARKERS, True, _CLEARED, _TIMING),
    "foreign-markers": Row(Situation.FOREIGN_MARKERS, True, _CLEARED, _TIMING),
    "inverted": Row(Situation.INVERTED, True, _CLEARED, _TIMING),
    "doubled-markers": Row(Situation.DOUBLED_MARKERS, False, _RECOGNISED, ("repeated_showings",)),
    "run-twice": Row(Situation.RUN_TWICE, False, _RECOGNISED, ("repeated_showings",)),
    "leak": Row(Situation.LEAK, False, _RECOGNISED, ("signal_origin",)),
    "sensor": Row(Situation.SENSOR, False, _RECOGNISED),
    "rare-probe": Row(Situation.RARE_PROBE, False, _RECOGNISED, ("probe_rarity",)),
    "omitted": Row(Situation.SOUND, False, _RECOGNISED, ("omitted_items",), omits=True),
    "bad-electrode": Row(Situation.BAD_ELECTRODE, True, (*_CLEARED, Verdict.INVALID)),
}


@cache
def backgrounds(data: Path) -> list[Recording]:
    return [open_recording(Source(paths=(path,))) for path in sorted((data / "rest").glob("*.fif"))]


def examine(options: argparse.Namespace, name: str, number: int) -> tuple[Verdict, set[str]]:
    """People take turns, and every other round of them has no targets."""
    row, people = ROWS[name], backgrounds(options.data)
    background, targets = people[number % len(people)], number // len(people) % 2 == 0
    if options.midline:
        off = [one if one.name in MIDLINE else replace(one, type=ChannelType.OTHER) for one in background.channels]
        background = replace(background, channels=tuple(off))
    design = Design(targets=targets, interval_s=_INTERVALS_S[targets], key_presses=False, situation=row.situation)
    seed = 1_000_000 * list(ROWS).index(name) + number
    recording, made = simulate(Examinee(knowing=row.knowing), design, seed, background=background)
    items = [item for item in made.questions[0].items if not (row.omits and item.label == "irrelevant-1")]
    questions = (made.questions[0].changed(items=items),)
    protocol = Protocol(questions=questions, seed=seed, method=options.method, method_revision=options.revision)
    result = analyse(recording, protocol)
    return result.verdict, {gate.name for gate in result.gates if gate.status is GateStatus.CAUTION}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="The folder that holds rest.")
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join(ROWS))
    parser.add_argument("--tests", type=int)
    parser.add_argument("--method", default=Protocol().method)
    parser.add_argument("--revision", type=int)
    parser.add_argument("--midline", action="store_true", help="As if only Fz, Cz and Pz had been recorded.")
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_intermixed_args()
    print("| Situation | Knows | Tests | Recognised | Cleared | Right | Cautions |\n" + "|---" * 7 + "|")
    for name in options.rows or ROWS:
        row = ROWS[name]
        numbers = range(options.tests or row.tests)
        found = Parallel(options.jobs)(delayed(examine)(options, name, number) for number in numbers)
        verdicts, cautions = Counter(one for one, _ in found), Counter(gate for _, fired in found for gate in fired)
        right = sum(
            verdict not in row.wrong and (not row.named_by or not fired.isdisjoint(row.named_by))
            for verdict, fired in found
        )
        cells = (name, "yes" if row.knowing else "no", len(found), *map(verdicts.__getitem__, _RECOGNISED + _CLEARED))
        fired = ", ".join(f"{gate} {count}" for gate, count in cautions.most_common())
        print(f"| {' | '.join(map(str, (*cells, right, fired)))} |", flush=True)


if __name__ == "__main__":
    main()
