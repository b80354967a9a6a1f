"""The Kleene star, and the equation x = A ⊗ x ⊕ b that it solves."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, overload

import numpy as np

from fastmpl._algebra.accepted import ExactLike, Floats, MatrixLike, Operand, PlainLike
from fastmpl._algebra.display import describe_cycle
from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_exact, check_floats
from fastmpl._algebra.matrix import (
    Matrix,
    as_square,
    check_system_names,
    exact_of,
    state_names,
    wrap,
)
from fastmpl._algebra.operations import meeting, operands, plain_floats
from fastmpl._algebra.paths import Diverges, all_paths, rounded_paths
from fastmpl._algebra.relaxation import OutgoingArcs
from fastmpl._algebra.residuation import residuate
from fastmpl._algebra.sources import array_or_matrix
from fastmpl._algebra.widening import warn_if_rounded
from fastmpl._errors import InputError

__all__ = ["PositiveCycleError", "least_solution", "plus", "residuate", "star"]


class PositiveCycleError(InputError):
    """A cycle of positive weight makes the paths around it as heavy as one likes.

    Attributes
    ----------
    cycle : tuple of int
        Its states in order of travel, from the lowest; the last leads back to the first.
    weight : Fraction
        The sum of its arcs.
    """

    def __init__(self, message: str, cycle: Sequence[int], weight: Fraction) -> None:
        super().__init__(message)
        self.cycle, self.weight = tuple(cycle), weight

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.cycle, self.weight), self.__dict__


@overload
def star(A: PlainLike) -> Floats: ...
@overload
def star(A: ExactLike) -> Matrix: ...
@overload
def star(A: MatrixLike) -> Floats | Matrix: ...
def star(A: MatrixLike) -> Floats | Matrix:
    """The Kleene star A* = I ⊕ A ⊕ A² ⊕ ...: entry [i][j] is the heaviest path from j to i.

    Parameters
    ----------
    A
        A square matrix, or a stack of them.

    Returns
    -------
    ndarray or Matrix
        Floats for plain numbers, else a Matrix. The floats are those nearest to the exact answer.

    Raises
    ------
    PositiveCycleError
        If a cycle has positive weight. That is decided exactly: 0.1, 0.2 and -0.3 add up to 0.
    """
    return _closure(A, with_identity=True)


@overload
def plus(A: PlainLike) -> Floats: ...
@overload
def plus(A: ExactLike) -> Matrix: ...
@overload
def plus(A: MatrixLike) -> Floats | Matrix: ...
def plus(A: MatrixLike) -> Floats | Matrix:
    """A⁺ = A ⊕ A² ⊕ ...: the heaviest paths of at least one arc. See `star`."""
    return _closure(A, with_identity=False)


@overload
def least_solution(A: PlainLike, b: PlainLike) -> Floats: ...
@overload
def least_solution(A: ExactLike, b: Operand) -> Matrix: ...
@overload
def least_solution(A: MatrixLike, b: ExactLike) -> Matrix: ...
@overload
def least_solution(A: MatrixLike, b: Operand) -> Floats | Matrix: ...
def least_solution(A: MatrixLike, b: Operand) -> Floats | Matrix:
    """The least x with x = A ⊗ x ⊕ b. It is A* ⊗ b where the star exists.

    Parameters
    ----------
    A : (n, n)
    b : (n,) or (n, p)
        One right-hand side, or one in each column. It may hold ε.

    Returns
    -------
    ndarray or Matrix
        Of the shape of `b`; for plain numbers, the floats nearest to the exact answer.

    Raises
    ------
    PositiveCycleError
        If a path leads from a finite entry of `b` to a cycle of positive weight. Any other such
        cycle does no harm: x is ε on it.
    """
    matrix = as_square(A)
    b = meeting(b, "b", matrix, 0)
    like, right = operands(A=A, b=b)
    starts = as_exact(b, "b")
    if len(right.shape) not in (1, 2) or len(right) != len(matrix):
        raise InputError(f"b must have {len(matrix)} rows, as A has, got shape {right.shape}")
    columns = starts.finite.reshape(len(matrix), -1)
    try:
        x = OutgoingArcs(exact_of(matrix)).paths_from(
            Exact(columns, starts.numerators, starts.denominator)
        )
    except Diverges as error:
        raise _positive_cycle(matrix, error, "x = A ⊗ x ⊕ b has no solution") from None
    return _result(Exact(x.finite.reshape(starts.shape), x.numerators, x.denominator), like)


def _closure(A: Any, *, with_identity: bool) -> Floats | Matrix:
    given = array_or_matrix(A, "A")
    shape = given.shape
    if len(shape) < 2 or shape[-1] != shape[-2] or not shape[-1]:
        as_square(A)
    try:
        if isinstance(given, Matrix):
            check_system_names(given._names(), "A")
            floats = plain_floats({"A": A})
            return _result(
                all_paths(exact_of(given), with_identity), floats[0] if floats else given
            )
        dtype = np.float32 if given.dtype.char in "ef" else np.float64
        if (paths := rounded_paths(given, with_identity, dtype)) is None:
            check_floats(given, "A")
        if given.dtype.kind != "f":
            warn_if_rounded(given, dtype, "A")
        assert paths is not None
        return paths
    except OverflowError:
        raise _overflow(dtype) from None
    except Diverges as error:
        index = [int(at) for at in np.unravel_index(error.index, shape[:-2])]
        square = Matrix(given[tuple(index)], getattr(given, "labels", None))
        raise _positive_cycle(square, error, f"A{index or ''} has no star") from None


def _positive_cycle(matrix: Matrix, error: Diverges, problem: str) -> PositiveCycleError:
    first = error.cycle.index(min(error.cycle))
    cycle = error.cycle[first:] + error.cycle[:first]
    weight = sum(matrix[cycle[1:] + cycle[:1], cycle], Fraction(0))
    names = state_names(matrix)
    route = describe_cycle([names[state] for state in cycle])
    message = f"{problem}: the cycle {route} has positive weight {Matrix([weight])}"
    return PositiveCycleError(message, cycle, weight)


def _result(exact: Exact, like: Floats | Matrix) -> Floats | Matrix:
    """An exact answer, in the form that the operand `like` asks for."""
    if isinstance(like, Matrix):
        return wrap(exact, like.labels)
    try:
        with np.errstate(over="raise"):
            return exact.floats().astype(like.dtype, copy=False)
    except (OverflowError, FloatingPointError):
        raise _overflow(like.dtype) from None


def _overflow(dtype: Any) -> InputError:
    return InputError(f"the result overflows {np.dtype(dtype)}: use a Matrix")
