"""The paper's three ways to reduce the features. Each is fitted to spots × features and returns a stored map."""

from collections.abc import Callable
from itertools import product

import numpy as np
from scipy.linalg import eigh
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA, KernelPCA
from sklearn.metrics import silhouette_score
from sklearn.metrics.pairwise import rbf_kernel

from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.screening_model import KernelMap, LinearMap

LEAST_EIGENVALUE = 0.01
_MOST_CLUSTERS = 4
_FEWEST_PER_CLUSTER = 3
_RIDGE = 0.1


def linear_map(matrix: FloatArray, offset: FloatArray | list[float]) -> LinearMap:
    return LinearMap(matrix=matrix.tolist(), offset=np.asarray(offset).tolist())


def kernel_width(spots: FloatArray) -> float:
    """γ of the Gaussian kernel: one over the spots' total variance."""
    return 1 / (float(spots.var(axis=0).sum()) or 1.0)


def no_reduction(spots: FloatArray, knowing: BoolArray, seed: int) -> LinearMap:
    return linear_map(np.eye(spots.shape[1]), np.zeros(spots.shape[1]))


def pca(spots: FloatArray, knowing: BoolArray, seed: int) -> LinearMap:
    fitted = PCA(svd_solver="full").fit(spots)
    axes = fitted.components_[: max(1, np.count_nonzero(fitted.explained_variance_ > LEAST_EIGENVALUE))].T
    return linear_map(axes, -fitted.mean_ @ axes)


def kernel_pca(spots: FloatArray, knowing: BoolArray, seed: int) -> KernelMap:
    """Keeps the components that each carry over 1% of the variance."""
    gamma = kernel_width(spots)
    fitted = KernelPCA(kernel="rbf", gamma=gamma, eigen_solver="dense").fit(spots)
    kept = max(1, np.count_nonzero(fitted.eigenvalues_ > LEAST_EIGENVALUE * fitted.eigenvalues_.sum()))
    # These axes sum to zero, so centring the kernel comes down to an offset.
    axes = fitted.eigenvectors_[:, :kept] / np.sqrt(fitted.eigenvalues_[:kept])
    offset = -rbf_kernel(spots, gamma=gamma).mean(axis=0) @ axes
    return KernelMap(points=spots.tolist(), gamma=gamma, then=linear_map(axes, offset))


def cluster_lda(spots: FloatArray, knowing: BoolArray, seed: int) -> LinearMap:
    """The axes that best part each cluster of one class from each cluster of the other."""
    first, second = (_clusters(spots[knowing == side], seed) for side in (True, False))
    between = np.zeros((spots.shape[1],) * 2)
    for one, other in product(first, second):
        gap = one.mean(axis=0) - other.mean(axis=0)
        between += len(one) * len(other) * np.outer(gap, gap)
    deviations = np.vstack([cluster - cluster.mean(axis=0) for cluster in (*first, *second)])
    within = deviations.T @ deviations / len(spots)
    # A cohort has hardly more spots than features, which leaves the scatter within clusters nearly singular.
    within += (_RIDGE * np.trace(within) / len(within) + 1e-9) * np.eye(len(within))
    axes = eigh(between, within)[1][:, ::-1][:, : len(first) + len(second) - 1]
    return linear_map(axes, -spots.mean(axis=0) @ axes)


def _clusters(spots: FloatArray, seed: int) -> list[FloatArray]:
    """k-means, with the count of the best silhouette; one cluster where there are too few spots for two."""
    most = min(_MOST_CLUSTERS, len(np.unique(spots, axis=0)) // _FEWEST_PER_CLUSTER)
    groupings = [KMeans(count, n_init=2, random_state=seed).fit_predict(spots) for count in range(2, most + 1)]
    if not groupings:
        return [spots]
    best = max(groupings, key=lambda grouping: silhouette_score(spots, grouping))
    return [spots[best == cluster] for cluster in np.unique(best)]


FIT_REDUCTION: dict[str, Callable[[FloatArray, BoolArray, int], LinearMap | KernelMap]] = {
    "none": no_reduction,
    "pca": pca,
    "kpca": kernel_pca,
    "clda": cluster_lda,
}
