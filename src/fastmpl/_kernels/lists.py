"""Nested lists as an array, where that is quick and rounds nothing."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._kernels._native import doubles_of_lists


def plain_array(rows: Sequence[Any]) -> NDArray[Any] | None:
    """Even lists of doubles and of integers below 2^53, or a list of like arrays; else None."""
    array: NDArray[Any] | None = doubles_of_lists(rows)
    if array is None and set(map(type, rows)) == {np.ndarray}:
        forms = {(part.dtype, part.shape) for part in rows}
        if len(forms) == 1 and rows[0].dtype.kind in "fiu":
            return np.array(rows)
    return array
