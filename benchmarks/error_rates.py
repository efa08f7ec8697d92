"""The default method's verdicts on simulated examinees, under fair and unfair conditions.

python -m benchmarks.error_rates [--people N] [--jobs N] [CONDITION ...]
"""

import argparse
from collections import Counter

import numpy as np
from joblib import Parallel, delayed
from scipy.stats import binomtest, kstest

from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.head import CAPS
from gkt_desktop.simulation.session import Design, simulate

UNKNOWING = {"knowing": False}
CAP = {"channels": CAPS[32], "sfreq": 125}
# name: (examinee, design, people)
CONDITIONS = {
    "fair": (UNKNOWING, {}, 1000),
    "no-targets": (UNKNOWING, {"targets": False}, 500),
    "three-questions": (UNKNOWING, {"questions": 3}, 300),
    "drift": (UNKNOWING | {"drift_uv": 600}, {}, 500),
    "habituation": (UNKNOWING | {"habituation": 0.8}, {}, 500),
    "unequal-counts": (UNKNOWING, {"lost_share": 0.7}, 500),
    "artefacts": (UNKNOWING | {"bursts_per_minute": 20}, {}, 500),
    "overlap": (UNKNOWING, {"interval_s": 0.3, "key_presses": False}, 1000),
    "items-differ-1uV": (UNKNOWING | {"item_spread_uv": 1}, {}, 300),
    "items-differ-2uV": (UNKNOWING | {"item_spread_uv": 2}, {}, 1000),
    "items-differ-4uV": (UNKNOWING | {"item_spread_uv": 4}, {}, 300),
    "items-differ-2uV-150-repetitions": (UNKNOWING | {"item_spread_uv": 2}, {"repetitions": 150}, 400),
    "knowing": ({}, {}, 200),
    "knowing-5uV": ({"p300_uv": 5, "target_uv": 6}, {}, 200),
    "knowing-1-covert": ({"covert_items": 1}, {}, 200),
    "knowing-2-covert": ({"covert_items": 2}, {}, 200),
    "knowing-4-covert": ({"covert_items": 4}, {}, 200),
    "cap": (UNKNOWING, CAP, 300),
    "cap-items-differ-2uV": (UNKNOWING | {"item_spread_uv": 2}, CAP, 400),
    "cap-items-differ-2uV-no-targets": (UNKNOWING | {"item_spread_uv": 2}, CAP | {"targets": False}, 400),
    "knowing-cap": ({}, CAP, 100),
    "knowing-cap-128": ({}, {"channels": CAPS[128], "sfreq": 125}, 40),
}


def examine(condition: str, person: int) -> tuple[str, float | None]:
    examinee, design, _ = CONDITIONS[condition]
    seed = 1_000_000 * list(CONDITIONS).index(condition) + person
    recording, protocol = simulate(Examinee(**examinee), Design(**design), seed)
    result = analyse(recording, protocol.changed(seed=seed))
    return result.verdict.value, result.p_value


def row(condition: str, people: int, jobs: int) -> str:
    outcomes = Parallel(jobs)(delayed(examine)(condition, person) for person in range(people))
    verdicts = Counter(verdict for verdict, _ in outcomes)
    p_values = np.array([p for _, p in outcomes if p is not None])
    low, high = binomtest(verdicts["recognised"], people).proportion_ci()
    cells = [
        condition,
        f"{people:,}",
        f"{verdicts['recognised'] / people:.1%} ({low:.1%} to {high:.1%})",
        f"{verdicts['not_recognised'] / people:.1%}",
        f"{(verdicts['inconclusive'] + verdicts['invalid']) / people:.1%}",
        f"{(p_values <= 0.01).mean():.1%}",
        "–" if condition.startswith("knowing") else f"{kstest(p_values, 'uniform').pvalue:.2f}",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("conditions", nargs="*", metavar="CONDITION", help=", ".join(CONDITIONS))
    parser.add_argument("--people", type=int)
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()
    print("| Simulated | People | Recognised (95% interval) | Not recognised | Neither | p ≤ 0.01 | Uniform p (KS) |")
    print("|---" * 7 + "|")
    for condition in arguments.conditions or CONDITIONS:
        print(row(condition, arguments.people or CONDITIONS[condition][2], arguments.jobs), flush=True)


if __name__ == "__main__":
    main()
