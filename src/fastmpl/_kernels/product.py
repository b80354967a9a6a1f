"""NumPy's rules for stacks in a product, and a float product shared among threads."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._kernels import _native
from fastmpl._kernels.threads import map_in_threads

_PAIRS_A_THREAD = 1 << 24  # Less than this is done before a thread has started.


def as_stacks(
    a: NDArray[Any], b: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any], tuple[int, ...]]:
    """Two operands of NumPy's `matmul` as stacks of equal length, and their product's shape."""
    left = a[None, :] if a.ndim == 1 else a
    right = b[:, None] if b.ndim == 1 else b
    batch = left.shape[:-2]
    if batch != right.shape[:-2]:
        batch = np.broadcast_shapes(batch, right.shape[:-2])
        left, right = (np.broadcast_to(side, batch + side.shape[-2:]) for side in (left, right))
    shape = batch + a.shape[-2:-1] + (b.shape[-1:] if b.ndim > 1 else ())
    count = math.prod(batch)
    return left.reshape(count, *left.shape[-2:]), right.reshape(count, *right.shape[-2:]), shape


def float_product(a: NDArray[Any], b: NDArray[Any], out: NDArray[Any], workers: int) -> bool:
    """out[s] = a[s] ⊗ b[s] for three aligned stacks of one float dtype, none of them empty.

    `out` is C-contiguous and apart from the inputs. The result is False, and `out` holds nothing
    of use, if an input holds NaN or +inf.
    """
    count, rows, depth = a.shape
    workers = max(1, min(workers, out.size * depth // _PAIRS_A_THREAD))
    if count >= workers:
        step = -(-count // workers)
        jobs = [tuple(x[s : s + step] for x in (a, b, out)) for s in range(0, count, step)]
    else:
        band = -(-rows // -(-workers // count))
        jobs = [
            (a[s, top : top + band], b[s], out[s, top : top + band])
            for s in range(count)
            for top in range(0, rows, band)
        ]
    return all(map_in_threads(lambda job: _native.product(*job) is not None, jobs, workers))
