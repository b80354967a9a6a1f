"""The checks on the places and transitions of an event graph."""

import numbers
import reprlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_exact
from fastmpl._algebra.interop import MAX_STATES
from fastmpl._algebra.scalars import Weight, parse_weight
from fastmpl._errors import InputError


class Place(NamedTuple):
    source: int
    target: int
    time: int  # Times the graph's common denominator.
    tokens: int


def read_places(places: Any, transitions: Any) -> tuple[list[Place], list[str], int]:
    """The places, the names of the transitions, and the common denominator of the times."""
    if hasattr(places, "itertuples"):  # A pandas frame.
        places = map(_in_field_order, places.to_dict("records"))
    listed = _as_list(places, "places", "a sequence of (source, target, time, tokens)")
    rows = [_as_row(place, number) for number, place in enumerate(listed, 1)]
    index = _number_transitions(rows, transitions)
    times = _as_times([time for _, _, time, _ in rows])
    checked = [
        Place(index[source], index[target], time, _as_tokens(tokens, number))
        for number, ((source, target, _, tokens), time) in enumerate(
            zip(rows, times.numerators.tolist(), strict=True), 1
        )
    ]
    return checked, [_name(transition) for transition in index], times.denominator


def _in_field_order(record: Mapping[Any, Any]) -> list[Any]:
    named = set(record) == set(Place._fields)
    return [record[field] for field in Place._fields] if named else list(record.values())


def _as_list(value: Any, name: str, kind: str) -> list[Any]:
    if isinstance(value, str | bytes | Mapping | set | frozenset) or not isinstance(
        value, Iterable
    ):
        raise InputError(f"{name} must be {kind}, got {reprlib.repr(value)}")
    return list(value)


def _as_row(place: Any, number: int) -> list[Any]:
    if isinstance(place, Mapping) and set(place) == set(Place._fields):
        place = _in_field_order(place)
    row = _as_list(place, f"place {number}", "(source, target, time, tokens)")
    if len(row) != len(Place._fields):
        raise InputError(
            f"place {number} must be (source, target, time, tokens), got {reprlib.repr(place)}"
        )
    for end in row[:2]:
        _check_transition(end, f"place {number}")
    return row


def _check_transition(transition: Any, where: str) -> None:
    try:
        usable = hash(transition) is not None and bool(transition == transition)
    except TypeError:
        usable = False
    if transition is None or not usable:
        raise InputError(f"{where}: {reprlib.repr(transition)} cannot name a transition")


def _name(transition: Any) -> str:
    """A table of floats numbers its transitions 1.0, 2.0 ...; they are called 1, 2 ..."""
    whole = isinstance(transition, float | np.floating) and transition.is_integer()
    return str(int(transition) if whole else transition)


def _number_transitions(rows: list[list[Any]], transitions: Any) -> dict[Any, int]:
    if transitions is None:
        transitions = dict.fromkeys(end for row in rows for end in row[:2]).keys()
    index: dict[Any, int] = {}
    for transition in _as_list(transitions, "transitions", "a sequence of names"):
        _check_transition(transition, "transitions")
        if transition in index:
            raise InputError(f"transitions names {transition!r} twice")
        index[transition] = len(index)
    if not index:
        raise InputError("places is empty: an event graph needs at least one transition")
    for number, row in enumerate(rows, 1):
        for end in row[:2]:
            if end not in index:
                raise InputError(f"place {number}: {reprlib.repr(end)} is not in transitions")
    return index


def _as_times(times: list[Any]) -> Exact:
    """Read all times together, as the entries of one matrix would be."""
    try:
        exact = as_exact(np.fromiter(times, object, len(times)), "times")
    except InputError as error:
        raise InputError(str(error).replace("times, entry", "the time of place", 1)) from None
    if not exact.finite.all():
        raise InputError(f"the time of place {exact.finite.argmin() + 1} must be finite, got ε")
    return exact


def _as_tokens(tokens: Any, number: int) -> int:
    count: Weight | int | None = None
    if isinstance(tokens, numbers.Integral):
        count = int(tokens)
    elif isinstance(tokens, str | numbers.Number):
        with suppress(InputError):
            count = parse_weight(str(tokens))
    if (
        not isinstance(count, int | Fraction)
        or count.denominator != 1
        or not 0 <= count <= MAX_STATES
    ):
        huge = isinstance(count, int) and count.bit_length() > 64  # Python may refuse to print it.
        raise InputError(
            f"the tokens of place {number} must be a whole number from 0 to the limit of "
            f"{MAX_STATES}, got {'one of over 64 bits' if huge else reprlib.repr(tokens)}"
        )
    return int(count)
