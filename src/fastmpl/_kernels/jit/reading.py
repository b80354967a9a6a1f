"""Read a float matrix onto its common grid, in compiled code: the twin of `grid.on_common_grid`."""

from typing import Any

import numpy as np

from fastmpl._kernels import grid
from fastmpl._kernels.grid import SINGLE, Precision, is_credible, refined
from fastmpl._kernels.jit.binding import compilable, implements
from fastmpl._kernels.jit.memory import filled, load_some, store, will_load
from fastmpl._kernels.jit.vectors import (
    DOUBLES,
    fabs,
    finite_or_zero,
    greatest,
    lowest_bit,
    maximum,
    rint,
    to_single,
)

for _function in (grid.decimal_denominator, grid.fraction_denominator, refined, is_credible):
    compilable(_function)

_SINGLE_SPACING = SINGLE.spacing


@implements(grid.rounds_to)
def _rounds_to(value: float, entry: Any, precision: Precision) -> bool:
    return bool((np.float32(value) if precision.spacing == _SINGLE_SPACING else value) == entry)


@compilable
def read_matrix(
    source: Any, size: int, precision: Precision, weights: Any, stride: int
) -> tuple[int, int]:
    """Write the numerators to rows `stride` long; return the denominator and the largest in size.

    The denominator is 0 if there is no credible one, or if an entry is NaN or +inf.
    """
    denominator, row, heaviest = 1, 0, filled(weights, 0.0)
    while row < size:
        for column in range(0, stride, DOUBLES):
            entries = load_some(source, row * size + column, size - column)
            will_load(source, (size + row) * size + column)  # The next matrix of the stack.
            numerators = rint(entries * denominator)
            nearest = numerators / denominator
            if precision.spacing == _SINGLE_SPACING:
                nearest = to_single(nearest)
            off_grid = nearest != entries  # Never at ε; always at NaN.
            if off_grid:
                entry = source[row * size + column + lowest_bit(off_grid)]
                denominator = refined(denominator, entry, precision) if entry == entry else 0
                if denominator == 0:
                    return 0, 0
                row = -1
                break
            store(weights, row * stride + column, numerators)
            heaviest = maximum(heaviest, fabs(finite_or_zero(numerators)))
        row += 1
    largest = greatest(heaviest)
    return (denominator, int(largest)) if is_credible(denominator, largest, precision) else (0, 0)
