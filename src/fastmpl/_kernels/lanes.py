"""The number types that the transient methods run on, from the narrowest to Python's own.

Every matrix here has entries ≤ 0, so a sum is never larger than its terms. An entry that falls
to `-limit` or below has *saturated*: its true value is lost, but it cannot disturb an entry above
`-limit`, and those are all exact. So a difference between two matrices is always real, and an
equality is real unless an entry has saturated. Then the work moves to the next type.
"""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._kernels import int128
from fastmpl._kernels.integers import FLOAT32_LIMIT, FLOAT64_LIMIT, python_product
from fastmpl._kernels.product import broadcast_product, find_kernel, float_product, run_in_pieces

INT16_LIMIT = 32767
INT16_PADDING = 16
"""The compiled 16-bit product writes whole vectors, so its rows are a multiple of this long."""

HOPELESS = 8
"""A type is not tried on weights more than this many times its limit."""

Block = NDArray[Any]


def _placed(finite: NDArray[np.bool_], values: NDArray[Any], epsilon: float, dtype: type) -> Block:
    if len(values) == finite.size:
        return values.astype(dtype).reshape(finite.shape)
    block: Block = np.full(finite.shape, epsilon, dtype=dtype)
    block[finite] = values
    return block


class Lanes(ABC):
    """One number type."""

    name: str
    limit: float
    levels = 1 << 30  # How many times a matrix can be squared.

    @abstractmethod
    def load(self, finite: NDArray[np.bool_], values: NDArray[Any]) -> Block:
        """The matrix with the integers `values`, all ≤ 0, where `finite` is set."""

    @abstractmethod
    def multiply(self, a: Block, b: Block) -> Block:
        """a ⊗ b."""

    @abstractmethod
    def saturated(self, rows: Block) -> bool:
        """Whether some entry has, or may have, saturated."""

    def differing(self, a: Block, b: Block) -> NDArray[np.bool_]:
        """The rows in which two matrices certainly differ."""
        rows: NDArray[np.bool_] = np.asarray((a != b).reshape(len(a), -1).any(axis=1))
        return rows

    def heaviest_row(self, block: Block) -> int:
        return int(block[:, 0].argmax())

    def _clamped(self, values: NDArray[Any]) -> NDArray[Any]:
        if int(values.min(initial=0)) >= -self.limit:
            return values
        return np.asarray(np.maximum(values, np.array(-self.limit, dtype=values.dtype)))


class Int16(Lanes):
    """Twice the lanes of float32. It has no ε of its own: that is a saturated entry too."""

    name, limit = "int16", INT16_LIMIT

    def load(self, finite: NDArray[np.bool_], values: NDArray[Any]) -> Block:
        return _placed(finite, self._clamped(values), -INT16_LIMIT, np.int16)

    def multiply(self, a: Block, b: Block) -> Block:
        columns = b.shape[1]
        kernel = find_kernel(a.dtype, a.size * columns)
        if kernel is None:
            sums = np.empty((len(a), columns), dtype=np.int32)
            broadcast_product(a.astype(np.int32), b, sums)
            return np.maximum(sums, -INT16_LIMIT).astype(np.int16)
        out = np.empty((1, len(a), columns + -columns % INT16_PADDING), dtype=np.int16)
        run_in_pieces(kernel, a[None], b[None], out)
        return out[0, :, :columns]

    def saturated(self, rows: Block) -> bool:
        return bool(rows.min(initial=0) == -INT16_LIMIT)


class Floats(Lanes):
    """Rounding is monotone, so a sum whose true value is ≤ -limit is computed as ≤ -limit."""

    def __init__(self, dtype: type[np.floating[Any]], limit: int) -> None:
        self.name, self.limit, self._dtype = dtype.__name__, limit, dtype
        # Squaring more often could overflow to -inf, which would pass for ε.
        self.levels = int(np.finfo(dtype).maxexp) - limit.bit_length() - 4

    def load(self, finite: NDArray[np.bool_], values: NDArray[Any]) -> Block:
        return _placed(finite, self._clamped(values), -math.inf, self._dtype)

    def multiply(self, a: Block, b: Block) -> Block:
        out = np.empty((1, len(a), b.shape[1]), dtype=self._dtype)
        float_product(a[None], b[None], out)
        return np.asarray(out[0])

    def saturated(self, rows: Block) -> bool:
        if rows.min(initial=0) > -self.limit:
            return False
        return bool(((rows <= -self.limit) & (rows > -math.inf)).any())

    def differing(self, a: Block, b: Block) -> NDArray[np.bool_]:
        if not self.saturated(a):
            return super().differing(a, b)
        # ε against a saturated entry is a real difference; two saturated entries may be equal.
        certain = (np.maximum(a, b) > -self.limit) | (np.minimum(a, b) == -math.inf)
        return np.asarray(((a != b) & certain).any(axis=1))


class Int128(Lanes):
    name, limit = "int128", int128.SATURATION

    def load(self, finite: NDArray[np.bool_], values: NDArray[Any]) -> Block:
        return int128.to_words(finite, self._clamped(values))

    def multiply(self, a: Block, b: Block) -> Block:
        return int128.product(a, b)

    def saturated(self, rows: Block) -> bool:
        return bool(((rows[..., 1] == int128.HIGH_SATURATED) & (rows[..., 0] == 0)).any())

    def heaviest_row(self, block: Block) -> int:
        return int(np.lexsort((block[:, 0, 0].view(np.uint64), block[:, 0, 1]))[-1])


class PythonIntegers(Lanes):
    name, limit = "python", math.inf

    def load(self, finite: NDArray[np.bool_], values: NDArray[Any]) -> Block:
        return _placed(finite, values, -math.inf, object)

    def multiply(self, a: Block, b: Block) -> Block:
        return python_product(a, b)

    def saturated(self, rows: Block) -> bool:
        return False


LADDER: list[Lanes] = [
    Int16(),
    Floats(np.float32, FLOAT32_LIMIT),
    Floats(np.float64, FLOAT64_LIMIT),
    Int128(),
    PythonIntegers(),
]


def lanes_for(heaviest: int, fills_up: bool) -> list[Lanes]:
    """The types worth trying, narrowest first, on weights of about the size `heaviest`.

    `fills_up` says that no ε is left in high powers, without which int16 can prove nothing.
    """
    return [
        lanes
        for lanes in LADDER
        if heaviest <= HOPELESS * lanes.limit and (fills_up or not isinstance(lanes, Int16))
    ]
