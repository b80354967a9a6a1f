"""Move vectors between memory and registers, and the constants of each element type."""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from fastmpl._kernels.integers import FLOAT32_LIMIT, FLOAT64_LIMIT
from fastmpl._kernels.jit.binding import instruction
from fastmpl._kernels.jit.target import lanes
from fastmpl._kernels.jit.vectors import (
    I32,
    Vector,
    broadcast,
    greater,
    masks,
    prefetch,
    read,
    write,
)
from fastmpl._kernels.lanes import INT16_LIMIT

_LIMITS = {types.int16: INT16_LIMIT, types.float32: FLOAT32_LIMIT, types.float64: FLOAT64_LIMIT}


def epsilon_of(dtype: Any) -> float:
    """What stands for ε. In int16 that is the saturated value."""
    return -INT16_LIMIT if dtype == types.int16 else -math.inf


def _constant(name: str, value_for: Any) -> Any:
    """An intrinsic that gives a constant, chosen by the type that a pointer points to."""

    def function(pointer: Any) -> Any:
        value = value_for(pointer.dtype)
        kind = types.int64 if isinstance(value, int) else types.float64
        return kind, lambda context, builder, _: context.get_constant(kind, value)

    function.__name__ = name
    return instruction(function)


width = _constant("width", lanes)
item_bytes = _constant("item_bytes", lambda dtype: int(dtype.bitwidth) // 8)
limit = _constant("limit", _LIMITS.__getitem__)
epsilon = _constant("epsilon", lambda dtype: float(epsilon_of(dtype)))


def _vector_at(pointer: Any) -> Vector:
    return Vector(pointer.dtype, lanes(pointer.dtype))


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
        fill = context.get_constant(vector.dtype, epsilon_of(vector.dtype))
        other = broadcast(builder, fill, vector.count)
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
def store_narrowed(pointer: Any, offset: Any, doubles: Vector) -> Any:
    """Store whole numbers ≤ 0 in a narrower type, where the lowest ones saturate."""

    def emit(context: Any, builder: Any, base: Any, index: Any, value: Any) -> None:
        count = doubles.count
        if pointer.dtype == types.int16:
            value = greater(builder, value, value.type([-INT16_LIMIT] * count))
            value = builder.fptosi(value, ir.VectorType(I32, count))
            value = builder.trunc(value, ir.VectorType(ir.IntType(16), count))
        elif pointer.dtype == types.float32:
            value = builder.fptrunc(value, ir.VectorType(ir.FloatType(), count))
        write(builder, builder.gep(base, [index]), value)

    return types.void, emit
