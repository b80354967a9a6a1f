"""The product for a strip of float rows that is mostly ε: only its finite entries cost anything.

Timetables are like that, and so are their first few squares.
"""

import math
from typing import Any

from fastmpl._kernels.jit.binding import at, for_floats
from fastmpl._kernels.jit.memory import load, load_some, panel_width, store, store_some, width
from fastmpl._kernels.jit.vectors import bit_count, lowest_bit, maximum

_COST = 10  # An entry costs up to this many times more here than in a register tile.


@for_floats
def is_sparse(strip: Any, pitch: int, rows: int, columns: int) -> bool:
    """Whether a packed strip of floats is worth the route of this module."""
    most = rows * columns // _COST
    for row in range(rows):
        for column in range(0, columns, width(strip)):
            most -= bit_count(load(strip, row * pitch + column) > -math.inf)
        if most < 0:
            return False
    return True


@for_floats
def multiply_sparse(
    a: Any,
    a_stride: int,
    packed: Any,
    out: Any,
    out_stride: int,
    shape: Any,
    merge: bool,
    best: Any,
) -> None:
    """As `multiply_packed`. `best` is room for one row of whole vectors."""
    rows, depth, columns = shape
    lanes = width(a)
    panel = panel_width(a)
    for row in range(rows):
        left, target = at(a, row * a_stride), at(out, row * out_stride)
        for column in range(0, columns, lanes):
            so_far = load_some(target, column, columns - column if merge else 0)
            store(best, column, so_far)
        for first in range(0, depth, lanes):
            finite = load(left, first) > -math.inf
            while finite:
                k, finite = first + lowest_bit(finite), finite & (finite - 1)
                for corner in range(0, columns, panel):
                    right = at(packed, corner * depth + k * panel)
                    for offset in range(0, min(panel, columns - corner), lanes):
                        total = load(right, offset) + left[k]
                        store(best, corner + offset, maximum(load(best, corner + offset), total))
        for column in range(0, columns, lanes):
            store_some(target, column, load(best, column), columns - column)
