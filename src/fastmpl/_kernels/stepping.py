"""The paper's Algorithm 1: multiply step by step until a power comes back.

It runs on the `Space` of the search. With λ taken out of the matrix, its test is an equality.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fastmpl._kernels import tiers
from fastmpl._kernels.blocks import Blocks
from fastmpl._kernels.lanes import Block, Floats, Lanes
from fastmpl._kernels.search import SQUARES, START, UNDECIDED, Space
from fastmpl._kernels.stack import MOST_STATES, block_cells, padded

NO_REPEAT = 0
_MOST_COMPILED_CELLS = 1 << 26


class Steps(NamedTuple):
    """A stretch of steps to take, and the periods to try."""

    first: int
    stop: int
    kept: int  # How many powers are stored: more than any period.
    periods: Any  # In rising order, and ending with one that no step reaches.


def block_of(step: int, steps: Steps) -> int:
    """Where START ⊗ A^step is stored."""
    return SQUARES + 1 + step % steps.kept if step else START


def first_repeat(space: Space, count: int, steps: Steps) -> tuple[int, int]:
    """(transient, cyclicity) of the rows of START. The second may be NO_REPEAT or UNDECIDED."""
    for step in range(steps.first, steps.stop):
        space.multiply(block_of(step, steps), block_of(step - 1, steps), count, SQUARES)
        tried = 0
        while steps.periods[tried] <= step:
            period = steps.periods[tried]
            differs = space.differs(block_of(step, steps), block_of(step - period, steps), count)
            if differs != 1:
                return step - period, UNDECIDED if differs == UNDECIDED else period
            tried += 1
    return 0, NO_REPEAT


class Stepper:
    """`first_repeat` for one system, to be called on one stretch of steps after another."""

    def __init__(self, lanes: Lanes, matrix: Block, start: Block, tick: Callable[[], None]) -> None:
        self._lanes, self._matrix, self._start = lanes, matrix, start
        self._blocks = Blocks(lanes, matrix, start, tick)
        self._cells: Block | None = None

    def __call__(self, steps: Steps) -> tuple[int, int]:
        size, count, blocks = len(self._matrix), len(self._start), SQUARES + 1 + steps.kept
        fits = count <= size <= MOST_STATES and blocks * block_cells(size) <= _MOST_COMPILED_CELLS
        kernel = None
        if fits and isinstance(self._lanes, Floats):
            # Most runs end early in their first stretch.
            length = 20 if steps.first == 1 else steps.stop - steps.first
            seconds = length * (4e-5 + 2e-9 * count * size * size)
            kernel = tiers.compiled(f"stepping {self._lanes.name}", size, seconds)
        if kernel is None:
            return first_repeat(self._blocks, count, steps)
        if self._cells is None:  # Any steps taken uncompiled are quickly taken again.
            self._cells, steps = self._lay_out(blocks), steps._replace(first=1)
        found: tuple[int, int] = kernel(
            self._cells, size, count, *steps[:3], np.array(steps.periods)
        )
        return found

    def _lay_out(self, blocks: int) -> Block:
        size = len(self._matrix)
        stride = padded(size)
        cells = np.empty((blocks, block_cells(size) // stride, stride), dtype=self._matrix.dtype)
        for block, rows in ((START, self._start), (SQUARES, self._matrix)):
            cells[block, : len(rows)] = -np.inf
            cells[block, : len(rows), :size] = rows
        return cells
