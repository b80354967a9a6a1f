"""Draw irreducible matrices so sparse that nearly every plain draw leaves a column empty.

The rows are drawn one by one, given that no column stays empty. Such a draw is irreducible with
a fair chance, and throwing away the others leaves the same distribution as plain rejection.
As with native/reading/draws.cpp, what is drawn here must never change.
"""

import functools
import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fastmpl._kernels._native import drawn_below, drawn_weight, is_strongly_connected, scramble


@functools.lru_cache(maxsize=1)
def _log_chances(n: int, m: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Logarithms of two chances, where u is a number of empty columns.

    At [t, u]: that one row hits exactly t of them. At [r, u]: that r rows hit them all.
    """
    ways = [[math.comb(u, t) * math.comb(n - u, m - t) for u in range(n + 1)] for t in range(m + 1)]
    with np.errstate(divide="ignore"):
        hits = np.log(np.array(ways, dtype=np.float64) / float(math.comb(n, m)))
    covers = np.full((n + 1, n + 1), -math.inf)
    covers[0, 0] = 0
    for rows, new in itertools.product(range(1, n + 1), range(m + 1)):
        chances = hits[new, new:] + covers[rows - 1, : n + 1 - new]
        covers[rows, new:] = np.logaddexp(covers[rows, new:], chances)
    return hits, covers


def _covering_rows(n: int, m: int, stream: Iterator[int]) -> list[int]:
    """m distinct columns for each row in turn, which between them use every column."""
    hits, covers = _log_chances(n, m)
    columns, empty = list(range(n)), n  # The empty columns are those before `empty`.
    sources = []
    for rows_left in range(n, 0, -1):
        counts = np.arange(min(m, empty) + 1)
        odds = hits[counts, empty] + covers[rows_left - 1, empty - counts]
        cumulative = np.exp(odds - odds.max()).cumsum()
        new = int((cumulative[:-1] <= cumulative[-1] * (next(stream) >> 11) / 2**52).sum())
        # Fisher and Yates on each part: the used columns, then the empty ones.
        for last, low in [(n - 1 - k, empty) for k in range(m - new)] + [
            (empty - 1 - k, 0) for k in range(new)
        ]:
            other = low + drawn_below(next(stream), last + 1 - low)
            columns[last], columns[other] = columns[other], columns[last]
            sources.append(columns[last])
        empty -= new
    return sources


def draw_covering(out: NDArray[np.float64], m: int, stream: int, index: int) -> None:
    """Fill `out` with matrix `index` of a stream."""
    n, key = len(out), scramble(stream, index + 1)
    bits = (scramble(key, counter) for counter in itertools.count(1))
    while True:
        sources = _covering_rows(n, m, bits)
        if is_strongly_connected(n, np.array(sources, dtype=np.int32)):
            break
    out.fill(-math.inf)
    out[np.repeat(np.arange(n), m), sources] = [drawn_weight(next(bits)) for _ in sources]
