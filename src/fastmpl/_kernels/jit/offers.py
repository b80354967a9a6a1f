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

_FLOATS, _INTEGERS = ir.VectorType(ir.DoubleType(), DOUBLES), ir.VectorType(I64, DOUBLES)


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
        factors = builder.mul(read(builder, period, _INTEGERS), broadcast(builder, factor, DOUBLES))
        factors = builder.sitofp(factors, _FLOATS)
        scales = [shuffle(builder, factors, factors, [row] * DOUBLES) for row in range(DOUBLES)]
        best = [cgutils.alloca_once_value(builder, _FLOATS([-math.inf] * DOUBLES)) for _ in scales]
        with cgutils.for_range_slice(builder, I64(0), length, I64(DOUBLES)) as (column, _):
            level = read(builder, builder.gep(levels, [column]), _FLOATS)
            for row, (scale, slot) in enumerate(zip(scales, best, strict=True)):
                place = builder.add(builder.mul(length, I64(row)), column)
                entries = read(builder, builder.gep(rows, [place]), _FLOATS)
                # Fused or not, this is exact: all terms are integers below 2^53.
                terms = call(builder, "fmuladd", _FLOATS, _FLOATS, entries, scale, level)
                builder.store(greater(builder, builder.load(slot), terms), slot)
        found = _greatest_of_each(builder, [builder.load(slot) for slot in best])
        raised = greater(builder, found, builder.sitofp(read(builder, out, _INTEGERS), _FLOATS))
        write(builder, out, builder.fptosi(raised, _INTEGERS))

    return types.void, emit
