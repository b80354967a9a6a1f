"""Sum, product and power: on floats for plain numbers, exact otherwise."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_array, as_exact, check_floats, is_plain
from fastmpl._algebra.label_order import check_label_order
from fastmpl._algebra.matrix import (
    Matrix,
    as_matrix,
    check_product_shapes,
    exact_of,
    unless_scalar,
    wrap,
)
from fastmpl._algebra.scalars import EPS, as_count
from fastmpl._errors import InputError
from fastmpl._kernels import _native
from fastmpl._kernels.product import as_stacks, float_product

Floats = NDArray[np.floating[Any]]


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
    arrays = [as_array(value, name)[0] for name, value in named.items()]
    if not all(map(is_plain, arrays)):
        return None
    # As in NumPy, a Python scalar takes the type of the array that it meets.
    strong = [
        np.dtype(np.float64) if array.dtype == object else array.dtype
        for array, value in zip(arrays, named.values(), strict=True)
        if type(value) not in (int, float)
    ]
    common = np.result_type(*strong) if strong else np.dtype(np.float64)
    dtype = np.float32 if common.kind == "f" and common.itemsize <= 4 else np.float64
    try:
        with np.errstate(over="raise"):
            return [np.require(array, dtype, "A") for array in arrays]
    except (OverflowError, FloatingPointError):
        raise InputError(
            f"an entry of {' or '.join(named)} is too large for {dtype.__name__}: use a Matrix"
        ) from None


def identity(n: int) -> NDArray[np.float64]:
    """The n × n max-plus identity: 0 on the diagonal, ε elsewhere."""
    return Exact.identity(as_count(n, "n")).floats()


def matmul(A: Any, B: Any, out: Floats | None = None, *, workers: int = 1) -> Any:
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
    if out is None and workers == 1 and (product := _native.product(A, B, None)) is not None:
        return product
    workers = as_count(workers, "workers", 1)
    arrays = plain_floats({"A": A, "B": B})
    if arrays is None:
        if out is not None:
            raise InputError("out is for float products; an exact product is a new Matrix")
        return as_matrix(A, "A") @ B
    a, b = arrays
    check_product_shapes(a.shape, b.shape)
    if a.shape[-2:-1] == a.shape[-1:]:
        check_label_order(A, B=B)
    left, right, shape = as_stacks(a, b)
    _check_out(out, shape)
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
    out[...] = result
    return out


def _check_out(out: object, shape: tuple[int, ...]) -> None:
    if out is None:
        return
    if not isinstance(out, np.ndarray) or out.dtype.kind != "f":
        kind = f"an array of {out.dtype}" if isinstance(out, np.ndarray) else type(out).__name__
        raise InputError(f"out must be a float array, got {kind}")
    if out.shape != shape:
        raise InputError(f"out must have the result's shape {shape}, got {out.shape}")
    if not out.flags.writeable:
        raise InputError("out must be writable, got a read-only array")


def add(A: Any, B: Any, out: Floats | None = None) -> Any:
    """The max-plus sum A ⊕ B: the entrywise maximum, with broadcasting. See `matmul`."""
    if out is None and (total := _native.add(A, B)) is not None:
        return total
    check_label_order(A, B=B)
    arrays = plain_floats({"A": A, "B": B})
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
        labels = [side.labels for side in (A, B) if isinstance(side, Matrix) and side.labels]
        return unless_scalar(a.maximum(b), labels[0] if labels else None)
    _check_out(out, shape)
    total = _native.add(*(np.broadcast_to(side, shape).ravel() for side in (a, b)))
    if total is None or not total.size:
        check_floats(a, "A")
        check_floats(b, "B")
    assert total is not None
    return _delivered(total.reshape(shape), out)


def matrix_power(A: Any, k: int) -> Any:
    """A ⊗ … ⊗ A with k factors, of a square matrix or of each in a stack. A^0 is the identity."""
    exponent = as_count(k, "k")
    (base,) = operands(A=A)
    if len(base.shape) < 2 or base.shape[-1] != base.shape[-2]:
        raise InputError(f"A must be a square matrix or a stack of them, got shape {base.shape}")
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
    for bit in bin(exponent)[3:]:
        power = _without_overflow(matmul(power, power))
        if bit == "1":
            power = _without_overflow(matmul(power, base))
    return power


def _without_overflow(power: Floats) -> Floats:
    if power.max(initial=EPS) == np.inf:
        raise _overflow(power)
    return power


def _overflow(power: Floats) -> InputError:
    return InputError(f"A to the power k overflows {power.dtype}: use a Matrix")
