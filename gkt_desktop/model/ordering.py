"""The order in which items are shown."""

import numpy as np


def balanced_order(items: int, repetitions: int, rng: np.random.Generator) -> list[int]:
    """Every item once per round, at random, and never the same one twice running."""
    order: list[int] = []
    while len(order) < items * repetitions:
        candidate = rng.permutation(items).tolist()
        if items == 1 or not order or candidate[0] != order[-1]:
            order += candidate
    return order
