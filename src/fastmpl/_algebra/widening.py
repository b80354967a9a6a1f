"""Changes of an array's type that change no entry, or else say so."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from fastmpl._algebra.scalars import EPS, as_minutes, position
from fastmpl._errors import InputError, warn


def in_minutes(spans: NDArray[Any], name: str) -> NDArray[Any]:
    """An array of timedeltas as Fractions."""
    distinct, firsts, places = np.unique(spans, return_index=True, return_inverse=True)
    minutes = np.empty(len(distinct), dtype=object)
    for at, span in enumerate(distinct):
        try:
            minutes[at] = as_minutes(span)
        except InputError as error:
            index = [int(i) for i in np.unravel_index(firsts[at], spans.shape)]
            raise InputError(f"{position(name, index)}: {error}") from None
    return minutes[places.ravel()].reshape(spans.shape)


def _fits(values: NDArray[Any], dtype: np.dtype[Any]) -> bool:
    """Whether the entries mean the same in a float type. A float32 0.1 does not in float64."""
    if values.dtype.kind not in "iu":
        return bool(values.dtype == dtype)
    limit = 2 ** (np.finfo(dtype).nmant + 1)
    return not values.size or -limit <= int(values.min()) <= int(values.max()) <= limit


def in_common_type(parts: Sequence[NDArray[Any]], name: str) -> list[NDArray[Any]]:
    """The arrays in one type that holds -inf and changes no entry: a float type, or object."""
    parts = [in_minutes(part, name) if part.dtype.kind == "m" else part for part in parts]
    for part in parts:
        if part.dtype.kind not in "biufOUT":
            raise InputError(f"{name} must hold real numbers, got dtype {part.dtype}")
    floats = [part.dtype for part in parts if part.dtype.kind == "f"]
    for dtype in (*floats[:1], np.dtype(np.float64)):
        if all(_fits(part, dtype) for part in parts):
            return [part.astype(dtype) for part in parts]
    return [
        np.fromiter(part.flat, object, part.size).reshape(part.shape)
        if part.dtype.kind == "f"  # astype would turn a float32 into a Python float.
        else part.astype(object)
        for part in parts
    ]


def scattered(
    shape: tuple[int, ...], places: tuple[Any, ...], values: NDArray[Any], name: str
) -> NDArray[Any]:
    """The array that holds `values` at `places`, and ε elsewhere."""
    (values,) = in_common_type([values], name)
    dense = np.full(shape, EPS, dtype=values.dtype)
    dense[places] = values
    return dense


def as_floats(array: NDArray[Any], dtype: type[np.floating[Any]], name: str) -> NDArray[Any]:
    """Plain numbers as an aligned array of this type, for arithmetic in floats."""
    if array.dtype == dtype and array.flags.aligned:
        return array
    try:
        with np.errstate(over="raise"):
            floats = array.astype(dtype)
    except (OverflowError, FloatingPointError):
        raise InputError(
            f"an entry of {name} is too large for {dtype.__name__}: use a Matrix"
        ) from None
    warn_if_rounded(array, dtype, name)
    return floats


def warn_if_rounded(array: NDArray[Any], dtype: DTypeLike, name: str) -> None:
    """Warn of entries with more digits than the float type in which they are to be computed."""
    target: np.dtype[Any] = np.dtype(dtype)
    kind, bits = array.dtype.kind, np.finfo(target).nmant + 1
    if kind == "f":
        is_wider = array.itemsize > 8
        loses = is_wider and not np.array_equal(array, array.astype(target), equal_nan=True)
    elif kind == "O":
        whole = [abs(int(entry)) for entry in array.flat if isinstance(entry, int | np.integer)]
        loses = max(whole, default=0) > 2**bits
    else:
        loses = kind != "b" and not _fits(array, target)
    if loses:
        warn(
            f"{name} holds numbers with more than the {bits} bits of {target}, so the result is "
            "rounded: pass a fastmpl.Matrix for an exact one"
        )
