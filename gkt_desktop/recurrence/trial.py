"""One trial's embedding, images and features, by the plain definitions or by the kernels: the results are the same.

``compiled=True`` imports numba, and compiles any kernel that is not in the cache; see ``warmup``. Every x must have
passed ``checked_series``.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from statistics import median_low
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from gkt_desktop.recurrence import embedding as plain_embedding
from gkt_desktop.recurrence.embedding import (
    Embedding,
    EmbeddingCurves,
    embed,
    embedding_curves,
    highest_dim,
    longest_delay,
)
from gkt_desktop.recurrence.fuzzy import Clustering, cluster, grey_plot
from gkt_desktop.recurrence.glossary import texture_names
from gkt_desktop.recurrence.measures import measure_plot
from gkt_desktop.recurrence.plot import radius_for, recurrence_plot
from gkt_desktop.recurrence.settings import MAX_SAMPLES, RecurrenceSettings
from gkt_desktop.recurrence.texture import cooccurrence, texture_features
from gkt_desktop.recurrence.warmup import kernels_loaded

_MOST_POWER = 1e200  # the sum of squares, kept far from overflow


@dataclass(frozen=True)
class TrialPictures:
    """What the viewer draws. Images are states × states, with i on the first axis.

    Attributes:
        states: States × dim.
        plot: The recurrence plot, as booleans.
        clustering: The fuzzy clusters' centres and memberships.
        fuzzy_plot: The fuzzy recurrence plot in 256 shades; 255 stands for 1.
    """

    embedding: Embedding
    states: np.ndarray
    plot: np.ndarray
    clustering: Clustering
    fuzzy_plot: np.ndarray


def checked_series(values: ArrayLike) -> np.ndarray:
    """Return the values as contiguous float64, or raise ValueError saying why they cannot be analysed."""
    if type(values) is not np.ndarray and np.ma.is_masked(values):
        raise ValueError("The series has masked samples. Cut them out or fill them in first.")
    x = np.asarray(values)
    if x.dtype.kind not in "fiub":
        raise ValueError(f"The series must hold real numbers, not {x.dtype.name}.")
    if x.ndim != 1:
        raise ValueError(f"The series must be one-dimensional, but has shape {x.shape}. Pass one channel of one trial.")
    if not 2 <= x.size <= MAX_SAMPLES:
        raise ValueError(f"The series must have from 2 to {MAX_SAMPLES} samples, but has {x.size}.")
    x = np.array(x, dtype=np.float64)  # a copy is contiguous and writable, the one kind that the kernels take
    if not np.vdot(x, x) <= _MOST_POWER:
        raise ValueError("The series has samples that are not finite, or absurdly large. Cut them out first.")
    return x


def embedding_of(x: np.ndarray, settings: RecurrenceSettings, compiled: bool = False) -> Embedding:
    """Return the delay and dimension: those that the settings fix, and the others chosen for this trial."""
    delay = settings.delay or _delay_of(x, settings, compiled)
    return Embedding(settings.dim or _dim_of(x, delay, compiled), delay)


def typical(choices: Iterable[int]) -> int:
    """Return the one delay, or dimension, that stands for all of an examinee's trials: the lower median."""
    return int(median_low(choices))


def rqa_of(
    x: np.ndarray, embedding: Embedding, settings: RecurrenceSettings, compiled: bool = False
) -> dict[str, float]:
    """Return the thirteen measures of the trial's recurrence plot."""
    return rqa_of_states(states_of(x, embedding), settings, radius_for(x, settings), compiled)


def rqa_of_states(
    states: np.ndarray, settings: RecurrenceSettings, radius: float | None, compiled: bool = False
) -> dict[str, float]:
    """Return the thirteen measures for any states (states × dim). No radius means a fixed share of neighbours."""
    if compiled:
        return _kernels().measure_states(states, settings, radius)
    return measure_plot(recurrence_plot(states, settings, radius), settings)


def clustering_of(states: np.ndarray, settings: RecurrenceSettings, compiled: bool = False) -> Clustering:
    """Cluster any states (states × dim) by fuzzy c-means."""
    return _kernels().cluster(states, settings) if compiled else cluster(states, settings)


def texture_of(
    x: np.ndarray, embedding: Embedding, settings: RecurrenceSettings, compiled: bool = False
) -> dict[str, float]:
    """Return the texture features of the trial's fuzzy recurrence plot, named as by ``glossary.frp_names``."""
    memberships = clustering_of(states_of(x, embedding), settings, compiled).memberships
    measure = _kernels().texture_features if compiled else texture_features
    features: dict[str, float] = {}
    for offset in settings.offsets:
        values = measure(_cooccurrence(memberships, settings.grey_levels, offset, compiled))
        features.update(zip(texture_names(settings, offset), values, strict=False))
    return features


def pictures_of(values: ArrayLike, settings: RecurrenceSettings, embedding: Embedding | None = None) -> TrialPictures:
    """Return a trial's images without ever waiting for numba: the kernels are used only if they are loaded.

    Where the embedding is per examinee, pass it in.
    """
    x, compiled = checked_series(values), kernels_loaded()
    embedding = embedding or embedding_of(x, settings, compiled)
    states = states_of(x, embedding)
    draw_plot = _kernels().recurrence_plot if compiled else recurrence_plot
    plot = draw_plot(states, settings, radius_for(x, settings))
    clustering = clustering_of(states, settings, compiled)
    return TrialPictures(embedding, states, plot, clustering, grey_plot(clustering.memberships))


def curves_of(values: ArrayLike, delay: int) -> EmbeddingCurves:
    """Return the curves behind the choice of embedding, by the kernels if they are loaded."""
    x = checked_series(values)
    if not kernels_loaded():
        return embedding_curves(x, delay)
    return embedding_curves(x, delay, lambda dim: _kernels().false_share(x, dim, delay))


def cooccurrence_of(memberships: np.ndarray, levels: int, offset: tuple[int, int]) -> np.ndarray:
    """Return the co-occurrence counts of a fuzzy recurrence plot, by the kernels if they are loaded."""
    return _cooccurrence(memberships, levels, offset, kernels_loaded())


def states_of(x: np.ndarray, embedding: Embedding) -> np.ndarray:
    """Return the states (states × dim), or raise ValueError if there would be fewer than two."""
    if x.size < embedding.span + 2:
        raise ValueError(
            f"Dimension {embedding.dim} with delay {embedding.delay} needs at least {embedding.span + 2} samples, "
            f"but there are {x.size}. Lower the dimension or the delay."
        )
    return embed(x, embedding)


def _cooccurrence(memberships: np.ndarray, levels: int, offset: tuple[int, int], compiled: bool) -> np.ndarray:
    if max(map(abs, offset)) >= len(memberships):
        raise ValueError(f"Offset {offset} reaches beyond a plot of {len(memberships)} states. Choose a smaller one.")
    if compiled:
        return _kernels().cooccurrence(memberships, levels, offset)
    return cooccurrence(grey_plot(memberships, levels), levels, offset)


def _delay_of(x: np.ndarray, settings: RecurrenceSettings, compiled: bool) -> int:
    return (_kernels() if compiled else plain_embedding).choose_delay(x, longest_delay(x.size, settings.dim))


def _dim_of(x: np.ndarray, delay: int, compiled: bool) -> int:
    return (_kernels() if compiled else plain_embedding).choose_dim(x, delay, highest_dim(x.size, delay))


@cache
def _kernels() -> ModuleType:
    from gkt_desktop.recurrence.kernels import calls

    return calls
