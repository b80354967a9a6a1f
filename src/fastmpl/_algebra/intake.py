"""The one place where input is checked and made exact."""

import math
import numbers
import reprlib
from collections import UserList, deque
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.floats import read_floats
from fastmpl._algebra.interop import unwrap
from fastmpl._algebra.scalars import EPS, Weight, as_count, parse_weight
from fastmpl._errors import InputError
from fastmpl._kernels.integers import FLOAT64_LIMIT

Labels = tuple[str, ...] | None

_INTEGERS = (int, np.integer, np.bool_)
_FLOATS = (float, np.floating)
_NESTED = (list, tuple, deque, UserList)  # NumPy would round their mixed ints and floats.


class HoldsExact:
    """Base of `Matrix`, so that this module can take one without importing it."""

    __slots__ = ("_exact", "_labels")
    _exact: Exact
    _labels: Labels


def position(name: str, index: Sequence[int]) -> str:
    """Name an entry for people, who count from 1: "A, row 2, column 3"."""
    words = ["entry"] if len(index) == 1 else ["matrix"] * (len(index) - 2) + ["row", "column"]
    return ", ".join([name, *(f"{word} {i + 1}" for word, i in zip(words, index, strict=False))])


def as_array(value: object, name: str) -> tuple[NDArray[Any], Labels]:
    """Any array-like as an ndarray of real numbers or of objects, with nothing rounded."""
    labels = None
    if isinstance(value, HoldsExact):
        return value._exact.weights(), value._labels
    if type(value) is not np.ndarray:
        value, labels = unwrap(value, name)
    array = _from_nested(value, name) if isinstance(value, _NESTED) else np.asarray(value)
    if array.dtype.kind in "UT":
        array = array.astype(object)
    if array.dtype.kind not in "biufO":
        raise InputError(f"{name} must hold real numbers, got an array of {array.dtype}")
    return array, labels


def _from_nested(rows: Sequence[Any], name: str) -> NDArray[Any]:
    nested = _listed(rows, name, 0)
    array = np.array(nested, dtype=object)
    kinds = set(map(type, array.flat))
    if list in kinds:
        _refuse_ragged(nested, name)
    floats = {kind for kind in kinds if issubclass(kind, _FLOATS)}
    if not all(issubclass(kind, _INTEGERS) for kind in kinds - floats):
        return array
    # ε is a Python float, and must not widen rows of float32 into other numbers.
    if float in floats and len(floats) > 1:
        floats = {type(entry) for entry in array.flat if entry != EPS} & floats
    dtypes: set[Any] = {np.dtype(kind) for kind in floats} or {np.dtype(np.float64)}
    if len(dtypes) > 1:
        return array
    dtype = dtypes.pop()
    limit = 2 / float(np.finfo(dtype).eps)
    if any(abs(int(entry)) >= limit for entry in array.flat if isinstance(entry, _INTEGERS)):
        return array
    return array.astype(dtype)


def _listed(value: Any, name: str, depth: int) -> Any:
    """Nested sequences as nested lists of their own scalars."""
    if isinstance(value, HoldsExact):
        return value._exact.weights().tolist()
    if not isinstance(value, _NESTED):
        if isinstance(value, str | numbers.Number) or value is None:
            return value
        unwrapped = unwrap(value, name)[0]
        array = np.asarray(unwrapped)
        if array.ndim == 0:
            return array[()]
        value = list(array)
    if depth > 30:
        raise InputError(f"{name} is nested too deeply to be an array")
    if all(type(entry) in (int, float, str) for entry in value):
        return list(value)
    return [_listed(entry, name, depth + 1) for entry in value]


def _refuse_ragged(rows: list[Any], name: str) -> NoReturn:
    def describe(row: Any) -> str:
        if not isinstance(row, list):
            return "is a single number"
        return f"has {len(row)} {'entry' if len(row) == 1 else 'entries'}"

    for i, row in enumerate(rows):
        if describe(row) != describe(rows[0]):
            raise InputError(
                f"{name} is ragged: row {i + 1} {describe(row)}, but row 1 {describe(rows[0])}"
            )
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            if describe(entry) != describe(rows[0][0]):
                raise InputError(
                    f"{name} is ragged: {position(name, (i, j))} {describe(entry)}, "
                    f"but the first {describe(rows[0][0])}"
                )
    raise InputError(f"{name} is ragged: its parts differ in shape")


def check_floats(array: NDArray[Any], name: str) -> None:
    """Refuse NaN and +inf."""
    if array.size and not array.max() < math.inf:
        index = tuple(np.argwhere(~(array < math.inf))[0].tolist())
        found = "NaN" if np.isnan(array[index]) else "+inf"
        raise InputError(
            f"{position(name, index)}: {found} is not a weight: use a finite number, or -inf for ε"
        )


def is_plain(array: NDArray[Any]) -> bool:
    """Whether an array holds only ints and floats, as opposed to Fractions or text."""
    return array.dtype != object or all(isinstance(x, _INTEGERS + _FLOATS) for x in array.flat)


def as_exact(value: object, name: str, max_denominator: int | None = None) -> Exact:
    """Any array-like as exact weights. `name` is what an error calls it."""
    exact = value._exact if isinstance(value, HoldsExact) else _read(as_array(value, name)[0], name)
    if max_denominator is None:
        return exact
    largest = as_count(max_denominator, "max_denominator", 1)
    if exact.denominator <= largest:
        return exact
    weights = exact.weights().ravel().tolist()
    snapped = {w: w if w == EPS else w.limit_denominator(largest) for w in set(weights)}
    return Exact.from_weights([snapped[weight] for weight in weights], exact.shape)


def _read(array: NDArray[Any], name: str) -> Exact:
    if array.dtype.kind == "f":
        check_floats(array, name)
        return read_floats(array)
    if array.dtype != object:
        values = array.ravel()
        wide = array.dtype == np.uint64 and values.max(initial=0) >= FLOAT64_LIMIT
        finite = np.ones(array.shape, dtype=np.bool_)
        return Exact.reduced(finite, values.astype(object if wide else np.int64), 1)
    weights: list[Weight | int] = []
    floats: dict[type, list[int]] = {}
    for flat, entry in enumerate(array.flat):
        if isinstance(entry, _FLOATS) and entry < math.inf:
            floats.setdefault(np.float64 if type(entry) is float else type(entry), []).append(flat)
            weights.append(EPS)
            continue
        try:
            weights.append(_weight(entry))
        except InputError as error:
            index = [int(i) for i in np.unravel_index(flat, array.shape)]
            raise InputError(f"{position(name, index)}: {error}") from None
    for kind, places in floats.items():
        read = read_floats(array.flat[places].astype(kind)).weights()
        for flat, weight in zip(places, read, strict=True):
            weights[flat] = weight
    return Exact.from_weights(weights, array.shape)


def _weight(entry: Any) -> Weight | int:
    if isinstance(entry, _INTEGERS):
        return int(entry)
    if isinstance(entry, numbers.Rational):
        return Fraction(int(entry.numerator), int(entry.denominator))
    if isinstance(entry, (str, Decimal, *_FLOATS)):
        return parse_weight(str(entry))
    raise InputError(f"{reprlib.repr(entry)} is not a real number; ε is -inf")


def as_vector(value: object, name: str, size: int) -> Exact:
    """A vector of `size` finite entries. A single column or row counts as one."""
    vector = as_exact(value, name)
    if vector.shape not in ((size,), (size, 1), (1, size)):
        got = f"{vector.shape[0]}" if len(vector.shape) == 1 else f"shape {vector.shape}"
        raise InputError(f"{name} must have {size} entries, one for each state, got {got}")
    finite = vector.finite.ravel()
    if not finite.all():
        raise InputError(f"{position(name, [int(finite.argmin())])}: must be finite, got ε")
    return Exact(finite, vector.numerators, vector.denominator)
