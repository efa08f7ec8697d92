"""Sixteen numbers that the processor works on at once, as a value that kernels can add, multiply and compare.

Writing the vectors out keeps sums in registers and lets a comparison become a bit mask, neither of which the compiler
finds unaided. LLVM maps them to whatever the processor has. Arithmetic rounds exactly as NumPy's does, and a plain
number on either side of an operator stands for sixteen copies of itself. Nothing here checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from gkt_desktop.recurrence.kernels.compiling import instruction

WIDTH = 16
QUARTER = WIDTH // 4

Lanes = Any  # exists only in compiled code

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _pick(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, len(lanes)), lanes))


def _as_vector(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    return _pick(builder, builder.insert_element(ir.Constant(_VECTOR, None), value, _INDEX(0)), [0] * WIDTH)


def _lanewise(emit: Callable[..., Any], *names: Callable[..., Any], result: Any = _LANES) -> None:
    """Teach numba that the two-argument functions ``names``, given lanes, are the instructions that ``emit`` builds."""
    accepted = [(_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)]

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, *(_as_vector(builder, argument) for argument in arguments))

    for name in names:
        type_callable(name)(lambda context: lambda left, right: result if (left, right) in accepted else None)
        for pair in accepted:
            lower_builtin(name, *pair)(lower)


def _mask(comparison: str) -> Callable[..., Any]:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(comparison, left, right), ir.IntType(WIDTH))
        return builder.zext(bits, ir.IntType(64))

    return emit


def _choice(comparison: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.select(builder.fcmp_ordered(comparison, left, right), left, right)


_lanewise(ir.IRBuilder.fadd, operator.add, operator.iadd)
_lanewise(ir.IRBuilder.fsub, operator.sub)
_lanewise(ir.IRBuilder.fmul, operator.mul)
_lanewise(ir.IRBuilder.fdiv, operator.truediv)
_lanewise(_choice(">"), max)
_lanewise(_choice("<"), min)
# A comparison gives a whole number whose bit k is the answer for lane k.
_lanewise(_mask("<"), operator.lt, result=types.int64)
_lanewise(_mask("<="), operator.le, result=types.int64)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, vector: Any = _VECTOR) -> Any:
    """Point at ``table[row, start]``, given those as a call's first three arguments."""
    table = context.make_array(signature.args[0])(context, builder, arguments[0])
    pointer = cgutils.get_item_pointer(context, builder, signature.args[0], table, arguments[1:3])
    return builder.bitcast(pointer, vector.as_pointer())


@instruction
def spread(typing: Any, value: Any) -> Any:
    """Return ``value`` in every lane."""
    return _LANES(types.float64), lambda context, builder, signature, arguments: _as_vector(builder, arguments[0])


@instruction
def load(typing: Any, table: Any, row: Any, start: Any) -> Any:
    """Return ``table[row, start : start + WIDTH]``."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _LANES(table, types.intp, types.intp), lower


@instruction
def store(typing: Any, table: Any, row: Any, start: Any, lanes: Any) -> Any:
    """Set ``table[row, start : start + WIDTH]``."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, signature, arguments), align=8)

    return types.void(table, types.intp, types.intp, _LANES), lower


@instruction
def multiply_add(typing: Any, left: Any, right: Any, addend: Any) -> Any:
    """Return ``left * right + addend``, in one instruction and with one rounding where the processor can."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(builder.fmul(*arguments[:2], flags=["contract"]), arguments[2], flags=["contract"])

    return _LANES(_LANES, _LANES, _LANES), lower


@instruction
def add_products(typing: Any, table: Any, row: Any, start: Any, left: Any, right: Any) -> Any:
    """Add the sixteen products to the four running sums ``table[row, start : start + QUARTER]``."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments, ir.VectorType(ir.DoubleType(), QUARTER))
        sums = builder.load(address, align=8)
        for first in range(0, WIDTH, QUARTER):
            factors = [_pick(builder, factor, list(range(first, first + QUARTER))) for factor in arguments[3:]]
            sums = builder.fadd(builder.fmul(*factors, flags=["contract"]), sums, flags=["contract"])
        builder.store(sums, address, align=8)

    return types.void(table, types.intp, types.intp, _LANES, _LANES), lower


def _across(emit: Callable[..., Any]) -> Any:
    """Build a function that boils all lanes down to one number, by halves."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = arguments[0]
        while (half := vector.type.count // 2) > 0:
            halves = [_pick(builder, vector, list(range(first, first + half))) for first in (0, half)]
            vector = emit(builder, *halves)
        return builder.extract_element(vector, _INDEX(0))

    return instruction(lambda typing, lanes: (types.float64(_LANES), lower))


lane_sum = _across(ir.IRBuilder.fadd)
lane_min = _across(_choice("<"))
lane_max = _across(_choice(">"))
