"""The part of an exact array that is shown: all of a small one, the edges of a large one."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Final, TypeAlias

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.scalars import EPS, Weight

Grid: TypeAlias = list[list[str]]

GAP: Final = "..."

# The longest axis that is shown in full, and how much of a longer one is shown at each end.
_MATRIX_AXIS: Final = (20, 5)
_STACK_AXIS: Final = (6, 2)


def shown(count: int, *, stacked: bool = False) -> list[int | None]:
    """The positions to show along an axis, with one None for all that are left out."""
    most, edge = _STACK_AXIS if stacked else _MATRIX_AXIS
    return [*range(count)] if count <= most else [*range(edge), None, *range(count - edge, count)]


def shown_matrices(exact: Exact) -> list[tuple[int, ...] | None]:
    """The indices of the matrices to show; just () unless it is a stack."""
    batch = exact.shape[:-2]
    return [
        None if at is None else tuple(map(int, np.unravel_index(at, batch)))
        for at in shown(math.prod(batch), stacked=True)
    ]


def is_elided(exact: Exact) -> bool:
    return None in shown_matrices(exact) or None in shown(max(exact.shape[-2:], default=0))


def cells(exact: Exact, index: tuple[int, ...], write: Callable[[Weight], str]) -> Grid:
    """The shown entries of one matrix, or of a vector as a column. No other entry is converted."""
    height, width = (*exact.shape[-2:], 1, 1)[:2]
    finite = exact.finite.reshape(-1)
    first = int(np.ravel_multi_index(index, exact.shape[:-2])) * height * width if index else 0
    counted = rank = 0
    grid: Grid = []
    for row in shown(height):
        grid.append([])
        for column in shown(width):
            if row is None or column is None:
                grid[-1].append(GAP)
                continue
            at = first + row * width + column
            rank, counted = rank + int(np.count_nonzero(finite[counted:at])), at
            weight = Fraction(int(exact.numerators[rank]), exact.denominator) if finite[at] else EPS
            grid[-1].append(write(weight))
    return grid


def names(labels: Sequence[str], write: Callable[[str], str]) -> list[str]:
    return [GAP if at is None else write(labels[at]) for at in shown(len(labels))]


def margins(
    exact: Exact, labels: Sequence[str] | None, write: Callable[[str], str]
) -> tuple[list[str], list[str]]:
    """The shown labels of the rows and of the columns: of each axis that has their length."""
    if labels is None:
        return [], []
    written = names(labels, write)
    height, width = (*exact.shape[-2:], None, None)[:2]
    return written * (height == len(labels)), written * (width == len(labels))


def framed(grid: Grid, side: list[str], top: list[str]) -> Grid:
    """The cells with their margins, either of which may be empty."""
    if side:
        grid = [[name, *row] for name, row in zip(side, grid, strict=True)]
    return [[""] * bool(side) + top, *grid] if top else grid
