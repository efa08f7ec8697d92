"""A scikit-learn pipeline through the shuffle test: on the real number test, and on simulated people who know nothing.

python -m benchmarks.own_classifier [--data FOLDER] [--people N]
"""

import argparse
from pathlib import Path

import numpy as np
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from gkt_desktop import analyse, evaluate
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate

PIPELINE = make_pipeline(XdawnCovariances(2, estimator="oas"), TangentSpace(), LogisticRegression())


def on_real_people(data: Path) -> None:
    evaluation = evaluate(data / "number-test" / "cohort.csv", [{"pipeline": PIPELINE}, "p300"], cache=False)
    for name, one in evaluation.to_dict()["methods"].items():
        low, high = one["intervals"]["auc"]
        knowing, unknowing = (
            f"{one[side]['recognised']} of {sum(one[side].values())}" for side in ("knowing", "unknowing")
        )
        print(f"{name}: AUC {one['auc']:.2f} ({low:.2f} to {high:.2f}); hits {knowing}; false alarms {unknowing}")


def on_unknowing_people(people: int) -> None:
    results = []
    for seed in range(people):
        recording, protocol = simulate(Examinee(knowing=False), Design(repetitions=20, sfreq=100), seed=seed)
        result = analyse((recording, protocol.changed(rule={"shuffles": 1000})), method=PIPELINE)
        results.append((result.p_value or 1.0, result.verdict == "recognised"))
    p_values, recognised = np.array(results).T
    below = ", ".join(f"p ≤ {limit:g} in {(p_values <= limit).sum()}" for limit in (0.01, 0.05, 0.5))
    print(f"Of {people} simulated unknowing people: {below}; {recognised.sum():g} recognised")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder that holds number-test")
    parser.add_argument("--people", type=int, default=400)
    arguments = parser.parse_args()
    if arguments.data:
        on_real_people(arguments.data)
    on_unknowing_people(arguments.people)
