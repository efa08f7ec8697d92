"""Sets of states as bits: state j is bit ``j & 63`` of word ``j >> 6``."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from gkt_desktop.recurrence.kernels.compiling import instruction, step

# ``list_bits`` may write this many entries past the end of its list.
SPARE = 4
# ``count_common`` reads words in fours, so the rows that it is given must have a multiple of this many.
WORD_GROUP = 4


@instruction
def count_bits(typing: Any, word: Any) -> Any:
    """Return how many bits are set."""
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@instruction
def first_bit(typing: Any, word: Any) -> Any:
    """Return the place of the lowest set bit, or 64 if there is none."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 0))

    return types.int64(types.int64), lower


@instruction
def unsigned(typing: Any, index: Any) -> Any:
    """Promise that an index is not negative, which spares a hot loop the test for counting from the end."""
    return types.uint64(types.int64), lambda context, builder, signature, arguments: arguments[0]


@step
def count_common(first: np.ndarray, first_row: int, second: np.ndarray, second_row: int) -> int:
    """Return how many bits are set in both rows."""
    a, b, common, word = unsigned(first_row), unsigned(second_row), 0, 0
    while True:
        common += (
            count_bits(first[a, unsigned(word)] & second[b, unsigned(word)])
            + count_bits(first[a, unsigned(word + 1)] & second[b, unsigned(word + 1)])
            + count_bits(first[a, unsigned(word + 2)] & second[b, unsigned(word + 2)])
            + count_bits(first[a, unsigned(word + 3)] & second[b, unsigned(word + 3)])
        )
        word += WORD_GROUP
        if word >= first.shape[1]:
            return common


@step
def list_bits(word: int, base: int, places: np.ndarray, listed: int) -> int:
    """Append ``base`` plus the place of each set bit to the first ``listed`` places; return the new length.

    It writes four at a time, wanted or not: a loop that ends after an unforeseeable number of turns costs more.
    """
    end = listed + count_bits(word)
    while True:
        for extra in range(SPARE):
            places[unsigned(listed + extra)] = base + first_bit(word)
            word &= word - 1
        listed += SPARE
        if listed >= end:
            return end
