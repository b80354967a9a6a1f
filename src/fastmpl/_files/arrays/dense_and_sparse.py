"""From the dense and sparse arrays of a file to exact weights."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_exact
from fastmpl._algebra.scalars import not_a_weight
from fastmpl._files.faults import Fault
from fastmpl._files.limits import check_shape
from fastmpl._files.options import Contents
from fastmpl._files.text.decimals import common_denominator


def check_dimensions(shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        advice = ": `fastmpl sweep` takes a stack saved as .npy" if len(shape) == 3 else ""
        raise Fault(f"a matrix has 2 dimensions, and this array has the shape {shape}{advice}")
    check_shape(*shape)


def dense(array: NDArray[Any]) -> Exact:
    return as_exact(array.astype(array.dtype.newbyteorder("="), copy=False), "the matrix")


def sparse(
    values: NDArray[Any], rows: NDArray[Any], columns: NDArray[Any], shape: tuple[int, ...]
) -> Exact:
    """An absent entry is ε, and a stored zero is a weight."""
    if not len(values) == len(rows) == len(columns) or values.dtype.kind not in "fiu":
        raise Fault("the sparse matrix is damaged, or does not hold real numbers")
    for index in np.flatnonzero(np.isnan(values) | (values == np.inf))[:1]:
        entry = f"row {rows[index] + 1}, column {columns[index] + 1}"
        raise Fault(not_a_weight(f"{values[index]} in {entry}", is_nan=np.isnan(values[index])))
    stored = dense(values) if len(values) else Exact.from_weights([], (0,))
    return scatter(stored, rows, columns, shape, lambda _, cause: Fault(cause))


def expand(pointers: NDArray[Any], lines: int, stored: int) -> NDArray[np.intp]:
    """The row or column of each entry of a compressed sparse matrix."""
    counts: NDArray[Any] = np.diff(pointers.astype(np.int64))
    if len(counts) != lines or pointers[0] != 0 or (counts < 0).any() or pointers[-1] > stored:
        raise Fault("the sparse matrix is damaged")
    return np.repeat(np.arange(lines), counts)


def scatter(
    values: Exact,
    rows: NDArray[Any],
    columns: NDArray[Any],
    shape: tuple[int, ...],
    locate: Callable[[int, str], Fault],
) -> Exact:
    """Put each value at its row and column, counted from 0, in a matrix that is all ε."""
    rows, columns = rows.astype(np.int64), columns.astype(np.int64)

    def entry(index: int) -> str:
        return f"row {rows[index] + 1}, column {columns[index] + 1}"

    outside = (rows < 0) | (rows >= shape[0]) | (columns < 0) | (columns >= shape[1])
    for index in np.flatnonzero(outside)[:1].tolist():
        raise locate(index, f"{entry(index)} is outside the {shape[0]} × {shape[1]} matrix")
    flat = rows * shape[1] + columns
    order = np.argsort(flat, kind="stable")
    for index in order[1:][np.diff(flat[order]) == 0][:1].tolist():
        raise locate(index, f"{entry(index)} is given twice, and tools differ on what that means")
    finite = np.zeros(shape, dtype=np.bool_)
    finite.reshape(-1)[flat[values.finite]] = True
    numerators = values.numerators[np.argsort(flat[values.finite], kind="stable")]
    return Exact(finite, numerators, values.denominator)


def overwritten(matrix: Exact, values: Exact, rows: NDArray[Any], columns: NDArray[Any]) -> Exact:
    """A matrix with new values, ε among them, at these rows and columns."""
    denominator = common_denominator([matrix.denominator, values.denominator])
    old, new = np.flatnonzero(matrix.finite), rows * matrix.shape[1] + columns
    kept = ~np.isin(old, new)
    order = np.argsort(np.r_[old[kept], new[values.finite]], kind="stable")
    numerators = np.concatenate([matrix.over(denominator)[kept], values.over(denominator)])
    finite = matrix.finite.copy()
    finite[rows, columns] = values.finite
    return Exact.reduced(finite, numerators[order], denominator)


def storable(contents: Contents) -> Iterator[NDArray[Any]]:
    """Floats, and then integers, which hold more digits but no ε."""
    weights = contents.weights
    with contextlib.suppress(OverflowError):
        yield weights.floats()
    if weights.denominator == 1 and weights.finite.all() and weights.numerators.dtype != object:
        yield weights.numerators.reshape(weights.shape)
