"""The register tile: a few rows by a few vectors of a product, accumulated in registers.

Each step adds one entry of the left operand, copied to all lanes, to one row of the right operand,
and keeps the maximum.
"""

import itertools
from typing import Any

from numba import types
from numba.core import cgutils

from fastmpl._kernels.jit.arithmetic import Floats, Int16Pairs, arithmetic_for
from fastmpl._kernels.jit.binding import instruction
from fastmpl._kernels.jit.lanes import lane_of
from fastmpl._kernels.jit.target import TARGET
from fastmpl._kernels.jit.vectors import I64, forget_loads, masks, opaque, prefetch, read, write


class _Tile:
    """Writes the IR of one shape. An operand is a pointer and the step between its rows."""

    def __init__(self, arithmetic: Floats, rows: int, vectors: int) -> None:
        self.arithmetic, self.builder = arithmetic, arithmetic.builder
        self.rows, self.vectors, self.columns = rows, vectors, arithmetic.lane.columns
        self.cells = list(itertools.product(range(rows), range(vectors)))

    def element(self, operand: Any, row: Any, column: int) -> Any:
        builder, (base, stride) = self.builder, operand
        return builder.gep(base, [builder.add(builder.mul(row, stride), I64(column))])

    def accumulate(self, a: Any, b: Any, depth: Any) -> list[Any]:
        builder, numbers = self.builder, self.arithmetic
        best = {
            cell: [cgutils.alloca_once_value(builder, part) for part in numbers.lowest()]
            for cell in self.cells
        }
        # With no registers left for the right operand, each addition reads it from memory.
        is_crowded = len(self.cells) + self.vectors + 2 > TARGET.registers
        # Told that the rows are evenly spaced, LLVM would add up their addresses at every step.
        lefts = [opaque(builder, self.element(a, I64(row), 0)) for row in range(self.rows)]
        with cgutils.for_range_slice(builder, I64(0), depth, I64(numbers.step)) as (k, _):
            places = [self.element(b, k, v * numbers.vector.count) for v in range(self.vectors)]
            for row in range(self.rows):
                if row == 0 or is_crowded:
                    right = [numbers.read(place) for place in places]
                left = numbers.repeated(builder.gep(lefts[row], [k]))
                for v in range(self.vectors):
                    so_far = [builder.load(slot) for slot in best[row, v]]
                    raised = numbers.plus(so_far, numbers.times(left, right[v]))
                    for part, slot in zip(raised, best[row, v], strict=True):
                        builder.store(part, slot)
                if is_crowded:
                    forget_loads(builder)
        return [numbers.stored([builder.load(slot) for slot in best[cell]]) for cell in self.cells]

    def run(self, a: Any, b: Any, depth: Any, out: Any, columns: Any, merge: Any) -> None:
        builder, numbers = self.builder, self.arithmetic
        is_int16 = numbers.lane.word == types.int16
        places = [self.element(out, I64(row), v * self.columns) for row, v in self.cells]
        if not is_int16:
            for place in places:
                prefetch(builder, place)
        results = self.accumulate(a, b, depth)

        def put(tail: Any, merging: bool) -> None:
            for (_, v), place, value in zip(self.cells, places, results, strict=True):
                mask = tail if v == self.vectors - 1 else None
                if merging:
                    value = numbers.merged(read(builder, place, value.type, mask, value), value)
                write(builder, place, value, mask)

        words = len(numbers.lane.epsilon)
        rest = builder.mul(builder.sub(columns, I64((self.vectors - 1) * self.columns)), I64(words))
        for tail in [None] if is_int16 else masks(builder, rest, words * self.columns):
            with builder.if_else(merge) as (merging, replacing):
                with merging:
                    put(tail, merging=True)
                with replacing:
                    put(tail, merging=False)


@instruction
def multiply_tiles(a: Any, b: Any, out: Any, shape: Any, step: Any, merge: Any) -> Any:
    """out = a ⊗ b on the widest panel that there is a tile for, whose columns it returns.

    If `merge` is true, it keeps the maximum of that and `out`. `shape` is (rows, depth, columns),
    and `step` the rows that lie side by side in `b`. The last vector of `b` is read whole, and in
    int16 that of `out` is written whole.
    """
    lane = lane_of(a[0])

    def emit(context: Any, builder: Any, *values: Any) -> Any:
        left, right, target, (rows, depth, columns) = (
            cgutils.unpack_tuple(builder, value) for value in values[:4]
        )
        done = cgutils.alloca_once_value(builder, I64(0))

        def cover(numbers: Floats, vectors: int, heights: list[int]) -> None:
            wide = builder.select(
                builder.icmp_signed("<", columns, I64(vectors * lane.columns)),
                columns,
                I64(vectors * lane.columns),
            )
            top = I64(0)
            for height in heights:
                tile = _Tile(numbers, height, vectors)
                end = builder.sub(rows, builder.urem(builder.sub(rows, top), I64(height)))
                with cgutils.for_range_slice(builder, top, end, I64(height)) as (row, _):
                    # Or every call would begin by working out the addresses for all the shapes.
                    a, b, out = ((x[0], opaque(builder, x[1])) for x in (left, right, target))
                    band, corner = ((tile.element(x, row, 0), x[1]) for x in (a, out))
                    tile.run(band, b, depth, corner, wide, values[5])
                top = end
            builder.store(wide, done)

        plain = arithmetic_for(context, builder, lane)
        forms = [Int16Pairs(context, builder, lane), plain] if lane.word == types.int16 else [plain]
        for numbers, (height, vectors) in itertools.product(forms, lane.tiles):
            fits = builder.and_(
                builder.icmp_signed(">", columns, I64((vectors - 1) * lane.columns)),
                builder.icmp_signed("==", builder.load(done), I64(0)),
            )
            is_form = builder.icmp_signed("==", values[4], I64(numbers.step))
            with builder.if_then(builder.and_(fits, is_form)):
                cover(numbers, vectors, sorted({height if numbers is forms[0] else 2, 2, 1})[::-1])
        return builder.load(done)

    return types.int64, emit
