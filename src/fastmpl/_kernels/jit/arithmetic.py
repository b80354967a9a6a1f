"""⊗ and ⊕ on one vector of columns, in LLVM IR, for each number type.

A value is a list of IR vectors: one, or the low and the high limbs.
"""

from typing import Any

from llvmlite import ir
from numba import types

from fastmpl._kernels.jit.lanes import INT16_LIMIT, LOW_BITS, Lane
from fastmpl._kernels.jit.vectors import (
    I32,
    broadcast,
    call,
    compared,
    greater,
    interleaved,
    read,
    shuffle,
)

Value = list[Any]


class Floats:
    """One addition and one maximum. The other types change what they must."""

    step = 1  # Rows of the right operand that one addition covers.

    def __init__(self, context: Any, builder: Any, lane: Lane) -> None:
        self.builder, self.lane = builder, lane
        self.word = context.get_value_type(lane.word)
        self.vector = ir.VectorType(self.word, lane.columns * self.step)

    def constant(self, number: float) -> Any:
        return self.vector([number] * self.vector.count)

    def lowest(self) -> Value:
        return [self.constant(word) for word in self.lane.epsilon]

    def repeated(self, pointer: Any) -> Value:
        """One entry of the left operand, in all lanes."""
        words = self.builder.bitcast(pointer, self.word.as_pointer())
        places = (self.builder.gep(words, [I32(at)]) for at in range(len(self.lane.epsilon)))
        return [broadcast(self.builder, self.builder.load(at), self.vector.count) for at in places]

    def read(self, pointer: Any) -> Value:
        return [read(self.builder, pointer, self.vector)]

    def times(self, a: Value, b: Value) -> Value:
        return [self.builder.fadd(a[0], b[0])]

    def plus(self, a: Value, b: Value) -> Value:
        return [greater(self.builder, a[0], b[0])]

    def stored(self, best: Value) -> Any:
        """A finished sum, as it lies in memory."""
        return best[0]

    def merged(self, old: Any, new: Any) -> Any:
        """The maximum of two vectors as they lie in memory."""
        return greater(self.builder, old, new)


class Int16(Floats):
    """For a few rows, which would not pay for packing the right operand."""

    def times(self, a: Value, b: Value) -> Value:
        return [call(self.builder, "sadd.sat", self.vector, self.vector, a[0], b[0])]


class Int16Pairs(Floats):
    """Two rows of the right operand at once, packed side by side, because a 32-bit broadcast from
    memory is free and a 16-bit one is not.

    All entries lie in [-32767, 0], and the right operand is packed 32767 higher. So no sum
    overflows, and starting the maximum at 0 saturates the result without the slower addition.
    """

    step = 2

    def lowest(self) -> Value:
        return [self.constant(0)]

    def repeated(self, pointer: Any) -> Value:
        builder = self.builder
        both = builder.load(builder.bitcast(pointer, I32.as_pointer()), align=2, typ=I32)
        return [builder.bitcast(broadcast(builder, both, self.lane.columns), self.vector)]

    def times(self, a: Value, b: Value) -> Value:
        return [self.builder.add(a[0], b[0])]

    def stored(self, best: Value) -> Any:
        builder, columns = self.builder, self.lane.columns
        swapped = shuffle(builder, best[0], best[0], [lane ^ 1 for lane in range(2 * columns)])
        words = builder.bitcast(greater(builder, best[0], swapped), ir.VectorType(I32, columns))
        better = builder.trunc(words, ir.VectorType(self.word, columns))
        return builder.sub(better, better.type([INT16_LIMIT] * columns))


class Int64(Floats):
    """A sum with ε is below twice the floor, and becomes ε again when it is stored."""

    def times(self, a: Value, b: Value) -> Value:
        return [self.builder.add(x, y) for x, y in zip(a, b, strict=True)]

    def stored(self, best: Value) -> Any:
        builder, floor = self.builder, self.lane.floor
        is_epsilon = compared(builder, "<", best[0], self.constant(2 * floor))
        raised = greater(builder, best[0], self.constant(floor))
        return builder.select(is_epsilon, self.constant(4 * floor), raised)


class Limbs(Int64):
    """The carry waits until a sum is stored: a comparison can do without it."""

    def _split(self, both: Any) -> Value:
        places = range(2 * self.vector.count)
        return [shuffle(self.builder, both, both, list(places[limb::2])) for limb in (0, 1)]

    def _carry(self, low: Any) -> Any:
        return self.builder.ashr(low, self.constant(LOW_BITS))

    def read(self, pointer: Any) -> Value:
        both = ir.VectorType(self.word, 2 * self.vector.count)
        return self._split(read(self.builder, pointer, both))

    def plus(self, a: Value, b: Value) -> Value:
        builder = self.builder
        level = builder.add(a[1], self._carry(builder.sub(a[0], b[0])))
        is_lower = compared(builder, "<", level, b[1])
        return [builder.select(is_lower, y, x) for x, y in zip(a, b, strict=True)]

    def stored(self, best: Value) -> Any:
        builder = self.builder
        high = builder.add(best[1], self._carry(best[0]))
        low = builder.and_(best[0], self.constant((1 << LOW_BITS) - 1))
        is_lost = compared(builder, "<", high, self.constant(self.lane.floor))
        low = builder.select(is_lost, self.constant(0), low)
        return interleaved(builder, low, super().stored([high]))

    def merged(self, old: Any, new: Any) -> Any:
        return interleaved(self.builder, *self.plus(self._split(old), self._split(new)))


def arithmetic_for(context: Any, builder: Any, lane: Lane) -> Floats:
    """That of operands as they lie in memory, unpacked."""
    integers = {types.int16: Int16, types.int64: Int64, types.complex128: Limbs}
    return integers.get(lane.item, Floats)(context, builder, lane)
