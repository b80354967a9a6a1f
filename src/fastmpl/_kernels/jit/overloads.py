"""`matmul`, `add` and `matrix_power` for the caller's compiled code, on vectors and matrices.

Every program that compiles with Numba imports this, so the kernels are imported only when needed.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.core.errors import TypingError
from numba.extending import overload, register_jitable

from fastmpl._errors import InputError

_OPTIONS = {"fastmath": False}  # The caller's fastmath would make `x == -inf` false.
_NOT_A_WEIGHT = "NaN and +inf are not weights: use a finite number, or -inf for ε"


def _common_dtype(name: str, *arrays: Any) -> Any:
    """As outside Numba: float32 if NumPy would give that, and else float64."""
    for array in arrays:
        is_real = isinstance(getattr(array, "dtype", None), types.Float | types.Integer)
        if not (isinstance(array, types.Array) and is_real and array.ndim in (1, 2)):
            raise TypingError(f"in compiled code, {name} takes vectors and matrices, got {array}")
    common = np.result_type(*(str(array.dtype) for array in arrays))
    return np.float32 if common == np.float32 else np.float64


def _matmul(A: Any, B: Any) -> Any:
    from fastmpl._kernels.jit.binding import address, aligned, keep_alive, number_of
    from fastmpl._kernels.jit.product import blocking, product

    dtype = _common_dtype("matmul", A, B)
    size, has_rows, has_columns = np.dtype(dtype).itemsize, A.ndim == 2, B.ndim == 2

    def multiply(A: Any, B: Any) -> Any:
        a, b = np.asarray(A, dtype), np.asarray(B, dtype)
        rows, inner = a.shape[0] if has_rows else 1, a.shape[-1]
        columns = b.shape[-1] if has_columns else 1
        if inner != b.shape[0]:
            raise InputError("A must have as many columns as B has rows")
        out = np.full(rows * columns, -math.inf, dtype)
        if rows * inner * columns:
            scratch = np.empty(blocking(address(out), inner, columns)[2] + 16, dtype)
            job = np.array((
                number_of(address(a)), number_of(address(b)), number_of(address(out)),
                a.strides[0] // size, a.strides[-1] // size, b.strides[0] // size,
                b.strides[-1] // size, columns, rows, inner, columns, 0, 0, 0,
            ))  # fmt: skip
            is_valid = product(address(job), aligned(address(scratch)))
            keep_alive((a, b, job, scratch))
            if not is_valid:
                raise InputError(_NOT_A_WEIGHT)
        if has_rows and has_columns:
            return out.reshape(rows, columns)
        if has_rows or has_columns:
            return out
        return out[0]

    return multiply


@register_jitable(**_OPTIONS)  # type: ignore[untyped-decorator]
def _is_valid(array: Any) -> bool:
    valid = True
    for entry in array.flat:
        valid &= entry < math.inf
    return valid


def _add(A: Any, B: Any) -> Any:
    dtype = _common_dtype("add", A, B)

    def add(A: Any, B: Any) -> Any:
        if not (_is_valid(A) and _is_valid(B)):
            raise InputError(_NOT_A_WEIGHT)
        return np.maximum(np.asarray(A, dtype), np.asarray(B, dtype))

    return add


def _power_by(matmul: Callable[..., Any]) -> Callable[..., Any]:
    @register_jitable(**_OPTIONS)  # type: ignore[untyped-decorator]
    def by_squaring(base: Any, k: int) -> Any:
        power, bit = base.copy(), 0
        while k >> bit > 1:
            bit += 1
        for place in range(bit - 1, -1, -1):
            power = matmul(power, power)
            if k >> place & 1 and _is_valid(power):
                power = matmul(power, base)
            if not _is_valid(power):
                raise InputError("A to the power k overflows: use a Matrix")
        return power

    def choose(A: Any, k: Any) -> Any:
        dtype = _common_dtype("matrix_power", A)
        if A.ndim != 2 or not isinstance(k, types.Integer):
            raise TypingError(f"matrix_power takes a matrix and an integer, got {A} and {k}")
        largest = float(np.finfo(dtype).max)

        def matrix_power(A: Any, k: Any) -> Any:
            base = np.asarray(A, dtype)
            if base.shape[0] != base.shape[1] or k < 0:
                raise InputError("A must be a square matrix, and k an integer of at least 0")
            if not _is_valid(base):
                raise InputError(_NOT_A_WEIGHT)
            if k == 0:
                identity = np.full(base.shape, -math.inf, dtype)
                for state in range(len(base)):
                    identity[state, state] = 0
                return identity
            power, lightest = by_squaring(base, np.int64(k)), 0.0
            for entry in base.flat:
                lightest = min(lightest, entry) if entry > -math.inf else lightest
            # A weight that overflows downwards would pass for ε. The walks tell the two apart.
            if -lightest * k > largest / 2:
                walks = by_squaring(np.where(base > -math.inf, dtype(0), base), np.int64(k))
                if ((walks > -math.inf) != (power > -math.inf)).any():
                    raise InputError("A to the power k overflows: use a Matrix")
            return power

        return matrix_power

    return choose


def implement(
    matmul: Callable[..., Any], add: Callable[..., Any], matrix_power: Callable[..., Any]
) -> None:
    for function, choose in (matmul, _matmul), (add, _add), (matrix_power, _power_by(matmul)):
        overload(function, jit_options=_OPTIONS, strict=False)(choose)
