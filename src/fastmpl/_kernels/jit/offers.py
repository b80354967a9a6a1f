"""The product of a full matrix and a vector, as policy iteration needs it, several rows at once."""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from fastmpl._kernels.jit.binding import instruction
from fastmpl._kernels.jit.vectors import (
    DOUBLES,
    I64,
    broadcast,
    call,
    greater,
    read,
    shuffle,
    write,
)
from fastmpl._kernels.policy import FLOAT_LIMIT

_FLOATS, _INTEGERS = ir.VectorType(ir.DoubleType(), DOUBLES), ir.VectorType(I64, DOUBLES)

# An integer below `FLOAT_LIMIT` in size, plus this, is a double whose last bit counts 1.
# So adding it converts, either way. AVX2 has no vector conversion for 64-bit integers.
_ANCHOR = _FLOATS([3.0 * FLOAT_LIMIT] * DOUBLES)


def _to_floats(builder: Any, integers: Any) -> Any:
    bits = builder.add(integers, builder.bitcast(_ANCHOR, _INTEGERS))
    return builder.fsub(builder.bitcast(bits, _FLOATS), _ANCHOR)


def _to_integers(builder: Any, floats: Any) -> Any:
    bits = builder.bitcast(builder.fadd(floats, _ANCHOR), _INTEGERS)
    return builder.sub(bits, builder.bitcast(_ANCHOR, _INTEGERS))


def _greatest_of_each(builder: Any, vectors: list[Any]) -> Any:
    """Lane i of the result is the greatest lane of vector i. Each round halves the vectors."""
    even, odd = ([*range(first, 2 * DOUBLES, 2)] for first in (0, 1))
    while len(vectors) > 1:
        vectors = [
            greater(builder, shuffle(builder, a, b, even), shuffle(builder, a, b, odd))
            for a, b in zip(vectors[::2], vectors[1::2], strict=True)
        ]
    return vectors[0]


@instruction
def raise_vector_of_offers(
    weights: Any, stride: Any, keys: Any, periods: Any, slots: Any, offers: Any
) -> Any:
    """`policy.raise_offers` for `DOUBLES` full rows, each `stride` long, a multiple of that."""

    def emit(context: Any, builder: Any, *values: Any) -> None:
        rows, length, levels, period, factor, out = values
        factor = broadcast(builder, builder.sitofp(factor, _FLOATS.element), DOUBLES)
        factors = builder.fmul(_to_floats(builder, read(builder, period, _INTEGERS)), factor)
        scales = [shuffle(builder, factors, factors, [row] * DOUBLES) for row in range(DOUBLES)]
        best = [cgutils.alloca_once_value(builder, _FLOATS([-math.inf] * DOUBLES)) for _ in scales]
        with cgutils.for_range_slice(builder, I64(0), length, I64(DOUBLES)) as (column, _):
            level = read(builder, builder.gep(levels, [column]), _FLOATS)
            for row, (scale, slot) in enumerate(zip(scales, best, strict=True)):
                place = builder.add(builder.mul(length, I64(row)), column)
                entries = read(builder, builder.gep(rows, [place]), _FLOATS)
                # Fused or not, this is exact: all terms are integers below `FLOAT_LIMIT`.
                terms = call(builder, "fmuladd", _FLOATS, _FLOATS, entries, scale, level)
                builder.store(greater(builder, builder.load(slot), terms), slot)
        found = _greatest_of_each(builder, [builder.load(slot) for slot in best])
        raised = greater(builder, found, _to_floats(builder, read(builder, out, _INTEGERS)))
        write(builder, out, _to_integers(builder, raised))

    return types.void, emit
