"""The compiled product: the loop over tiles, and blocking for the caches."""

from typing import Any

import numpy as np

from fastmpl._kernels.jit.binding import address, aligned, at, compilable, keep_alive
from fastmpl._kernels.jit.memory import item_bytes, width
from fastmpl._kernels.jit.packing import gather, pack_left, pack_right, rows_a_step
from fastmpl._kernels.jit.sparse import is_sparse, multiply_sparse
from fastmpl._kernels.jit.target import PANEL_VECTORS, TARGET
from fastmpl._kernels.jit.tile import multiply_tile

_TILES, _STRIP_ROWS, _DEPTH = TARGET.tiles, TARGET.strip_rows, TARGET.depth

# Tiles reuse a strip of the left operand, and a panel of the right if the strip is several tiles
# high. Strips reuse a block of panels, from a further cache.
_BLOCK_ROW_BYTES = 2304
_GATHERED_ROWS = 16  # A cache line's worth, for a transposed operand.


@compilable
def widest_tile(vectors: int) -> tuple[int, int]:
    """The (rows, vectors) of the widest tile that is not wider than this many vectors."""
    place = 0
    while _TILES[place][1] > vectors:
        place += 1
    return _TILES[place]


@compilable
def multiply_packed(
    a: Any, a_stride: int, packed: Any, out: Any, out_stride: int, shape: Any, merge: Any
) -> None:
    """out = a ⊗ packed, where `shape` is (rows, depth, columns). In int16 the depth is even."""
    rows, depth, columns = shape
    lanes, column = width(a), 0
    while column < columns:
        height, vectors = widest_tile((columns - column + lanes - 1) // lanes)
        offset, wide = column % (PANEL_VECTORS * lanes), min(vectors * lanes, columns - column)
        right, row = at(packed, (column - offset) * depth + offset * rows_a_step(a)), 0
        while row < rows:
            high = height if rows - row >= height else 1
            left, target = at(a, row * a_stride), at(out, row * out_stride + column)
            multiply_tile(left, a_stride, right, depth, target, out_stride, (high, wide), merge)
            row += high
        column += wide


def product(a: Any, b: Any, out: Any, count: int, a_gap: int, b_gap: int) -> bool:
    """The entry point; see `_kernels.product.float_product`.

    The arrays are the first of `count` matrices, whose operands lie the given bytes apart and
    whose results follow each other. So a single product needs no views, which cost it a tenth.
    """
    item, step = item_bytes(address(out)), rows_a_step(address(out))
    panel = PANEL_VECTORS * width(address(out))
    rows, inner = a.shape
    columns, out_stride = b.shape[1], out.strides[0] // item
    block = min(_BLOCK_ROW_BYTES // item // panel, (columns + panel - 1) // panel) * panel
    pitch = (min(_DEPTH, inner) + 31) & -16  # Longer than _DEPTH, so rows do not share cache sets.
    scratch = np.empty((_STRIP_ROWS + block) * pitch + _GATHERED_ROWS * block + 32, out.dtype)
    strip = aligned(address(scratch))
    packed = at(strip, _STRIP_ROWS * pitch)
    gathered = at(packed, block * pitch)
    a_strides = a.strides[0] // item, a.strides[1] // item
    b_strides = b.strides[0] // item, b.strides[1] // item
    valid = True
    for matrix in range(count):
        left = at(address(a), matrix * (a_gap // item))
        right = at(address(b), matrix * (b_gap // item))
        target = at(address(out), matrix * rows * out_stride)
        for column in range(0, columns, block):
            wide = min(block, columns - column)
            for top in range(0, inner, _DEPTH):
                deep = min(_DEPTH, inner - top)
                depth = (deep + step - 1) & -step
                for k in range(0, deep, _GATHERED_ROWS):
                    source = at(right, (top + k) * b_strides[0] + column * b_strides[1])
                    stride, high = b_strides[0], min(_GATHERED_ROWS, deep - k)
                    if b_strides[1] != 1:
                        source, stride = (
                            gather(source, b_strides, high, wide, gathered, block),
                            block,
                        )
                    valid &= pack_right(source, stride, high, wide, at(packed, k * panel), depth)
                for row in range(0, rows, _STRIP_ROWS):
                    source = at(left, row * a_strides[0] + top * a_strides[1])
                    stride, high = a_strides[0], min(_STRIP_ROWS, rows - row)
                    if a_strides[1] != 1:
                        source, stride = gather(source, a_strides, high, deep, strip, pitch), pitch
                    valid &= pack_left(source, stride, high, deep, strip, pitch)
                    corner, shape = at(target, row * out_stride + column), (high, depth, wide)
                    job = (strip, pitch, packed, corner, out_stride, shape, top > 0)
                    if step == 1 and wide > 2 * panel and is_sparse(strip, pitch, high, deep):
                        multiply_sparse(*job, gathered)
                    else:
                        multiply_packed(*job)
    keep_alive(scratch)
    return valid
