"""The paper's Algorithm 1: multiply step by step until a power comes back."""

from collections import deque
from functools import partial

from fastmpl._algebra.exact import Exact
from fastmpl._periodicity.cone import cone_witness, is_bounded
from fastmpl._periodicity.result import LimitReached, Limits, Periodicity
from fastmpl._periodicity.rows import Rows, rows_by_width
from fastmpl._spectrum.system import System

_HISTORY_BYTES = 1 << 31


def cone_by_powers(system: System, generators: Exact | None, limits: Limits) -> Periodicity | None:
    """Analyse the cone of the columns of `generators`, or R^n for None, in a periodic system."""
    if not is_bounded(system, generators):
        return None
    attempts = (_first_repeat(rows, system, limits) for rows in rows_by_width(system, generators))
    transient, cyclicity = next(filter(None, attempts))
    return Periodicity(transient, cyclicity, partial(cone_witness, system, generators, transient))


def _first_repeat(rows: Rows, system: System, limits: Limits) -> tuple[int, int] | None:
    """Algorithm 1 in one number type; None if that is too narrow.

    As the paper's remark allows, only divisors of the graph's cyclicity are tried as periods,
    so only that many powers are kept. With λ taken out of the matrix, the test is an equality.
    """
    lanes, matrix, start = rows
    powers, periods, step = deque([start]), [], 0
    while True:
        step += 1
        limits.check_steps(step)
        limits.check_time()
        powers.append(lanes.multiply(powers[-1], matrix))
        if system.cyclicity % step == 0:
            periods.append(step)
        for period in periods:
            if lanes.seem_equal(powers[-1], powers[-1 - period]):
                return None if lanes.saturated(powers[-1]) else (step - period, period)
        if len(powers) > system.cyclicity:
            powers.popleft()
        elif len(powers) * start.nbytes > _HISTORY_BYTES:
            raise LimitReached("the stored powers would exceed 2 GiB: use method 'auto'")
