"""The search's `Space` in compiled code: equal blocks in one buffer, each with its packed form."""

from typing import Any, NamedTuple

from fastmpl._kernels.jit.binding import at, compilable, method_of
from fastmpl._kernels.jit.memory import epsilon, item_bytes, limit, load, store, width
from fastmpl._kernels.jit.product import TILE_VECTORS, multiply_packed, pack_rows
from fastmpl._kernels.jit.vectors import maximum
from fastmpl._kernels.search import LATER, ROWS, UNDECIDED


class Buffer(NamedTuple):
    """Rows are `stride` long, a whole number of vectors, and ε past `size`."""

    size: int
    levels: int
    built: Any
    cells: Any
    stride: int
    block_cells: int


@compilable
def rows_of(space: Buffer, block: int) -> Any:
    return at(space.cells, block * space.block_cells)


@compilable
def packed_form(space: Buffer, block: int) -> tuple[Any, int]:
    """Where it is, and its depth."""
    depth = (space.size + 1) & -2 if item_bytes(space.cells) == 2 else space.size
    return at(space.cells, block * space.block_cells + space.stride * space.stride), depth


@method_of(Buffer)
def multiply(space: Buffer, target: int, source: int, count: int, factor: int) -> None:
    packed, depth = packed_form(space, factor)
    left, out, stride = rows_of(space, source), rows_of(space, target), space.stride
    multiply_packed(left, stride, packed, out, stride, (count, depth, stride), None)


@method_of(Buffer)
def seal(space: Buffer, block: int) -> None:
    packed, depth = packed_form(space, block)
    rows, panel = rows_of(space, block), TILE_VECTORS * width(packed)
    for k in range(0, depth, 2 if item_bytes(packed) == 2 else 1):
        second = at(rows, min(k + 1, space.size - 1) * space.stride)
        pack_rows(at(rows, k * space.stride), second, space.stride, at(packed, k * panel), depth)


@method_of(Buffer)
def copy(space: Buffer, target: int, source: int, first: int, count: int) -> None:
    rows, out = at(rows_of(space, source), first * space.stride), rows_of(space, target)
    for place in range(0, count * space.stride, width(rows)):
        store(out, place, load(rows, place))


@method_of(Buffer)
def keep_unsettled(space: Buffer, source: int, count: int) -> int:
    rows, later, kept = rows_of(space, source), rows_of(space, LATER), rows_of(space, ROWS)
    lanes, floor, unsettled = width(rows), -limit(rows), 0
    for first in range(0, count * space.stride, space.stride):
        differs, doubtful = 0, 0
        for column in range(0, space.size, lanes):
            now, then = load(rows, first + column), load(later, first + column)
            higher = maximum(now, then)
            exact = higher > floor
            differs |= (now != then) & exact
            # Floats keep ε apart from what has saturated; int16 knows only its padding for ε.
            if item_bytes(rows) == 2:
                doubtful |= ~exact & ((1 << min(lanes, space.size - column)) - 1)
            else:
                doubtful |= ~exact & (higher > epsilon(rows))
        if differs:
            for column in range(0, space.stride, lanes):
                store(kept, unsettled * space.stride + column, load(rows, first + column))
            unsettled += 1
        elif doubtful:
            return UNDECIDED
    return unsettled


@method_of(Buffer)
def heaviest_row(space: Buffer, block: int) -> int:
    rows, best, most = rows_of(space, block), 0, rows_of(space, block)[0]
    for row in range(space.size):
        entry = rows[row * space.stride]
        best, most = (row, entry) if entry > most else (best, most)
    return best
