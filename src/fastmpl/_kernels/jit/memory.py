"""Move vectors between memory and registers, and the constants of each element type."""

import math
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils

from fastmpl._kernels.jit.binding import instruction
from fastmpl._kernels.jit.lanes import INT16_LIMIT, Lane, lane_of
from fastmpl._kernels.jit.vectors import (
    I64,
    Vector,
    as_bits,
    broadcast,
    compared,
    interleaved,
    masks,
    prefetch,
    read,
    write,
)


def _constant(name: str, value_for: Callable[[Lane], int]) -> Any:
    """An intrinsic that gives a constant, chosen by the type that a pointer points to."""

    def function(pointer: Any) -> Any:
        return types.int64, lambda context, builder, _: I64(value_for(lane_of(pointer)))

    function.__name__ = name
    return instruction(function)


width = _constant("width", lambda lane: lane.columns)
panel_width = _constant("panel_width", lambda lane: lane.columns * lane.tiles[0][1])
item_bytes = _constant("item_bytes", lambda lane: lane.word.bitwidth * len(lane.epsilon) // 8)
rows_a_step = _constant("rows_a_step", lambda lane: 2 if lane.word == types.int16 else 1)


def _vector_at(pointer: Any) -> Vector:
    lane = lane_of(pointer)
    return Vector(lane.word, lane.columns * len(lane.epsilon))


@instruction
def load(pointer: Any, offset: Any) -> Any:
    vector = _vector_at(pointer)

    def emit(context: Any, builder: Any, base: Any, index: Any) -> Any:
        return read(builder, builder.gep(base, [index]), context.get_value_type(vector))

    return vector, emit


@instruction
def load_some(pointer: Any, offset: Any, count: Any) -> Any:
    """Load `count` elements, or a whole vector if that is less, and fill up with ε."""
    vector = _vector_at(pointer)

    def emit(context: Any, builder: Any, base: Any, index: Any, how_many: Any) -> Any:
        lane = lane_of(pointer)
        other = context.get_value_type(vector)(list(lane.epsilon) * lane.columns)
        how_many = builder.mul(how_many, I64(len(lane.epsilon)))
        slot = cgutils.alloca_once(builder, other.type)
        for mask in masks(builder, how_many, vector.count):
            builder.store(read(builder, builder.gep(base, [index]), other.type, mask, other), slot)
        return builder.load(slot)

    return vector, emit


@instruction
def will_load(pointer: Any, offset: Any) -> Any:
    """Start to fetch a cache line."""
    return types.void, lambda context, builder, base, i: prefetch(builder, builder.gep(base, [i]))


@instruction
def filled(pointer: Any, scalar: Any) -> Any:
    """A vector of the type that `pointer` points to, with `scalar` in each lane."""
    vector = _vector_at(pointer)

    def emit(context: Any, builder: Any, _: Any, value: Any) -> Any:
        return broadcast(builder, context.cast(builder, value, scalar, vector.dtype), vector.count)

    return vector, emit


@instruction
def store(pointer: Any, offset: Any, vector: Vector) -> Any:
    def emit(context: Any, builder: Any, base: Any, index: Any, value: Any) -> None:
        write(builder, builder.gep(base, [index]), value)

    return types.void, emit


@instruction
def store_some(pointer: Any, offset: Any, vector: Vector, count: Any) -> Any:
    """Store `count` lanes, or all if that is less."""

    def emit(context: Any, builder: Any, base: Any, index: Any, value: Any, how_many: Any) -> None:
        for mask in masks(builder, how_many, vector.count):
            write(builder, builder.gep(base, [index]), value, mask)

    return types.void, emit


@instruction
def packed_form(row: Vector, following: Vector) -> Any:
    """What a panel holds of a row: itself, or in int16 both rows side by side and raised."""
    if row.dtype != types.int16:
        return row, lambda context, builder, first, second: first

    def emit(context: Any, builder: Any, first: Any, second: Any) -> Any:
        both = interleaved(builder, first, second)
        return builder.add(both, both.type([INT16_LIMIT] * both.type.count))

    return Vector(row.dtype, 2 * row.count), emit


@instruction
def refused(vector: Vector) -> Any:
    """One bit for each lane that holds NaN or +inf."""

    def emit(context: Any, builder: Any, value: Any) -> Any:
        if not isinstance(vector.dtype, types.Float):
            return I64(0)
        top = value.type([math.inf] * vector.count)
        return as_bits(builder, builder.not_(compared(builder, "<", value, top)))

    return types.int64, emit
