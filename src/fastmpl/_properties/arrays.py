"""Exact arrays: joined, laid out, and stepped on."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, Final, TypeVar

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.operations import matmul
from fastmpl._clock import check_time
from fastmpl._kernels.integers import FLOAT64_LIMIT, magnitude
from fastmpl._periodicity.result import Start

_Rows = TypeVar("_Rows", Exact, NDArray[Any])

# What a product costs besides its sums, in sums: for the call, and to load each entry.
_CALL_COST: Final = 100_000
_COST_AN_ENTRY: Final = 8


def stacked(blocks: Sequence[Exact]) -> Exact:
    """The rows of the blocks, one under another."""
    denominator = math.lcm(*(block.denominator for block in blocks))
    numerators = np.concatenate([block.over(denominator) for block in blocks])
    return Exact(np.concatenate([block.finite for block in blocks]), numerators, denominator)


def orbit(rows: Exact, matrix: Exact, count: int) -> Exact:
    """rows ⊗ matrix^k for each k below `count`, one under another."""
    scale, height = math.lcm(rows.denominator, matrix.denominator), count * rows.shape[0]
    largest = magnitude(rows.over(scale)) + 2 * count * magnitude(matrix.over(scale))
    if (
        2 * largest < FLOAT64_LIMIT
    ):  # Floats hold these integers, and spare each step's conversions.
        floats = _orbit(rows.integers(scale), matrix.integers(scale), count, matmul, np.concatenate)
        return Exact.from_integers(floats[:height], scale)
    exact = _orbit(rows, matrix, count, operator.matmul, stacked)
    finite = exact.finite[:height]
    return Exact.reduced(finite, exact.numerators[: np.count_nonzero(finite)], exact.denominator)


def _orbit(
    rows: _Rows,
    power: _Rows,
    count: int,
    times: Callable[[_Rows, _Rows], _Rows],
    join: Callable[[Sequence[_Rows]], _Rows],
) -> _Rows:
    """At least `count` steps, and under twice as many."""
    size = power.shape[0]
    call = _CALL_COST + _COST_AN_ENTRY * size**2
    blocks, stride, made = [rows], 1, 1
    while made < count:
        check_time()
        # A square halves the calls that remain, at the price of n³ sums.
        if made > stride and (count - made) // (2 * stride) * call > size**3:
            blocks[-2:], power, stride = [join(blocks[-2:])], times(power, power), 2 * stride
        blocks.append(times(blocks[-1], power))
        made += stride
    return join(blocks)


def with_origin(matrix: Exact) -> Exact:
    """The matrix with one more row and column, which are ε but for a 0 where they meet."""
    finite = np.zeros(np.add(matrix.shape, 1), dtype=np.bool_)
    finite[:-1, :-1], finite[-1, -1] = matrix.finite, True
    zero = np.zeros(1, dtype=matrix.numerators.dtype)
    return Exact(finite, np.concatenate([matrix.numerators, zero]), matrix.denominator)


def column_of(point: Start) -> Exact:
    """A point as a column, with the origin."""
    return Exact.from_weights([*point, 0], (len(point) + 1, 1))


def dense(matrix: Exact, denominator: int | None = None) -> NDArray[Any]:
    """The entries times a denominator, as integers. 0 stands in for ε."""
    present = matrix.over(denominator or matrix.denominator)
    if len(present) == matrix.finite.size:
        return present.reshape(matrix.shape)
    values = np.zeros(matrix.shape, dtype=present.dtype)
    values[matrix.finite] = present
    return values
