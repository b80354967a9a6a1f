"""Sum, product and power: on floats for plain numbers, exact otherwise."""

import math
from collections.abc import Mapping
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.accepted import (
    ExactLike,
    Floats,
    MatrixLike,
    Operand,
    PlainLike,
    PlainNumber,
    WeightLike,
)
from fastmpl._algebra.containers import unpack
from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_exact, check_floats, is_plain
from fastmpl._algebra.labels import Labels
from fastmpl._algebra.matrix import (
    Matrix,
    as_matrix,
    check_product_shapes,
    check_system_names,
    exact_of,
    unless_scalar,
    wrap,
)
from fastmpl._algebra.names import by_both_names, by_name, opened, sides_of
from fastmpl._algebra.scalars import EPS, as_count
from fastmpl._algebra.widening import as_floats
from fastmpl._errors import InputError
from fastmpl._kernels import _native
from fastmpl._kernels.product import as_stacks, float_product


def operands(**named: object) -> list[Any]:
    """Checked float arrays of one dtype if all arguments are plain numbers; else Matrix objects."""
    arrays = plain_floats(named)
    if arrays is None:
        return [as_matrix(value, name) for name, value in named.items()]
    for name, array in zip(named, arrays, strict=True):
        check_floats(array, name)
    return arrays


def plain_floats(named: dict[str, object]) -> list[Floats] | None:
    """The arguments as floats, not yet checked for NaN and +inf; None if one is exact."""
    if any(isinstance(value, Matrix) for value in named.values()):
        return None
    arrays = [unpack(value, name)[0] for name, value in named.items()]
    if not all(map(is_plain, arrays)):
        return None
    dtype: type[np.floating[Any]] = np.float64
    if any(array.dtype.char in "ef" for array in arrays):
        # As in NumPy, a Python scalar takes the type of the array that it meets.
        strong = [
            array.dtype
            for array, value in zip(arrays, named.values(), strict=True)
            if type(value) not in (int, float)
        ]
        dtype = np.float32 if np.result_type(*strong).char in "ef" else np.float64
    return [as_floats(array, dtype, name) for name, array in zip(named, arrays, strict=True)]


def meeting(value: Any, name: str, A: object, side: int) -> Any:
    """An operand with its rows in the order of A's rows (side 0) or columns (side -1)."""
    entries, names = opened(value, name)
    if names is None and entries.shape:
        return entries
    sides = sides_of(A, "A")
    return by_name(value, sides[side], name, "both", quiet=True) if sides else value


def identity(n: int) -> NDArray[np.float64]:
    """The n × n max-plus identity: 0 on the diagonal, ε elsewhere."""
    return Exact.identity(as_count(n, "n")).floats()


@overload
def matmul(
    A: PlainLike, B: PlainLike, out: Floats | None = None, *, workers: int = 1
) -> Floats: ...
@overload
def matmul(A: ExactLike, B: Operand, out: None = None, *, workers: int = 1) -> Matrix: ...
@overload
def matmul(A: MatrixLike, B: ExactLike, out: None = None, *, workers: int = 1) -> Matrix: ...
@overload
def matmul(
    A: MatrixLike, B: Operand, out: Floats | None = None, *, workers: int = 1
) -> Floats | Matrix: ...
def matmul(A: MatrixLike, B: Operand, out: Floats | None = None, *, workers: int = 1) -> Any:
    """The max-plus product A ⊗ B, by the rules of `numpy.matmul` for vectors and stacks.

    Parameters
    ----------
    A, B
        Plain numbers give a float array: float32 if NumPy would give that, else float64. If
        either is a Matrix, or holds Fractions or strings, the result is an exact Matrix.
    out
        A float array of the result's shape to write into. It may overlap A or B.
    workers
        The number of threads for a large float product.
    """
    # The extension checks float arrays itself. It declines whatever must be converted or refused.
    if type(workers) is not int or workers != 1:
        workers = as_count(workers, "workers", 1)
    elif (product := _native.product(A, B, None)) is not None:
        return product if out is None else _delivered(product, out)
    arrays = None
    if not isinstance(A, Matrix) and not isinstance(B, Matrix):
        arrays = plain_floats({"A": A, "B": meeting(B, "B", A, -1)})
    if arrays is None:
        if out is not None:
            raise InputError("out is for float products; an exact product is a new Matrix")
        return as_matrix(A, "A") @ B
    a, b = arrays
    if workers == 1 and (product := _native.product(a, b, None)) is not None:
        return _delivered(product, out)
    check_product_shapes(a.shape, b.shape)
    left, right, shape = as_stacks(a, b)
    # The product goes to `out` only when it is whole, so that bad input leaves `out` alone.
    product = np.empty((len(left), left.shape[1], right.shape[2]), dtype=a.dtype)
    if not (left.size and right.size and float_product(left, right, product, workers)):
        check_floats(a, "A")
        check_floats(b, "B")
        product.fill(EPS)
    return _delivered(product.reshape(shape), out)


def _delivered(result: Floats, out: Floats | None) -> Any:
    if out is None:
        return result[()]
    _check_out(out, result.shape)
    out[...] = result
    return out


def _check_out(out: object, shape: tuple[int, ...]) -> None:
    if not isinstance(out, np.ndarray) or out.dtype.kind != "f":
        kind = f"an array of {out.dtype}" if isinstance(out, np.ndarray) else type(out).__name__
        raise InputError(f"out must be a float array, got {kind}")
    if out.shape != shape:
        raise InputError(f"out must have the result's shape {shape}, got {out.shape}")
    if not out.flags.writeable:
        raise InputError("out must be writable, got a read-only array")


@overload
def add(
    A: PlainLike | PlainNumber, B: PlainLike | PlainNumber, out: Floats | None = None
) -> Floats: ...
@overload
def add(A: ExactLike, B: Operand | WeightLike, out: None = None) -> Matrix: ...
@overload
def add(A: Operand | WeightLike, B: ExactLike, out: None = None) -> Matrix: ...
@overload
def add(
    A: Operand | WeightLike, B: Operand | WeightLike, out: Floats | None = None
) -> Floats | Matrix: ...
def add(A: Operand | WeightLike, B: Operand | WeightLike, out: Floats | None = None) -> Any:
    """The max-plus sum A ⊕ B: the entrywise maximum, with broadcasting. See `matmul`."""
    if (total := _native.add(A, B)) is not None:
        return total if out is None else _delivered(total, out)
    A, B, labels = _summands(A, B)
    arrays = plain_floats({"A": A, "B": B})
    if arrays and (total := _native.add(*arrays)) is not None:
        return _delivered(total, out)
    a, b = (as_exact(A, "A"), as_exact(B, "B")) if arrays is None else arrays
    try:
        shape = np.broadcast_shapes(a.shape, b.shape)
    except ValueError:
        raise InputError(f"A and B do not broadcast: shapes {a.shape} and {b.shape}") from None
    if isinstance(a, Exact) or isinstance(b, Exact):
        assert isinstance(a, Exact)
        assert isinstance(b, Exact)
        if out is not None:
            raise InputError("out is for float sums; an exact sum is a new Matrix")
        return unless_scalar(a.maximum(b), labels)
    check_floats(a, "A")
    check_floats(b, "B")
    return _delivered(np.empty(shape, a.dtype), out)  # What is left has no entries.


def _summands(A: Any, B: Any) -> tuple[Any, Any, Labels]:
    """Both in the order of the larger one's names, and the labels of the sum's rows."""
    (a, in_a), (b, in_b) = opened(A, "A"), opened(B, "B")
    if not (in_a or in_b or isinstance(A, Mapping) or isinstance(B, Mapping)):
        return a if a.shape else A, b if b.shape else B, None
    if math.prod(b.shape) > math.prod(a.shape):
        sides = sides_of(B, "B")
        A = other = by_both_names(A, sides, "A")
    else:
        sides = sides_of(A, "A")
        B = other = by_both_names(B, sides, "B")
    if sides and isinstance(sides[0], tuple):
        return A, B, sides[0]
    return A, B, other.labels if isinstance(other, Matrix) else None


@overload
def matrix_power(A: PlainLike, k: int) -> Floats: ...
@overload
def matrix_power(A: ExactLike, k: int) -> Matrix: ...
@overload
def matrix_power(A: MatrixLike, k: int) -> Floats | Matrix: ...
def matrix_power(A: MatrixLike, k: int) -> Floats | Matrix:
    """A ⊗ … ⊗ A with k factors, of a square matrix or of each in a stack. A^0 is the identity."""
    exponent = as_count(k, "k")
    (base,) = operands(A=A)
    if len(base.shape) < 2 or base.shape[-1] != base.shape[-2]:
        raise InputError(f"A must be a square matrix or a stack of them, got shape {base.shape}")
    check_system_names(opened(A, "A")[1], "A")
    if isinstance(base, Matrix):
        return wrap(exact_of(base).power(exponent), base.labels)
    if exponent == 0:
        return np.broadcast_to(identity(base.shape[-1]), base.shape).astype(base.dtype, order="C")
    power = _float_power(base, exponent)
    # A weight that overflows downwards would pass for ε. The walks alone tell the two apart.
    lightest = float(base.min(initial=0, where=base > EPS))
    if exponent > float(np.finfo(base.dtype).max) / 2 / max(-lightest, 1.0):
        walks = _float_power(np.where(base > EPS, 0, base), exponent)
        if not np.array_equal(walks > EPS, power > EPS):
            raise _overflow(power)
    return power


def _float_power(base: Floats, exponent: int) -> Floats:
    power = base.copy()
    try:
        for bit in bin(exponent)[3:]:
            power = matmul(power, power)
            if bit == "1":
                power = matmul(power, base)
        check_floats(power, "A")
    except InputError:  # The base had no +inf.
        raise _overflow(power) from None
    return power


def _overflow(power: Floats) -> InputError:
    return InputError(f"A to the power k overflows {power.dtype}: use a Matrix")
