"""Ever longer looks at the runs, so that what is decided early never waits for a transient."""

import math
from collections.abc import Iterator
from typing import Final, NamedTuple

from fastmpl._clock import LimitReached, check_time
from fastmpl._kernels.integers import FLOAT64_LIMIT, magnitude
from fastmpl._periodicity.result import Limits
from fastmpl._properties.runs import Observer, Unrolling
from fastmpl._properties.timeline import Lasso, Timeline

STEPS_WITHOUT_THRESHOLD: Final = 10_000
MAX_ENTRIES: Final = 1 << 23
_OBJECT_COST: Final = 16
_FEW_STATES: Final = 256

# With the gap, each prefix makes a power of two of positions, as doubling gives them.
_FIRST_PREFIX: Final = 3
_SECOND_PREFIX: Final = 63
LONGEST_OPEN_QUERY: Final = 255
"""Past this prefix, Z3 is asked only if no gap is left to keep it from an answer."""


class Round(NamedTuple):
    """An unrolling, the prefix that it was allowed, whether the goal bounds absolute time, and
    whether Z3 is worth asking."""

    unrolling: Unrolling
    prefix: int
    absolute: bool
    is_for_solver: bool


def rounds(observer: Observer, horizon: float, parts: int, absolute: bool) -> Iterator[Round]:
    """The rounds for a goal of so many parts that looks so far ahead. A limit ends them.

    Where the threshold is dear to find, a short first round does without it.
    """
    limits = observer.limits
    is_first = len(observer.model.matrix) > _FEW_STATES or not observer.model.starts.is_tight
    prefix, most = _FIRST_PREFIX if is_first else _SECOND_PREFIX, _longest_prefix(observer, parts)
    while True:
        check_time()
        looks_far = not is_first and min(prefix, most) <= horizon
        lasso = observer.lasso if looks_far else None
        is_open = looks_far and horizon == math.inf and (absolute or lasso is None)
        if is_open and limits.max_steps is None:
            most = min(most, STEPS_WITHOUT_THRESHOLD)
        prefix = int(min(prefix, most, horizon + 1))
        timeline = timeline_of(limits, prefix, lasso, absolute)
        is_last = prefix > horizon or (prefix == most and not is_first)
        is_wanted = prefix <= LONGEST_OPEN_QUERY or (is_last and most - 1 == limits.max_steps)
        is_for_solver = prefix > horizon or timeline.gap is None or (is_wanted and not is_first)
        yield Round(Unrolling(observer, timeline, looks_far), prefix, absolute, is_for_solver)
        if is_last:
            raise LimitReached(_why_undecided(observer, prefix - 1, lasso, is_open))
        prefix, is_first = max(_SECOND_PREFIX, 4 * prefix + 3), False


def timeline_of(limits: Limits, prefix: int, lasso: Lasso | None, absolute: bool) -> Timeline:
    if lasso is None or lasso.period > prefix:
        return Timeline(prefix, None)
    if limits.max_steps is not None and lasso.start + lasso.period > limits.max_steps + 1:
        return Timeline(prefix, None)
    # A bound on absolute time is known only in the prefix, which so runs on past the transient.
    return Timeline(prefix if absolute else min(prefix, lasso.start), lasso)


def _longest_prefix(observer: Observer, parts: int) -> int:
    model, steps = observer.model, observer.limits.max_steps
    arrays = [model.step, *filter(None, [model.generators])]
    most = MAX_ENTRIES // ((len(observer.rows) + 1) * max(a.shape[1] for a in arrays) + parts)
    scale = math.lcm(*(a.denominator for a in arrays))
    largest = max(magnitude(a.over(scale)) for a in arrays)
    if most * largest >= FLOAT64_LIMIT:  # Then each entry is an object.
        most //= _OBJECT_COST + largest.bit_length() // 64
    most = max(_SECOND_PREFIX, most)
    return most if steps is None else min(most, steps + 1)


def _why_undecided(observer: Observer, last: int, lasso: Lasso | None, is_open: bool) -> str:
    reason = f"steps 0 to {last} do not decide it, and no more can be held"
    if last == observer.limits.max_steps:
        reason = f"it is not decided within the limit of {last} steps"
    elif is_open and last + 1 == STEPS_WITHOUT_THRESHOLD:
        reason = f"steps 0 to {last} do not decide it, and no step limit asks for more"
    if not is_open:
        return reason + (
            f"; transient + cyclicity is {lasso.start + lasso.period}" if lasso else ""
        )
    cause = "the target bounds absolute time"
    if lasso is None:
        periodic = observer.is_periodic
        cause = "the transients have no bound" if periodic else "the system is never periodic"
    return f"{reason}; there is no completeness threshold, as {cause}"
