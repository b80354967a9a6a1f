"""The method "power": run the paper's Algorithm 1 (`_kernels.stepping`) within the limits."""

from functools import partial

from fastmpl._algebra.exact import Exact
from fastmpl._kernels.search import UNDECIDED
from fastmpl._kernels.stepping import NO_REPEAT, Stepper, Steps
from fastmpl._periodicity.cone import cone_witness, is_bounded
from fastmpl._periodicity.result import LimitReached, Limits, Periodicity
from fastmpl._periodicity.rows import Rows, rows_by_width
from fastmpl._spectrum.system import System

_HISTORY_BYTES = 1 << 31
_STEPS_A_CALL = 256  # Ctrl-C and the clock are looked at between two calls.


def cone_by_powers(system: System, generators: Exact | None, limits: Limits) -> Periodicity | None:
    """Analyse the cone of the columns of `generators`, or R^n for None, in a periodic system."""
    if not is_bounded(system, generators):
        return None
    # Saturation shows only at the end, so 16 bits would too often mean taking every step twice.
    for rows in rows_by_width(system, generators, try_int16=False):
        transient, cyclicity = _repeat(rows, system.cyclicity, limits)
        if cyclicity != UNDECIDED:
            break
    return Periodicity(transient, cyclicity, partial(cone_witness, system, generators, transient))


def _repeat(rows: Rows, cyclicity: int, limits: Limits) -> tuple[int, int]:
    """As the paper's remark allows, only divisors of the graph's cyclicity are tried as periods."""
    take = Stepper(*rows, limits.check_time)
    first, divisors = 1, []
    while True:
        limits.check_steps(first)
        limits.check_time()
        stop = first + _STEPS_A_CALL
        if limits.max_steps is not None:
            stop = min(stop, limits.max_steps + 1)
        room = _HISTORY_BYTES // rows.start.nbytes
        if cyclicity > room and first >= (stop := min(stop, room)):
            raise LimitReached("the stored powers would exceed 2 GiB: use method 'auto'")
        divisors += [period for period in range(first, stop) if cyclicity % period == 0]
        found = take(Steps(first, stop, cyclicity + 1, [*divisors, stop]))
        if found[1] != NO_REPEAT:
            return found
        first = stop
