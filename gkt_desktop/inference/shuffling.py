"""The statistic under shuffled labels."""

import numpy as np
from scipy.sparse import csc_array

from gkt_desktop.inference.measure import Measure
from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.progress import Progress

_VALUES_PER_BATCH = 2_000_000


def p_value(observed: float, shuffled: FloatArray) -> float:
    # A shuffle that repeats the true labels must count, though its sums were rounded in another order.
    ties = 1e-5 * (abs(observed) + shuffled.std())
    return float((1 + np.count_nonzero(shuffled >= observed - ties)) / (1 + len(shuffled)))


def one_item(
    measure: Measure,
    features: FloatArray,
    is_item: BoolArray,
    shuffles: int,
    rng: np.random.Generator,
    progress: Progress,
    rounds: IntArray | None = None,
) -> tuple[float, FloatArray]:
    """The statistic of a named item against the rest, and the same for random sets of as many trials.

    With each trial's number in `rounds`, a label is only moved within its round.
    """
    size, total = int(is_item.sum()), features.sum(axis=0)

    def statistic(sums: FloatArray) -> FloatArray:
        return measure.statistic(sums / size, (total - sums) / (len(features) - size))

    def random_sets(count: int) -> np.ndarray:
        if rounds is None:
            return _random_sets(len(features), size, count, rng)
        if (sizes := np.bincount(rounds[is_item], minlength=rounds[-1] + 1)).max() == 1:
            return _one_from_each(rounds, rounds[is_item], count, rng)
        return np.vstack([_random_sets(*both, count, rng) for both in zip(np.bincount(rounds), sizes, strict=True)])

    single = features.astype(np.float32)
    shuffled = [
        statistic((random_sets(count).T @ single).astype(np.float64))
        for count in progress.over(_batches(shuffles, features), "Shuffling labels")
    ]
    return float(statistic(features[is_item].sum(axis=0))), np.concatenate(shuffled)


def best_item(
    measure: Measure,
    features: FloatArray,
    items: IntArray,
    shuffles: int,
    rng: np.random.Generator,
    progress: Progress,
    rounds: IntArray | None = None,
) -> tuple[int, float, FloatArray]:
    """The item (from 0) that stands out most, its statistic, and that of the best item under each shuffle."""
    sizes, total = np.bincount(items), features.sum(axis=0)

    def statistics(labellings: IntArray) -> FloatArray:
        """From trials × labellings, labellings × items. The matrix is sparse, so that more items cost no more."""
        trials, count = labellings.shape
        places, starts = (labellings + len(sizes) * np.arange(count)).ravel(), count * np.arange(trials + 1)
        members = csc_array((np.ones(len(places)), places, starts), shape=(count * len(sizes), trials))
        sums, others = (members @ features).reshape(count, len(sizes), -1), trials - sizes
        found = measure.statistic(sums / sizes[:, None], (total - sums) / others[:, None])
        return np.asarray(found / np.sqrt(1 / sizes + 1 / others))

    def shuffled_items(count: int) -> IntArray:
        if rounds is None:
            return rng.permuted(np.tile(items, (count, 1)), axis=1)
        return items[np.argsort(rounds + rng.random((count, len(items))), axis=1)]

    observed = statistics(items[:, None])[0]
    shuffled = [
        statistics(shuffled_items(count).T).max(axis=1)
        for count in progress.over(_batches(shuffles, features, len(sizes)), "Shuffling labels")
    ]
    return int(observed.argmax()), float(observed.max()), np.concatenate(shuffled)


def _batches(shuffles: int, features: FloatArray, items: int = 1) -> list[int]:
    most = max(1, _VALUES_PER_BATCH // max(len(features), items * features.shape[1]))
    return [min(most, shuffles - done) for done in range(0, shuffles, most)]


def _one_from_each(rounds: IntArray, wanted: IntArray, count: int, rng: np.random.Generator) -> np.ndarray:
    """trials × count, with a one in each of the wanted rounds."""
    starts, stops = (np.searchsorted(rounds, wanted, side)[:, None] for side in ("left", "right"))
    members = np.zeros((len(rounds), count), dtype=np.float32)
    members[rng.integers(starts, stops, (len(wanted), count)), np.arange(count)] = 1
    return members


def _random_sets(trials: int, size: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """trials × count, with `size` ones in each column. Floyd's sampling draws one number per member, not per trial."""
    members = np.zeros(trials * count, dtype=bool)
    columns = np.arange(count)
    for last in range(trials - size, trials):
        drawn = rng.integers(0, last + 1, count) * count + columns
        members[np.where(members[drawn], last * count + columns, drawn)] = True
    return members.reshape(trials, count).astype(np.float32)
