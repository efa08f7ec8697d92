"""Genetic selection of features, for any feature set. Give it a training fold, never the trials to be scored."""

import logging
from typing import Any

import numpy as np
from pydantic import Field

from gkt_desktop.inference.targets import FOLDS, folds
from gkt_desktop.methods.linear import ClassMoments
from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.stored import Stored

# Of two subsets that are equally accurate, the smaller wins.
_COST_PER_FEATURE = 1e-7


class GeneticSettings(Stored):
    """The defaults are those of Mehrnam et al."""

    population: int = Field(80, ge=4, le=1000, title="Population")
    generations: int = Field(100, ge=1, le=2000, title="Generations")
    mutation_rate: float = Field(0.05, gt=0, le=0.5, title="Mutation rate")


def select_features(
    features: FloatArray,
    is_positive: BoolArray,
    settings: GeneticSettings,
    seed: int,
    progress: Progress = SILENT,
    groups: IntArray | None = None,
) -> BoolArray:
    """The subset of trials × features with the best cross-validated balanced accuracy under LDA; never empty.

    Trials of one group (a person) stay in one fold, where there are enough groups for that.
    """
    import pygad

    count = features.shape[1]
    fitness = _Fitness(features, is_positive, _assign_folds(is_positive, groups, seed))
    if count == 1 or not fitness.folds:
        return np.ones(count, dtype=bool)
    rng = np.random.default_rng(seed)
    first = rng.random((settings.population, count)) < 0.5
    first[0] = True

    # The library's own operators visit each gene in Python, which would take most of the time.
    def cross(parents: np.ndarray, shape: tuple[int, int], search: Any) -> np.ndarray:
        mothers, fathers = parents[rng.integers(len(parents), size=(2, shape[0]))]
        return np.asarray(np.where(rng.random(tuple(shape)) < 0.5, mothers, fathers))

    def mutate(offspring: np.ndarray, search: Any) -> np.ndarray:
        return np.where(rng.random(offspring.shape) < settings.mutation_rate, 1 - offspring, offspring)

    def report(search: Any) -> None:
        progress.report(search.generations_completed / settings.generations, "Selecting features")

    pygad.GA(
        num_generations=settings.generations,
        num_parents_mating=settings.population // 2,
        fitness_func=lambda search, subsets, places: fitness.of(np.asarray(subsets) > 0),
        fitness_batch_size=settings.population,
        initial_population=first.astype(float),
        parent_selection_type="sss",
        keep_elitism=1,
        crossover_type=cross,
        mutation_type=mutate,
        on_generation=report,
        random_seed=seed,
        suppress_warnings=True,
        logger=_silent_logger(),
    ).run()
    return fitness.best()


def _silent_logger() -> logging.Logger:
    """The library prints every exception that passes through it, even a user's cancelling."""
    logger = logging.getLogger(f"{__name__}.search")
    logger.disabled = True
    return logger


def _assign_folds(is_positive: BoolArray, groups: IntArray | None, seed: int) -> IntArray:
    if groups is not None:
        members = np.unique(groups, return_inverse=True)[1]
        mostly_positive = np.bincount(members, is_positive) > np.bincount(members) / 2
        by_group = folds(mostly_positive, seed)[members]
        if all(len(np.unique(by_group[side])) > 1 for side in (is_positive, ~is_positive)):
            return by_group
    return folds(is_positive, seed)


class _Fitness:
    """Each fold's moments are computed once; a subset then costs one small solve per fold, and only the first time."""

    def __init__(self, features: FloatArray, is_positive: BoolArray, assigned: IntArray) -> None:
        self.folds = []
        worth = np.where(is_positive, 0.5 / max(1, is_positive.sum()), 0.5 / max(1, (~is_positive).sum()))
        for held_out in (assigned == fold for fold in range(FOLDS)):
            if held_out.any() and len(np.unique(is_positive[~held_out])) == 2:
                moments = ClassMoments(features[~held_out], is_positive[~held_out])
                signs = np.where(is_positive[held_out], 1.0, -1.0)[:, None]
                self.folds.append(
                    (moments, signs * (features[held_out] - moments.centre) * moments.scale, worth[held_out])
                )
        self._known: dict[bytes, float] = {}

    def of(self, subsets: BoolArray) -> list[float]:
        new = {subset.tobytes(): subset for subset in subsets if subset.tobytes() not in self._known}
        if new:
            self._known.update(zip(new, self._measure(np.array(list(new.values()))).tolist(), strict=True))
        return [self._known[subset.tobytes()] for subset in subsets]

    def best(self) -> BoolArray:
        return np.frombuffer(max(self._known, key=self._known.__getitem__), dtype=bool).copy()

    def _measure(self, subsets: BoolArray) -> FloatArray:
        sizes = subsets.sum(axis=1)
        covariances = np.array([moments.covariance for moments, _, _ in self.folds])
        differences = np.array([moments.difference for moments, _, _ in self.folds])
        weights = np.zeros((len(self.folds), subsets.shape[1], len(subsets)))
        for place, chosen in enumerate(map(np.flatnonzero, subsets)):
            reduced = covariances.take(chosen, axis=1).take(chosen, axis=2)
            weights[:, chosen, place] = np.linalg.solve(reduced, differences[:, chosen, None])[..., 0]
        accuracy = sum(worth @ (signed @ own > 0) for (_, signed, worth), own in zip(self.folds, weights, strict=True))
        return np.where(sizes > 0, accuracy - _COST_PER_FEATURE * sizes, -1.0)
