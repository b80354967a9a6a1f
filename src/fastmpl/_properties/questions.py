"""The public questions: `verify`, `reach` and `separation`."""

from typing import TypeAlias

from fastmpl._algebra.accepted import MatrixLike, StartLike
from fastmpl._logic.region import Region
from fastmpl._networks.graph import EventGraph
from fastmpl._periodicity.cone import Cone
from fastmpl._periodicity.result import Limits
from fastmpl._properties.answers import DIFFERENCE, PROPERTY, TARGET
from fastmpl._properties.results import ReachResult, SeparationResult, VerifyResult

Initial: TypeAlias = StartLike | Cone | Region | str | None


def verify(
    A: MatrixLike | EventGraph,
    property: str,
    initial: Initial = None,
    *,
    max_steps: int | None = None,
    timeout: float | None = None,
) -> VerifyResult:
    """Prove a timing property of every run of x(k+1) = A ⊗ x(k), or find a run that breaks it.

    Parameters
    ----------
    A
        A square matrix, or an event graph.
    property
        Linear temporal logic over the comparisons of a `Region`, in which ``x1[2]`` is x1 two
        steps on. The operators are ``X``, ``F``, ``G``, ``U``, ``R``, ``F[a,b]`` and ``G[a,b]``.
    initial
        The starts, as for `transient`: all of them, one, a `Cone`, or a `Region` or its text.
    max_steps
        The verdict is "limit_reached" if it takes a look at later steps than this.
    timeout
        Seconds after which the verdict is "limit_reached".

    Examples
    --------
    >>> print(verify([[2, 5], [3, 3]], "X G (-1 <= x1 - x2 <= 2)").verdict)
    holds

    References
    ----------
    Mufid, Micheli, Abate and Cimatti, "SMT-based model checking of max-plus linear systems" (2021).
    """
    return PROPERTY.ask(A, property, initial, Limits(max_steps, timeout))


def reach(
    A: MatrixLike | EventGraph,
    initial: Initial,
    target: Region | str,
    *,
    max_steps: int | None = None,
    timeout: float | None = None,
) -> ReachResult:
    """The least step at which some run is in a target, with its start; or a proof that none is.

    The target is a `Region`, a Z3 formula, or text, which may speak of later steps as ``x1[2]``.
    The other arguments are those of `verify`.

    Examples
    --------
    >>> reach([[2, 5], [3, 3]], [0, 0], "x1 - x2 >= 2").step
    1
    """
    return TARGET.ask(A, target, initial, Limits(max_steps, timeout))


def separation(
    A: MatrixLike | EventGraph,
    difference: str,
    initial: Initial = None,
    *,
    max_steps: int | None = None,
    timeout: float | None = None,
) -> SeparationResult:
    """The exact least and greatest value of a difference of times, over all starts and steps.

    The difference is text such as ``"x1 - x2"`` or ``"x1[1] - x1"``: any linear sum whose weights
    add up to 0. The other arguments are those of `verify`.

    Examples
    --------
    >>> r = separation([[2, 5], [3, 3]], "x1[1] - x2[1]")
    >>> r.least, r.greatest
    (Fraction(-1, 1), Fraction(2, 1))
    """
    return DIFFERENCE.ask(A, difference, initial, Limits(max_steps, timeout))
