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
    """The entry point: `compare` of native/products/kernels.hpp."""
    last = (columns - 1) & -width(a)
    inside = (1 << columns - last) - 1
    for row in range(rows):
        now, then = at(a, row * stride), at(b, row * stride)
        different, doubtful = compare_vectors(at(now, last), at(then, last))
        different, doubtful, column = different & inside, doubtful & inside, 0
        while column < last:
            unequal, unsure = compare_vectors(at(now, column), at(then, column))
            different, doubtful, column = different | unequal, doubtful | unsure, column + width(a)
        outcomes[row] = DIFFERENT if different else UNDECIDED if doubtful else EQUAL
