"""Arrays of integers with -inf for ε, and their exact product in the narrowest safe type."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._kernels import int128
from fastmpl._kernels.product import as_stacks, broadcast_product, float_product

FLOAT32_LIMIT = 1 << 24
FLOAT64_LIMIT = 1 << 53
_INT64_LIMIT = 1 << 62


def magnitude(values: NDArray[Any]) -> int:
    """The largest absolute value among finite integers; 0 if there is none."""
    return max(int(values.max()), -int(values.min())) if values.size else 0


def widened(values: NDArray[Any], bound: int) -> NDArray[Any]:
    """Finite integers in a type that holds every number up to `bound`: int64, or Python's own."""
    return values.astype(np.int64 if bound < _INT64_LIMIT else object, copy=False)


def as_objects(integers: NDArray[Any]) -> NDArray[Any]:
    """The same entries as Python integers and -inf."""
    if integers.dtype == object:
        return integers
    finite = integers > -math.inf
    objects = np.full(integers.shape, -math.inf, dtype=object)
    objects[finite] = integers[finite].astype(np.int64)
    return objects


def python_product(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
    """a ⊗ b for matrices of Python integers and -inf, of any size."""
    # An integer past 10^308 cannot be added to a float, so ε becomes an integer so low that no
    # sum with it reaches the lowest sum of two finite entries.
    in_a, in_b = a != -math.inf, b != -math.inf
    bound = magnitude(a[in_a]) + magnitude(b[in_b])
    epsilon = np.array(-2 * bound - 1, dtype=object)
    out = np.empty((a.shape[0], b.shape[1]), dtype=object)
    broadcast_product(np.where(in_a, a, epsilon), np.where(in_b, b, epsilon), out)
    out[out < -bound] = -math.inf
    return out


def exact_product(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
    """a ⊗ b by the rules of NumPy's `matmul`, for float64 or object arrays of integers and -inf."""
    bound = sum(magnitude(side[side != -math.inf]) for side in (a, b))
    if bound < FLOAT64_LIMIT:
        dtype = np.float32 if bound < FLOAT32_LIMIT else np.float64
        left, right, shape = as_stacks(a.astype(dtype), b.astype(dtype))
    else:
        left, right, shape = as_stacks(as_objects(a), as_objects(b))
    out = np.full((len(left), left.shape[1], right.shape[2]), -math.inf, dtype=left.dtype)
    if left.size and right.size and out.dtype != object:
        float_product(left, right, out)
    elif left.size and right.size:
        multiply = int128.object_product if bound < int128.SIGNED_LIMIT else python_product
        for index in range(len(out)):
            out[index] = multiply(left[index], right[index])
    return out.reshape(shape)
