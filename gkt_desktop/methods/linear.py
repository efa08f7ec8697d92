"""Linear discriminant analysis with equal priors, and the tests that rank single features."""

from typing import Any

import numpy as np

from gkt_desktop.methods.modelled import Classifier, Vector
from gkt_desktop.model.arrays import BoolArray, FloatArray

# Relative to unit variances. It only keeps the covariance invertible where features repeat each other.
RIDGE = 1e-4


class Discriminant(Classifier):
    """A trial's score is above 0 where it is nearer to the positive class. Unused features weigh 0."""

    weights: Vector
    offset: float

    def score(self, features: FloatArray) -> FloatArray:
        return np.asarray(features @ np.array(self.weights) + self.offset)

    def used_features(self) -> list[bool]:
        return [weight != 0 for weight in self.weights]


class ClassMoments:
    """The two classes' means and their pooled covariance, in units of each feature's SD within the classes."""

    def __init__(self, features: FloatArray, is_positive: BoolArray) -> None:
        classes = features[is_positive], features[~is_positive]
        means = [one.mean(axis=0) for one in classes]
        centred = [one - mean for one, mean in zip(classes, means, strict=True)]
        covariance = sum(one.T @ one for one in centred) / max(1, len(features) - 2)
        sd = np.sqrt(np.diag(covariance))
        self.centre: FloatArray = (means[0] + means[1]) / 2
        varies = sd > 1e-9 * np.abs(self.centre)
        self.scale: FloatArray = np.divide(1, sd, out=np.zeros_like(sd), where=varies)
        self.difference: FloatArray = (means[0] - means[1]) * self.scale
        self.covariance: FloatArray = covariance * np.outer(self.scale, self.scale) + RIDGE * np.eye(len(sd))

    def direction(self, selected: BoolArray) -> FloatArray:
        """Fisher's weights for the selected features, in scaled units."""
        weights = np.zeros(len(selected))
        weights[selected] = np.linalg.solve(self.covariance[np.ix_(selected, selected)], self.difference[selected])
        return weights

    def discriminant(self, selected: BoolArray) -> Discriminant:
        """Scores are in SD within the classes, so that those of different folds can be pooled."""
        direction = self.direction(selected)
        weights = direction * self.scale / np.sqrt(max(float(direction @ self.difference), 1e-12))
        return Discriminant(weights=weights.tolist(), offset=float(-weights @ self.centre))


def feature_tests(features: FloatArray, is_positive: BoolArray) -> dict[str, Any]:
    """Per feature, Student's t between the classes and its correlation with the class; 0 where it never varies."""
    centred, labels = features - features.mean(axis=0), is_positive - is_positive.mean()
    norms = np.linalg.norm(centred, axis=0) * np.linalg.norm(labels)
    correlations = np.divide(labels @ centred, norms, out=np.zeros_like(norms), where=np.ptp(features, axis=0) > 0)
    t_values = correlations * np.sqrt(max(1, len(labels) - 2) / np.maximum(1 - correlations**2, 1e-12))
    return {"t_values": t_values.tolist(), "correlations": correlations.tolist()}
