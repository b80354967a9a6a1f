"""What a transient method returns, what it may spend, and what the user gets."""

import enum
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from fastmpl._algebra.scalars import Weight, as_count
from fastmpl._clock import Deadline, LimitReached

Start = tuple[Fraction, ...]


class Status(enum.StrEnum):
    """The outcome of a transient analysis. Only `LIMIT_REACHED` is not an answer."""

    FINITE = "finite"
    NEVER_PERIODIC = "never_periodic"
    UNBOUNDED = "unbounded"
    LIMIT_REACHED = "limit_reached"


class Periodicity(NamedTuple):
    """A finite answer. A method returns None instead when it has proved that there is no bound."""

    transient: int
    cyclicity: int
    find_witness: Callable[[], Start]


class Limits(Deadline):
    """The caps on one analysis, and its count of solver calls. The clock starts now.

    `with limits:` puts its deadline in force for the layers that are not handed it.
    """

    max_steps: int | None = None
    solver_calls = 0

    def __init__(self, max_steps: int | None = None, timeout: float | None = None) -> None:
        if max_steps is not None:
            self.max_steps = as_count(max_steps, "max_steps")
        if timeout is not None:
            super().__init__(timeout)

    def check_steps(self, steps: int) -> None:
        """Stop if transient + cyclicity, which is at least `steps`, exceeds the cap."""
        if self.max_steps is not None and steps > self.max_steps:
            raise LimitReached(too_many_steps(self.max_steps))


def too_many_steps(max_steps: int) -> str:
    return f"transient + cyclicity exceeds the limit of {max_steps} steps"


@dataclass(frozen=True, init=False)
class TransientResult:
    """When, and with what period, the starts of a set repeat.

    Attributes
    ----------
    status
        "finite"; "never_periodic"; "unbounded" (each start repeats, but there is no common
        bound); or "limit_reached", which is no answer.
    transient, cyclicity
        The least k and c with x(k + c) = λc ⊗ x(k) for every start; None unless finite.
    eigenvalue
        The maximum cycle mean λ.
    solver_calls
        How many queries went to Z3.
    reason
        Which limit was reached, if one was.
    """

    status: Status
    transient: int | None
    cyclicity: int | None
    eigenvalue: Weight
    solver_calls: int = field(default=0, compare=False, repr=False)
    reason: str | None = field(default=None, compare=False, repr=False)
    _find_witness: Callable[[], Start] | None = field(default=None, compare=False, repr=False)

    def __init__(
        self,
        status: Status,
        transient: int | None,
        cyclicity: int | None,
        eigenvalue: Weight,
        solver_calls: int = 0,
        reason: str | None = None,
        _find_witness: Callable[[], Start] | None = None,
    ) -> None:
        # The generated one sets each field by a slow call, and would cost a small analysis a fifth.
        own = self.__dict__
        own["status"], own["transient"], own["cyclicity"] = status, transient, cyclicity
        own["eigenvalue"], own["solver_calls"], own["reason"] = eigenvalue, solver_calls, reason
        own["_find_witness"] = _find_witness

    @cached_property
    def witness(self) -> Start | None:
        """A start in the set whose own transient is `transient`; None unless finite."""
        return None if self._find_witness is None else self._find_witness()

    def __getstate__(self) -> dict[str, Any]:
        # A pickle holds the witness itself, not the matrices and solver behind it.
        return self.__dict__ | {"witness": self.witness, "_find_witness": None}
