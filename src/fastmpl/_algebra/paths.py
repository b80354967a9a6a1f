"""The weights of heaviest paths between all states, or a positive cycle if there is one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._kernels import _native


class Diverges(Exception):
    """The states `cycle` of matrix `index`, in order of travel, form a cycle of positive weight."""

    def __init__(self, cycle: list[int], index: int = 0) -> None:
        self.cycle, self.index = cycle, index


def all_paths(matrices: Exact, with_identity: bool = False) -> Exact:
    """A ⊕ A² ⊕ ... of a square matrix, or of each in a stack. Raises `Diverges`."""
    finite = np.empty(matrices.shape, dtype=np.bool_)
    found = _native.closure(matrices, with_identity, finite)
    if isinstance(found, tuple):
        raise Diverges(found[1] or [], found[0])
    return Exact.reduced(finite, found, matrices.denominator)


def rounded_paths(matrices: NDArray[Any], with_identity: bool, dtype: Any) -> NDArray[Any] | None:
    """The floats nearest to `all_paths` of a plain array. None if it holds NaN or +inf.

    Raises `OverflowError` if there are no such floats.
    """
    found = _native.closure(matrices, with_identity, np.empty(matrices.shape, dtype))
    if not isinstance(found, tuple):
        return found
    index, cycle = found
    if cycle is None:
        return None
    raise Diverges(cycle, index) if cycle else OverflowError
