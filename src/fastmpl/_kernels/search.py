"""The transient in O(log k) products: the one search, for every number type.

The matrix A has eigenvalue 0 and cyclicity c. A row r is *settled* if r ⊗ A^c = r; then so is
r ⊗ A. The search finds the least k at which every row of S ⊗ A^k is settled, by doubling and
bisecting over the squares A, A², A⁴, ..., and carries only the rows that are not yet settled.

It works on numbered blocks of rows, which a `Space` stores and multiplies.
"""

from typing import Protocol

UNDECIDED = -1
"""The number type is too narrow for this matrix."""

START, PERIOD, ROWS, TRIAL, LATER, SQUARES = range(6)
"""The blocks: S, A^c, three for working rows, then A^(2^level) at SQUARES + level."""

_PROBE_LEVEL = 3
_ROWS_A_PROBE = 24


class Space(Protocol):
    """Storage and arithmetic for the search."""

    @property
    def size(self) -> int:
        """The number of states."""

    @property
    def levels(self) -> int:
        """How many squares the space can hold."""

    @property
    def built(self) -> list[int]:
        """One cell: how many squares there are."""

    def multiply(self, target: int, source: int, count: int, factor: int) -> None:
        """Set `target` to the first `count` rows of `source`, times the sealed block `factor`."""

    def seal(self, block: int) -> None:
        """Prepare a square block for use as a factor."""

    def copy(self, target: int, source: int, first: int, count: int) -> None:
        """Set `target` to `count` rows of `source`, from row `first`."""

    def keep_unsettled(self, source: int, count: int) -> int:
        """Move to ROWS the rows of `source` that differ from those of LATER, and count them.

        ROWS is left alone if there are none. The result is `UNDECIDED` if two rows may only
        seem equal, because the number type has saturated.
        """

    def differs(self, block: int, other: int, count: int) -> int:
        """1 if the first `count` rows of two blocks differ, 0 if not, or `UNDECIDED`."""

    def heaviest_row(self, block: int) -> int:
        """The row with the greatest first entry. In a power of A, that row tends to settle last."""


def build_squares(space: Space, level: int) -> bool:
    """Square A until A^(2^level) is there. False if the space cannot hold it."""
    if level >= space.levels:
        return False
    while space.built[0] <= level:
        block = SQUARES + space.built[0]
        space.multiply(block, block - 1, space.size, block - 1)
        space.seal(block)
        space.built[0] += 1
    return True


def advance(space: Space, source: int, count: int, steps: int) -> int:
    """Multiply the rows of `source` by A^steps, and return the block that holds the result.

    A negative `source` stands for the identity, which needs no product. It cannot be returned,
    so then `steps` must be positive.
    """
    level = 0
    while steps:
        if steps & 1:
            if not build_squares(space, level):
                return UNDECIDED
            if source < 0:
                source = SQUARES + level
            else:
                target = TRIAL if source == ROWS else ROWS
                space.multiply(target, source, count, SQUARES + level)
                source = target
        steps >>= 1
        level += 1
    return source


def settle(space: Space, source: int, count: int) -> int:
    """The least number of steps after which `count` rows of `source` are all settled."""
    space.multiply(LATER, source, count, PERIOD)
    count = space.keep_unsettled(source, count)
    if count <= 0:
        return count
    steps, level, rising = 0, 0, True  # ROWS holds the rows that are unsettled after `steps`.
    while level >= 0:
        if not build_squares(space, level):
            return UNDECIDED
        space.multiply(TRIAL, ROWS, count, SQUARES + level)
        space.multiply(LATER, TRIAL, count, PERIOD)
        unsettled = space.keep_unsettled(TRIAL, count)
        if unsettled == UNDECIDED:
            return UNDECIDED
        if unsettled:
            steps, count = steps + (1 << level), unsettled
        else:
            rising = False
        level += 1 if rising else -1
    return steps + 1


def search(space: Space, cyclicity: int, count: int, is_identity: bool) -> int:
    """The transient of the `count` rows of START, or `UNDECIDED`. A is in SQUARES.

    One row costs an n-th of a product. So a few probes go first, among them the row that is
    likeliest to settle last. The others jump straight to their transient, where few or none are
    still unsettled.
    """
    space.seal(SQUARES)
    space.built[0] = 1
    block = advance(space, -1, space.size, cyclicity)
    if block == UNDECIDED:
        return UNDECIDED
    space.copy(PERIOD, block, 0, space.size)
    space.seal(PERIOD)
    probes, first = max(1, count // _ROWS_A_PROBE), 0
    if is_identity and build_squares(space, _PROBE_LEVEL):
        first = min(space.heaviest_row(SQUARES + _PROBE_LEVEL), count - probes)
    space.copy(TRIAL, START, first, probes)
    head_start = settle(space, TRIAL, probes)
    if head_start == UNDECIDED or count == probes:
        return head_start
    block = advance(space, -1 if is_identity and head_start else START, count, head_start)
    if block == UNDECIDED:
        return UNDECIDED
    rest = settle(space, block, count)
    return UNDECIDED if rest == UNDECIDED else head_start + rest
