"""Measures what a planned further block does to false recognitions and to inconclusive results, in simulation.

    python -m benchmarks.further_block [--unknowing 1000] [--knowing 200]

The test has one block of 20 repetitions, and one more after "inconclusive". It is compared with the same first block
alone, at the full limit. Each recording is made at 80 Hz and prepared once, without the checks that read the EEG.
"""

import argparse

import numpy as np

from benchmarks.early_stopping import share
from gkt_desktop.engine.knowledge.analysis import judge
from gkt_desktop.inference.rule import decide
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.presentation import Presentation
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.preparation.cutting import prepare
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate

REPETITIONS, ITEMS = 20, 6
_DESIGN = Design(repetitions=2 * REPETITIONS, key_presses=False, sfreq=80, channels=("Fz", "Cz", "Pz"))
_PRESENTATION = Presentation(repetitions=REPETITIONS, further_block=True)


def verdicts(examinee: Examinee, seed: int) -> tuple[Verdict, Verdict]:
    """Without the plan, and with it."""
    recording, protocol = simulate(examinee, _DESIGN, seed)
    protocol = protocol.changed(presentation=_PRESENTATION, preparation=PreparationSettings(rate_hz=80))
    trials = prepare(recording, protocol)
    first = judge(trials.subset(np.arange(len(trials)) < REPETITIONS * ITEMS), protocol)
    alone = decide(first.evidence, first.gates, protocol.rule, shown_sensitive=True).verdict
    return alone, judge(trials, protocol).verdict if first.verdict is Verdict.INCONCLUSIVE else first.verdict


def report(title: str, examinee: Examinee, seeds: range) -> None:
    people = [verdicts(examinee, seed) for seed in seeds]
    print(title)
    for place, plan in enumerate(("one block", "further block")):
        for verdict in (Verdict.RECOGNISED, Verdict.NOT_RECOGNISED, Verdict.INCONCLUSIVE):
            print(f"  {plan:14} {verdict.words:15}", share([one[place] is verdict for one in people]), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--unknowing", type=int, default=1000)
    parser.add_argument("--knowing", type=int, default=200)
    options = parser.parse_args()
    report("Simulated unknowing examinees", Examinee(knowing=False), range(options.unknowing))
    report("Simulated knowing examinees", Examinee(), range(10**6, 10**6 + options.knowing))
