"""Wavelet coefficients with stepwise linear discriminant analysis."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from gkt_desktop.methods.genetic import select_features
from gkt_desktop.methods.linear import ClassMoments, Discriminant
from gkt_desktop.methods.wavelet import WaveletMethod, WaveletSettings
from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.progress import Progress


class StepwiseSettings(WaveletSettings):
    most_features: int = Field(9, ge=1, le=100, title="Most features")
    f_to_enter: float = Field(3.84, gt=0, title="F to enter")
    f_to_remove: float = Field(2.71, ge=0, title="F to remove")

    @model_validator(mode="after")
    def _steps_end(self) -> Self:
        if self.f_to_remove >= self.f_to_enter:
            raise ValueError("F to remove must be below F to enter, or a feature would go in and out for ever")
        return self


class WaveletStepwise(WaveletMethod[StepwiseSettings]):
    id = "wavelet-swlda"
    title = "Wavelets, stepwise LDA"
    summary = (
        "Describes each trial by its slow wavelet coefficients, picks the few that best tell targets from the rest, "
        "and scores every trial by them. Needs targets, or a trained model."
    )
    settings_type = StepwiseSettings
    classifier_type = Discriminant

    def fit(
        self,
        features: FloatArray,
        has_p300: BoolArray,
        settings: StepwiseSettings,
        seed: int,
        progress: Progress,
        people: IntArray | None,
    ) -> Discriminant:
        moments, offered = ClassMoments(features, has_p300), np.ones(features.shape[1], dtype=bool)
        if settings.genetic_selection:
            offered = select_features(features, has_p300, settings.genetic, seed, progress, people)
        return moments.discriminant(stepwise(moments, int(has_p300.sum()), int((~has_p300).sum()), offered, settings))


def stepwise(
    moments: ClassMoments, positives: int, negatives: int, offered: BoolArray, settings: StepwiseSettings
) -> BoolArray:
    """Adds the feature that most widens the Mahalanobis distance, and drops any that no longer earns its place.

    The first enters whatever its F, so that there is always a score.
    """
    trials = positives + negatives
    size = positives * negatives / (trials * (trials - 2))
    covariance, difference = moments.covariance, moments.difference

    def f_value(gain: float, distance_without: float, others: int) -> float:
        return (trials - others - 2) * size * gain / (1 + size * distance_without)

    chosen = np.zeros(len(offered), dtype=bool)
    for _ in range(4 * len(offered)):
        inside = np.flatnonzero(chosen)
        inverse = np.linalg.inv(covariance[np.ix_(inside, inside)])
        weights = inverse @ difference[inside]
        distance = float(weights @ difference[inside])
        if len(inside) > 1:
            losses = weights**2 / np.diag(inverse)
            if f_value(losses.min(), distance - losses.min(), len(inside) - 1) < settings.f_to_remove:
                chosen[inside[losses.argmin()]] = False
                continue
        outside = np.flatnonzero(offered & ~chosen)
        if len(inside) == settings.most_features or not len(outside):
            break
        shared = covariance[np.ix_(outside, inside)]
        unexplained = np.diag(covariance)[outside] - ((shared @ inverse) * shared).sum(axis=1)
        gains = (difference[outside] - shared @ weights) ** 2 / unexplained
        if len(inside) and f_value(gains.max(), distance, len(inside)) < settings.f_to_enter:
            break
        chosen[outside[gains.argmax()]] = True
    return chosen


METHOD = WaveletStepwise()
