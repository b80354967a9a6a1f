"""Copy operands into the layout that the tile reads, and check their entries on the way.

A right operand is packed as panels, one after the other, each as wide as a tile and `depth` deep.
In int16 two rows lie side by side, raised by the limit: see `arithmetic`.
"""

from typing import Any

from fastmpl._kernels.jit.binding import at, compilable
from fastmpl._kernels.jit.memory import (
    load_some,
    packed_form,
    panel_width,
    refused,
    rows_a_step,
    store,
    width,
    will_load,
)


@compilable
def pack_right(source: Any, stride: int, rows: int, columns: int, packed: Any, depth: int) -> bool:
    """Pack `rows` rows, `stride` apart, into panels. False if an entry is NaN or +inf.

    An odd last row of int16 is paired with itself. It meets the ε that pads the left operand.
    """
    step, panel, bad = rows_a_step(packed), panel_width(packed), 0
    for k in range(0, rows, step):
        first, second = at(source, k * stride), at(source, min(k + 1, rows - 1) * stride)
        for corner in range(0, columns, panel):
            target = at(packed, corner * depth + k * panel)
            for column in range(corner, min(corner + panel, columns), width(packed)):
                vector = load_some(first, column, columns - column)
                other = load_some(second, column, columns - column) if step == 2 else vector
                store(target, step * (column - corner), packed_form(vector, other))
                bad |= refused(vector)
    return not bad


@compilable
def pack_own_pairs(
    source: Any, stride: int, rows: int, columns: int, packed: Any, depth: int
) -> None:
    """`pack_right` for int16 of our own, which needs no check and may be read past its end."""
    lanes, panel = width(packed), panel_width(packed)
    for column in range(0, columns, lanes):
        offset = column % panel
        target = at(packed, (column - offset) * depth + 2 * offset)
        row, pairs = at(source, column), rows >> 1
        while pairs:
            first, second = load_some(row, 0, lanes), load_some(row, stride, lanes)
            store(target, 0, packed_form(first, second))
            row, target, pairs = at(row, 2 * stride), at(target, 2 * panel), pairs - 1
        if rows & 1:
            store(target, 0, packed_form(load_some(row, 0, lanes), load_some(row, 0, lanes)))


@compilable
def pack_left(source: Any, stride: int, rows: int, columns: int, strip: Any, pitch: int) -> bool:
    """Copy rows to lie `pitch` apart, padded with ε. False if an entry is NaN or +inf."""
    bad = 0
    for column in range(0, columns, width(strip)):
        for row in range(rows):
            vector = load_some(source, row * stride + column, columns - column)
            will_load(source, (rows + row) * stride + column)  # The next strip.
            store(strip, row * pitch + column, vector)
            bad |= refused(vector)
    return not bad


@compilable
def gather(source: Any, strides: Any, rows: int, columns: int, out: Any, pitch: int) -> Any:
    """Copy a piece of a matrix with any strides to contiguous rows, `pitch` apart."""
    for column in range(columns):
        for row in range(rows):
            out[row * pitch + column] = source[row * strides[0] + column * strides[1]]
    return out
