"""Which matrices the compiled loop may take without changing what they mean."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.matrix import Matrix, exact_of
from fastmpl._kernels.integers import FLOAT64_LIMIT, magnitude
from fastmpl._kernels.stack import MOST_STATES

# Two fractions with denominators q and D differ by 1/(qD) or more. The loop reads a float on a
# grid 1/D only where floats are at most 2^-12 / D apart. So for q below 2^12 it cannot misread.
_SAFE_DENOMINATOR = 1 << 12


def as_loop_input(matrices: Matrix | NDArray[Any]) -> NDArray[Any] | None:
    """A square matrix, or a stack of them, as float32 or float64; None if the loop cannot help."""
    shape = matrices.shape
    if len(shape) < 2 or shape[-1] != shape[-2] or not 0 < shape[-1] <= MOST_STATES:
        return None
    if isinstance(matrices, Matrix):
        exact = exact_of(matrices)
        fits = exact.denominator < _SAFE_DENOMINATOR and magnitude(exact.numerators) < 1 << 40
        return exact.floats() if fits else None
    if matrices.dtype.kind == "f":
        return matrices if matrices.itemsize in (4, 8) else None
    if matrices.dtype.kind in "biu" and magnitude(matrices) < FLOAT64_LIMIT:
        return matrices.astype(np.float64)
    return None
