"""The compiled product: packing, the loop over tiles, and blocking for the caches."""

import math
from typing import Any

import numpy as np

from fastmpl._kernels.jit.binding import address, aligned, at, compilable, keep_alive
from fastmpl._kernels.jit.memory import item_bytes, load, load_some, store, width
from fastmpl._kernels.jit.target import TARGET
from fastmpl._kernels.jit.tile import multiply_tile
from fastmpl._kernels.jit.vectors import interleave
from fastmpl._kernels.lanes import INT16_LIMIT

TILE_ROWS, TILE_VECTORS = TARGET.tile_rows, TARGET.tile_vectors

# A strip of the left operand stays in the first-level cache, a block of the right in the second.
_DEPTH = 256
_BLOCK_ROW_BYTES = 1536


@compilable
def pack_rows(first: Any, second: Any, columns: int, packed: Any, depth: int) -> None:
    """Spread one row of a right operand over its panels; in int16, two rows side by side.

    A panel is as wide as a tile and holds `depth` rows. The rows given are padded to whole vectors.
    """
    lanes = width(packed)
    panel = TILE_VECTORS * lanes
    for corner in range(0, columns, panel):
        target = at(packed, corner * depth)
        for column in range(0, panel, lanes):
            if corner + column >= columns:
                break
            vector = load(first, corner + column)
            if item_bytes(packed) == 2:
                store(
                    target,
                    2 * column,
                    interleave(vector, load(second, corner + column)) + INT16_LIMIT,
                )
            else:
                store(target, column, vector)


@compilable
def multiply_packed(
    a: Any, a_stride: int, packed: Any, out: Any, out_stride: int, shape: Any, merge: Any
) -> None:
    """out = a ⊗ packed, where `shape` is (rows, depth, columns). In int16 the depth is even."""
    rows, depth, columns = shape
    panel, row = TILE_VECTORS * width(a), 0
    while row < rows:
        height = TILE_ROWS if rows - row >= TILE_ROWS else 1
        left, target = at(a, row * a_stride), at(out, row * out_stride)
        for column in range(0, columns, panel):
            tile, right = (height, min(panel, columns - column)), at(packed, column * depth)
            multiply_tile(left, a_stride, right, depth, at(target, column), out_stride, tile, merge)
        row += height


@compilable
def copy_row(source: Any, step: int, count: int, target: Any) -> bool:
    """Copy `count` elements, `step` apart, and pad with ε. False if one is NaN or +inf."""
    lanes, whole = width(target), (1 << width(target)) - 1
    if step != 1:
        for column in range(count):
            target[column] = source[column * step]
        source = target
    valid, column = whole, 0
    while column < count:
        if column + lanes <= count:
            vector = load(source, column)
        else:
            vector = load_some(source, column, count - column)
        if item_bytes(target) > 2:
            valid &= vector < math.inf
        store(target, column, vector)
        column += lanes
    return bool(valid == whole)


def product(a: Any, b: Any, out: Any) -> bool:
    """The entry point; see `_kernels.product.float_product`."""
    item, lanes = item_bytes(address(out)), width(address(out))
    pair, panel = (2 if item == 2 else 1), TILE_VECTORS * lanes
    count, rows, inner = a.shape
    columns, out_stride = b.shape[2], out.strides[1] // item
    block = min(_BLOCK_ROW_BYTES // item, (columns + panel - 1) // panel * panel)
    strip_stride = (min(_DEPTH, inner) + 31) & -16  # Never a power of two, which would collide.
    cells = (TILE_ROWS + block) * strip_stride + 2 * block
    scratch = np.empty(cells + 32, out.dtype)
    strip = aligned(address(scratch))
    staged = at(strip, TILE_ROWS * strip_stride)
    packed = at(staged, 2 * block)
    a_row, a_step = a.strides[1] // item, a.strides[2] // item
    b_row, b_step = b.strides[1] // item, b.strides[2] // item
    valid = True
    for matrix in range(count):
        left = at(address(a), matrix * (a.strides[0] // item))
        right = at(address(b), matrix * (b.strides[0] // item))
        target = at(address(out), matrix * (out.strides[0] // item))
        for column in range(0, columns, block):
            wide = min(block, columns - column)
            for top in range(0, inner, _DEPTH):
                deep = min(_DEPTH, inner - top)
                even = (deep + pair - 1) & -pair
                for k in range(even):
                    # An odd last row is paired with itself, against ε on the left.
                    source = at(right, (top + min(k, deep - 1)) * b_row + column * b_step)
                    valid &= copy_row(source, b_step, wide, at(staged, (k & (pair - 1)) * block))
                    if (k + 1) & (pair - 1) == 0:
                        place = at(packed, (k + 1 - pair) * panel)
                        pack_rows(staged, at(staged, block), wide, place, even)
                for row in range(0, rows, TILE_ROWS):
                    high = min(TILE_ROWS, rows - row)
                    for i in range(high):
                        source = at(left, (row + i) * a_row + top * a_step)
                        valid &= copy_row(source, a_step, deep, at(strip, i * strip_stride))
                    corner, shape = at(target, row * out_stride + column), (high, even, wide)
                    multiply_packed(strip, strip_stride, packed, corner, out_stride, shape, top > 0)
    keep_alive(scratch)
    return valid
