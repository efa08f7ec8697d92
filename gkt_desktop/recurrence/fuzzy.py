"""Fuzzy c-means (Bezdek 1981) from a start that needs no chance, and the fuzzy recurrence plot (Pham 2016)."""

from dataclasses import dataclass

import numpy as np

from gkt_desktop.recurrence.embedding import ordered_mean
from gkt_desktop.recurrence.plot import separations
from gkt_desktop.recurrence.settings import RecurrenceSettings

# A membership of exactly a half or a quarter lies on the edge of a grey level; rounding must not push it below.
GREY_NUDGE = 1e-9


@dataclass(frozen=True)
class Clustering:
    """Centres (clusters × dim), memberships (states × clusters, each row summing to 1) and the rounds it took."""

    centres: np.ndarray
    memberships: np.ndarray
    rounds: int


def starting_states(states: np.ndarray, clusters: int) -> list[int]:
    """Pick the state nearest the mean, then each time the one farthest from those picked."""
    picked = [int(separations(ordered_mean(states)[None], states).argmin())]
    to_picked = np.full(len(states), np.inf)
    while len(picked) < clusters:
        to_picked = np.minimum(to_picked, separations(states[picked[-1], None], states)[0])
        picked.append(int(to_picked.argmax()))
    return picked


def memberships_in(centres: np.ndarray, states: np.ndarray, fuzzifier: float) -> np.ndarray:
    """Return how much each state belongs to each centre: states × clusters."""
    return _memberships(separations(centres, states), fuzzifier).T


def cluster(states: np.ndarray, settings: RecurrenceSettings) -> Clustering:
    """Cluster states (states × dim) by fuzzy c-means."""
    states = np.asfortranarray(states)
    centres = states[starting_states(states, settings.clusters)]
    memberships, objective = np.zeros((settings.clusters, len(states))), np.inf
    for rounds in range(settings.max_rounds + 1):
        earlier_memberships, earlier_objective = memberships, objective
        distances = separations(centres, states)
        memberships = _memberships(distances, settings.fuzzifier)
        weights = memberships**settings.fuzzifier
        objective = float(np.vdot(weights, distances))
        if settings.stop_on == "objective":
            settled = abs(objective - earlier_objective) < settings.tolerance * objective
        else:
            settled = rounds > 0 and np.abs(memberships - earlier_memberships).max() < settings.tolerance
        if settled or objective == 0 or rounds == settings.max_rounds:
            break
        centres = weights @ states / weights.sum(axis=1, keepdims=True)
    return Clustering(centres, memberships.T, rounds)


def fuzzy_plot(memberships: np.ndarray) -> np.ndarray:
    """Return the fuzzy recurrence plot, states × states, from 0 to 1. By custom 1 is drawn black."""
    return _strongest_shared(memberships, full=1)


def grey_levels(values: np.ndarray, levels: int) -> np.ndarray:
    """Turn values from 0 to 1 into whole numbers from 0 to ``levels - 1``."""
    return np.minimum(values * levels + GREY_NUDGE, levels - 1).astype(np.uint8)


def grey_plot(memberships: np.ndarray, levels: int = 256) -> np.ndarray:
    """Return ``grey_levels(fuzzy_plot(memberships), levels)``, several times faster: rounding first changes nothing."""
    return _strongest_shared(grey_levels(memberships, levels), full=levels - 1)


def _memberships(distances: np.ndarray, fuzzifier: float) -> np.ndarray:
    """Share each state among the centres, given squared distances (clusters × states)."""
    # Measured against the nearest centre, no power can overflow; a state lying on centres belongs to them equally.
    closeness = np.divide(distances.min(axis=0), distances, out=np.ones_like(distances), where=distances > 0)
    closeness **= 1 / (fuzzifier - 1)
    return closeness / closeness.sum(axis=0)


def _strongest_shared(memberships: np.ndarray, full: int) -> np.ndarray:
    size = len(memberships)
    image = np.zeros((size, size), dtype=memberships.dtype)
    for column in np.ascontiguousarray(memberships.T):
        # Two whole arrays, since NumPy's minimum is far slower when one side is broadcast along a row.
        shared = np.repeat(column, size).reshape(size, size)
        np.maximum(image, np.minimum(shared, column, out=shared), out=image)
    np.fill_diagonal(image, full)
    return image
