"""Arrays of exact weights, held as integers over one denominator."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.scalars import EPS, Weight
from fastmpl._kernels import _native
from fastmpl._kernels.integers import FLOAT64_LIMIT, magnitude, widened

_ONLY = np.zeros(1, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Exact:
    """An array of rationals and ε, in lowest terms. Build one with a class method.

    Attributes
    ----------
    finite
        Where the entries are not ε. It gives the array its shape.
    numerators
        The finite entries times `denominator`, in row-major order: int64 if all are below
        2^62 in size, Python integers otherwise.
    """

    finite: NDArray[np.bool_]
    numerators: NDArray[Any]
    denominator: int

    @classmethod
    def reduced(
        cls, finite: NDArray[np.bool_], numerators: NDArray[Any], denominator: int
    ) -> Exact:
        """Cancel common factors, and narrow the numerators."""
        common = denominator
        if common > 1:  # A few entries nearly always prove that nothing cancels.
            common = math.gcd(common, *numerators[:32].tolist())
        if common > 1:
            common = math.gcd(common, *np.unique(numerators).tolist())
            numerators = widened(numerators, max(common, magnitude(numerators))) // common
        return cls(finite, widened(numerators, magnitude(numerators)), denominator // common)

    @classmethod
    def from_weights(cls, weights: Iterable[Weight | int], shape: tuple[int, ...]) -> Exact:
        """Gather Fractions, integers and `EPS`, given in row-major order."""
        entries = list(weights)
        finite = np.array([not isinstance(entry, float) for entry in entries], dtype=np.bool_)
        values = [entry for entry in entries if not isinstance(entry, float)]
        denominator = math.lcm(*{value.denominator for value in values})
        scaled = [value.numerator * (denominator // value.denominator) for value in values]
        return cls.reduced(finite.reshape(shape), np.array(scaled, dtype=object), denominator)

    @classmethod
    def from_integers(cls, integers: NDArray[Any], denominator: int = 1) -> Exact:
        """Undo `integers`."""
        finite = np.asarray(integers != EPS)
        values = integers[finite]
        return cls.reduced(
            finite, values if values.dtype == object else values.astype(np.int64), denominator
        )

    @classmethod
    def identity(cls, size: int) -> Exact:
        return cls(np.eye(size, dtype=np.bool_), np.zeros(size, dtype=np.int64), 1)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.finite.shape

    def over(self, denominator: int) -> NDArray[Any]:
        """The finite entries times `denominator`, which is a multiple of this array's own."""
        factor = denominator // self.denominator
        if factor == 1:
            return self.numerators
        bound = (magnitude(self.numerators) + 1) * factor
        return np.asarray(widened(self.numerators, bound) * factor)

    def integers(self, denominator: int | None = None) -> NDArray[Any]:
        """The whole array times `denominator` (its own, or a multiple), with -inf for ε.

        It is float64 if the sum or difference of any two entries is exact there. Otherwise it
        holds Python integers; one past 10^308 can be compared with -inf but not added to it.
        """
        values = self.over(denominator or self.denominator)
        dtype = np.float64 if 2 * magnitude(values) < FLOAT64_LIMIT else object
        dense = np.full(self.shape, EPS, dtype=dtype)
        dense[self.finite] = values
        return dense

    def weights(self) -> NDArray[Any]:
        """The whole array as Fractions and `EPS`."""
        values = self.numerators.tolist()
        fractions = {value: Fraction(value, self.denominator) for value in set(values)}
        dense = np.full(self.shape, EPS, dtype=object)
        dense[self.finite] = [fractions[value] for value in values]
        return dense

    def floats(self) -> NDArray[np.float64]:
        """The nearest floats. Raises `OverflowError` for an entry past their range."""
        dense = np.full(self.shape, EPS)
        if max(magnitude(self.numerators), self.denominator) < FLOAT64_LIMIT:
            dense[self.finite] = self.numerators / self.denominator
        else:
            dense[self.finite] = [value / self.denominator for value in self.numerators.tolist()]
        return dense

    def rearranged(self, move: Callable[[NDArray[Any]], NDArray[Any]]) -> Exact:
        """Apply an indexing, a reshape or a transposition: anything that only moves entries."""
        integers = self.integers()
        # Left to choose a type for a lone integer, NumPy may take uint64, which int64 cannot hold.
        return Exact.from_integers(np.asarray(move(integers), integers.dtype), self.denominator)

    @property
    def T(self) -> Exact:
        """The transpose; of a stack, that of each matrix."""
        if self.finite.ndim < 2:
            return self
        return self.rearranged(lambda entries: entries.swapaxes(-1, -2))

    def shifted(self, amount: Fraction) -> Exact:
        """amount ⊗ self."""
        if not amount:
            return self
        denominator = math.lcm(self.denominator, amount.denominator)
        values, offset = self.over(denominator), int(amount * denominator)
        values = widened(values, magnitude(values) + abs(offset)) + offset
        return Exact.reduced(self.finite, values, denominator)

    def maximum(self, other: Exact) -> Exact:
        """self ⊕ other, with broadcasting."""
        denominator = math.lcm(self.denominator, other.denominator)
        left, right = self.integers(denominator), other.integers(denominator)
        if left.dtype != right.dtype:
            left, right = self._objects(denominator), other._objects(denominator)
        return Exact.from_integers(np.asarray(np.maximum(left, right), left.dtype), denominator)

    def _objects(self, denominator: int) -> NDArray[Any]:
        dense = np.full(self.shape, EPS, dtype=object)
        dense[self.finite] = self.over(denominator)
        return dense

    def __matmul__(self, other: Exact) -> Exact:
        """self ⊗ other, by NumPy's rules for vectors and stacks. The shapes must fit."""
        left, shape = self, self.shape[-2:-1] + other.shape[1:][-1:]
        if len(self.shape) == 1:
            left = Exact(self.finite[None], self.numerators, self.denominator)
        pairs = [_ONLY, _ONLY]
        if len(self.shape) > 2 or len(other.shape) > 2:
            batches = [
                np.arange(math.prod(x.shape[:-2])).reshape(x.shape[:-2]) for x in (self, other)
            ]
            pairs = [which.flatten() for which in np.broadcast_arrays(*batches)]
            shape = np.broadcast_shapes(self.shape[:-2], other.shape[:-2]) + shape
        finite, numerators, denominator = _native.exact_product(left, other, *pairs)
        return Exact.reduced(finite.reshape(shape), numerators, denominator)

    def power(self, exponent: int) -> Exact:
        """The power of a square matrix, or of each in a stack, by squaring."""
        if exponent == 0:
            identity = Exact.identity(self.shape[-1])
            return identity.rearranged(lambda entries: np.broadcast_to(entries, self.shape))
        result = self
        for bit in bin(exponent)[3:]:
            result = result @ result
            if bit == "1":
                result = result @ self
        return result

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Exact)
            and self.denominator == other.denominator
            and np.array_equal(self.finite, other.finite)
            and np.array_equal(self.numerators, other.numerators)
        )

    def __hash__(self) -> int:
        return hash((self.shape, self.denominator, tuple(self.numerators.tolist())))
