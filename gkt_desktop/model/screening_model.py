"""A trained screening model: plain numbers, which need no learning library to be applied."""

from enum import StrEnum
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.screening import SCREENING, LineLength
from gkt_desktop.model.screening_features import FEATURE_NAMES
from gkt_desktop.model.stored import Stored

FEATURE_SETS = {"all": "All 28 features", "pcass": "PCASS features"}
REDUCTIONS = {"none": "no reduction", "pca": "PCA", "kpca": "kernel PCA", "clda": "cluster-based LDA"}
CLASSIFIERS = {"lda": "LDA", "svm": "SVM", "adaboost": "AdaBoost", "bayes": "naive Bayes"}
RULES = {
    "max": "0.5 on the maximum spot",
    "overall": "0.5 on the overall spot",
    "mean-max": "training mean of the maximum spot",
    "mean-overall": "training mean of the overall spot",
    "both": "both spots",
}

Vector = tuple[float, ...]
Matrix = tuple[Vector, ...]


class Zone(StrEnum):
    RED = "red"
    YELLOW = "yellow"
    GREEN = "green"


class Pipeline(Stored):
    """The default is the paper's best."""

    features: Literal["all", "pcass"] = "all"
    reduction: Literal["none", "pca", "kpca", "clda"] = "pca"
    classifier: Literal["lda", "svm", "adaboost", "bayes"] = "lda"
    rule: Literal["max", "overall", "mean-max", "mean-overall", "both"] = "both"

    @property
    def id(self) -> str:
        parts = ["pcass"] * (self.features == "pcass") + [self.reduction, self.classifier, self.rule]
        return f"{SCREENING}:{'+'.join(parts)}"

    @property
    def title(self) -> str:
        parts = (FEATURE_SETS[self.features], REDUCTIONS[self.reduction], CLASSIFIERS[self.classifier])
        return ", ".join([*parts, RULES[self.rule]])


class LinearMap(Stored):
    """Like every map here, it takes rows × inputs to rows × outputs."""

    kind: Literal["linear"] = "linear"
    matrix: Matrix
    offset: Vector

    def __call__(self, rows: FloatArray) -> FloatArray:
        return np.asarray(rows @ np.array(self.matrix) + self.offset)


class KernelMap(Stored):
    """Linear in a row's Gaussian likeness to each of `points`."""

    kind: Literal["kernel"] = "kernel"
    points: Matrix
    gamma: float = Field(gt=0)
    then: LinearMap

    def __call__(self, rows: FloatArray) -> FloatArray:
        return self.then(np.exp(-self.gamma * np.square(rows[:, None] - np.array(self.points)).sum(axis=2)))


class QuadraticMap(Stored):
    """Linear in the inputs followed by their squares."""

    kind: Literal["quadratic"] = "quadratic"
    then: LinearMap

    def __call__(self, rows: FloatArray) -> FloatArray:
        return self.then(np.hstack([rows, rows**2]))


class StumpMap(Stored):
    """Linear in whether each of `inputs` exceeds its threshold."""

    kind: Literal["stumps"] = "stumps"
    inputs: tuple[int, ...]
    thresholds: Vector
    then: LinearMap

    def __call__(self, rows: FloatArray) -> FloatArray:
        return self.then((rows[:, list(self.inputs)] > self.thresholds).astype(np.float64))


Map = Annotated[LinearMap | KernelMap | QuadraticMap | StumpMap, Field(discriminator="kind")]


class Scorer(Stored):
    reduction: Map
    classifier: Map

    def __call__(self, spots: FloatArray) -> FloatArray:
        """One score from 0 to 1 for each row of spots × features."""
        log_odds = self.classifier(self.reduction(spots))[:, 0]
        return np.asarray(0.5 + 0.5 * np.tanh(log_odds / 2))


class Boundary(Stored):
    """A rule's line on the two-spot plot, with the inconclusive band around it."""

    maximum_weight: float
    overall_weight: float
    offset: float
    green_below: float = Field(le=0)
    red_above: float = Field(ge=0)

    def margin(self, maximum: float, overall: float) -> float:
        """Above 0 on the red side of the line."""
        return self.maximum_weight * maximum + self.overall_weight * overall + self.offset

    def zone(self, maximum: float, overall: float) -> Zone:
        margin = self.margin(maximum, overall)
        return Zone.RED if margin > self.red_above else Zone.GREEN if margin < self.green_below else Zone.YELLOW

    def outline(self, zone: Zone) -> list[tuple[float, float]]:
        """The corners (overall, maximum) of a zone within the unit square."""
        corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)]
        if zone is not Zone.GREEN:
            corners = self._cut(corners, self.red_above if zone is Zone.RED else self.green_below, 1)
        if zone is not Zone.RED:
            corners = self._cut(corners, self.green_below if zone is Zone.GREEN else self.red_above, -1)
        return corners

    def _cut(self, corners: list[tuple[float, float]], margin: float, side: int) -> list[tuple[float, float]]:
        kept = []
        for (x, y), (next_x, next_y) in zip(corners, corners[1:] + corners[:1], strict=True):
            here, there = side * (self.margin(y, x) - margin), side * (self.margin(next_y, next_x) - margin)
            if here >= 0:
                kept.append((x, y))
            if here * there < 0:
                share = here / (here - there)
                kept.append((x + share * (next_x - x), y + share * (next_y - y)))
        return kept


class HeldOutTest(Stored):
    """A test of the training cohort, as placed by a model that was trained without that person."""

    maximum: float
    overall: float
    knowing: bool
    zone: Zone


class ScreeningModel(Stored):
    version: Literal[1] = 1
    pipeline: Pipeline
    features: tuple[str, ...] = Field(min_length=1)
    line_length: LineLength = "differences"
    scorer: Scorer
    boundary: Boundary
    people: int = Field(ge=1)
    simulated: bool = False
    held_out: tuple[HeldOutTest, ...] = ()

    @property
    def columns(self) -> list[int]:
        return [FEATURE_NAMES.index(name) for name in self.features]

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        try:
            self.scorer(np.zeros((1, len(self.columns))))
        except (ValueError, IndexError):
            raise ValueError("Its parts do not fit together. Train it again") from None
        return self
