"""Other libraries' matrices, tables and graphs, as plain arrays with -inf for ε.

None of those libraries is imported here: if one is not loaded, no value can be of its types.
"""

import math
import numbers
import reprlib
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import repeat
from typing import Any, Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.scalars import EPS, parse_weight
from fastmpl._errors import InputError

Labels: TypeAlias = tuple[str, ...] | None

MAX_STATES: Final = 20_000
"""The side of the largest square matrix that a compact description is expanded into."""

_LIBRARIES: Final = ("numpy.ma", "scipy.sparse", "pandas", "networkx")


def unwrap(value: Any, name: str) -> tuple[object, Labels]:
    """The entries and row labels of the argument `name`; a value of any other type, as it is."""
    masked, sparse, pandas, networkx = map(sys.modules.get, _LIBRARIES)
    if masked and masked.isMaskedArray(value):
        present = ~masked.getmaskarray(value)
        return _scattered(value.shape, (present,), np.asarray(value)[present], name), None
    if sparse and sparse.issparse(value):
        return _from_sparse(value, name), None
    if pandas and isinstance(value, pandas.DataFrame):
        return _from_frame(value, name)
    if pandas and isinstance(value, pandas.Series):
        return _from_series(value, name), _unless_positions(_names(value.index, "row", name))
    if networkx and isinstance(value, networkx.Graph):
        return _from_graph(value, name)
    return value, None


def _fits(values: NDArray[Any], dtype: np.dtype[Any]) -> bool:
    """Whether the entries mean the same in a float type. A float32 0.1 does not in float64."""
    if values.dtype.kind not in "iu":
        return bool(values.dtype == dtype)
    limit = 2 ** (np.finfo(dtype).nmant + 1)
    return not values.size or -limit <= int(values.min()) <= int(values.max()) <= limit


def _in_common_type(parts: Sequence[NDArray[Any]], name: str) -> list[NDArray[Any]]:
    """The arrays in one type that holds -inf and changes no entry: a float type, or object."""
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


def _scattered(
    shape: tuple[int, ...], places: tuple[Any, ...], values: NDArray[Any], name: str
) -> NDArray[Any]:
    """The array that holds `values` at `places`, and ε elsewhere."""
    (values,) = _in_common_type([values], name)
    dense = np.full(shape, EPS, dtype=values.dtype)
    dense[places] = values
    return dense


def _check_size(shape: tuple[int, ...], name: str) -> None:
    if math.prod(shape) > MAX_STATES**2:
        raise InputError(
            f"{name} has shape {shape}, past the limit of {MAX_STATES} × {MAX_STATES} entries"
        )


def _from_sparse(sparse: Any, name: str) -> NDArray[Any]:
    shape = tuple(map(int, sparse.shape))
    _check_size(shape, name)
    if sparse.format == "dia":  # Its conversions drop stored zeros.
        columns = np.broadcast_to(np.arange(sparse.data.shape[1]), sparse.data.shape)
        rows = columns - sparse.offsets[:, None]
        inside = (rows >= 0) & (rows < shape[0]) & (columns < shape[1])
        return _scattered(shape, (rows[inside], columns[inside]), sparse.data[inside], name)
    listed = sparse.tocoo()
    places = tuple(listed.coords) if hasattr(listed, "coords") else (listed.row, listed.col)
    flat, counts = np.unique(np.ravel_multi_index(places, shape), return_counts=True)
    if (counts > 1).any():
        # SciPy would add them and max-plus would take the greatest: either could be meant.
        index = np.unravel_index(flat[counts.argmax()], shape)
        axes = zip(("row", "column") if len(shape) == 2 else repeat("index"), index, strict=False)
        where = ", ".join([name, *(f"{axis} {at + 1}" for axis, at in axes)])
        raise InputError(
            f"{where} is stored {counts.max()} times: keep only the greatest if they are "
            "parallel arcs, or call sum_duplicates() to add them"
        )
    return _scattered(shape, places, listed.data, name)


def _names(keys: Iterable[object], what: str, name: str) -> tuple[str, ...]:
    names = tuple(map(str, keys))
    for label, count in Counter(names).most_common(1):
        if count > 1:
            raise InputError(f"{name} has {count} {what}s named {label!r}: names must differ")
    return names


def _unless_positions(names: tuple[str, ...]) -> Labels:
    """None for 0, 1, 2 ..., which pandas supplies where there are no labels."""
    return None if names == tuple(map(str, range(len(names)))) else names


def _from_series(series: Any, name: str) -> NDArray[Any]:
    """pandas.NA is ε, since a nullable integer has no -inf. NaN stays, to be refused."""
    if isinstance(series.dtype, np.dtype) and series.dtype != object:
        return np.asarray(series)
    missing = sys.modules["pandas"].NA
    absent = np.array([entry is missing for entry in series], dtype=np.bool_)
    present = series.array[~absent]
    values = np.asarray(present, dtype=getattr(series.dtype, "numpy_dtype", None))
    return _scattered(absent.shape, (~absent,), values, name)


def _from_frame(frame: Any, name: str) -> tuple[NDArray[Any], Labels]:
    rows, columns = _names(frame.index, "row", name), _names(frame.columns, "column", name)
    if not rows or not columns:
        return np.empty(frame.shape), None
    by_name = dict(zip(columns, (_from_series(s, name) for _, s in frame.items()), strict=True))
    labels = _unless_positions(rows)
    if set(rows) == set(columns):
        columns = rows
    elif len(rows) == len(columns) and labels is None:
        labels = columns
    elif len(rows) == len(columns) and _unless_positions(columns) and set(rows) & set(columns):
        stray = next(column for column in columns if column not in rows)
        raise InputError(
            f"{name} has a column {stray!r} but no such row, though its other labels match: "
            "give the rows and the columns the same labels"
        )
    return np.stack(_in_common_type([by_name[key] for key in columns], name), axis=1), labels


def _arc_weight(weight: Any, arc: str) -> Any:
    """A weight that can be compared with that of a parallel arc."""
    if weight is None:
        raise InputError(f"{arc} has no 'weight' attribute: set one, as 0 is a weight too")
    if isinstance(weight, str | Decimal):
        try:
            return parse_weight(str(weight))
        except InputError as error:
            raise InputError(f"{arc}: {error}") from None
    is_real = isinstance(weight, numbers.Real) and not isinstance(weight, bool | np.timedelta64)
    if not (is_real and weight < math.inf):
        raise InputError(f"{arc} must weigh a finite number or -inf, got {reprlib.repr(weight)}")
    return weight


def _from_graph(graph: Any, name: str) -> tuple[NDArray[Any], Labels]:
    shape = (len(graph), len(graph))
    _check_size(shape, name)
    state = {node: index for index, node in enumerate(graph)}
    heaviest: dict[tuple[int, int], Any] = {}
    for source, target, given in graph.edges(data="weight"):
        weight = _arc_weight(given, f"{name}: the arc {source!r} → {target!r}")
        place = (state[target], state[source])
        for key in (place,) if graph.is_directed() else (place, place[::-1]):
            heaviest[key] = max(weight, heaviest.get(key, weight))
    values = np.fromiter(heaviest.values(), object, len(heaviest))
    if all(isinstance(value, np.float32) for value in values) and len(values):
        values = values.astype(np.float32)
    elif all(
        isinstance(value, float)
        or (isinstance(value, int | np.integer) and -(2**53) < value < 2**53)
        for value in values
    ):
        values = values.astype(np.float64)
    places = np.array(list(heaviest), dtype=np.intp).reshape(-1, 2).T
    return _scattered(shape, tuple(places), values, name), _names(graph, "node", name) or None
