"""One deadline for a whole job, which every long loop checks.

It lives in a context variable, so no layer passes it on. A new thread starts with none: run its
work through `contextvars.copy_context().run`.
"""

from __future__ import annotations

import numbers
import reprlib
from contextlib import AbstractContextManager
from contextvars import ContextVar
from time import monotonic
from typing import Any, Final, NamedTuple, Self

from fastmpl._errors import FastmplError, InputError

_FOR_EVER: Final = 1e15  # Seconds. A longer time limit is none, and need not fit a float.


class LimitReached(FastmplError):
    """A time limit or a cap ended the work before it had an answer. The message says which.

    A function whose result has a status reports "limit_reached" there, and does not raise this.
    """


class _InForce(NamedTuple):
    ends: float
    timeout: float
    outer: _InForce | None


_in_force: ContextVar[_InForce | None] = ContextVar("fastmpl_deadline", default=None)


def check_time() -> None:
    """Raise `LimitReached` if the deadline in force has passed."""
    if (limit := _in_force.get()) is not None and monotonic() >= limit[0]:
        raise _ran_out(limit.timeout)


def seconds_left() -> float | None:
    """The time until the deadline in force, or None if there is none."""
    limit = _in_force.get()
    return None if limit is None else max(0.0, limit.ends - monotonic())


def as_timeout(value: Any, name: str = "timeout") -> float | None:
    """Check a number of seconds. None and infinity are no limit."""
    if value is None:
        return None
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not value >= 0:
        raise InputError(
            f"{name} must be a number of seconds, 0 or more, got {reprlib.repr(value)}"
        )
    return float(value) if value <= _FOR_EVER else None


class Deadline:
    """The moment `timeout` seconds from now. It is in force within any number of `with` blocks,
    unless an earlier one already is."""

    timeout: float | None = None
    _ends = 0.0

    def __init__(self, timeout: float | None = None) -> None:
        if timeout is not None and (seconds := as_timeout(timeout)) is not None:
            self.timeout, self._ends = seconds, monotonic() + seconds

    def __enter__(self) -> Self:
        if self.timeout is not None:
            outer = _in_force.get()
            if outer is not None and outer.ends <= self._ends:
                _in_force.set(outer._replace(outer=outer))
            else:
                _in_force.set(_InForce(self._ends, self.timeout, outer))
        return self

    def __exit__(self, *_: object) -> None:
        if self.timeout is not None and (limit := _in_force.get()) is not None:
            _in_force.set(limit.outer)

    def check_time(self) -> None:
        """Raise `LimitReached` if this deadline has passed, or the one in force."""
        if self.timeout is not None and monotonic() >= self._ends:
            raise _ran_out(self.timeout)
        check_time()

    def seconds_left(self) -> float | None:
        with self:
            return seconds_left()


def time_limit(timeout: float | None) -> AbstractContextManager[object]:
    """One time limit, in seconds from now, for all the work of fastmpl in a ``with`` block.

    It reaches what has no `timeout` argument, such as ``X <= Y``. Of several limits the earliest
    holds. When it runs out, a result's status is "limit_reached"; a function with no such result
    raises `LimitReached`.
    """
    return Deadline(timeout)


def _ran_out(timeout: float) -> LimitReached:
    return LimitReached(f"the time limit of {timeout:g} s ran out")
