"""Run the compiled loop that takes a stack of float matrices all the way to their answers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._kernels import tiers
from fastmpl._kernels.grid import on_common_grid

FINITE, NEVER_PERIODIC, UNBOUNDED = range(3)
PENDING, BEYOND = -1, -2
"""No answer yet: try a wider number type; or, the loop cannot read or hold this matrix at all."""

STATUS, TRANSIENT, CYCLICITY, NUMERATOR, DENOMINATOR = range(5)
"""The rows of a table of answers. The last two hold the eigenvalue; -1 / 0 is ε."""

MOST_STATES = 128
"""Up to here the blocks stay in cache, and any cyclicity fits in 64 bits."""

LEVELS = 62
LOOPS = {
    "stack": (np.dtype(np.int16), np.dtype(np.float32)),
    "wide stack": (np.dtype(np.float64), np.dtype(np.float64)),
}
"""The number types of each compiled loop. Few stacks need the second, so it compiles apart."""


def padded(size: int) -> int:
    """The length of a row that whole vectors of any CPU can cover."""
    return (size + 15) & -16


def integer_cells(size: int) -> int:
    """The working space that the loop needs: vectors for each state, and two lists of arcs."""
    return (24 + 2 * size) * padded(size) + 16


def block_cells(size: int) -> int:
    """The cells of one block, and of its packed form, with room for the widest panel."""
    return padded(size) * (2 * padded(size) + 48)


def new_table(count: int) -> NDArray[np.int64]:
    return np.full((5, count), PENDING, dtype=np.int64)


def _seems_readable(matrices: NDArray[Any]) -> bool:
    """Whether a sample has a common grid. Random floats have none, and need no compiler's wait."""
    sample = matrices[:: max(1, len(matrices) // 4)]
    return any(on_common_grid(matrix[np.isfinite(matrix)]) is not None for matrix in sample)


def analyse_stack(matrices: NDArray[Any], table: NDArray[np.int64], later: int = 0) -> None:
    """Answer what the compiled loop can of a float32 or float64 stack of square matrices.

    The other columns of `table` keep a negative status. `later` matrices like these are still
    to come, which may make it worth compiling.
    """
    count, size, _ = matrices.shape
    seconds_each = 1e-3 + 4e-6 * size * size
    pending = count
    for name, dtypes in LOOPS.items():
        if name not in tiers.loaded and not _seems_readable(matrices):
            return
        # A stray wide matrix is answered sooner by the general route than by the compiler.
        states = size if 2 * pending > count else 0
        kernel = tiers.compiled(name, states, seconds_each * pending * (1 + later / count))
        if kernel is None:
            return
        integers = np.zeros(integer_cells(size), dtype=np.int64)
        floats = np.zeros((padded(size) + 2) * padded(size))
        # Only the pages of the squares that are built are ever touched.
        spaces = [np.empty((LEVELS + 6) * block_cells(size), dtype=dtype) for dtype in dtypes]
        doubles = np.require(matrices, np.float64, ["C", "A"])
        kernel(doubles, matrices.itemsize == 4, table, integers, floats, *spaces)
        pending = int(np.count_nonzero(table[STATUS] == PENDING))
        if not pending:
            return
