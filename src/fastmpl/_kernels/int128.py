"""Matrices of 128-bit integers, in the layout that int128.cpp describes, and their product."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._kernels import _int128

SIGNED_LIMIT = 1 << 123
"""Entries and sums smaller than this, of either sign, are exact."""

SATURATION = 1 << 124
"""Finite results below minus this are raised to it."""

HIGH_SATURATED = -(SATURATION >> 64)
_HIGH_EPSILON = 4 * HIGH_SATURATED
_PAIRS_A_CALL = 1 << 27  # Well under a second, so that Ctrl-C is seen between two calls.


def to_words(finite: NDArray[np.bool_], values: NDArray[Any]) -> NDArray[np.int64]:
    """The matrix with the integers `values` where `finite` is set, and ε elsewhere."""
    words = np.zeros((*finite.shape, 2), dtype=np.int64)
    low, high = words[..., 0], words[..., 1]
    high[...] = _HIGH_EPSILON
    if values.dtype == object:
        low[finite] = (values & ((1 << 64) - 1)).astype(np.uint64).view(np.int64)
        high[finite] = values >> 64
    else:
        low[finite], high[finite] = values, values >> 63
    return words


def product(a: NDArray[np.int64], b: NDArray[np.int64]) -> NDArray[np.int64]:
    """a ⊗ b, on words."""
    out = np.empty((a.shape[0], b.shape[1], 2), dtype=np.int64)
    step = max(1, 2 * _PAIRS_A_CALL // b.size)
    for top in range(0, len(a), step):
        _int128.product(a[top : top + step], b, out[top : top + step])
    return out


def object_product(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
    """a ⊗ b for matrices of Python integers and -inf whose sums are within `SIGNED_LIMIT`."""
    in_a, in_b = a != -math.inf, b != -math.inf
    words = product(to_words(in_a, a[in_a]), to_words(in_b, b[in_b]))
    low, high = words[..., 0].view(np.uint64), words[..., 1]
    out: NDArray[Any] = (high.astype(object) << 64) + low.astype(object)
    out[high == _HIGH_EPSILON] = -math.inf
    return out
