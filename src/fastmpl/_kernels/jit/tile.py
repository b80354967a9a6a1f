"""The register tile: a few rows by a few vectors of a product, accumulated in registers.

Each step adds one entry of the left operand, copied to all lanes, to one row of the packed right
operand, and keeps the maximum.

In int16 a step covers two rows of the right operand, packed side by side, because a 32-bit
broadcast from memory is free and a 16-bit one is not. All entries lie in [-32767, 0], and the
right operand is packed 32767 higher. So no sum overflows, and starting the maximum at 0 saturates
the result, without the slower saturating addition.
"""

import itertools
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from fastmpl._kernels.jit.binding import instruction
from fastmpl._kernels.jit.memory import epsilon_of
from fastmpl._kernels.jit.target import PANEL_VECTORS, TARGET, lanes
from fastmpl._kernels.jit.vectors import (
    I32,
    I64,
    broadcast,
    forget_loads,
    greater,
    masks,
    opaque,
    prefetch,
    read,
    write,
)
from fastmpl._kernels.lanes import INT16_LIMIT


class _Tile:
    """Writes the IR of one call of `multiply_tile`."""

    def __init__(self, context: Any, builder: Any, dtype: Any) -> None:
        self.builder = builder
        self.columns = lanes(dtype)
        self.pair = 2 if dtype == types.int16 else 1
        self.vector = ir.VectorType(context.get_value_type(dtype), self.columns * self.pair)
        self.lowest = self.vector([0 if self.pair == 2 else epsilon_of(dtype)] * self.vector.count)

    def element(self, base: Any, index: Any, stride: Any, extra: Any) -> Any:
        builder = self.builder
        return builder.gep(base, [builder.add(builder.mul(index, stride), extra)])

    def left(self, pointer: Any) -> Any:
        builder = self.builder
        if self.pair == 1:
            return broadcast(builder, builder.load(pointer), self.columns)
        both = builder.load(builder.bitcast(pointer, I32.as_pointer()), align=2, typ=I32)
        return builder.bitcast(broadcast(builder, both, self.columns), self.vector)

    def accumulate(self, rows: int, vectors: int, a: Any, stride: Any, b: Any, depth: Any) -> Any:
        builder, count = self.builder, self.vector.count
        cells = list(itertools.product(range(rows), range(vectors)))
        best = {cell: cgutils.alloca_once(builder, self.vector) for cell in cells}
        for slot in best.values():
            builder.store(self.lowest, slot)
        # With no registers left for the right operand, each addition reads it from memory.
        is_crowded = len(cells) + vectors + 2 > TARGET.registers
        # Told that the rows are evenly spaced, LLVM would add up their addresses at every step.
        lefts = [opaque(builder, self.element(a, I64(row), stride, I64(0))) for row in range(rows)]
        with cgutils.for_range_slice(builder, I64(0), depth, I64(self.pair)) as (k, _):
            panel_row = I64(PANEL_VECTORS * self.columns)
            places = [self.element(b, k, panel_row, I64(v * count)) for v in range(vectors)]
            for row in range(rows):
                if row == 0 or is_crowded:
                    right = [read(builder, place, self.vector) for place in places]
                left = self.left(builder.gep(lefts[row], [k]))
                for v in range(vectors):
                    total = (builder.add if self.pair == 2 else builder.fadd)(left, right[v])
                    slot = best[row, v]
                    builder.store(greater(builder, builder.load(slot), total), slot)
                if is_crowded:
                    forget_loads(builder)
        return {cell: builder.load(slot) for cell, slot in best.items()}

    def unpaired(self, best: Any) -> Any:
        """The better half of each pair of int16 lanes, less the offset."""
        builder = self.builder
        words = builder.bitcast(best, ir.VectorType(I32, self.columns))
        half = words.type([16] * self.columns)
        best = greater(builder, best, builder.bitcast(builder.shl(words, half), self.vector))
        best = builder.lshr(builder.bitcast(best, words.type), half)
        best = builder.trunc(best, ir.VectorType(self.vector.element, self.columns))
        return builder.sub(best, best.type([INT16_LIMIT] * self.columns))

    def finish(self, best: Any, out: Any, stride: Any, columns: Any, merge: Any) -> None:
        builder, last = self.builder, max(v for _, v in best)
        results = [
            (
                self.element(out, I64(row), stride, I64(v * self.columns)),
                self.unpaired(value) if self.pair == 2 else value,
                v == last,
            )
            for (row, v), value in best.items()
        ]

        def put(tail: Any, merging: bool) -> None:
            for pointer, value, is_last in results:
                mask = tail if is_last else None
                old = read(builder, pointer, value.type, mask, value) if merging else None
                write(builder, pointer, greater(builder, old, value) if merging else value, mask)

        if merge is None:
            put(None, merging=False)
            return
        rest = builder.sub(columns, I64(last * self.columns))
        for tail in [None] if self.pair == 2 else masks(builder, rest, self.columns):
            with builder.if_else(merge) as (merging, replacing):
                with merging:
                    put(tail, merging=True)
                with replacing:
                    put(tail, merging=False)


@instruction
def multiply_tile(
    a: Any, a_stride: Any, panel: Any, depth: Any, out: Any, out_stride: Any, shape: Any, merge: Any
) -> Any:
    """out = a ⊗ panel on one tile, or the maximum of that and `out` if `merge` is true.

    `shape` is (rows, columns): those of one of `TARGET.tiles`, or of a single row of it. The last
    vector may be partial, but is written whole in int16, and with None for `merge`.
    """

    def emit(context: Any, builder: Any, *values: Any) -> None:
        left, left_stride, right, steps, target, target_stride, sizes, merging = values
        tile = _Tile(context, builder, a.dtype)
        rows, columns = cgutils.unpack_tuple(builder, sizes)
        vectors = builder.udiv(builder.add(columns, I64(tile.columns - 1)), I64(tile.columns))
        for height, count in (*TARGET.tiles, *((1, count) for _, count in TARGET.tiles)):
            fits = [
                builder.icmp_signed("==", x, I64(y)) for x, y in ((rows, height), (vectors, count))
            ]
            with builder.if_then(builder.and_(*fits)):
                if merge is not types.none:
                    for row, v in itertools.product(range(height), range(count)):
                        place = tile.element(target, I64(row), target_stride, I64(v * tile.columns))
                        prefetch(builder, place)
                best = tile.accumulate(height, count, left, left_stride, right, steps)
                flag = None if merge is types.none else merging
                tile.finish(best, target, target_stride, columns, flag)

    return types.void, emit
