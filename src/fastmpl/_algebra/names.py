"""The one place where an argument that carries names is matched with a system's states."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from fastmpl._algebra.containers import HoldsExact, unpack
from fastmpl._algebra.labels import Axis, Names, States, count_of, find, is_square, places_of
from fastmpl._errors import InputError, warn

Along = Literal["rows", "columns", "both", "vector"]

_NAMELESS = frozenset({np.ndarray, type(None), int, float})


def by_name(
    value: Any,
    states: States,
    name: str,
    along: Along = "rows",
    *,
    missing: object = None,
    quiet: bool = False,
) -> Any:
    """The argument `name`, with one axis put in the order of `states`.

    A Matrix gives a Matrix, a mapping a list, and any other container an array with nothing
    rounded. What has no names keeps its order. Shapes are left for the caller to check.

    Parameters
    ----------
    along
        "both" is the rows, and the columns too if they have the rows' names. "vector" is the long
        side of a vector, a single row or a single column.
    missing
        The value of a state that a mapping leaves out. With None that is refused.
    quiet
        The states are those of another operand, which need have no names: give no warning then.
    """
    if type(value) in _NAMELESS:
        return value
    if isinstance(value, Mapping):
        return _from_mapping(value, states, name, missing)
    value, names = opened(value, name)
    return value if names is None else _along(value, names, states, name, along, quiet)[0]


def by_both_names(value: Any, sides: tuple[States, ...], name: str) -> Any:
    """`by_name` for what is broadcast against an array with these `sides_of`."""
    if type(value) in _NAMELESS or not sides:
        return value
    if isinstance(value, Mapping):
        return _from_mapping(value, sides[-1], name, None)
    value, names = opened(value, name)
    if names is None:
        return value
    if len(sides) == 2 and len(value.shape) > 1:
        value, names = _along(value, names, sides[0], name, "both", True)
    return _along(value, names, sides[-1], name, "columns", True)[0]


def opened(value: Any, name: str) -> tuple[Any, Names | None]:
    """A Matrix as it is and any other container as an array, with its names."""
    return (value, value._names()) if isinstance(value, HoldsExact) else unpack(value, name)


def sides_of(value: Any, name: str) -> tuple[States, ...]:
    """The states of a container's rows and of its columns, as far as it has those."""
    value, names = opened(value, name)
    return (names or Names()).sides(value.shape) if value.shape else ()


def _along(
    value: Any, names: Names, states: States, name: str, along: Along, quiet: bool
) -> tuple[Any, Names]:
    shape = value.shape
    if along == "vector":
        along = "columns" if _is_row(names, shape, states) else "rows"
    own, other = names[::-1] if along == "columns" and len(shape) > 1 else names
    if not isinstance(own, tuple):
        own = _implied(own, other if is_square(shape) else None, states)
    # Between operands a lone name is a mere title, and a labelled system lends its order.
    if own is None or (quiet and (len(own) == 1 or (own == other and isinstance(states, int)))):
        return value, names
    order = _order(own, states, name, quiet)
    if order is None or order == sorted(order):
        return value, names
    if along == "both" and is_square(shape) and not isinstance(other, tuple):
        raise InputError(
            f"{name} has its rows in another order, and nothing says whether its columns follow "
            "them: name the columns too"
        )
    moves_columns = len(shape) > 1 and (along == "columns" or (along == "both" and own == other))
    moves_rows = along != "columns" or len(shape) == 1
    moved = tuple(own[place] for place in order)
    names = Names(moved if moves_rows else names.rows, moved if moves_columns else names.columns)

    def move(entries: Any) -> Any:
        entries = entries.take(order, -min(2, len(shape))) if moves_rows else entries
        return entries.take(order, -1) if moves_columns else entries

    return value._moved(move, names) if isinstance(value, HoldsExact) else move(value), names


def _is_row(names: Names, shape: tuple[int, ...], states: States) -> bool:
    if shape != (1, 1):
        return len(shape) == 2 and shape[0] == 1
    return isinstance(names.columns, tuple) and find(names.columns, states) == [0]


def _implied(own: Axis, other: Axis, states: States) -> tuple[str, ...] | None:
    """Names for an axis that has none: the other side's, or its numbers, if they are the states."""
    if not isinstance(states, int):
        for candidate in (other if isinstance(other, tuple) else None, own):
            if candidate and set(map(str, candidate)) == set(states):
                return tuple(map(str, candidate))
    return None


def _order(own: tuple[str, ...], states: States, name: str, quiet: bool) -> list[int] | None:
    """Where each state stands among `own`; None if nothing is to be moved."""
    if own == states or len(own) != count_of(states):
        return None
    if isinstance(states, int) and None in find(own, states):
        if not quiet:
            warn(
                f"{name} has names, such as {own[0]!r}, but the states have none to match them "
                "with, so it is taken in its own order: label the matrix, or pass plain numbers"
            )
        return None
    places = _distinct_places(own, states, name)
    return sorted(range(len(own)), key=places.__getitem__)


def _distinct_places(keys: tuple[object, ...], states: States, name: str) -> list[int]:
    places = places_of(keys, states, name)
    seen: dict[int, object] = {}
    for key, place in zip(keys, places, strict=True):
        if place in seen:
            raise InputError(f"{name} names one state twice, as {seen[place]!r} and as {key!r}")
        seen[place] = key
    return places


def _from_mapping(given: Mapping[Any, Any], states: States, name: str, missing: object) -> Any:
    values = dict(zip(_distinct_places(tuple(given), states, name), given.values(), strict=True))
    size = count_of(states)
    if missing is None and len(values) < size:
        absent = next(place for place in range(size) if place not in values)
        label = f"x{absent + 1}" if isinstance(states, int) else states[absent]
        raise InputError(f"{name} gives no value for {label!r}")
    return [values.get(place, missing) for place in range(size)]
