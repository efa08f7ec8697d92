"""Quick sums of products, reciprocals and powers of float64 lanes, for fuzzy c-means. Good to about 1e-14."""

import math
from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types

from gkt_desktop.recurrence.kernels.compiling import instruction
from gkt_desktop.recurrence.kernels.lanes import EXACT, WIDTH, address, emit_multiply_add, pick

PARTS = 4

_WORDS = ir.VectorType(ir.IntType(64), WIDTH)
_MANTISSA_BITS = 52
_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD
_BITS_OF_ONE = 0x3FF0000000000000
# Adding this leaves a small number rounded to a whole one, in the lowest bits.
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS
_BITS_OF_ROUNDER = 0x4338000000000000
_LOWEST_EXPONENT = -400.0
# Taylor series: log2((1 + z) / (1 - z)) / z in powers of z², and 2^f in powers of f.
_LOG_SERIES = [2 / math.log(2) / (2 * k + 1) for k in range(9)]
_EXP_SERIES = [math.log(2) ** k / math.factorial(k) for k in range(12)]


@instruction
def add_products(typing: Any, table: Any, row: Any, start: Any, left: Any, right: Any) -> Any:
    """Add the lanes' products to the running sums ``table[row, start : start + PARTS]``, a quarter to each."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = address(context, builder, signature, arguments, ir.VectorType(ir.DoubleType(), PARTS))
        sums = builder.load(pointer, align=8)
        for first in range(0, WIDTH, PARTS):
            left, right = (pick(builder, factor, range(first, first + PARTS)) for factor in arguments[3:])
            sums = emit_multiply_add(builder, left, right, sums)
        builder.store(sums, pointer, align=8)

    return types.void(table, types.intp, types.intp, EXACT, EXACT), lower


@instruction
def reciprocal(typing: Any, lanes: Any) -> Any:
    """Return ``1 / lanes``, for values from 1e-150 to 1e150, with half the divisions: 1/a is b/(ab)."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b = (pick(builder, arguments[0], range(first, first + WIDTH // 2)) for first in (0, WIDTH // 2))
        both = builder.fdiv(ir.Constant(a.type, [1.0] * a.type.count), builder.fmul(a, b))
        return pick(builder, builder.fmul(b, both), range(WIDTH), builder.fmul(a, both))

    return EXACT(EXACT), lower


@instruction
def power(typing: Any, base: Any, exponent: Any) -> Any:
    """Return ``base ** exponent`` for a positive base, but no less than 2**-400. The result must not overflow."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _exp2(builder, builder.fmul(_log2(builder, arguments[0]), arguments[1]))

    return EXACT(EXACT, EXACT), lower


def _log2(builder: Any, x: Any) -> Any:
    """Split x into 2^whole · m with m between √½ and √2, where the series is quick."""
    bits = builder.bitcast(x, _WORDS)
    biased = builder.lshr(builder.add(bits, _words(_BITS_OF_ONE - _BITS_OF_ROOT_HALF)), _words(_MANTISSA_BITS))
    whole = builder.sub(biased, _words(_BITS_OF_ONE >> _MANTISSA_BITS))
    m = builder.bitcast(builder.sub(bits, builder.shl(whole, _words(_MANTISSA_BITS))), x.type)
    z = builder.fdiv(builder.fsub(m, _numbers(1)), builder.fadd(m, _numbers(1)))
    as_number = builder.fsub(builder.bitcast(builder.add(whole, _words(_BITS_OF_ROUNDER)), x.type), _numbers(_ROUNDER))
    return emit_multiply_add(builder, z, _series(builder, _LOG_SERIES, builder.fmul(z, z)), as_number)


def _exp2(builder: Any, x: Any) -> Any:
    """Split x into a whole number, which goes straight into the exponent's bits, and a rest of at most ½."""
    x = builder.select(builder.fcmp_ordered(">", x, _numbers(_LOWEST_EXPONENT)), x, _numbers(_LOWEST_EXPONENT))
    rounded = builder.fadd(x, _numbers(_ROUNDER))
    of_rest = _series(builder, _EXP_SERIES, builder.fsub(x, builder.fsub(rounded, _numbers(_ROUNDER))))
    whole = builder.shl(builder.bitcast(rounded, _WORDS), _words(_MANTISSA_BITS))
    return builder.bitcast(builder.add(builder.bitcast(of_rest, _WORDS), whole), x.type)


def _series(builder: Any, coefficients: Sequence[float], x: Any) -> Any:
    total = _numbers(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        total = emit_multiply_add(builder, total, x, _numbers(coefficient))
    return total


def _numbers(value: float) -> Any:
    return ir.Constant(EXACT.vector, [float(value)] * WIDTH)


def _words(value: int) -> Any:
    return ir.Constant(_WORDS, [value] * WIDTH)
