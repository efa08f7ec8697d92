"""The kernels behind the same signatures as the plain definitions. Input is taken as already checked."""

import math

import numpy as np

from gkt_desktop.recurrence import fuzzy, texture
from gkt_desktop.recurrence.embedding import Embedding, embed, first_sufficient_dim
from gkt_desktop.recurrence.glossary import RQA_NAMES
from gkt_desktop.recurrence.kernels.bits import WORD_GROUP
from gkt_desktop.recurrence.kernels.cmeans import fill_clusters
from gkt_desktop.recurrence.kernels.embedding import false_share, first_information_minimum
from gkt_desktop.recurrence.kernels.lanes import WIDTH
from gkt_desktop.recurrence.kernels.lines import line_measures
from gkt_desktop.recurrence.kernels.network import link_both_ways, network_measures
from gkt_desktop.recurrence.kernels.plot import EUCLIDEAN, MANHATTAN, MAXIMUM, fill_plot
from gkt_desktop.recurrence.kernels.texture import fill_cooccurrence, texture_features
from gkt_desktop.recurrence.plot import neighbour_count
from gkt_desktop.recurrence.settings import MAX_SAMPLES, RecurrenceSettings
from gkt_desktop.recurrence.sliding import Sliding, sliding_courses

_NORMS = {"euclidean": EUCLIDEAN, "manhattan": MANHATTAN, "maximum": MAXIMUM}
_COUNT_LOG_COUNT = np.arange(MAX_SAMPLES + 1) * np.log(np.maximum(1, np.arange(MAX_SAMPLES + 1)))
# Counting by sets of bits grows with the square of the levels. Beyond this many, drawing the image is quicker.
_MOST_LEVELS_AS_SETS = 32


def choose_delay(x: np.ndarray, longest: int) -> int:
    return first_information_minimum(x, longest, _COUNT_LOG_COUNT)


def choose_dim(x: np.ndarray, delay: int, highest: int) -> int:
    return first_sufficient_dim(lambda dim: false_share(x, dim, delay), highest)


def recurrence_plot(states: np.ndarray, settings: RecurrenceSettings, radius: float | None) -> np.ndarray:
    rows = _plot_bits(states, settings, radius)[: len(states)]
    return np.unpackbits(rows.view(np.uint8), axis=1, count=len(states), bitorder="little").view(bool)


def measure_states(states: np.ndarray, settings: RecurrenceSettings, radius: float | None) -> dict[str, float]:
    rows = _plot_bits(states, settings, radius)
    lines = line_measures(rows, len(states), settings.min_diagonal, settings.min_vertical, settings.theiler)
    if radius is None:
        link_both_ways(rows)
    return dict(zip(RQA_NAMES, lines + network_measures(rows, len(states)), strict=True))


def cluster(states: np.ndarray, settings: RecurrenceSettings) -> fuzzy.Clustering:
    count, dim = states.shape
    centres = np.empty((settings.clusters, dim))
    memberships = np.zeros((settings.clusters, count + -count % WIDTH))
    stop_rule = (settings.tolerance, settings.max_rounds, settings.stop_on == "memberships")
    rounds = fill_clusters(_by_row(states), settings.fuzzifier, *stop_rule, centres, memberships)
    return fuzzy.Clustering(centres, memberships[:, :count].T, rounds)


def cooccurrence(memberships: np.ndarray, levels: int, offset: tuple[int, int]) -> np.ndarray:
    if levels > _MOST_LEVELS_AS_SETS:
        return texture.cooccurrence(fuzzy.grey_plot(memberships, levels), levels, offset)
    counts = np.zeros((levels, levels), np.int64)
    fill_cooccurrence(_by_row(memberships), *offset, counts)
    return counts


def run_each_once() -> None:
    """Make numba load or compile every kernel."""
    x, settings = np.sin(np.arange(40.0)), RecurrenceSettings()
    choose_dim(x, choose_delay(x, 4), 2)
    states = embed(x, Embedding(dim=2, delay=1))
    texture_features(cooccurrence(cluster(states, settings).memberships, 8, (0, 1)))
    measure_states(states, settings, None)
    sliding_courses(states, Sliding(len(states)))


def _by_row(table: np.ndarray) -> np.ndarray:
    """Give each column a contiguous row. Always a copy, since a read-only view would be compiled for anew."""
    return np.array(table.T, dtype=np.float64, order="C")


def _plot_bits(states: np.ndarray, settings: RecurrenceSettings, radius: float | None) -> np.ndarray:
    words = len(states) // 64 + 1
    rows = np.zeros((64 * words, words + -words % WORD_GROUP), np.int64)
    if radius is None:
        neighbours, limit = neighbour_count(len(states), settings.neighbour_share), 0.0
    else:
        neighbours, limit = 0, _squared_limit(radius) if settings.norm == "euclidean" else float(radius)
    fill_plot(_by_row(states), _NORMS[settings.norm], neighbours, limit, rows.view(np.uint32))
    if radius is not None:
        link_both_ways(rows)
    return rows


def _squared_limit(radius: float) -> float:
    """Return the least square whose root reaches the radius, so that a state exactly at the radius stays outside."""
    limit = radius * radius
    while limit > 0 and math.sqrt(math.nextafter(limit, 0)) >= radius:
        limit = math.nextafter(limit, 0)
    return limit
