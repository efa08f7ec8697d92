"""MNE's cluster permutation test (Maris and Oostenveld 2007), over time and neighbouring channels."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb

import numpy as np
from scipy.special import stdtrit

from gkt_desktop.engine.groups.grouping import Comparison
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.progress import Progress
from gkt_desktop.preparation.regions import head_places

ALPHA = 0.05
"""Two-sided: for a sample to join a cluster, and for a cluster to be marked."""
_NEARLY_AS_NEAR = 1.5
# On the head map, whose rim is 1. Fz and Pz are 1 apart, and no neighbours even if nothing lies between them.
_FARTHEST_NEIGHBOUR = 0.8
_ROUNDING_UV = 1e-9


@dataclass(frozen=True, eq=False)
class Cluster:
    members: BoolArray
    """channels × samples"""
    channels: tuple[str, ...]
    start_ms: float
    stop_ms: float
    mass: float
    """The sum of its t values."""
    p: float


@dataclass(frozen=True, eq=False)
class ClusterTest:
    comparison: Comparison
    """Over the whole trial."""
    times_ms: FloatArray
    """Of the samples that were tested."""
    t: FloatArray
    """channels × samples"""
    threshold: float
    permutations: int
    """Fewer than were asked for where those are all there are; 0 if no cluster formed."""
    clusters: tuple[Cluster, ...]
    """The largest first."""

    @property
    def significant(self) -> list[Cluster]:
        return [cluster for cluster in self.clusters if cluster.p <= ALPHA]


def neighbours(channels: Sequence[str]) -> BoolArray:
    """Those at most half as far again as the nearest of either. A channel without a known site has none."""
    placed = head_places(channels)
    places = np.array([placed.get(name, (np.nan, np.nan)) for name in channels])
    distances = np.nan_to_num(np.linalg.norm(places[:, None] - places, axis=2), nan=np.inf)
    np.fill_diagonal(distances, np.inf)
    nearest = distances.min(axis=1)
    reach = np.minimum(_NEARLY_AS_NEAR * np.maximum.outer(nearest, nearest), _FARTHEST_NEIGHBOUR)
    return np.asarray(distances <= reach)


def least_p(comparison: Comparison) -> float:
    """Of the most extreme permutation, with its mirror image if it has one."""
    first, second = len(comparison.first), len(comparison.second)
    return 0.5 ** (first - 1) if comparison.paired else (1 + (first == second)) / comb(first + second, first)


def cluster_test(
    comparison: Comparison,
    channels: Sequence[str],
    times_ms: FloatArray,
    span: slice,
    permutations: int,
    seed: int,
    progress: Progress,
) -> ClusterTest:
    """The comparison's sides are people × channels × samples."""
    from mne import stats, use_log_level
    from scipy.sparse import coo_matrix

    first, second = (side[:, :, span].transpose(0, 2, 1) for side in (comparison.first, comparison.second))

    def t_values(*sides: FloatArray) -> FloatArray:
        progress.check()
        with np.errstate(divide="ignore", invalid="ignore"):
            t = stats.ttest_1samp_no_p(*sides) if comparison.paired else stats.ttest_ind_no_p(*sides, equal_var=False)
        return np.asarray(np.nan_to_num(t, nan=0, posinf=0, neginf=0))

    if comparison.paired:
        # Differences that cancel exactly leave rounding, which must not be tested.
        data = np.where(np.abs(first - second) < _ROUNDING_UV, 0, first - second)
    test = stats.permutation_cluster_1samp_test if comparison.paired else stats.permutation_cluster_test
    freedom = len(first) - 1 if comparison.paired else len(first) + len(second) - 2
    threshold, times_ms = float(stdtrit(freedom, 1 - ALPHA / 2)), times_ms[span]
    # Newer releases of MNE print a note on `seed`, whatever `verbose` says.
    with use_log_level("error"):
        t, found, p_values, null = test(
            data if comparison.paired else [first, second],
            threshold=threshold,
            n_permutations=permutations,
            tail=0,
            stat_fun=t_values,
            adjacency=coo_matrix(neighbours(channels) | np.eye(len(channels), dtype=bool)),
            seed=seed,
            out_type="mask",
            buffer_size=None,
        )
    clusters = []
    for members, p in zip(found, p_values, strict=True):
        during = times_ms[members.any(axis=1)]
        where = tuple(name for name, is_in in zip(channels, members.any(axis=0), strict=True) if is_in)
        clusters.append(
            Cluster(members.T, where, float(during[0]), float(during[-1]), float(t[members].sum()), float(p))
        )
    clusters.sort(key=lambda cluster: -abs(cluster.mass))
    return ClusterTest(comparison, times_ms, t.T, threshold, len(null), tuple(clusters))
