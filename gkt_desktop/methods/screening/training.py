"""Trains pipelines on a cohort's spots."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from gkt_desktop.methods.screening.classifiers import FIT_CLASSIFIER, lda
from gkt_desktop.methods.screening.reductions import FIT_REDUCTION
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.screening_features import FEATURE_NAMES, PCASS_FEATURES
from gkt_desktop.model.screening_model import Boundary, Pipeline, Scorer

FEWEST_PEOPLE_PER_CLASS = 4
INNER_FOLDS = 4
LEAST_YELLOW = 0.1
WRONG_ZONE_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class SpotExample:
    """One valid test of a cohort."""

    person: str
    knowing: bool
    spots: FloatArray
    """spots × 28"""
    overall: FloatArray


@dataclass(frozen=True, eq=False)
class Fitted:
    columns: list[int]
    scorer: Scorer
    boundary: Boundary

    def place(self, example: SpotExample) -> tuple[float, float]:
        return _two_spots(self.scorer, self.columns, example)


def check_cohort(examples: Sequence[SpotExample], folds: Sequence[Collection[str]]) -> None:
    """Each of the `folds` holds people who are left out together."""
    sides = [{example.person for example in examples if example.knowing == side} for side in (True, False)]
    people = list(map(len, sides))
    if min(people) < FEWEST_PEOPLE_PER_CLASS:
        raise InputError(
            f"Training needs valid tests of at least {FEWEST_PEOPLE_PER_CLASS} knowing and {FEWEST_PEOPLE_PER_CLASS} "
            f"unknowing people. This cohort has {people[0]} and {people[1]}: add more."
        )
    if any(len(side.difference(fold)) < FEWEST_PEOPLE_PER_CLASS - 1 for side in sides for fold in folds):
        raise InputError(f"In {len(folds)} folds, too few people are left to train on. Choose more folds (--folds).")


def shared_columns(examples: Sequence[SpotExample]) -> list[int]:
    """The features that every test has."""
    columns = np.flatnonzero(np.isfinite([example.overall for example in examples]).all(axis=0)).tolist()
    if not columns:
        raise InputError("No sensor is in every test of this cohort. Leave out the tests with the other sensor.")
    return list(columns)


def fit(
    examples: Sequence[SpotExample], pipelines: Sequence[Pipeline], columns: list[int], seed: int
) -> dict[Pipeline, Fitted]:
    """A classifier is too sure of the spots it trained on, so rules and zones are set on cross-validated scores."""
    folds, knowing = _folds(examples), np.array([example.knowing for example in examples])
    points = {pipeline: np.empty((len(examples), 2)) for pipeline in pipelines}
    for fold in np.unique(folds):
        others = [example for example, place in zip(examples, folds, strict=True) if place != fold]
        for pipeline, scorer in _scorers(others, pipelines, columns, seed).items():
            for index in np.flatnonzero(folds == fold).tolist():
                points[pipeline][index] = _two_spots(scorer, _columns_of(pipeline, columns), examples[index])
    return {
        pipeline: Fitted(_columns_of(pipeline, columns), scorer, fit_boundary(points[pipeline], knowing, pipeline.rule))
        for pipeline, scorer in _scorers(examples, pipelines, columns, seed).items()
    }


def fit_boundary(points: FloatArray, knowing: BoolArray, rule: str) -> Boundary:
    """`points` is tests × (maximum spot, overall spot). The yellow band takes in all but 5% of each class's errors."""
    if rule == "both":
        line = lda(points, knowing, 0)
        weights = np.array(line.matrix)[:, 0]
        length = float(np.linalg.norm(weights)) or 1.0
        weights, offset = weights / length, line.offset[0] / length
    else:
        weights = np.array([1.0, 0.0] if rule.endswith("max") else [0.0, 1.0])
        offset = -float((points @ weights).mean()) if rule.startswith("mean") else -0.5
    margins = points @ weights + offset
    return Boundary(
        maximum_weight=weights[0],
        overall_weight=weights[1],
        offset=offset,
        green_below=min(-LEAST_YELLOW, float(np.quantile(margins[knowing], WRONG_ZONE_SHARE))),
        red_above=max(LEAST_YELLOW, float(np.quantile(margins[~knowing], 1 - WRONG_ZONE_SHARE))),
    )


def feature_names(columns: Sequence[int]) -> tuple[str, ...]:
    return tuple(FEATURE_NAMES[column] for column in columns)


def _two_spots(scorer: Scorer, columns: list[int], example: SpotExample) -> tuple[float, float]:
    scores = scorer(np.vstack([example.spots, example.overall])[:, columns])
    return float(scores[:-1].max()), float(scores[-1])


def _columns_of(pipeline: Pipeline, columns: list[int]) -> list[int]:
    return [column for column in columns if pipeline.features == "all" or column < PCASS_FEATURES]


def _scorers(
    examples: Sequence[SpotExample], pipelines: Sequence[Pipeline], columns: list[int], seed: int
) -> dict[Pipeline, Scorer]:
    """Pipelines that begin alike share those steps."""
    knowing = np.concatenate([[example.knowing] * len(example.spots) for example in examples])
    all_spots = np.vstack([example.spots for example in examples])
    reductions, scorers, chosen = {}, {}, {}
    for pipeline in pipelines:
        spots = all_spots[:, _columns_of(pipeline, columns)]
        if not np.ptp(spots, axis=0).any():
            raise InputError("Every test of this cohort has the same features. Check its recording and events columns.")
        start = (pipeline.features, pipeline.reduction)
        if start not in reductions:
            reductions[start] = FIT_REDUCTION[pipeline.reduction](spots, knowing, seed)
        if (start, pipeline.classifier) not in scorers:
            classifier = FIT_CLASSIFIER[pipeline.classifier](reductions[start](spots), knowing, seed)
            scorers[start, pipeline.classifier] = Scorer(reduction=reductions[start], classifier=classifier)
        chosen[pipeline] = scorers[start, pipeline.classifier]
    return chosen


def _folds(examples: Sequence[SpotExample]) -> np.ndarray:
    """People are dealt out in turn, class by class, so that each fold leaves both classes to train on."""
    truths: dict[str, list[bool]] = {}
    for example in examples:
        truths.setdefault(example.person, []).append(example.knowing)
    order = sorted(truths, key=lambda person: (any(truths[person]) + all(truths[person]), person))
    fold_of = {person: place % INNER_FOLDS for place, person in enumerate(order)}
    return np.array([fold_of[example.person] for example in examples])
