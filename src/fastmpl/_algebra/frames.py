"""Tables with named columns, as plain arrays with -inf for ε."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.labels import Axis, Names, as_names
from fastmpl._algebra.scalars import EPS
from fastmpl._algebra.widening import in_common_type, scattered
from fastmpl._errors import InputError


def from_series(series: Any, name: str) -> tuple[NDArray[Any], Names]:
    return _column(series, name), Names(_axis(as_names(series.index, "row", name)))


def _axis(names: tuple[str, ...]) -> Axis:
    numbers = range(len(names))
    return numbers if names == tuple(map(str, numbers)) else names


def _column(series: Any, name: str) -> NDArray[Any]:
    """pandas.NA is ε, since a nullable integer has no -inf. NaN stays, to be refused."""
    if isinstance(series.dtype, np.dtype) and series.dtype != object:
        return np.asarray(series)
    pandas = sys.modules["pandas"]
    if isinstance(series.dtype, pandas.SparseDtype):
        return _sparse_column(series.array, name)
    absent = np.array([entry is pandas.NA for entry in series], dtype=np.bool_)
    present = series.array[~absent]
    values = np.asarray(present, dtype=getattr(series.dtype, "numpy_dtype", None))
    return scattered(absent.shape, (~absent,), values, name)


def _sparse_column(column: Any, name: str) -> NDArray[Any]:
    fill = column.fill_value
    if column.sp_index.ngaps and not (sys.modules["pandas"].isna(fill) or fill == EPS):
        raise InputError(
            f"{name} is sparse, and its absent entries could be ε or arcs of weight {fill}: "
            "pass its .sparse.to_coo() for ε, or its .sparse.to_dense() for arcs"
        )
    return scattered(column.shape, (column.sp_index.indices,), column.sp_values, name)


def from_frame(frame: Any, name: str) -> tuple[NDArray[Any], Names | None]:
    """A pandas frame. Columns that have the names of the rows are put in their order."""
    rows, columns = as_names(frame.index, "row", name), as_names(frame.columns, "column", name)
    if not rows or not columns:
        return np.empty(frame.shape), None
    parts = dict(zip(columns, (_column(s, name) for _, s in frame.items()), strict=True))
    if set(rows) == set(columns):
        columns = rows
        names = Names(_axis(rows), _axis(rows))
    else:
        names = Names(_side(frame.index, rows, columns), _side(frame.columns, columns, rows))
        named = all(isinstance(axis, tuple) for axis in names)
        if named and len(rows) == len(columns) and set(rows) & set(columns):
            raise stray_column(rows, columns, name)
    return np.stack(in_common_type([parts[key] for key in columns], name), axis=1), names


def _side(index: Any, own: tuple[str, ...], other: tuple[str, ...]) -> Axis:
    """0, 1, 2 … are names if somebody chose them, as a pivot does, and the other side has such."""
    chosen = index.name is not None or not isinstance(index, sys.modules["pandas"].RangeIndex)
    numbered = all(key.lstrip("-").isdecimal() for key in other)
    return own if chosen and numbered and len(own) == len(other) else _axis(own)


def stray_column(rows: tuple[str, ...], columns: tuple[str, ...], name: str) -> InputError:
    stray = next(column for column in columns if column not in rows)
    return InputError(
        f"{name} has a column {stray!r} but no such row: give the rows and the columns the same "
        "labels, as reindex(index=states, columns=states, fill_value=EPS) does"
    )


def from_arrow(table: Any, name: str) -> tuple[NDArray[Any], Names | None]:
    """A PyArrow table. A null is ε, as pandas.NA is."""
    columns = as_names(table.column_names, "column", name)
    if not columns:
        return np.empty(table.shape), None
    parts = [
        scattered((len(part),), (np.asarray(part.is_valid()),), np.asarray(part.drop_null()), name)
        for part in table.columns
    ]
    return np.stack(in_common_type(parts, name), axis=1), Names(None, _axis(columns))
