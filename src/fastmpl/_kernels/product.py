"""The max-plus product of float arrays with -inf for ε, of any shape and stride."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy import empty, ndarray  # For `small_product`, where looking them up in `np` shows.
from numpy.typing import NDArray

from fastmpl._kernels import tiers

_PAIRS_A_CALL = 1 << 33  # Well under a second, so that Ctrl-C is seen between two calls.
_PAIRS_A_THREAD = 1 << 24  # Less than this is done before a thread has started.
_BROADCAST_PAIRS = 1 << 18  # The size of the temporary array in the NumPy product.
_FLOAT_NAMES = {np.dtype(kind): f"product {kind}" for kind in ("float32", "float64")}
_NAMES = _FLOAT_NAMES | {np.dtype(np.int16): "product int16"}


def broadcast_product(a: NDArray[Any], b: NDArray[Any], out: NDArray[Any]) -> None:
    """out = a ⊗ b for matrices, in NumPy. The inner dimension must not be empty."""
    step = max(1, _BROADCAST_PAIRS // max(1, b.size))
    with np.errstate(over="ignore"):
        for top in range(0, len(a), step):
            out[top : top + step] = (a[top : top + step, :, None] + b).max(axis=1)


def find_kernel(dtype: np.dtype[Any], pairs: int, matrices: int = 1) -> tiers.Kernel | None:
    """The compiled product for `matrices` products of `pairs` additions each, if it pays."""
    name = _NAMES[dtype]
    return tiers.loaded.get(name) or tiers.compiled(
        name, round(pairs ** (1 / 3)), matrices * (1e-5 + 2e-9 * pairs)
    )


def float_product(a: NDArray[Any], b: NDArray[Any], out: NDArray[Any], workers: int = 1) -> bool:
    """out[s] = a[s] ⊗ b[s] for three stacks of one float dtype.

    All are aligned. `out` is C-contiguous, not empty and apart from the inputs. The result is
    False, and `out` holds nothing of use, if an input holds NaN or +inf.
    """
    count, rows, depth = a.shape
    pairs = rows * depth * b.shape[2]
    kernel = find_kernel(out.dtype, pairs, count)
    if kernel is not None:
        return run_in_pieces(kernel, a, b, out, workers)
    if not (a.max() < math.inf and b.max() < math.inf):
        return False
    for left, right, target in zip(a, b, out, strict=True):
        broadcast_product(left, right, target)
    return True


def run_in_pieces(
    kernel: tiers.Kernel, a: NDArray[Any], b: NDArray[Any], out: NDArray[Any], workers: int = 1
) -> bool:
    """Call a compiled product on pieces of a stack, or on bands of rows, in `workers` threads."""

    def run(left: NDArray[Any], right: NDArray[Any], target: NDArray[Any]) -> bool:
        gaps = left.strides[0], right.strides[0]
        return bool(kernel(left[0], right[0], target[0], len(target), *gaps))

    count, rows, depth = a.shape
    total = count * rows * depth * b.shape[2]
    workers = max(1, min(workers, total // _PAIRS_A_THREAD))
    pieces = workers * -(-total // (_PAIRS_A_CALL * workers))
    if pieces == 1:
        return run(a, b, out)
    if count >= pieces:
        parts = zip(*(np.array_split(stack, pieces) for stack in (a, b, out)), strict=True)
        jobs = list(parts)
    else:
        band = -(-rows // -(-pieces // count))
        jobs = [
            (a[s : s + 1, top : top + band], b[s : s + 1], out[s : s + 1, top : top + band])
            for s in range(count)
            for top in range(0, rows, band)
        ]
    if workers == 1:
        return all(run(*job) for job in jobs)
    pool = ThreadPoolExecutor(workers)
    try:
        return all(pool.map(lambda job: run(*job), jobs))
    finally:
        pool.shutdown(cancel_futures=True)


def as_stacks(
    a: NDArray[Any], b: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any], tuple[int, ...]]:
    """Two operands of NumPy's `matmul` as stacks of equal length, and their product's shape."""
    left = a[None, :] if a.ndim == 1 else a
    right = b[:, None] if b.ndim == 1 else b
    batch = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    shape = batch + a.shape[-2:-1] + (b.shape[-1:] if b.ndim > 1 else ())
    left, right = (
        np.broadcast_to(side, batch + side.shape[-2:]).reshape(math.prod(batch), *side.shape[-2:])
        for side in (left, right)
    )
    return left, right, shape


def small_product(a: Any, b: Any) -> NDArray[Any] | None:
    """a ⊗ b with the least overhead, for two plain float matrices of modest size.

    None for all else, and for bad input: the general route deals with those.
    """
    if type(a) is not ndarray or type(b) is not ndarray or a.ndim != 2 or b.ndim != 2:
        return None
    dtype = a.dtype
    kernel = tiers.loaded.get(_FLOAT_NAMES.get(dtype, ""))
    (rows, depth), (inner, columns) = a.shape, b.shape
    if kernel is None or b.dtype != dtype or depth != inner:
        return None
    if not (0 < rows * depth * columns <= _PAIRS_A_CALL and a.flags.aligned and b.flags.aligned):
        return None
    out = empty((rows, columns), dtype)
    return out if kernel(a, b, out, 1, 0, 0) else None
