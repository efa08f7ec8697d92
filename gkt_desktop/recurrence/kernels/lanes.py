"""A run of numbers that the processor works on at once, as a value that kernels can add, multiply and compare.

Writing the vectors out keeps sums in registers and lets a comparison become a bit mask, neither of which the compiler
finds unaided. LLVM maps them to whatever the processor has. Arithmetic rounds exactly as NumPy's does, and a plain
number on either side of an operator stands for a copy of itself in every lane. Nothing here checks bounds.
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
"""Lanes of float64."""
ROUGH_WIDTH = 32
"""Lanes of float32."""

Lanes = Any  # exists only in compiled code

_INDEX = ir.IntType(32)


class LanesType(types.Type):
    def __init__(self, number: Any, vector: Any) -> None:
        self.number, self.vector = number, vector
        super().__init__(name=f"Lanes({number})")


EXACT = LanesType(types.float64, ir.VectorType(ir.DoubleType(), WIDTH))
_ROUGH = LanesType(types.float32, ir.VectorType(ir.FloatType(), ROUGH_WIDTH))
_LANES_OF = {lanes.number: lanes for lanes in (EXACT, _ROUGH)}


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        super().__init__(manager, lanes, lanes.vector)


def pick(builder: Any, vector: Any, lanes: list[int] | range, second: Any = None) -> Any:
    """Emit a vector of the given lanes. Those of ``second`` are numbered on from the first's."""
    return builder.shuffle_vector(vector, second or vector, ir.Constant(ir.VectorType(_INDEX, len(lanes)), list(lanes)))


def _as_vector(builder: Any, value: Any, vector: Any) -> Any:
    if value.type == vector:
        return value
    return pick(builder, builder.insert_element(ir.Constant(vector, None), value, _INDEX(0)), [0] * vector.count)


def _lanewise(emit: Callable[..., Any], *names: Callable[..., Any], result: Any = None) -> None:
    """Teach numba that the two-argument functions ``names``, given lanes, are the instructions that ``emit`` builds."""
    accepted = {
        pair: lanes
        for number, lanes in _LANES_OF.items()
        for pair in ((lanes, lanes), (lanes, number), (number, lanes))
    }

    def result_type(left: Any, right: Any) -> Any:
        return (result or accepted[left, right]) if (left, right) in accepted else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, *(_as_vector(builder, value, accepted[signature.args].vector) for value in arguments))

    for name in names:
        type_callable(name)(lambda context: result_type)
        for pair in ((LanesType, LanesType), (LanesType, types.Float), (types.Float, LanesType)):
            lower_builtin(name, *pair)(lower)


def _mask(comparison: str) -> Callable[..., Any]:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(comparison, left, right), ir.IntType(left.type.count))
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


def address(context: Any, builder: Any, signature: Any, arguments: Any, vector: Any) -> Any:
    """Emit a pointer to the vector at ``table[row, start]``, given those as a call's first three arguments."""
    table = context.make_array(signature.args[0])(context, builder, arguments[0])
    pointer = cgutils.get_item_pointer(context, builder, signature.args[0], table, arguments[1:3])
    return builder.bitcast(pointer, vector.as_pointer())


@instruction
def spread(typing: Any, value: Any) -> Any:
    """Return ``value`` in every lane."""
    lanes = _LANES_OF[value]
    return lanes(value), lambda context, builder, signature, arguments: _as_vector(builder, arguments[0], lanes.vector)


@instruction
def load(typing: Any, table: Any, row: Any, start: Any) -> Any:
    """Return the lanes that begin at ``table[row, start]``."""
    lanes = _LANES_OF[table.dtype]

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(address(context, builder, signature, arguments, lanes.vector), align=4)

    return lanes(table, types.intp, types.intp), lower


@instruction
def store(typing: Any, table: Any, row: Any, start: Any, lanes: Any) -> Any:
    """Write the lanes, beginning at ``table[row, start]``."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], address(context, builder, signature, arguments, lanes.vector), align=4)

    return types.void(table, types.intp, types.intp, _LANES_OF[table.dtype]), lower


def emit_multiply_add(builder: Any, left: Any, right: Any, addend: Any) -> Any:
    return builder.fadd(builder.fmul(left, right, flags=["contract"]), addend, flags=["contract"])


@instruction
def multiply_add(typing: Any, left: Any, right: Any, addend: Any) -> Any:
    """Return ``left * right + addend``, in one instruction and with one rounding where the processor can."""
    return left(left, left, left), lambda context, builder, signature, arguments: emit_multiply_add(builder, *arguments)


@instruction
def ones_below(typing: Any, lanes: Any, limit: Any) -> Any:
    """Return 1 in the lanes that are below the limit and 0 in the others. Adding these up beats counting mask bits."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        is_below = builder.fcmp_ordered("<", arguments[0], _as_vector(builder, arguments[1], lanes.vector))
        ones, zeros = (ir.Constant(lanes.vector, [value] * lanes.vector.count) for value in (1.0, 0.0))
        return builder.select(is_below, ones, zeros)

    return lanes(lanes, lanes.number), lower


def _across(emit: Callable[..., Any]) -> Any:
    """Build a function that boils all lanes down to one number, by halves."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = arguments[0]
        while (half := vector.type.count // 2) > 0:
            vector = emit(builder, pick(builder, vector, range(half)), pick(builder, vector, range(half, 2 * half)))
        return builder.extract_element(vector, _INDEX(0))

    return instruction(lambda typing, lanes: (lanes.number(lanes), lower))


lane_sum = _across(ir.IRBuilder.fadd)
lane_min = _across(_choice("<"))
lane_max = _across(_choice(">"))
