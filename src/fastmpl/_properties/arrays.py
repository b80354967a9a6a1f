"""Exact arrays, joined and laid out."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._periodicity.result import Start


def stacked(blocks: Sequence[Exact]) -> Exact:
    """The rows of the blocks, one under another."""
    denominator = math.lcm(*(block.denominator for block in blocks))
    numerators = np.concatenate([block.over(denominator) for block in blocks])
    return Exact(np.concatenate([block.finite for block in blocks]), numerators, denominator)


def first_rows(matrix: Exact, count: int) -> Exact:
    finite = matrix.finite[:count]
    return Exact.reduced(finite, matrix.numerators[: np.count_nonzero(finite)], matrix.denominator)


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
