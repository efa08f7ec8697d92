"""The order in which items are shown."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from gkt_desktop.model.arrays import IntArray

_LEAST_SHARE_IN_WHOLE_ROUNDS = 0.8
# With two items, a free order too falls mostly into pairs.
_FEWEST_ITEMS = 3
_SHORTEST_RUN = 5


def balanced_order(items: int, repetitions: int, rng: np.random.Generator) -> list[int]:
    """Every item once per round, at random, and never the same one twice running."""
    order: list[int] = []
    while len(order) < items * repetitions:
        candidate = rng.permutation(items).tolist()
        if items == 1 or not order or candidate[0] != order[-1]:
            order += candidate
    return order


def is_sorted_by_item(shown: Sequence[str]) -> bool:
    """Whether an item other than the commonest comes in long runs, as where a file keeps each one's trials together."""
    repeats = Counter(label for label, before in zip(shown[1:], shown, strict=False) if label == before)
    counts = Counter(shown).most_common()[1:]
    return any(count >= _SHORTEST_RUN and repeats[label] >= count * (1 - 1 / _SHORTEST_RUN) for label, count in counts)


def rounds_of(shown: Sequence[str]) -> IntArray | None:
    """Each showing's round, if the items came once each per round; None for a free order. A few may be missing."""
    rounds: list[int] = []
    seen: set[str] = set()
    number = 0
    for label in shown:
        if label in seen:
            number, seen = number + 1, set()
        seen.add(label)
        rounds.append(number)
    items, numbers = len(set(shown)), np.array(rounds, dtype=np.intp)
    in_whole_rounds = items * np.count_nonzero(np.bincount(numbers) == items)
    return numbers if items >= _FEWEST_ITEMS and in_whole_rounds >= _LEAST_SHARE_IN_WHOLE_ROUNDS * len(shown) else None
