"""The compiled product: the choice of loop, and blocking for the caches."""

from typing import Any, NamedTuple

from fastmpl._kernels.jit.binding import at, compilable, for_floats, pointer_like
from fastmpl._kernels.jit.memory import (
    filled,
    item_bytes,
    load_some,
    panel_width,
    refused,
    rows_a_step,
    width,
)
from fastmpl._kernels.jit.packing import gather, pack_left, pack_own_pairs, pack_right
from fastmpl._kernels.jit.sparse import is_sparse, multiply_sparse
from fastmpl._kernels.jit.target import TARGET
from fastmpl._kernels.jit.tile import multiply_tiles
from fastmpl._kernels.jit.vectors import greatest, maximum

_STRIP_ROWS, _DEPTH = TARGET.strip_rows, TARGET.depth

# Tiles reuse a strip of the left operand, and a panel of the right if the strip is several tiles
# high. Strips reuse a block of panels, from a further cache.
_BLOCK_ROW_BYTES = 2304
_GATHERED_ROWS = 16  # A cache line's worth, for a transposed operand.
_NEAR_BYTES = 1 << 15  # An operand up to this size stays in the first-level cache as it lies.
_KEPT_HEADER = 32
_FEW_ROWS = 6  # Fewer do not pay for packing the right operand.


class Product(NamedTuple):
    """`Product` of native/products/kernels.hpp."""

    a: Any
    b: Any
    out: Any
    a_row: int
    a_column: int
    b_row: int
    b_column: int
    out_row: int
    rows: int
    inner: int
    columns: int
    merges: bool
    is_own: bool


@compilable
def multiply_panels(a: Any, b: Any, gap: int, out: Any, shape: Any, step: int, merge: bool) -> None:
    """`multiply_tiles` across all columns. A panel begins at `gap` times its first column."""
    rows, depth, columns = shape
    column = 0
    while column < columns:
        offset = column % panel_width(b[0])
        right = at(b[0], (column - offset) * gap + offset * step), b[1]
        target = at(out[0], column), out[1]
        column += multiply_tiles(a, right, target, (rows, depth, columns - column), step, merge)


@for_floats
def multiply_vector(a: Any, job: Product) -> bool:
    """The product with one column, along the rows of `a`."""
    bad = 0
    for k in range(0, job.inner, width(a)):
        bad |= refused(load_some(job.b, k, job.inner - k))
    whole = job.inner & -width(a)
    for row in range(job.rows):
        left, best = at(a, row * job.a_row), filled(a, float("-inf"))
        for k in range(0, whole, width(a)):
            entries = load_some(left, k, width(a))
            best, bad = (
                maximum(best, entries + load_some(job.b, k, width(a))),
                bad | refused(entries),
            )
        entries = load_some(left, whole, job.inner - whole)
        most = greatest(maximum(best, entries + load_some(job.b, whole, job.inner - whole)))
        bad |= refused(entries)
        place = row * job.out_row
        job.out[place] = max(most, job.out[place]) if job.merges else most
    return not bad


@compilable
def blocking(cells: Any, inner: int, columns: int) -> tuple[int, int, int]:
    """The columns of a block, the length of a packed row, and the entries of scratch memory."""
    panel = panel_width(cells)
    block = min(_BLOCK_ROW_BYTES // item_bytes(cells) // panel, (columns + panel - 1) // panel)
    pitch = (min(_DEPTH, inner) + 31) & -16  # Longer than _DEPTH, so rows do not share cache sets.
    return block * panel, pitch, _STRIP_ROWS * pitch + block * panel * (pitch + _GATHERED_ROWS)


@compilable
def multiply_blocks(job: Product, scratch: Any) -> bool:
    """The product of any size and strides, on packed copies that stay in cache."""
    step, panel = rows_a_step(scratch), panel_width(scratch)
    block, pitch, _ = blocking(scratch, job.inner, job.columns)
    strip, packed = scratch, at(scratch, _STRIP_ROWS * pitch)
    gathered = at(packed, block * pitch)
    valid, column = True, 0
    while column < job.columns:
        wide = min(block, job.columns - column)
        for top in range(0, job.inner, _DEPTH):
            deep, merge = min(_DEPTH, job.inner - top), job.merges or top > 0
            depth = (deep + step - 1) & -step
            for k in range(0, deep, _GATHERED_ROWS):
                source = at(job.b, (top + k) * job.b_row + column * job.b_column)
                stride, high = job.b_row, min(_GATHERED_ROWS, deep - k)
                if job.b_column != 1:
                    source = gather(source, (stride, job.b_column), high, wide, gathered, block)
                    stride = block
                valid &= pack_right(source, stride, high, wide, at(packed, k * panel), depth)
            for row in range(0, job.rows, _STRIP_ROWS):
                source = at(job.a, row * job.a_row + top * job.a_column)
                stride, high = job.a_row, min(_STRIP_ROWS, job.rows - row)
                if job.a_column != 1:
                    source = gather(source, (stride, job.a_column), high, deep, strip, pitch)
                    stride = pitch
                valid &= pack_left(source, stride, high, deep, strip, pitch)
                corner, shape = at(job.out, row * job.out_row + column), (high, depth, wide)
                if wide > 2 * panel and is_sparse(strip, pitch, high, deep):
                    multiply_sparse(
                        strip, pitch, packed, corner, job.out_row, shape, merge, gathered
                    )
                else:
                    left, right, out = (strip, pitch), (packed, panel), (corner, job.out_row)
                    multiply_panels(left, right, depth, out, shape, step, merge)
        column += block
    return valid


@compilable
def product(words: Any, scratch: Any) -> bool:
    """The entry point: `multiply` of native/products/kernels.hpp, with a `Product` as its words.

    `scratch` starts a cache line, and is as long as `blocking` says: under 1 MiB.
    """
    job = Product(
        pointer_like(scratch, words[0]), pointer_like(scratch, words[1]),
        pointer_like(scratch, words[2]), words[3], words[4], words[5], words[6], words[7],
        words[8], words[9], words[10], words[11] != 0, words[12] != 0,
    )  # fmt: skip
    is_kept = rows_a_step(scratch) == 2 and words[13] != 0
    is_near = (
        rows_a_step(scratch) == 1 and job.inner * job.columns * item_bytes(scratch) <= _NEAR_BYTES
    )
    if job.is_own and (is_kept or is_near or job.rows < _FEW_ROWS):  # No blocking is needed.
        right, gap, step, depth = (job.b, job.b_row), 1, 1, job.inner
        if is_kept:
            kept = pointer_like(scratch, words[13])
            gap = depth = (job.inner + 1) & -2
            right, step = (at(kept, _KEPT_HEADER), panel_width(scratch)), 2
            if kept[0] == 0:
                pack_own_pairs(job.b, job.b_row, job.inner, job.columns, right[0], depth)
                kept[0] = 1
        left, out, shape = (
            (job.a, job.a_row),
            (job.out, job.out_row),
            (job.rows, depth, job.columns),
        )
        multiply_panels(left, right, gap, out, shape, step, job.merges)
        return True
    if job.columns == job.a_column == job.b_row == 1 and not job.is_own:
        return multiply_vector(job.a, job)
    return multiply_blocks(job, scratch)
