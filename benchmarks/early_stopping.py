"""Measures false recognitions and the trials saved when a test may stop at its breaks, on simulated examinees.

    python -m benchmarks.early_stopping [--unknowing 2000] [--knowing 100] [--item-spread-uv 0]

The test has three blocks of 10 repetitions, with a look after the first and the second. Every look is the product's
own verdict on the trials shown by then. "Unplanned" is an examiner who looks as often, at the full limit. To save
time, each recording is made at 80 Hz and prepared once, and a look is taken in full only if 100 shuffles give p < 0.1.
"""

import argparse
from dataclasses import dataclass

import numpy as np
from scipy.stats import binomtest

from gkt_desktop.acquisition.drafting import looks_at_breaks
from gkt_desktop.engine.knowledge.analysis import judge
from gkt_desktop.inference.rule import decide
from gkt_desktop.inference.sequential import rule_in_force
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.presentation import Presentation
from gkt_desktop.model.settings import PreparationSettings, RuleSettings
from gkt_desktop.preparation.cutting import prepare
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate

BLOCKS, REPETITIONS, ITEMS = 3, 10, 6
_DESIGN = Design(repetitions=BLOCKS * REPETITIONS, key_presses=False, sfreq=80, channels=("Fz", "Cz", "Pz"))
_PRESENTATION = Presentation(repetitions=REPETITIONS, blocks=BLOCKS, early_stopping=looks_at_breaks(BLOCKS))
_HOPELESS_P = 0.1


@dataclass(frozen=True)
class Look:
    recognised: bool
    recognised_at_full_limit: bool
    p_within_limit: bool


def looks_at(examinee: Examinee, seed: int) -> list[Look]:
    recording, protocol = simulate(examinee, _DESIGN, seed)
    protocol = protocol.changed(presentation=_PRESENTATION, preparation=PreparationSettings(rate_hz=80))
    rough = protocol.changed(rule=RuleSettings(shuffles=100))
    trials, looks = prepare(recording, protocol), []
    for block in range(1, BLOCKS + 1):
        so_far = trials.subset(np.arange(len(trials)) < block * REPETITIONS * ITEMS)
        if not examinee.knowing and (judge(so_far, rough).p_value or 1.0) >= _HOPELESS_P:
            looks.append(Look(False, False, False))
            continue
        result = judge(so_far, protocol)
        unplanned = decide(result.evidence, result.gates, protocol.rule, shown_sensitive=True)
        within = (result.p_value or 1.0) <= rule_in_force(protocol, result.trials)[0].alpha
        looks.append(Look(result.verdict is Verdict.RECOGNISED, unplanned.verdict is Verdict.RECOGNISED, within))
    return looks


def share(hits: list[bool]) -> str:
    low, high = binomtest(sum(hits), len(hits)).proportion_ci()
    return f"{sum(hits):4} of {len(hits)} = {np.mean(hits):6.2%} (95% interval {low:.2%} to {high:.2%})"


def report(title: str, examinee: Examinee, seeds: range) -> None:
    people = [looks_at(examinee, seed) for seed in seeds]
    if not people:
        return
    blocks = [next((n for n, look in enumerate(looks, 1) if look.recognised), BLOCKS) for looks in people]
    print(title)
    print("  Recognised, planned looks   ", share([any(look.recognised for look in looks) for looks in people]))
    print("  Recognised, one look        ", share([looks[-1].recognised_at_full_limit for looks in people]))
    print("  Recognised, unplanned looks ", share([any(x.recognised_at_full_limit for x in looks) for looks in people]))
    print("  p within a look's limit     ", share([any(look.p_within_limit for look in looks) for looks in people]))
    print(f"  Trials saved                 {1 - np.mean(blocks) / BLOCKS:.1%}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--unknowing", type=int, default=2000)
    parser.add_argument("--knowing", type=int, default=100)
    parser.add_argument("--item-spread-uv", type=float, default=0.0, help="how far fair items differ by their nature")
    options = parser.parse_args()
    person = Examinee(item_spread_uv=options.item_spread_uv)
    report("Simulated unknowing examinees", person.changed(knowing=False), range(options.unknowing))
    for size_uv in (person.p300_uv, 5.0):
        title = f"Simulated knowing examinees with a P300 of {size_uv:g} µV"
        report(title, person.changed(p300_uv=size_uv), range(10**6, 10**6 + options.knowing))
