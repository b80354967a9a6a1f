"""Put a system and the generators of a cone into the form that the kernels take."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._kernels.integers import magnitude, widened
from fastmpl._kernels.lanes import Block, Lanes, lanes_for
from fastmpl._spectrum.system import System


class Rows(NamedTuple):
    """Integers ≤ 0 such that the rows of `start` ⊗ `matrix`^k repeat when A^k ⊗ V does."""

    lanes: Lanes
    matrix: Block
    start: Block


def rows_by_width(
    system: System, generators: Exact | None, try_int16: bool = True
) -> Iterator[Rows]:
    """The same problem in ever wider number types. The last never saturates.

    For all of R^n the rows are those of A^k. For a cone they are the columns of A^k ⊗ V.
    """
    matrix = Exact(system.exact.finite, system.slack, system.potential.denominator)
    start, weights = Exact.identity(system.size), matrix.numerators
    if generators is not None:
        scale = math.lcm(matrix.denominator, generators.denominator)
        start, weights = _rescaled(generators.T, system.potential, scale), matrix.over(scale)
    # The entries of high powers add up walks, which are longer the sparser the graph is.
    depth = math.log(system.size + 1) / math.log(len(weights) / system.size + 2)
    for lanes in lanes_for(
        magnitude(weights) * max(1, round(depth**2)), try_int16 and system.is_primitive
    ):
        block = lanes.load(matrix.finite, weights)
        if generators is not None:
            block = np.ascontiguousarray(block.swapaxes(0, 1))
        yield Rows(lanes, block, lanes.load(start.finite, start.numerators))


def _rescaled(rows: Exact, potential: Exact, scale: int) -> Exact:
    """Each row less the potential, and then less its own greatest entry, times `scale`."""
    values, offsets = rows.over(scale), potential.over(scale)
    bound = 2 * (magnitude(values) + magnitude(offsets))
    row_of, column_of = np.nonzero(rows.finite)
    values = widened(values, bound) - widened(offsets, bound)[column_of]
    greatest = np.full(rows.shape[0], -bound, dtype=values.dtype)
    np.maximum.at(greatest, row_of, values)
    return Exact(rows.finite, values - greatest[row_of], 1)
