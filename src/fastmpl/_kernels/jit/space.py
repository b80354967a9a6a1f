"""The search's `Space` in compiled code: equal blocks in one buffer, each with its packed form."""

from typing import Any, NamedTuple

from fastmpl._kernels.jit.binding import at, compilable, method_of
from fastmpl._kernels.jit.memory import epsilon, item_bytes, limit, load, store, width
from fastmpl._kernels.jit.packing import pack_right, rows_a_step
from fastmpl._kernels.jit.product import multiply_packed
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
    depth = (space.size + rows_a_step(space.cells) - 1) & -rows_a_step(space.cells)
    return at(space.cells, block * space.block_cells + space.stride * space.stride), depth


@method_of(Buffer)
def multiply(space: Buffer, target: int, source: int, count: int, factor: int) -> None:
    packed, depth = packed_form(space, factor)
    left, out, stride = rows_of(space, source), rows_of(space, target), space.stride
    multiply_packed(left, stride, packed, out, stride, (count, depth, stride), None)


@method_of(Buffer)
def seal(space: Buffer, block: int) -> None:
    packed, depth = packed_form(space, block)
    pack_right(rows_of(space, block), space.stride, space.size, space.stride, packed, depth)


@method_of(Buffer)
def copy(space: Buffer, target: int, source: int, first: int, count: int) -> None:
    rows, out = at(rows_of(space, source), first * space.stride), rows_of(space, target)
    for place in range(0, count * space.stride, width(rows)):
        store(out, place, load(rows, place))


@compilable
def compare_rows(row: Any, other: Any, size: int) -> int:
    """The periodicity check: 1 if two rows differ, 0 if not, or `UNDECIDED`."""
    lanes, different, doubtful = width(row), 0, 0
    for column in range(0, size, lanes):
        now, then = load(row, column), load(other, column)
        higher = maximum(now, then)
        exact = higher > -limit(row)
        different |= (now != then) & exact
        # Floats keep ε apart from what has saturated; int16 knows only its padding for ε.
        if item_bytes(row) == 2:
            doubtful |= ~exact & ((1 << min(lanes, size - column)) - 1)
        else:
            doubtful |= ~exact & (higher > epsilon(row))
    return 1 if different else UNDECIDED if doubtful else 0


@method_of(Buffer)
def keep_unsettled(space: Buffer, source: int, count: int) -> int:
    rows, later, kept = rows_of(space, source), rows_of(space, LATER), rows_of(space, ROWS)
    unsettled = 0
    for row in range(count):
        first = row * space.stride
        outcome = compare_rows(at(rows, first), at(later, first), space.size)
        if outcome == UNDECIDED:
            return UNDECIDED
        if outcome:
            for column in range(0, space.stride, width(rows)):
                store(kept, unsettled * space.stride + column, load(rows, first + column))
            unsettled += 1
    return unsettled


@method_of(Buffer)
def differs(space: Buffer, block: int, other: int, count: int) -> int:
    rows, others, verdict = rows_of(space, block), rows_of(space, other), 0
    for row in range(count):
        first = row * space.stride
        outcome = compare_rows(at(rows, first), at(others, first), space.size)
        if outcome == 1:
            return 1
        verdict = min(verdict, outcome)
    return verdict


@method_of(Buffer)
def heaviest_row(space: Buffer, block: int) -> int:
    rows, best, most = rows_of(space, block), 0, rows_of(space, block)[0]
    for row in range(space.size):
        entry = rows[row * space.stride]
        best, most = (row, entry) if entry > most else (best, most)
    return best
