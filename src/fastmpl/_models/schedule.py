"""The integers that a periodic timetable is stored in, and the buffers that follow from them."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._kernels.integers import magnitude, widened


class Schedule(NamedTuple):
    """`times` has an entry for each event, and the other arrays one for each activity.

    All but the ends and the tokens are over `denominator`.
    """

    sources: NDArray[Any]
    targets: NDArray[Any]
    least: NDArray[Any]
    buffers: NDArray[Any]
    tokens: NDArray[Any]
    times: NDArray[Any]
    period: int
    denominator: int

    def exact(self, numerators: NDArray[Any]) -> Exact:
        return Exact.reduced(np.ones(len(numerators), np.bool_), numerators, self.denominator)

    def number(self, numerator: Any) -> Fraction:
        return Fraction(int(numerator), self.denominator)


def schedule_of(
    sources: NDArray[Any],
    targets: NDArray[Any],
    least: Exact,
    times: Exact,
    period: Fraction,
    refusal: Callable[[int, str], Exception],
    given_tokens: NDArray[Any] | None = None,
) -> Schedule:
    """Each activity's buffer and tokens. It takes under a period to spare, unless tokens are given.

    `given_tokens` is -1 where there are none. `refusal` makes the error for a faulty activity.
    """
    denominator = math.lcm(least.denominator, times.denominator, period.denominator)
    whole = int(period * denominator)
    lower, clock = least.over(denominator), times.over(denominator)
    given = np.full(len(sources), -1) if given_tokens is None else given_tokens
    bound = magnitude(lower) + 2 * magnitude(clock) + whole * (magnitude(given) + 2)
    lower, clock, given = (widened(values, bound) for values in (lower, clock, given))

    spare = clock[targets] - clock[sources] - lower
    buffers = np.where(given < 0, spare % whole, spare + given * whole)
    for at in np.flatnonzero(buffers < 0)[:1].tolist():
        planned, needed = (
            Fraction(int(x), denominator) for x in (lower[at] + buffers[at], lower[at])
        )
        raise refusal(at, f"the timetable gives it {planned}, and it needs at least {needed}")
    tokens = (buffers - spare) // whole
    if (tokens < 0).any():  # An event would wait for a later round: count rounds by the clock.
        clock = clock % whole
        tokens = (buffers + lower - clock[targets] + clock[sources]) // whole
    for at in np.flatnonzero(tokens < 0)[:1].tolist():
        raise refusal(at, "its least time is negative, and lets an event wait for a later period")
    return Schedule(sources, targets, lower, buffers, tokens, clock, whole, denominator)
