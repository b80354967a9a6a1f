"""Other libraries' matrices, tables and graphs, as plain arrays with -inf for ε.

None of those libraries is imported here: if one is not loaded, no value can be of its types.
"""

import math
import numbers
import reprlib
import sys
from decimal import Decimal
from itertools import repeat
from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.frames import from_arrow, from_frame, from_series
from fastmpl._algebra.labels import Labels, Names, as_names
from fastmpl._algebra.scalars import DURATIONS, as_weight
from fastmpl._algebra.widening import scattered
from fastmpl._errors import InputError

MAX_STATES: Final = 20_000
"""The side of the largest square matrix that a compact description is expanded into."""

_LIBRARIES: Final = ("numpy.ma", "pandas", "pyarrow", "polars", "xarray")


class Stored(NamedTuple):
    """The entries that a sparse matrix or a graph holds. `places` has an index array an axis."""

    shape: tuple[int, ...]
    places: tuple[NDArray[Any], ...]
    values: NDArray[Any]
    labels: Labels = None


def stored_entries(value: Any, name: str) -> Stored | None:
    """Those of a SciPy sparse matrix or a NetworkX graph of any size; None for any other type."""
    if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(value):
        return _from_sparse(value, name)
    if (networkx := sys.modules.get("networkx")) and isinstance(value, networkx.Graph):
        return _from_graph(value, name)
    return None


def unwrap(value: Any, name: str) -> tuple[object, Names | None]:
    """The entries and names of the argument `name`; a value of any other type, as it is."""
    masked, pandas, arrow, polars, xarray = map(sys.modules.get, _LIBRARIES)
    if masked and masked.isMaskedArray(value):
        present = ~masked.getmaskarray(value)
        return scattered(value.shape, (present,), np.asarray(value)[present], name), None
    if stored := stored_entries(value, name):
        shape, places, values, labels = stored
        _check_size(shape, name)
        return scattered(shape, places, values, name), Names(labels, labels) if labels else None
    if pandas and isinstance(value, pandas.DataFrame):
        return from_frame(value, name)
    if pandas and isinstance(value, pandas.Series):
        return from_series(value, name)
    if arrow and isinstance(value, arrow.Table | arrow.RecordBatch):
        return from_arrow(value, name)
    if polars and isinstance(value, polars.DataFrame):
        return from_arrow(value.to_arrow(), name)
    if xarray and isinstance(value, xarray.DataArray) and value.ndim in (1, 2):
        return unwrap(value.to_pandas(), name)
    if xarray and isinstance(value, xarray.DataArray) and value.ndim > 2 and value.size:
        parts = [unwrap(part, name) for part in value]
        return np.array([entries for entries, _ in parts]), parts[0][1]
    return value, None


def _check_size(shape: tuple[int, ...], name: str) -> None:
    if math.prod(shape) > MAX_STATES**2:
        raise InputError(
            f"{name} has shape {shape}, past the limit of {MAX_STATES} × {MAX_STATES} entries"
        )


def _from_sparse(sparse: Any, name: str) -> Stored:
    shape = tuple(map(int, sparse.shape))
    if sparse.format == "dia":  # Its conversions drop stored zeros.
        columns = np.broadcast_to(np.arange(sparse.data.shape[1]), sparse.data.shape)
        rows = columns - sparse.offsets[:, None]
        inside = (rows >= 0) & (rows < shape[0]) & (columns < shape[1])
        return Stored(shape, (rows[inside], columns[inside]), sparse.data[inside])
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
    return Stored(shape, places, listed.data)


def _arc_weight(weight: Any, arc: str) -> Any:
    """A weight that can be compared with that of a parallel arc."""
    if weight is None:
        raise InputError(f"{arc} has no 'weight' attribute: set one, as 0 is a weight too")
    if isinstance(weight, (str, Decimal, *DURATIONS)) or (
        isinstance(weight, float) and weight == math.inf
    ):
        try:
            return as_weight(weight)
        except InputError as error:
            raise InputError(f"{arc}: {error}") from None
    is_real = isinstance(weight, numbers.Real) and not isinstance(weight, bool)
    if not (is_real and weight < math.inf):
        raise InputError(f"{arc} must weigh a finite number or -inf, got {reprlib.repr(weight)}")
    return weight


def _from_graph(graph: Any, name: str) -> Stored:
    shape = (len(graph), len(graph))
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
    return Stored(shape, tuple(places), values, as_names(graph, "node", name) or None)
