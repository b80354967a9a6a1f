"""Any container as one array, with its names and with nothing rounded."""

import numbers
from collections import UserList, deque
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.interop import unwrap
from fastmpl._algebra.labels import Labels, Names, is_square
from fastmpl._algebra.scalars import EPS, position
from fastmpl._algebra.widening import in_minutes
from fastmpl._errors import InputError
from fastmpl._kernels._native import doubles_of_lists

_NESTED = (list, tuple, deque, UserList)  # NumPy would round their mixed ints and floats.
_DEEPEST = 30


class HoldsExact:
    """Base of `Matrix`, so that the modules below it can take one without importing it."""

    __slots__ = ("_exact", "_labels", "_table_names")
    _exact: Exact
    _labels: Labels
    _table_names: Names | None  # Those of the table that it was made from, if they say more.

    def _names(self) -> Names | None:
        if self._table_names or not self._labels:
            return self._table_names
        return Names(self._labels, self._labels if is_square(self._exact.shape) else None)

    def _moved(self, move: Callable[[NDArray[Any]], NDArray[Any]], names: Names) -> Self:
        raise NotImplementedError


def unpack(value: object, name: str) -> tuple[NDArray[Any], Names | None]:
    """The argument `name` as an array of real numbers or of objects, and its names."""
    names = None
    if type(value) is np.ndarray:
        array = value
    elif isinstance(value, _NESTED):
        if (plain := doubles_of_lists(value)) is not None:
            return plain, None
        array, names = _from_nested(value, name)
        return array, Names(value._fields) if array.ndim == 1 and hasattr(
            value, "_fields"
        ) else names
    elif isinstance(value, HoldsExact):
        return value._exact.weights(), value._names()
    else:
        value, names = unwrap(value, name)
        array = np.asarray(value)
    kind = array.dtype.kind
    if kind in "fiubO":
        return array, names
    if kind not in "mUT":
        raise InputError(f"{name} must hold real numbers, got an array of {array.dtype}")
    return in_minutes(array, name) if kind == "m" else array.astype(object), names


def _from_nested(rows: Sequence[Any], name: str) -> tuple[NDArray[Any], Names | None]:
    if set(map(type, rows)) == {np.ndarray}:
        forms = {(part.dtype, part.shape) for part in rows}
        if len(forms) == 1 and rows[0].dtype.kind in "fiu":
            return np.array(rows), None
    parts = _NamedParts(name)
    nested = parts.listed(rows, 0)
    array = np.array(nested, dtype=object)
    kinds = set(map(type, array.flat))
    if list in kinds:
        _refuse_ragged(nested, name)
    return _narrowed(array, kinds), parts.names


def _narrowed(array: NDArray[Any], kinds: set[type]) -> NDArray[Any]:
    """An array of objects in a float type, if there is one in which each means the same."""
    floats = {kind for kind in kinds if issubclass(kind, float | np.floating)}
    if not all(map(is_integer_type, kinds - floats)):
        return array
    # ε is a Python float, and must not widen rows of float32 into other numbers.
    if float in floats and len(floats) > 1:
        floats = {type(entry) for entry in array.flat if entry != EPS} & floats
    dtypes: set[Any] = {np.dtype(kind) for kind in floats} or {np.dtype(np.float64)}
    if len(dtypes) > 1:
        return array
    dtype = dtypes.pop()
    limit = 2 / float(np.finfo(dtype).eps)
    if any(abs(int(entry)) >= limit for entry in array.flat if isinstance(entry, int | np.integer)):
        return array
    return array.astype(dtype)


def is_integer_type(kind: type) -> bool:
    """NumPy counts a timedelta as an integer, whatever its unit."""
    return kind is not np.timedelta64 and issubclass(kind, int | np.integer | np.bool_)


class _NamedParts:
    """Turns nested containers into lists. Those with names are put in the order of the first."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.names: Names | None = None
        self._unrelated = False

    def listed(self, value: Any, depth: int) -> Any:
        if isinstance(value, str | numbers.Number) or value is None:
            return value
        if isinstance(value, Mapping):
            raise InputError(f"{self.name} holds a mapping: give lists, or a pandas frame")
        if not isinstance(value, _NESTED):
            array, names = unpack(value, self.name)
            if array.ndim == 0:
                return array[()]
            value = list(array if names is None else self._in_order(array, names))
        if depth > _DEEPEST:
            raise InputError(f"{self.name} is nested too deeply to be an array")
        if all(type(entry) in (int, float, str) for entry in value):
            return list(value)
        return [self.listed(entry, depth + 1) for entry in value]

    def _in_order(self, array: NDArray[Any], names: Names) -> NDArray[Any]:
        own = Names(names.labels(array.shape), names.column_labels(array.shape))
        own = Names(None, own.rows) if array.ndim == 1 else own
        if self._unrelated or not any(own):
            return array
        self.names = self.names or own
        pairs = [(-2, own.rows, self.names.rows), (-1, own.columns, self.names.columns)]
        if any(set(given or ()) != set(first or ()) for _, given, first in pairs):
            if array.ndim == 1:
                raise InputError(f"the rows of {self.name} have different names for their entries")
            self.names, self._unrelated = None, True  # A stack may hold different systems.
            return array
        for axis, given, first in pairs:
            if given and first and given != first:
                places = {label: place for place, label in enumerate(given)}
                array = array.take([places[label] for label in first], axis)
        return array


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
