"""Residuation: the greatest x with A ⊗ x <= b, which is x_j = min over i of b_i − a_ij."""

from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.accepted import ExactLike, Floats, MatrixLike, Operand, PlainLike
from fastmpl._algebra.exact import Exact
from fastmpl._algebra.matrix import Matrix, check_product_shapes, column_states_of, exact_of, wrap
from fastmpl._algebra.operations import matmul, meeting, operands
from fastmpl._algebra.scalars import EPS
from fastmpl._clock import check_time
from fastmpl._errors import InputError
from fastmpl._kernels import _native
from fastmpl._kernels.product import as_stacks


@overload
def residuate(A: PlainLike, b: PlainLike) -> Floats: ...
@overload
def residuate(A: ExactLike, b: Operand) -> Matrix: ...
@overload
def residuate(A: MatrixLike, b: ExactLike) -> Matrix: ...
@overload
def residuate(A: MatrixLike, b: Operand) -> Floats | Matrix: ...
def residuate(A: MatrixLike, b: Operand) -> Floats | Matrix:
    """The greatest x with A ⊗ x <= b: the latest starts that meet the deadlines b.

    A ⊗ x = b has a solution exactly when this x is one.

    Parameters
    ----------
    A : (..., m, n)
    b : (m,) or (..., m, p)
        One right-hand side, or one in each column. Stacks broadcast as in `matmul`. Where b_i
        is ε, so is x_j for each finite a_ij.

    Returns
    -------
    ndarray or Matrix : (..., n) or (..., n, p)
        Floats for plain numbers, rounded so that ``matmul(A, x) <= b`` holds in floats too;
        else an exact Matrix.

    Notes
    -----
    Nothing bounds x_j if column j of A is all ε. A float result has +inf there. A Matrix cannot
    hold +inf, so that exact operands are then refused with an `InputError`.
    """
    if (latest := _native.residuate(A, b)) is not None:  # It declines what must be converted.
        return latest
    left, right = operands(A=A, b=meeting(b, "b", A, 0))
    shape = left.shape
    try:
        check_product_shapes((*shape[:-2], *shape[:-3:-1]), right.shape)
        fits = len(shape) > 1
    except InputError:
        fits = False
    if not fits:
        raise InputError(
            f"A must be a matrix with as many rows as b, got shapes {shape} and {right.shape}"
        )
    if isinstance(left, Matrix):
        columns = column_states_of(left)
        labels = columns if len(shape) == 2 and isinstance(columns, tuple) else None
        return wrap(_exact_residual(exact_of(left), exact_of(right)), labels)
    transposes, sides, shape = as_stacks(left.swapaxes(-1, -2), right)
    x = np.empty((len(sides), transposes.shape[1], sides.shape[2]), dtype=left.dtype)
    for index in range(len(x) if x.size else 0):
        check_time()
        x[index] = _native.residuate(transposes[index].T, sides[index])
    return x.reshape(shape)


def _forced_to_epsilon(in_transpose: NDArray[np.bool_], in_b: NDArray[np.bool_]) -> NDArray[Any]:
    """Where x must be ε, given where Aᵀ and b are finite."""
    return np.asarray(matmul(_pattern(in_transpose), _pattern(~in_b)) == 0)


def _pattern(marked: NDArray[np.bool_]) -> Floats:
    return np.where(marked, np.float32(0), np.float32(EPS))


def _exact_residual(A: Exact, b: Exact) -> Exact:
    free = np.argwhere(~A.finite.any(axis=-2))
    if len(free):
        raise InputError(
            f"column {free[0, -1] + 1} of A is all ε, so no x is the greatest: leave that column "
            "out, or pass floats to get +inf there"
        )
    transpose = A.T
    negated = transpose @ Exact(b.finite, -b.numerators, b.denominator)
    kept = ~_forced_to_epsilon(transpose.finite, b.finite)
    return Exact.reduced(kept, -negated.numerators[kept[negated.finite]], negated.denominator)
