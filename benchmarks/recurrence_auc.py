"""Single-trial AUC, P300 against none, of the recurrence methods and their yardsticks on the real recordings.

    python -m benchmarks.recurrence_auc DATA_FOLDER [--repeats N] [--only TEXT]

Stratified 5-fold within each person, then the mean over people. Scaling, tuning and training see only the training
folds; frp-timed finds its clusters once, on all of a person's trials and without labels. The oddball and number-test
columns are development figures: the methods were tried on them while they were built. No setting was chosen on muse.
"""

import argparse
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import roc_auc_score

from benchmarks import recurrence_people
from gkt_desktop.methods import get_method
from gkt_desktop.methods.crossfit import cross_fit
from gkt_desktop.methods.frp_timed import blind_contributions
from gkt_desktop.methods.frp_timed_memberships import mean_memberships, shared_centres
from gkt_desktop.methods.knn_method import blind_scores
from gkt_desktop.model.progress import SILENT
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.revisions import FIRST
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.model.trials import BlindTrials

Scorer = Callable[[int], np.ndarray]
"""From the seed of the folds to every trial's held-out score."""


def configured(method_id: str, options: dict) -> tuple:
    """As of the first revision, in which every method takes its features from Fz, Cz and Pz."""
    method = get_method(method_id, FIRST)
    return method, method.settings_from(Protocol(method_settings={method_id: options}))


def knn(trials: BlindTrials, method_id: str, **options: object) -> Scorer:
    method, settings = configured(method_id, options)
    features, _ = method.features(trials, settings, SILENT)
    return lambda seed: blind_scores(features, trials.is_target, settings, seed, SILENT)


def timed(trials: BlindTrials, waveform: bool = False, **options: object) -> Scorer:
    """With `waveform`, frp-timed's classifier gets the bins' mean voltages in place of memberships."""
    method, settings = configured("frp-timed", options)
    states = method.states(trials, settings)
    if waveform:
        features = binned_waveform(trials)[..., None]
    else:
        centres = shared_centres([states], settings.clusters, SILENT)
        features = mean_memberships(states, centres, settings.softness, SILENT)
    return lambda seed: blind_contributions(features, trials.is_target, settings, seed, SILENT).sum(axis=(1, 2, 3))


def binned_waveform(trials: BlindTrials) -> np.ndarray:
    return np.stack([trials.data_uv[:, :, trials.window(ms, ms + 48)].mean(axis=2) for ms in range(0, 960, 48)], axis=1)


def waveform_lda(trials: BlindTrials) -> Scorer:
    def fit_and_score(known: np.ndarray, labels: np.ndarray, held_out: np.ndarray) -> np.ndarray:
        return LinearDiscriminantAnalysis("lsqr", shrinkage="auto").fit(known, labels).decision_function(held_out)

    features = binned_waveform(trials).reshape(len(trials), -1)
    return lambda seed: cross_fit(features, trials.is_target, fit_and_score, seed, SILENT)


# Each row: how it scores, and the high-pass edge of the method's own preparation.
ROWS: dict[str, tuple[Callable[[BlindTrials], Scorer], float]] = {
    "frp-knn": (lambda trials: knn(trials, "frp-knn"), 0.1),
    "rqa-knn": (lambda trials: knn(trials, "rqa-knn"), 0.1),
    "frp-knn, preset fused": (lambda trials: knn(trials, "frp-knn", preset="fused"), 0.1),
    "frp-timed, preset crisp": (lambda trials: timed(trials, preset="crisp"), 0.3),
    "frp-timed, softness 0": (lambda trials: timed(trials, softness=0), 0.3),
    "frp-timed, stationary_share 0": (lambda trials: timed(trials, stationary_share=0), 0.3),
    "frp-timed": (timed, 0.3),
    "waveform, frp-timed's LDA": (lambda trials: timed(trials, waveform=True), 0.3),
    "waveform, Ledoit-Wolf LDA": (waveform_lda, 0.3),
}
SETS = {
    "oddball": recurrence_people.oddball,
    "number-test": recurrence_people.number_test,
    "muse": recurrence_people.muse,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--repeats", type=int, default=3, help="different deals of the folds to average over")
    parser.add_argument("--only", default="", help="only the rows whose name holds this text")
    options = parser.parse_args()

    @cache
    def people(name: str, high_pass_hz: float) -> list[BlindTrials]:
        return list(SETS[name](options.data, PreparationSettings(high_pass_hz=high_pass_hz)))

    print("Mean AUC over people (lowest to highest person). Those for oddball and number-test are development figures.")
    print(f"{'':32}" + "".join(f"{f'{name}, n = {len(people(name, 0.3))}':26}" for name in SETS))
    for row, (scorer_of, high_pass_hz) in ROWS.items():
        if options.only not in row:
            continue
        cells = []
        for name in SETS:
            aucs = []
            for trials in people(name, high_pass_hz):
                score = scorer_of(trials)
                aucs.append(np.mean([roc_auc_score(trials.is_target, score(seed)) for seed in range(options.repeats)]))
            cells.append(f"{np.mean(aucs):.3f} ({min(aucs):.2f} to {max(aucs):.2f})")
        print(f"{row:32}" + "".join(f"{cell:26}" for cell in cells), flush=True)


if __name__ == "__main__":
    main()
