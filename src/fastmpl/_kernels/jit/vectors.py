"""One SIMD register as a Numba value.

`+` works lane by lane, with a scalar on the right copied to all lanes. A comparison gives an
integer with one bit for each lane. LLVM lowers each of these to what the CPU has.
"""

import operator
from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from fastmpl._kernels.jit.binding import instruction
from fastmpl._kernels.jit.target import TARGET

I32, I64 = ir.IntType(32), ir.IntType(64)


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"Vector({dtype}, {count})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.count))


def _is_float(vector: Any) -> bool:
    return not isinstance(vector.element, ir.IntType)


def call(
    builder: Any, name: str, vector: Any, result: Any, *arguments: Any, suffix: str = ""
) -> Any:
    """Call the LLVM intrinsic `name`, in its version for the IR type `vector`."""
    full_name = f"llvm.{name}.v{vector.count}{vector.element.intrinsic_name}{suffix}"
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, full_name), arguments)


def shuffle(builder: Any, first: Any, second: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(I32, len(places))(places))


def broadcast(builder: Any, scalar: Any, count: int) -> Any:
    single = builder.insert_element(ir.VectorType(scalar.type, count)(ir.Undefined), scalar, I32(0))
    return shuffle(builder, single, single, [0] * count)


def compared(builder: Any, sign: str, first: Any, second: Any) -> Any:
    """A mask. NaN fails every comparison."""
    compare = builder.fcmp_ordered if _is_float(first.type) else builder.icmp_signed
    return compare(sign, first, second)


def as_bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(mask.type.count)), I64)


def interleaved(builder: Any, even: Any, odd: Any) -> Any:
    count = even.type.count
    return shuffle(builder, even, odd, [at // 2 + at % 2 * count for at in range(2 * count)])


def greater(builder: Any, first: Any, second: Any) -> Any:
    """The lanewise maximum, in the form that is one instruction. Ties and NaN give `second`."""
    return builder.select(compared(builder, ">", first, second), first, second)


def masks(builder: Any, how_many: Any, count: int) -> Iterator[Any]:
    """The mask of the lanes before `how_many`. The caller writes its code for each one yielded.

    Where masks are dear, a whole vector gets a branch of its own, in which the mask is None.
    """
    limit = broadcast(builder, builder.trunc(how_many, I32), count)
    mask = builder.icmp_signed("<", limit.type(list(range(count))), limit)
    if TARGET.has_cheap_masks:
        yield mask
        return
    is_whole = builder.icmp_signed(">=", how_many, how_many.type(count))
    with builder.if_else(is_whole, likely=True) as (whole, partial):
        with whole:
            yield None
        with partial:
            yield mask


def read(builder: Any, pointer: Any, vector: Any, mask: Any = None, other: Any = None) -> Any:
    """Load a vector. Lanes outside `mask` touch no memory, and come from `other`."""
    pointer = builder.bitcast(pointer, vector.as_pointer())
    if mask is None:
        return builder.load(pointer, align=1, typ=vector)
    return call(builder, "masked.load", vector, vector, pointer, I32(1), mask, other, suffix=".p0")


def write(builder: Any, pointer: Any, value: Any, mask: Any = None) -> None:
    pointer = builder.bitcast(pointer, value.type.as_pointer())
    if mask is None:
        builder.store(value, pointer, align=1)
    else:
        void = ir.VoidType()
        call(builder, "masked.store", value.type, void, value, pointer, I32(1), mask, suffix=".p0")


def opaque(builder: Any, value: Any) -> Any:
    """The same pointer or integer, of which LLVM knows nothing before this point. It is free."""
    kind = ir.FunctionType(value.type, [value.type])
    return builder.asm(kind, "", "=r,0", [value], side_effect=True)


def forget_loads(builder: Any) -> None:
    """Make LLVM read memory again after this point. It costs no instruction."""
    builder.asm(ir.FunctionType(ir.VoidType(), []), "", "~{memory}", [], side_effect=True)


def prefetch(builder: Any, pointer: Any) -> None:
    """Ask for a cache line that will be read soon. Any address will do: this never faults."""
    byte_pointer = ir.IntType(8).as_pointer()
    kind = ir.FunctionType(ir.VoidType(), [byte_pointer, I32, I32, I32])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [builder.bitcast(pointer, byte_pointer), I32(0), I32(2), I32(1)])


def _operand(context: Any, builder: Any, value: Any, kind: Any, like: Vector) -> Any:
    if isinstance(kind, Vector):
        return value
    return broadcast(builder, context.cast(builder, value, kind, like.dtype), like.count)


def _define(function: Any, float_form: str, integer_form: str | None) -> None:
    """Give vectors a binary operator. The forms are builder methods, or a comparison's sign."""
    compares = integer_form is None

    @type_callable(function)  # type: ignore[untyped-decorator]
    def _type(context: Any) -> Any:
        return lambda a, b: (types.int64 if compares else a) if isinstance(a, Vector) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        a, b = values[0], _operand(context, builder, values[1], *reversed(signature.args))
        if not compares:
            return getattr(builder, float_form if _is_float(a.type) else str(integer_form))(a, b)
        return as_bits(builder, compared(builder, float_form, a, b))

    for right in (Vector, types.Number):
        lower_builtin(function, Vector, right)(lower)


_define(operator.add, "fadd", "add")
_define(operator.gt, ">", None)
_define(operator.lt, "<", None)


@instruction
def maximum(a: Vector, b: Any) -> Any:
    """The lanewise maximum; `b` where `a` is NaN."""
    return a, lambda context, builder, x, y: greater(
        builder, x, _operand(context, builder, y, b, a)
    )


@instruction
def greatest(vector: Vector) -> Any:
    """The greatest lane."""

    def emit(context: Any, builder: Any, value: Any) -> Any:
        while value.type.count > 1:
            half = value.type.count // 2
            halves = (shuffle(builder, value, value, [*range(s, s + half)]) for s in (0, half))
            value = greater(builder, *halves)
        return builder.extract_element(value, I32(0))

    return vector.dtype, emit


@instruction
def lowest_bit(mask: Any) -> Any:
    """The number of the first lane in a mask that is not 0."""
    return types.int64, lambda context, builder, bits: builder.cttz(bits, ir.IntType(1)(1))


@instruction
def bit_count(mask: Any) -> Any:
    return types.int64, lambda context, builder, bits: builder.ctpop(bits)
