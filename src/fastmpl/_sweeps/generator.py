"""The random irreducible matrices of the paper's section 5."""

import hashlib
import secrets

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.scalars import as_count
from fastmpl._errors import InputError
from fastmpl._kernels import _native
from fastmpl._kernels.covering import draw_covering

# A draw is irreducible with a chance of about e^-u, where u is the number of columns that it is
# expected to leave empty. Past this u, plain rejection would take too long.
_MOST_EMPTY_COLUMNS = 3
_MOST_MATRICES = 1 << 62


def random_irreducible(
    n: int, m: int, count: int, seed: int | np.random.Generator | None = None, *, start: int = 0
) -> NDArray[np.float64]:
    """Random irreducible n × n matrices with m finite entries in each row.

    The entries are p/q with p uniform in 1 … 100 and q in 1 … 5. Their places are uniform
    among those that make the matrix irreducible.

    Parameters
    ----------
    n, m, count
        The result has shape (count, n, n), with -inf for ε.
    seed
        A non-negative integer, a NumPy Generator to draw one from, or None for a fresh one.
    start
        The index of the first matrix. Matrix i depends only on (seed, n, m, i), in every release.
    """
    check_shape(n, m)
    if isinstance(seed, np.random.Generator):
        seed = int(seed.integers(1 << 63))
    seed = secrets.randbits(128) if seed is None else as_count(seed, "seed")
    count, start = as_count(count, "count"), as_count(start, "start")
    if start + count > _MOST_MATRICES:
        raise InputError(f"start + count must be at most 2^62, got {start + count}")
    try:
        out = np.empty((count, n, n))
    except (MemoryError, ValueError):
        raise InputError(
            f"{count} matrices of {n} × {n} do not fit in memory: a sweep needs none of it"
        ) from None
    fill_random(out, int(m), seed, start)
    return out


def check_shape(n: int, m: int) -> None:
    if as_count(n, "n", 1) < as_count(m, "m", 1):
        raise InputError(f"m must be at most n, got m = {m} for n = {n}")


def fill_random(out: NDArray[np.float64], m: int, seed: int, start: int) -> None:
    """Fill a C-contiguous (count, n, n) array with matrices `start`, `start` + 1, ..."""
    count, n, _ = out.shape
    digest = hashlib.sha256(f"{seed} {n} {m}".encode()).digest()
    stream = int.from_bytes(digest[:8], "little") >> 1
    if m > 1 and n * (1 - m / n) ** n > _MOST_EMPTY_COLUMNS:
        for index in range(count):
            draw_covering(out[index], m, stream, start + index)
        return
    _native.draw(out, m, stream, start)
