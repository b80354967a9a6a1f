"""The periodicity check: whether a row has come back."""

from typing import Any

from numba import types

from fastmpl._kernels.jit.arithmetic import arithmetic_for
from fastmpl._kernels.jit.binding import at, instruction
from fastmpl._kernels.jit.lanes import lane_of
from fastmpl._kernels.jit.memory import width
from fastmpl._kernels.jit.vectors import as_bits, compared

UNDECIDED, EQUAL, DIFFERENT = -1, 0, 1


@instruction
def compare_vectors(first: Any, second: Any) -> Any:
    """One bit for each column that surely differs, and one for each that may have saturated."""
    lane, result = lane_of(first), types.UniTuple(types.int64, 2)

    def emit(context: Any, builder: Any, *pointers: Any) -> Any:
        numbers = arithmetic_for(context, builder, lane)
        now, then = map(numbers.read, pointers)
        higher = numbers.plus(now, then)[-1]
        is_exact = compared(builder, ">", higher, numbers.constant(lane.floor))
        differs = compared(builder, "!=", now[0], then[0])
        differs = builder.or_(differs, compared(builder, "!=", now[-1], then[-1]))
        doubtful = builder.not_(is_exact)
        if lane.epsilon[-1] < lane.floor:
            doubtful = builder.and_(doubtful, compared(builder, ">", higher, numbers.lowest()[-1]))
        bits = [as_bits(builder, mask) for mask in (builder.and_(differs, is_exact), doubtful)]
        return context.make_tuple(builder, result, bits)

    return result, emit


def compare(a: Any, b: Any, stride: int, rows: int, columns: int, outcomes: Any) -> None:
    """The entry point: `compare` of native/kernels.hpp."""
    for row in range(rows):
        different = doubtful = 0
        for column in range(0, columns, width(a)):
            place, inside = row * stride + column, (1 << min(width(a), columns - column)) - 1
            unequal, unsure = compare_vectors(at(a, place), at(b, place))
            different, doubtful = different | unequal & inside, doubtful | unsure & inside
        outcomes[row] = DIFFERENT if different else UNDECIDED if doubtful else EQUAL
