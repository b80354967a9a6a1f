"""Rows, arrays and frames of places, checked and turned into arcs."""

import numbers
import reprlib
from collections.abc import Mapping, Sequence, Sized
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_exact
from fastmpl._algebra.scalars import Weight, parse_weight
from fastmpl._errors import InputError, warn
from fastmpl._kernels.integers import magnitude, widened
from fastmpl._networks.arcs import Arcs, check_count
from fastmpl._networks.headings import FIELDS, columns_of
from fastmpl._networks.names import Names, as_list, number_transitions

_SHAPE = "(source, target, time, tokens)"


def read_places(places: Any, transitions: Any) -> tuple[Arcs, Names]:
    """The arcs, and the names of the transitions."""
    if isinstance(places, Sized) and getattr(places, "ndim", None) != 0:
        check_count(len(places), "places")
    sources, targets, times, tokens = _columns(places)
    sources, targets, names = number_transitions(sources, targets, transitions)
    exact = _as_times(times)
    numerators, counts = exact.numerators, _as_tokens(tokens)
    return Arcs(len(names), sources, targets, numerators, counts, exact.denominator), names


def _columns(places: Any) -> Sequence[Any]:
    """The four fields, each as an array or a list."""
    if (table := _named_columns(places)) is not None:
        headings, columns = table
        last = columns[-1] if columns else []
        order = _order(headings, isinstance(last, np.ndarray) and last.dtype.kind in "iuf")
        return [columns[at] if at >= 0 else np.ones(len(last), dtype=np.int64) for at in order]
    is_array = isinstance(places, np.ndarray) and not np.ma.is_masked(places)
    if is_array and places.shape[1:] == (len(FIELDS),):
        return list(np.asarray(places).T)
    rows = as_list(places, "places", f"a sequence of {_SHAPE}")
    if not set(map(type, rows)) <= {tuple, list} or set(map(len, rows)) - {len(FIELDS)}:
        rows = [_as_row(place, number) for number, place in enumerate(rows, 1)]
    return [[row[field] for row in rows] for field in range(len(FIELDS))]


def _named_columns(table: Any) -> tuple[tuple[Any, ...], list[Any]] | None:
    """The headings and columns of a pandas, Polars or Arrow table, or of a structured array."""
    if hasattr(table, "itertuples"):
        return tuple(table.columns), [_from_series(series) for _, series in table.items()]
    if hasattr(table, "to_arrow"):
        table = table.to_arrow()
    if hasattr(table, "column_names"):
        columns = [c.to_pylist() if c.null_count else np.asarray(c) for c in table.columns]
        return tuple(table.column_names), columns
    if isinstance(table, np.ndarray) and table.dtype.names and table.ndim == 1:
        return table.dtype.names, [np.asarray(table[name]) for name in table.dtype.names]
    return None


def _from_series(series: Any) -> Any:
    """A column in its own type: widened, a float32 0.1 would be another number."""
    dtype = getattr(series.dtype, "numpy_dtype", series.dtype)
    if getattr(dtype, "categories", None) is not None:
        dtype = dtype.categories.dtype
    if isinstance(dtype, np.dtype) and dtype.kind in "iufm" and not series.hasnans:
        return series.to_numpy(dtype)
    return series.tolist()


@lru_cache(maxsize=16)
def _known_columns(headings: tuple[Any, ...]) -> dict[str, int]:
    return columns_of(headings)


def _order(headings: tuple[Any, ...], ends_in_numbers: bool) -> Sequence[int]:
    """The column of each field; -1 for tokens that have none."""
    known, in_order = _known_columns(headings), range(len(FIELDS))
    if len(known) == len(FIELDS):
        return [known[field] for field in FIELDS]
    if headings in (tuple(in_order), ("f0", "f1", "f2", "f3")):  # What stands in for no names.
        return in_order
    agrees = all(FIELDS.index(field) == column for field, column in known.items())
    if len(headings) == len(FIELDS) and agrees and (ends_in_numbers or len(known) < 3):
        warn(f"the columns {headings} are taken for {_SHAPE}: give them those names")
        return in_order
    return _by_name_alone(headings, "places")


def _by_name_alone(headings: tuple[Any, ...], name: str) -> list[int]:
    known = _known_columns(headings)
    for field in FIELDS[:3]:
        if field not in known:
            raise InputError(
                f"{name} has no {field} among {reprlib.repr(headings)}: "
                "use the names source, target, time and tokens"
            )
    return [known.get(field, -1) for field in FIELDS]


def _as_row(place: Any, number: int) -> Sequence[Any]:
    if isinstance(place, Mapping):
        row = [*place.values(), 1]
        return [row[at] for at in _by_name_alone(tuple(place), f"place {number}")]
    row = as_list(place, f"place {number}", _SHAPE)
    # The fields of a named tuple, or the index of a frame's row.
    headings = tuple(place.keys() if hasattr(place, "keys") else getattr(place, "_fields", ()))
    if _known_columns(headings):
        return [[*row, 1][at] for at in _order(headings, isinstance(row[-1], numbers.Real))]
    if len(row) != len(FIELDS):
        raise InputError(f"place {number} must be {_SHAPE}, got {reprlib.repr(place)}")
    return row


def _as_array(column: Any) -> NDArray[Any]:
    """A list as an array of machine numbers if that changes none of them, or else of objects."""
    if isinstance(column, np.ndarray):
        return column
    kinds = set(map(type, column))
    with suppress(OverflowError):
        if kinds in ({int}, {float}):
            return np.array(column, dtype=np.int64 if int in kinds else np.float64)
    return np.fromiter(column, object, len(column))


def _as_times(times: Any) -> Exact:
    """Read all times together, as the entries of one matrix would be."""
    try:  # A copy, since the caller may go on to change an array.
        exact = as_exact(_as_array(times).copy(), "times")
    except InputError as error:
        raise InputError(str(error).replace("times, entry", "the time of place", 1)) from None
    if not exact.finite.all():
        raise InputError(f"the time of place {exact.finite.argmin() + 1} must be finite, got ε")
    return exact


def _as_tokens(tokens: Any) -> NDArray[Any]:
    given = _as_array(tokens)
    if given.dtype.kind in "iuf":
        with np.errstate(invalid="ignore"):
            counts = given.astype(np.int64)
        if counts.min(initial=0) >= 0 and (given.dtype.kind == "i" or (counts == given).all()):
            return widened(counts, int(counts.max(initial=0)))
    listed = [_as_count(count, number) for number, count in enumerate(given.tolist(), 1)]
    counts = np.array(listed, dtype=object)
    return widened(counts, magnitude(counts))


def _as_count(tokens: Any, number: int) -> int:
    count: Weight | int | None = None
    if isinstance(tokens, numbers.Integral):
        count = int(tokens)
    elif isinstance(tokens, str | numbers.Number):
        with suppress(InputError):
            count = parse_weight(str(tokens))
    if not isinstance(count, int | Fraction) or count.denominator != 1 or count < 0:
        huge = isinstance(count, int) and count.bit_length() > 64  # Python may refuse to print it.
        raise InputError(
            f"the tokens of place {number} must be a whole number, 0 or more, "
            f"got {'a negative one' if huge else reprlib.repr(tokens)}"
        )
    return int(count)
