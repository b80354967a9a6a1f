"""Copy operands into the layout that the tile reads, and check their entries on the way.

A right operand is packed as panels, one after the other, each as wide as a tile and `depth` deep.
In int16 two rows lie side by side, raised by the limit: see `tile`.
"""

import math
from typing import Any

from fastmpl._kernels.jit.binding import at, compilable
from fastmpl._kernels.jit.memory import item_bytes, load, load_some, store, width, will_load
from fastmpl._kernels.jit.target import PANEL_VECTORS
from fastmpl._kernels.jit.vectors import interleave
from fastmpl._kernels.lanes import INT16_LIMIT


@compilable
def rows_a_step(cells: Any) -> int:
    return 2 if item_bytes(cells) == 2 else 1


@compilable
def pack_right(source: Any, stride: int, rows: int, columns: int, packed: Any, depth: int) -> bool:
    """Pack `rows` rows, `stride` apart, into panels. False if an entry is NaN or +inf.

    An odd last row of int16 is paired with itself. It meets the ε that pads the left operand.
    """
    lanes, step = width(packed), rows_a_step(packed)
    panel, valid = PANEL_VECTORS * lanes, -1
    for k in range(0, rows, step):
        first, second = at(source, k * stride), at(source, min(k + 1, rows - 1) * stride)
        for corner in range(0, columns, panel):
            target = at(packed, corner * depth + k * panel)
            for offset in range(0, panel, lanes):
                column = corner + offset
                if column + lanes <= columns:
                    vector, other = load(first, column), load(second, column)
                elif column < columns:
                    vector = load_some(first, column, columns - column)
                    other = load_some(second, column, columns - column) if step == 2 else vector
                else:
                    break
                if step == 2:
                    store(target, 2 * offset, interleave(vector, other) + INT16_LIMIT)
                else:
                    store(target, offset, vector)
                    valid &= vector < math.inf
    return bool(step == 2 or valid == (1 << lanes) - 1)


@compilable
def pack_left(source: Any, stride: int, rows: int, columns: int, strip: Any, pitch: int) -> bool:
    """Copy rows to lie `pitch` apart, padded with ε. False if an entry is NaN or +inf."""
    lanes, valid = width(strip), -1
    for column in range(0, columns, lanes):
        for row in range(rows):
            if column + lanes <= columns:
                vector = load(source, row * stride + column)
            else:
                vector = load_some(source, row * stride + column, columns - column)
            will_load(source, (rows + row) * stride + column)  # The next strip.
            store(strip, row * pitch + column, vector)
            if rows_a_step(strip) == 1:
                valid &= vector < math.inf
    return bool(rows_a_step(strip) == 2 or valid == (1 << lanes) - 1)


@compilable
def gather(source: Any, strides: Any, rows: int, columns: int, out: Any, pitch: int) -> Any:
    """Copy a piece of a matrix with any strides to contiguous rows, `pitch` apart."""
    for column in range(columns):
        for row in range(rows):
            out[row * pitch + column] = source[row * strides[0] + column * strides[1]]
    return out
