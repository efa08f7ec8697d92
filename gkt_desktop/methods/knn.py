"""K nearest neighbours, with K and the distance chosen by a seeded Bayesian search.

scikit-learn's classifier cannot weight classes, and would search for neighbours anew for every K. Here one search
gives the votes for all K, which makes tuning inside every fold affordable.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from pydantic import Field
from scipy.spatial.distance import cdist

from gkt_desktop.inference.targets import FOLDS, folds
from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.stored import Stored

Distance = Literal["manhattan", "mahalanobis", "chebyshev", "minkowski"]

_RANDOM_FIRST_STEPS = 8
_QUERIES_AT_ONCE = 256
_TIE_BREAK = 1e-3
# A vote of exactly one half is not a majority, however it was rounded.
_MAJORITY = 0.5 + 1e-9


class KnnSettings(Stored):
    equal_class_weights: bool = Field(
        True,
        title="Weight the classes equally",
        description="Targets are few, so a plain majority calls nearly every trial irrelevant.",
    )
    standardise: bool = Field(True, title="Standardise the features")
    most_neighbours: int = Field(40, ge=1, le=500, title="Largest K tried")
    distances: tuple[Distance, ...] = Field(get_args(Distance), min_length=1, title="Distances tried")
    minkowski_power: float = Field(2.0, ge=1, le=10, title="Power of the Minkowski distance")
    search_steps: int = Field(20, ge=1, le=200, title="Steps of the Bayesian search")


@dataclass(frozen=True)
class Choice:
    neighbours: int
    distance: Distance


@dataclass(frozen=True, eq=False)
class Knn:
    """The training trials (trials × features) and their classes."""

    features: FloatArray
    is_target: BoolArray
    settings: KnnSettings

    def votes(self, queries: FloatArray, choice: Choice) -> FloatArray:
        """The targets' share of each query's vote, from 0 to 1."""
        return self._votes_for_each_k(queries, choice.distance, choice.neighbours)[:, -1]

    def scores(self, queries: FloatArray, choice: Choice) -> FloatArray:
        """The vote, with ties broken by whether the nearest target or the nearest other trial is closer.

        Where the classes lie far apart every other trial gets the same vote, which would leave nothing to test.
        """
        margins = []
        for gaps in self._distances(queries, choice.distance):
            to_target, to_other = gaps[:, self.is_target].min(axis=1), gaps[:, ~self.is_target].min(axis=1)
            margins.append((to_other - to_target) / np.maximum(to_other + to_target, 1e-30))
        return self.votes(queries, choice) + _TIE_BREAK * np.concatenate(margins)

    def cross_validated_votes(self, distance: Distance, most: int, seed: int) -> FloatArray:
        """trials × K: each training trial's vote, for K from 1 to `most`, among the trials of the other folds."""
        assigned, votes = folds(self.is_target, seed), np.empty((len(self.features), most))
        for fold in np.unique(assigned):
            held_out = assigned == fold
            others = Knn(self.features[~held_out], self.is_target[~held_out], self.settings)
            votes[held_out] = others._votes_for_each_k(self.features[held_out], distance, most)
        return votes

    def accuracy(self, votes: FloatArray) -> FloatArray:
        """Per column of votes on the training trials: the share called rightly, balanced if the classes are."""
        weights = self._weights()
        return weights @ (is_majority(votes) == self.is_target[:, None]) / weights.sum()

    @property
    def largest_k(self) -> int:
        """No more than the trials that are left when a fold is held out."""
        return max(1, min(self.settings.most_neighbours, len(self.features) * (FOLDS - 1) // FOLDS))

    def tune(self, seed: int, progress: Progress) -> Choice:
        """The K and distance with the best cross-validated accuracy that the search comes upon."""
        import optuna

        accuracies = self._accuracies(seed, progress)
        highest = max(one.max() for one in accuracies.values())
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        sampler = optuna.samplers.TPESampler(seed=seed, n_startup_trials=_RANDOM_FIRST_STEPS)
        study = optuna.create_study(direction="maximize", sampler=sampler)
        space = {
            "neighbours": optuna.distributions.IntDistribution(1, self.largest_k),
            "distance": optuna.distributions.CategoricalDistribution(tuple(accuracies)),
        }
        for _ in range(self.settings.search_steps):
            progress.check()
            attempt = study.ask(space)
            choice = Choice(**attempt.params)
            accuracy = float(accuracies[choice.distance][choice.neighbours - 1])
            study.tell(attempt, accuracy)
            if accuracy == highest:
                # Optuna keeps the first of the best, so no further step could change its choice.
                break
        return Choice(**study.best_params)

    def best_choice(self, seed: int, progress: Progress) -> Choice:
        """What `tune` searches for, found by trying every K and distance. That spares the time Optuna itself takes."""
        accuracies = self._accuracies(seed, progress)
        best_distance, best_k = divmod(int(np.argmax(list(accuracies.values()))), self.largest_k)
        return Choice(best_k + 1, list(accuracies)[best_distance])

    def _accuracies(self, seed: int, progress: Progress) -> dict[Distance, FloatArray]:
        """Cross-validated, for each K."""
        accuracies = {}
        for distance in dict.fromkeys(self.settings.distances):
            progress.check()
            accuracies[distance] = self.accuracy(self.cross_validated_votes(distance, self.largest_k, seed))
        return accuracies

    def _weights(self) -> FloatArray:
        if not self.settings.equal_class_weights:
            return np.ones(len(self.is_target))
        classes = self.is_target.astype(np.intp)
        return 1 / np.bincount(classes)[classes]

    def _votes_for_each_k(self, queries: FloatArray, distance: Distance, most: int) -> FloatArray:
        nearest = self._nearest(queries, distance, most)
        weights = self._weights()[nearest]
        return np.cumsum(weights * self.is_target[nearest], axis=1) / np.cumsum(weights, axis=1)

    def _nearest(self, queries: FloatArray, distance: Distance, most: int) -> IntArray:
        """queries × `most` training trials, nearest first. Of two equally near, the earlier comes first."""
        nearest = []
        for gaps in self._distances(queries, distance):
            # Such numbers sort as their bits do, so the trial's number can ride along in the lower half.
            keys = gaps.view(np.int32).astype(np.int64) << 32 | np.arange(len(self.features))
            nearest.append(np.sort(np.partition(keys, most - 1, axis=1)[:, :most], axis=1) & 0xFFFFFFFF)
        return np.concatenate(nearest).astype(np.intp)

    def _distances(self, queries: FloatArray, distance: Distance) -> Iterator[np.ndarray]:
        """queries × training trials, some queries at a time. In float32, so that what is equal on paper stays tied."""
        projection, centre = self._projection(distance), self.features.mean(axis=0)
        known, asked = (self.features - centre) @ projection, (queries - centre) @ projection
        power = {"manhattan": 1, "mahalanobis": 2, "chebyshev": np.inf}.get(distance, self.settings.minkowski_power)
        for first in range(0, len(asked), _QUERIES_AT_ONCE):
            yield cdist(asked[first : first + _QUERIES_AT_ONCE], known, "minkowski", p=power).astype(np.float32)

    def _projection(self, distance: Distance) -> FloatArray:
        """features × features: scaling, and for Mahalanobis whitening, both learnt from the training trials."""
        spread = self.features.std(axis=0)
        varies = spread > 1e-12 * np.abs(self.features).max(axis=0)
        scaling = np.diag(np.divide(1, spread, out=np.zeros_like(spread), where=varies))
        if distance != "mahalanobis":
            return scaling if self.settings.standardise else np.eye(len(spread))
        scaled = (self.features - self.features.mean(axis=0)) @ scaling
        variances, directions = np.linalg.eigh(scaled.T @ scaled / len(scaled))
        return scaling @ directions * np.where(variances > 1e-10, 1 / np.sqrt(np.maximum(variances, 1e-10)), 0)


def is_majority(votes: FloatArray) -> BoolArray:
    return votes > _MAJORITY
