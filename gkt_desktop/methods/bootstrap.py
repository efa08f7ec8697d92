"""Resampled averages, for the field's two bootstrap methods."""

from collections.abc import Callable, Sequence

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trials import Trials

_VALUES_PER_BATCH = 500_000


def share_of_draws(
    groups: Sequence[tuple[FloatArray, int]],
    holds: Callable[..., np.ndarray],
    draws: int,
    rng: np.random.Generator,
    progress: Progress,
) -> float:
    """How often `holds` is true of the groups' averages, each of so many trials drawn with replacement.

    A group is (trials × samples, trials to draw). `holds` is given one array of draws × samples per group.
    """
    batch = max(1, _VALUES_PER_BATCH // max(max(trials.shape) for trials, _ in groups))
    held = 0
    for done in progress.over(range(0, draws, batch), "Resampling trials"):
        count = min(batch, draws - done)
        held += int(holds(*(_averages(trials, size, count, rng) for trials, size in groups)).sum())
    return held / draws


def by_question(features: FloatArray, trials: Trials) -> list[tuple[FloatArray, list[FloatArray]]]:
    """Of each question that has both: the probe's rows of `features` (one per kept trial), and each irrelevant's."""
    kept = trials.only_kept()
    split = []
    for question in np.unique(kept.questions):
        probe, irrelevant = (
            kept.has_role(role) & (kept.questions == question) for role in (Role.PROBE, Role.IRRELEVANT)
        )
        if probe.any() and irrelevant.any():
            items = [features[kept.labels == label] for label in dict.fromkeys(kept.labels[irrelevant])]
            split.append((features[probe], items))
    return split


def _averages(trials: FloatArray, size: int, count: int, rng: np.random.Generator) -> FloatArray:
    drawn = rng.integers(0, len(trials), (count, size)) + len(trials) * np.arange(count)[:, None]
    times_drawn = np.bincount(drawn.ravel(), minlength=count * len(trials)).reshape(count, len(trials))
    return np.asarray(times_drawn / size @ trials)
