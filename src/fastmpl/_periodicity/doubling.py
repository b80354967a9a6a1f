"""The transient of a cone, or of all of R^n, in O(log k) products."""

import math
from functools import partial

from fastmpl._algebra.exact import Exact
from fastmpl._kernels.blocks import Blocks
from fastmpl._kernels.search import PERIOD, START, UNDECIDED, advance, search
from fastmpl._periodicity.cone import cone_witness, is_bounded
from fastmpl._periodicity.result import Limits, Periodicity
from fastmpl._periodicity.rows import rows_by_width
from fastmpl._spectrum.system import System

_SPARE_LEVELS = 8  # Squares that the search may make ahead of need.


def cone_by_doubling(
    system: System, generators: Exact | None, limits: Limits
) -> Periodicity | None:
    """Analyse the cone of the columns of `generators`, or R^n for None, in a periodic system."""
    if not is_bounded(system, generators):
        return None
    if generators is None:
        limits.check_steps(system.cyclicity)

    def check_limits() -> None:
        limits.check_time()
        # Past the cyclicity, the search squares up to A^k only if the transient is about k.
        if (level := space.built[0] - _SPARE_LEVELS) > system.cyclicity.bit_length():
            limits.check_steps(1 << level)

    for lanes, matrix, start in rows_by_width(system, generators):
        space = Blocks(lanes, matrix, start, check_limits)
        transient = search(space, system.cyclicity, len(start), generators is None)
        if transient == UNDECIDED:
            continue
        cyclicity = system.cyclicity
        if generators is not None and cyclicity > 1:
            cyclicity = _least_period(space, transient, system)
        if cyclicity != UNDECIDED:
            break
    limits.check_steps(transient + cyclicity)
    return Periodicity(transient, cyclicity, partial(cone_witness, system, generators, transient))


def _least_period(space: Blocks, transient: int, system: System) -> int:
    """The least divisor of the system's cyclicity that is a period of the settled rows.

    It can be `UNDECIDED` though the transient was not: a row that settled early was seen in
    another phase of its period, and may saturate in this one.
    """
    count = len(space.blocks[START])
    if (settled := advance(space, START, count, transient)) == UNDECIDED:
        return UNDECIDED
    space.copy(PERIOD, settled, 0, count)
    period = system.cyclicity
    # The periods are the multiples of the least, so dividing by what can be spared reaches it.
    for factor in range(2, max(system.critical_periods) + 1):
        while period % factor == 0 and _is_prime(factor):
            # The search built the squares for the whole cyclicity, so these steps fit.
            later = advance(space, PERIOD, count, period // factor)
            if (differs := space.differs(PERIOD, later, count)) == UNDECIDED:
                return UNDECIDED
            if differs:
                break
            period //= factor
    return period


def _is_prime(number: int) -> bool:
    return all(number % divisor for divisor in range(2, math.isqrt(number) + 1))
