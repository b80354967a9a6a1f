"""The core's limit for additions and maxima: a loop on vector registers alone."""

import numba
import numpy as np

from fastmpl._kernels.jit.binding import address
from fastmpl._kernels.jit.memory import filled, store, width
from fastmpl._kernels.jit.vectors import maximum

CHAINS = 12  # Enough independent ones to hide the latency of both instructions.


@numba.njit
def _spin(out, step, floor, pairs):
    cells = address(out)
    s, f, lanes = filled(cells, step), filled(cells, floor), width(cells)
    a, b, c, d = filled(cells, 0), filled(cells, 1), filled(cells, 2), filled(cells, 3)
    e, g, h, i = filled(cells, 4), filled(cells, 5), filled(cells, 6), filled(cells, 7)
    j, k, m, n = filled(cells, 8), filled(cells, 9), filled(cells, 10), filled(cells, 11)
    for _ in range(pairs // (CHAINS * lanes)):
        a, b, c, d = maximum(a + s, f), maximum(b + s, f), maximum(c + s, f), maximum(d + s, f)
        e, g, h, i = maximum(e + s, f), maximum(g + s, f), maximum(h + s, f), maximum(i + s, f)
        j, k, m, n = maximum(j + s, f), maximum(k + s, f), maximum(m + s, f), maximum(n + s, f)
    store(cells, 0, a + b + c + d + e + g + h + i + j + k + m + n)


def registers_only(dtype, pairs):
    """Do `pairs` additions and as many maxima. Each chain falls to -5, so the result is -60."""
    out = np.zeros(16, dtype)
    _spin(out, -1.0, -5.0, pairs)
    return out[0]
