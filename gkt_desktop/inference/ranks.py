"""Exact tests on where the probes rank, and the correction for testing several questions."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from gkt_desktop.model.evidence import Ranks


def weigh_ranks(ranks: Sequence[int], item_counts: Sequence[int]) -> Ranks:
    """Per question: the probe's rank from 1, and among how many items. By chance every rank is as likely."""
    lykken_score = sum(_lykken_points(rank) for rank in ranks)
    return Ranks(
        all_first=all(rank == 1 for rank in ranks),
        p_value=_chance_of_at_least(
            sum(count - rank for rank, count in zip(ranks, item_counts, strict=True)),
            [list(range(count)) for count in item_counts],
        ),
        lykken_score=lykken_score,
        lykken_most=2 * len(ranks),
        lykken_p_value=_chance_of_at_least(
            lykken_score, [[_lykken_points(rank) for rank in range(1, count + 1)] for count in item_counts]
        ),
    )


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return [min(1.0, float(p)) for p in corrected]


def _lykken_points(rank: int) -> int:
    return max(0, 3 - rank)


def _chance_of_at_least(total: int, outcomes: Sequence[Sequence[int]]) -> float:
    """`outcomes` lists, per question, the points of each equally likely outcome."""
    distribution = reduce(np.convolve, (np.bincount(points) / len(points) for points in outcomes))
    return min(1.0, float(distribution[total:].sum()))
