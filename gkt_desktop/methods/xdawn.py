"""xDAWN covariances in the tangent space, with logistic regression: a standard P300 decoder."""

import numpy as np
from pydantic import Field

from gkt_desktop.methods.genetic import select_features
from gkt_desktop.methods.modelled import Classifier, Matrix, Vector
from gkt_desktop.methods.target_learning import TRIAL_MS, LearnerSettings, TargetLearner
from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.trials import BlindTrials

# Dropping samples down to about this rate loses nothing below the usual 30 Hz edge.
_LEAST_RATE_HZ = 80


class XdawnSettings(LearnerSettings):
    filters: int = Field(2, ge=1, le=8, title="Spatial filters per class")
    regularisation: float = Field(1.0, gt=0, le=1e6, title="Logistic regression's C")


class XdawnClassifier(Classifier):
    filters: Matrix
    prototypes: Matrix
    """Each class's mean response through its filters."""
    reference: Matrix
    """The covariance at which the tangent space touches."""
    weights: Vector
    offset: float

    def score(self, features: FloatArray) -> FloatArray:
        from pyriemann.geometry.tangentspace import tangent_space

        covariances = _covariances(features, np.array(self.filters), np.array(self.prototypes))
        return np.asarray(tangent_space(covariances, np.array(self.reference)) @ np.array(self.weights) + self.offset)


class Xdawn(TargetLearner[XdawnSettings]):
    id = "xdawn"
    title = "xDAWN, Riemannian"
    summary = (
        "A general P300 decoder from brain–computer interfaces: spatial filters, covariances and logistic regression. "
        "Needs targets, or a trained model."
    )
    source = "Rivet et al. (2009); Barachant and Congedo (2014)"
    settings_type = XdawnSettings
    classifier_type = XdawnClassifier
    has_published_call = False

    def features(self, trials: BlindTrials, settings: XdawnSettings) -> FloatArray:
        return trials.data_uv[:, :, trials.window(0, TRIAL_MS)][:, :, :: max(1, int(trials.sfreq // _LEAST_RATE_HZ))]

    def fit(
        self,
        features: FloatArray,
        has_p300: BoolArray,
        settings: XdawnSettings,
        seed: int,
        progress: Progress,
        people: IntArray | None,
    ) -> XdawnClassifier:
        from pyriemann.spatialfilters import Xdawn as SpatialFilter
        from pyriemann.tangentspace import TangentSpace
        from sklearn.linear_model import LogisticRegression

        # Shrunk, because an average reference or bridged electrodes leave the channels short of full rank.
        spatial = SpatialFilter(min(settings.filters, features.shape[1]), estimator="oas").fit(features, has_p300)
        progress.check()
        space = TangentSpace()
        vectors = space.fit_transform(_covariances(features, spatial.filters_, spatial.evokeds_))
        used, weights = np.ones(vectors.shape[1], dtype=bool), np.zeros(vectors.shape[1])
        if settings.genetic_selection:
            used = select_features(vectors, has_p300, settings.genetic, seed, progress, people)
        regression = LogisticRegression(C=settings.regularisation, class_weight="balanced", max_iter=1000)
        weights[used] = regression.fit(vectors[:, used], has_p300).coef_[0]
        return XdawnClassifier(
            filters=spatial.filters_.tolist(),
            prototypes=spatial.evokeds_.tolist(),
            reference=space.reference_.tolist(),
            weights=weights.tolist(),
            offset=float(regression.intercept_[0]),
        )


def _covariances(trials_uv: FloatArray, filters: FloatArray, prototypes: FloatArray) -> FloatArray:
    """What pyRiemann's XdawnCovariances gives with the "oas" estimator, for all trials at once."""
    stacked = np.concatenate([np.broadcast_to(prototypes, (len(trials_uv), *prototypes.shape)), filters @ trials_uv], 1)
    stacked -= stacked.mean(axis=2, keepdims=True)
    rows, samples = stacked.shape[1:]
    plain = stacked @ stacked.transpose(0, 2, 1) / samples
    mean_variance = np.trace(plain, axis1=1, axis2=2)[:, None, None] / rows
    mean_square = (plain**2).mean(axis=(1, 2), keepdims=True)
    excess = (samples + 1) * (mean_square - mean_variance**2 / rows)
    shrinkage = np.minimum(1, (mean_square + mean_variance**2) / np.maximum(excess, 1e-300))
    return np.asarray((1 - shrinkage) * plain + shrinkage * mean_variance * np.eye(rows))


METHOD = Xdawn()
