"""The Kleene star, and the equation x = A ⊗ x ⊕ b that it solves."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import numpy as np

from fastmpl._algebra.display import describe_cycle
from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_exact
from fastmpl._algebra.label_order import check_label_order
from fastmpl._algebra.matrix import Matrix, as_matrix, as_square, exact_of, state_names, wrap
from fastmpl._algebra.operations import Floats, operands
from fastmpl._algebra.paths import Diverges, all_paths, rounded_paths
from fastmpl._algebra.relaxation import OutgoingArcs
from fastmpl._algebra.residuation import residuate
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


def star(A: Any) -> Any:
    """The Kleene star A* = I ⊕ A ⊕ A² ⊕ ...: entry [i][j] is the heaviest path from j to i.

    Parameters
    ----------
    A
        A square matrix, or a stack of them.

    Returns
    -------
    ndarray or Matrix
        Floats for plain numbers, else a Matrix. The floats are the exact answer, rounded at the
        end; but past 100 states, floats with too many digits for that are added as floats.

    Raises
    ------
    PositiveCycleError
        If a cycle has positive weight. That is decided exactly: 0.1, 0.2 and -0.3 add up to 0.
    """
    return _closure(A, with_identity=True)


def plus(A: Any) -> Any:
    """A⁺ = A ⊕ A² ⊕ ...: the heaviest paths of at least one arc. See `star`."""
    return _closure(A, with_identity=False)


def least_solution(A: Any, b: Any) -> Any:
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
    like, right = operands(A=A, b=b)
    matrix, starts = as_square(A), as_exact(b, "b")
    if len(right.shape) not in (1, 2) or len(right) != len(matrix):
        raise InputError(f"b must have {len(matrix)} rows, as A has, got shape {right.shape}")
    check_label_order(matrix, b=b)
    columns = starts.finite.reshape(len(matrix), -1)
    with _naming_cycle(matrix, "x = A ⊗ x ⊕ b has no solution"):
        x = OutgoingArcs(exact_of(matrix)).paths_from(
            Exact(columns, starts.numerators, starts.denominator)
        )
    return _result(Exact(x.finite.reshape(starts.shape), x.numerators, x.denominator), like)


def _closure(A: Any, *, with_identity: bool) -> Any:
    def close(square: Exact) -> Exact:
        paths = all_paths(square)
        return paths.maximum(Exact.identity(square.shape[0])) if with_identity else paths

    (like,) = operands(A=A)
    matrix = as_matrix(A)
    shape = matrix.shape
    if len(shape) < 3 or shape[-1] != shape[-2]:
        square = exact_of(as_square(matrix))
        if not isinstance(like, Matrix) and (paths := rounded_paths(square, like)) is not None:
            if with_identity:
                np.fill_diagonal(paths, 0)
            return paths
        with _naming_cycle(matrix, "A has no star"):
            return _result(close(square), like)
    integers, denominator = exact_of(matrix).integers(), exact_of(matrix).denominator
    closed = []
    for index in np.ndindex(shape[:-2]):
        square = Exact.from_integers(integers[index], denominator)
        with _naming_cycle(wrap(square, matrix.labels), f"A{list(index)} has no star"):
            closed.append(close(square))
    finite = np.array([square.finite for square in closed]).reshape(shape)
    numerators = np.concatenate([square.over(denominator) for square in closed])
    return _result(Exact.reduced(finite, numerators, denominator), like)


@contextmanager
def _naming_cycle(matrix: Matrix, problem: str) -> Iterator[None]:
    try:
        yield
    except Diverges as error:
        first = error.cycle.index(min(error.cycle))
        cycle = error.cycle[first:] + error.cycle[:first]
        weight = sum(matrix[cycle[1:] + cycle[:1], cycle], Fraction(0))
        names = state_names(matrix)
        route = describe_cycle([names[state] for state in cycle])
        message = f"{problem}: the cycle {route} has positive weight {Matrix([weight])}"
        raise PositiveCycleError(message, cycle, weight) from None


def _result(exact: Exact, like: Floats | Matrix) -> Floats | Matrix:
    """An exact answer, in the form that the operand `like` asks for."""
    if isinstance(like, Matrix):
        return wrap(exact, like.labels)
    try:
        with np.errstate(over="raise"):
            return exact.floats().astype(like.dtype, copy=False)
    except (OverflowError, FloatingPointError):
        raise InputError(f"the result overflows {like.dtype}: use a Matrix") from None
