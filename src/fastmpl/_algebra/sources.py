"""The way into the pipeline. It reads plain arrays itself, so those need not become a Matrix."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.matrix import Matrix, as_matrix
from fastmpl._kernels._native import doubles_of_lists
from fastmpl._kernels.pipeline import NATIVE_DTYPES

Source: TypeAlias = NDArray[Any] | Exact
"""What the extension reads. An array has not yet been checked for NaN and +inf."""


def array_or_matrix(value: Any, name: str) -> NDArray[Any] | Matrix:
    """Any array-like as an array that is a `Source`, or else as a Matrix."""
    array = value
    if type(value) is not np.ndarray and isinstance(value, list | np.memmap):
        array = doubles_of_lists(value) if isinstance(value, list) else np.asarray(value)
    if type(array) is np.ndarray and array.dtype.char in NATIVE_DTYPES and array.size:
        return array
    return as_matrix(value, name)
