"""Whether frp-knn leans one way where there is nothing to find.

    python -m benchmarks.knn_bias DATA_FOLDER [--cohorts N] [--choice best|tuned|fixed] [--one-seed] [--only TEXT]
    python -m benchmarks.knn_bias DATA_FOLDER --rates

The first rebuilds the oddball cohort many times from features that are computed once per flash, and gives the spread of
its AUC. Tests are ranked by the probe's effect, which needs no shuffles. K and the distance are the best of all,
`tuned` as in the method (seven times slower), or `fixed` (twenty times faster). Each cohort deals its folds by another
seed, the first by the default one.

The second gives every method's detection rates on resting EEG, with made-up markers whose roles are drawn at random.
"""

import argparse
import csv
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from gkt_desktop.engine.knowledge.analysis import trials_for
from gkt_desktop.engine.knowledge.questions import with_roles
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.inference.intervals import area_under_curve
from gkt_desktop.inference.measure import standardise
from gkt_desktop.inference.targets import FOLDS, folds
from gkt_desktop.methods import get_method
from gkt_desktop.methods.base import Example, Task
from gkt_desktop.methods.knn import Choice, Knn, KnnSettings
from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.progress import SILENT
from gkt_desktop.model.protocol import Item, Protocol, Question, Role
from gkt_desktop.model.recording import Event
from gkt_desktop.model.settings import RuleSettings
from gkt_desktop.model.source import Source
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import Trials

Choose = Callable[[Knn, int], Choice]
CHOICES: dict[str, Choose] = {
    "best": lambda knn, seed: knn.best_choice(seed, SILENT),
    "tuned": lambda knn, seed: knn.tune(seed, SILENT),
    "fixed": lambda knn, seed: Choice(20, "manhattan"),
}
PAIRS, TARGETS, PROBES, IRRELEVANTS = 10, 30, 30, 120
LISTED_AUC = 0.23
MIXED_COHORTS = 5000
DRAWS_OF_ROLES = 3


@dataclass(frozen=True, eq=False)
class Test:
    features: FloatArray
    is_target: BoolArray
    is_probe: BoolArray
    knowing: bool


@dataclass(frozen=True, eq=False)
class Adult:
    """The kept flashes, in order of time."""

    path: Path
    features: FloatArray
    onsets_s: FloatArray
    is_rare: BoolArray

    def test(self, targets: IntArray, probes: IntArray, irrelevants: IntArray, knowing: bool) -> Test:
        shown = np.sort(np.concatenate([targets, probes, irrelevants]))
        return Test(self.features[shown], np.isin(shown, targets), np.isin(shown, probes), knowing)


Design = Callable[[Adult, np.random.Generator], Iterator[Test]]


@cache
def adults(data: Path, channel: str) -> list[Adult]:
    method, found = get_method("frp-knn"), []
    for path in sorted((data / "oddball").glob("*_raw.fif")):
        recording = open_recording(Source(paths=(path,)))
        bare = Protocol(method_settings={method.id: {"channels": [channel]}})
        protocol, _ = with_roles(recording, bare, None, ["nontarget"], "target", search=True)
        trials = trials_for(method, recording, protocol).only_kept()
        features, _ = method.features(trials.blind(), method.settings_from(protocol), SILENT)
        found.append(Adult(path, features, np.array([row.onset_s for row in trials.rows]), trials.blind().is_target))
    return found


def listed(adult: Adult, rng: np.random.Generator) -> Iterator[Test]:
    for path in sorted(adult.path.parent.glob(adult.path.name.replace("raw.fif", "*_events.tsv"))):
        with path.open(encoding="utf-8", newline="") as table:
            rows = list(csv.DictReader(table, delimiter="\t"))
        onsets_s = ([float(row["onset"]) for row in rows if role in row["trial_type"]] for role in Role)
        gaps_s = (np.abs(np.subtract.outer(adult.onsets_s, one)).min(axis=1) for one in onsets_s)
        shown = {role: np.flatnonzero(gaps < 0.01) for role, gaps in zip(Role, gaps_s, strict=True)}
        yield adult.test(shown[Role.TARGET], shown[Role.PROBE], shown[Role.IRRELEVANT], "_knowing" in path.name)


def redrawn(adult: Adult, rng: np.random.Generator) -> Iterator[Test]:
    """As in the listed cohort, a knowing and an unknowing test share their targets and irrelevant trials."""
    for _ in range(PAIRS):
        rare, common = (rng.permutation(np.flatnonzero(pool)) for pool in (adult.is_rare, ~adult.is_rare))
        targets, irrelevants = rare[:TARGETS], common[:IRRELEVANTS]
        yield adult.test(targets, rare[-PROBES:], irrelevants, knowing=True)
        yield adult.test(targets, common[-PROBES:], irrelevants, knowing=False)


def random_pool(adult: Adult, rng: np.random.Generator) -> Iterator[Test]:
    return redrawn(replace(adult, is_rare=rng.permutation(adult.is_rare)), rng)


def moved_pool(adult: Adult, rng: np.random.Generator) -> Iterator[Test]:
    """Keeps the rare flashes' spacing, which matters because trials that overlap have like features."""
    return redrawn(replace(adult, is_rare=np.roll(adult.is_rare, rng.integers(20, len(adult.is_rare) - 20))), rng)


def independent(adult: Adult, rng: np.random.Generator, shift_sd: float) -> Iterator[Test]:
    """Normal features that are new in every pair of tests, and each `shift_sd` higher in rare flashes."""
    for _ in range(PAIRS):
        features = rng.normal(size=adult.features.shape) + shift_sd * adult.is_rare[:, None]
        tests = redrawn(replace(adult, features=features), rng)
        yield from (next(tests), next(tests))


def effect(test: Test, choose: Choose, seed: int, trains_on_probes: bool) -> float:
    """The probe's lead over the irrelevant trials, in SD. With `trains_on_probes`, the scores are `blind_scores`."""
    assigned, scores = folds(test.is_target, seed), np.empty(len(test.features))
    for fold in range(FOLDS):
        known = (assigned != fold) & (trains_on_probes | ~test.is_probe)
        knn = Knn(test.features[known], test.is_target[known], KnnSettings())
        found = knn.scores(test.features[assigned == fold], choose(knn, seed))
        scores[assigned == fold] = found - np.median(found)
    compared, is_probe = standardise(scores[~test.is_target]), test.is_probe[~test.is_target]
    return float(compared[is_probe].mean() - compared[~is_probe].mean())


# name: (design, channel, whether probe trials are trained on, share of --cohorts)
ROWS: dict[str, tuple[Design, str, bool, float]] = {
    "listed tests": (listed, "Cz", True, 0.5),
    "redrawn": (redrawn, "Cz", True, 1),
    "no difference, random pool": (random_pool, "Cz", True, 1),
    "no difference, moved pool": (moved_pool, "Cz", True, 1),
    "redrawn, probes not trained on": (redrawn, "Cz", False, 0.5),
    "redrawn, Fz": (redrawn, "Fz", True, 0.25),
    "redrawn, Pz": (redrawn, "Pz", True, 0.25),
    "independent, 0.25 SD": (partial(independent, shift_sd=0.25), "Cz", True, 0.25),
    "independent, 0.25 SD, probes not trained on": (partial(independent, shift_sd=0.25), "Cz", False, 0.25),
}


def cohort_row(data: Path, name: str, cohorts: int, choose: Choose, one_seed: bool) -> str:
    design, channel, trains_on_probes, share = ROWS[name]
    people, count, rng = adults(data, channel), max(2, round(share * cohorts)), np.random.default_rng(0)
    effects = np.empty((count, len(people), 2 * PAIRS))
    for cohort in range(count):
        tests, seed = [list(design(adult, rng)) for adult in people], 0 if one_seed else cohort
        effects[cohort] = [[effect(test, choose, seed, trains_on_probes) for test in own] for own in tests]
    knowing = np.array([test.knowing for own in tests for test in own])
    aucs = np.array([area_under_curve(one.ravel(), knowing) for one in effects])
    # The adults are independent, so taking each from another cohort shows the tails better than the few whole ones do.
    picks = rng.integers(count, size=(MIXED_COHORTS, len(people)))
    mixed = np.array([area_under_curve(effects[pick, range(len(people))].ravel(), knowing) for pick in picks])
    cells = [
        name,
        str(count),
        f"{aucs[0]:.2f}",
        f"{aucs.mean():.3f} ± {aucs.std(ddof=1) / np.sqrt(count):.3f}",
        f"{aucs.std(ddof=1):.3f}",
        f"{aucs.min():.2f}–{aucs.max():.2f}",
        f"{np.mean(np.abs(mixed - 0.5) >= 0.5 - LISTED_AUC):.1%}",
    ]
    return f"| {' | '.join(cells)} |"


def at_rest(data: Path, method_id: str, protocol: Protocol) -> Iterator[list[Trials]]:
    """Each person's tests, with a marker a second."""
    rng, labels = np.random.default_rng(0), [item.label for item in protocol.questions[0].items]
    for path in sorted((data / "rest").glob("*_raw.fif")):
        recording, tests = open_recording(Source(paths=(path,))), []
        onsets_s = np.arange(1, recording.duration_s - 2).tolist()
        for _ in range(DRAWS_OF_ROLES):
            shown = rng.permutation(np.resize(labels, len(onsets_s))).tolist()
            marked = replace(recording, events=tuple(map(Event, shown, onsets_s)))
            tests.append(trials_for(get_method(method_id), marked, protocol))
        yield tests


def rates_row(data: Path, method_id: str) -> str:
    roles = dict.fromkeys("abcd", Role.IRRELEVANT) | {"p": Role.PROBE, "t": Role.TARGET}
    question = Question(items=[Item(label=label, role=role) for label, role in roles.items()])
    protocol, method = Protocol(questions=[question], rule=RuleSettings(shuffles=500)), get_method(method_id)
    settings, people, model = method.settings_from(protocol), list(at_rest(data, method_id, protocol)), None
    if method.needs_model:
        examples = [Example(str(place), tests[0], place % 2 == 0) for place, tests in enumerate(people[:6])]
        model = TrainedModel(method=method_id, parameters=method.train(examples, settings, 0, SILENT))
        people = people[6:]

    def rates_of(trials: Trials) -> list[float]:
        published = method.weigh(Task(trials, protocol, settings, model, SILENT)).published
        roles = (Role.TARGET, Role.PROBE, Role.IRRELEVANT)
        return [published.target_like[trials.has_role(role)[trials.kept]].mean() for role in roles]

    rates = np.array([[rates_of(trials) for trials in tests] for tests in people])
    leads = 100 * (rates[..., 0] - rates[..., 2])
    cells = [
        method_id,
        *(f"{rate:.1%}" for rate in rates.mean(axis=(0, 1))),
        f"{leads.mean():+.1f} ± {leads.mean(axis=1).std(ddof=1) / np.sqrt(len(people)):.1f}",
        f"{(leads > 0).sum()} of {leads.size}",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--cohorts", type=int, default=24)
    parser.add_argument("--choice", choices=CHOICES, default="best", help="how K and the distance are chosen")
    parser.add_argument("--one-seed", action="store_true", help="deal every cohort's folds by the default seed")
    parser.add_argument("--only", default="", help="only the rows whose name ends with this text")
    parser.add_argument("--rates", action="store_true", help="the detection rates with random roles")
    options = parser.parse_args()
    if options.rates:
        print("| Method | Targets | Probes | Irrelevants | Targets' lead ± SE (points) | Tests with a lead |")
        print("|---" * 6 + "|")
        for method_id in ("frp-knn", "rqa-knn", "wavelet-swlda", "wavelet-modular", "rqa-lda"):
            if method_id.endswith(options.only):
                print(rates_row(options.data, method_id), flush=True)
        return
    print(f"| Cohort | Built | First AUC | Mean ± SE | SD | Range | As far from 0.5 as {LISTED_AUC} |")
    print("|---" * 7 + "|")
    for name in ROWS:
        if name.endswith(options.only):
            print(
                cohort_row(options.data, name, options.cohorts, CHOICES[options.choice], options.one_seed), flush=True
            )


if __name__ == "__main__":
    main()
