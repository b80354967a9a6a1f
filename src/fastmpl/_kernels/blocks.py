"""The search's `Space` for any size and number type, driven from Python one product at a time."""

from collections.abc import Callable

from fastmpl._kernels.lanes import Block, Lanes
from fastmpl._kernels.search import LATER, ROWS, SQUARES, START, UNDECIDED


class Blocks:
    """Holds only the blocks that the search has made. It calls `tick` before each product."""

    def __init__(self, lanes: Lanes, matrix: Block, start: Block, tick: Callable[[], None]) -> None:
        self.lanes = lanes
        self.size = len(matrix)
        self.levels = lanes.levels
        self.built = [1]
        self.blocks = {START: start, SQUARES: matrix}
        self._tick = tick

    def multiply(self, target: int, source: int, count: int, factor: int) -> None:
        self._tick()
        self.blocks[target] = self.lanes.multiply(self.blocks[source][:count], self.blocks[factor])

    def seal(self, block: int) -> None:
        """Nothing to prepare: each product packs its own operands."""

    def copy(self, target: int, source: int, first: int, count: int) -> None:
        self.blocks[target] = self.blocks[source][first : first + count]

    def keep_unsettled(self, source: int, count: int) -> int:
        rows = self.blocks[source][:count]
        differing = self.lanes.differing(rows, self.blocks[LATER])
        unsettled = int(differing.sum())
        if unsettled < count and self.lanes.saturated(rows[~differing]):
            return UNDECIDED
        if unsettled:
            self.blocks[ROWS] = rows if unsettled == count else rows[differing]
        return unsettled

    def differs(self, block: int, other: int, count: int) -> int:
        a, b = self.blocks[block], self.blocks[other]
        # Most pairs differ in their very first rows.
        if self.lanes.differing(a[:1], b[:1])[0] or self.lanes.differing(a, b).any():
            return 1
        return UNDECIDED if self.lanes.saturated(a) else 0

    def heaviest_row(self, block: int) -> int:
        return self.lanes.heaviest_row(self.blocks[block])
