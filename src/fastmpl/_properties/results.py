"""What the user gets from `verify`, `reach` and `separation`."""

from __future__ import annotations

import enum
from dataclasses import dataclass, field

from fastmpl._algebra.scalars import Weight
from fastmpl._periodicity.result import Start, Status
from fastmpl._properties.evidence import Evidence


class Verdict(enum.StrEnum):
    """The outcome of `verify` or `reach`. Only `LIMIT_REACHED` is not an answer."""

    HOLDS = "holds"
    FAILS = "fails"
    REACHABLE = "reachable"
    UNREACHABLE = "unreachable"
    LIMIT_REACHED = "limit_reached"


class _NoTruthValue:
    def __bool__(self) -> bool:
        # `assert verify(...)` would pass whatever the verdict.
        raise TypeError("a result is neither true nor false: compare its verdict with a string")


@dataclass(frozen=True)
class VerifyResult(_NoTruthValue):
    """Whether a property holds of every run.

    Attributes
    ----------
    verdict
        "holds", which is a proof; "fails"; or "limit_reached", which is no answer.
    counterexample
        If it fails, a start of the set whose run was replayed and breaks the property.
    step
        The step of that run at which it shows.
    explanation
        The values there, in words.
    solver_calls
        How many queries went to Z3.
    reason
        Which limit was reached, if one was.
    """

    verdict: Verdict
    counterexample: Start | None = None
    step: int | None = None
    explanation: str | None = field(default=None, compare=False, repr=False)
    solver_calls: int = field(default=0, compare=False, repr=False)
    reason: str | None = field(default=None, compare=False, repr=False)
    _evidence: Evidence | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class ReachResult(_NoTruthValue):
    """Whether, and how soon, some run is in a target.

    Attributes
    ----------
    verdict
        "reachable"; "unreachable", which is a proof; or "limit_reached", which is no answer.
    step, start
        The least step at which a run is in the target, and the start of such a run.
    explanation, solver_calls, reason
        As in `VerifyResult`.
    """

    verdict: Verdict
    step: int | None = None
    start: Start | None = None
    explanation: str | None = field(default=None, compare=False, repr=False)
    solver_calls: int = field(default=0, compare=False, repr=False)
    reason: str | None = field(default=None, compare=False, repr=False)
    _evidence: Evidence | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class SeparationResult:
    """The extremes of a difference of times, over all starts and steps.

    Attributes
    ----------
    status
        "finite"; "unbounded", if an extreme is infinite; or "limit_reached", if one is not known.
    least, greatest
        The infimum and the supremum: Fractions, or infinite floats. None if not known.
    least_attained, greatest_attained
        Whether some run takes that very value. An infinite one is never attained.
    least_step, greatest_step
        A step at which it is attained or approached. None if only ever later steps approach it.
    least_start, greatest_start
        The start of a run that attains it at that step.
    solver_calls, reason
        As in `VerifyResult`.
    """

    status: Status
    least: Weight | None
    greatest: Weight | None
    least_attained: bool | None
    greatest_attained: bool | None
    least_step: int | None = field(default=None, repr=False)
    greatest_step: int | None = field(default=None, repr=False)
    least_start: Start | None = field(default=None, repr=False)
    greatest_start: Start | None = field(default=None, repr=False)
    solver_calls: int = field(default=0, compare=False, repr=False)
    reason: str | None = field(default=None, compare=False, repr=False)
    _evidence: Evidence | None = field(default=None, compare=False, repr=False)
