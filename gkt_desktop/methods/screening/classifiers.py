"""The paper's four classifiers. Each weighs the two classes equally, and returns a stored map to log odds."""

from collections.abc import Callable

import numpy as np
from sklearn.covariance import ledoit_wolf
from sklearn.ensemble import AdaBoostClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.svm import SVC
from sklearn.utils.class_weight import compute_sample_weight

from gkt_desktop.methods.screening.reductions import kernel_width, linear_map
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.screening_model import KernelMap, LinearMap, Map, QuadraticMap, StumpMap

STUMPS = 30
# SVM and AdaBoost give margins near ±1, not log odds. This spreads them over the plot and leaves 0.5 where it is.
_MARGIN_TO_LOG_ODDS = 3.0


def lda(spots: FloatArray, knowing: BoolArray, seed: int) -> LinearMap:
    """With Ledoit and Wolf's shrinkage of the pooled covariance: a cohort has hardly more spots than features."""
    means = np.array([spots[~knowing].mean(axis=0), spots[knowing].mean(axis=0)])
    covariance = ledoit_wolf(spots - means[knowing.astype(np.intp)], assume_centered=True)[0]
    ridge = 1e-3 * np.trace(covariance) / len(covariance) + 1e-9
    weights = np.linalg.solve(covariance + ridge * np.eye(len(covariance)), means[1] - means[0])
    return linear_map(weights[:, None], [-weights @ means.mean(axis=0)])


def svm(spots: FloatArray, knowing: BoolArray, seed: int) -> KernelMap:
    gamma = kernel_width(spots)
    fitted = SVC(gamma=gamma, class_weight="balanced").fit(spots, knowing)
    margin = linear_map(_MARGIN_TO_LOG_ODDS * fitted.dual_coef_.T, _MARGIN_TO_LOG_ODDS * fitted.intercept_)
    return KernelMap(points=fitted.support_vectors_.tolist(), gamma=gamma, then=margin)


def adaboost(spots: FloatArray, knowing: BoolArray, seed: int) -> StumpMap:
    fitted = AdaBoostClassifier(n_estimators=STUMPS, random_state=seed)
    fitted.fit(spots, knowing, compute_sample_weight("balanced", knowing))
    trees = [stump.tree_ for stump in fitted.estimators_]
    says = _MARGIN_TO_LOG_ODDS * fitted.estimator_weights_[: len(trees)] / fitted.estimator_weights_.sum()
    # A stump's last two nodes are its leaves; one that found no split has only its root.
    leaves = [tree.value[[1, 2] if tree.node_count > 1 else [0, 0], 0] for tree in trees]
    below, above = says * (2.0 * np.argmax(leaves, axis=2).T - 1)
    return StumpMap(
        inputs=tuple(max(0, int(tree.feature[0])) for tree in trees),
        thresholds=tuple(float(tree.threshold[0]) for tree in trees),
        then=linear_map((above - below)[:, None], [below.sum()]),
    )


def naive_bayes(spots: FloatArray, knowing: BoolArray, seed: int) -> QuadraticMap:
    fitted = GaussianNB(priors=[0.5, 0.5], var_smoothing=1e-3).fit(spots, knowing)
    means, variances, sides = fitted.theta_, fitted.var_, np.array([-1.0, 1.0])
    weights = np.concatenate([sides @ (means / variances), sides @ (-0.5 / variances)])
    offset = -0.5 * sides @ (means**2 / variances + np.log(variances)).sum(axis=1)
    return QuadraticMap(then=linear_map(weights[:, None], [offset]))


FIT_CLASSIFIER: dict[str, Callable[[FloatArray, BoolArray, int], Map]] = {
    "lda": lda,
    "svm": svm,
    "adaboost": adaboost,
    "bayes": naive_bayes,
}
