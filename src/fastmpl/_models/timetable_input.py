"""The arguments of a timetable, checked and made exact."""

from __future__ import annotations

import reprlib
from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_exact
from fastmpl._errors import InputError
from fastmpl._models.schedule import Schedule, schedule_of
from fastmpl._networks.headings import columns_of
from fastmpl._networks.names import Names, as_list
from fastmpl._networks.places import read_places

_SHAPE = "(source, target, least time)"
_WORDING = {
    "(source, target, time, tokens)": _SHAPE,
    "is not in transitions": "has no time in times",
    "places": "activities",
    "place ": "activity ",
    "transitions": "times",
    "a transition": "an event",
}


def read_schedule(
    activities: Any, times: Any, period: object
) -> tuple[Schedule, Names, list[Hashable]]:
    """The schedule, the names of its events, and the keys that the caller knows them by."""
    events, clock = by_event(times, "times", "time")
    if not events:
        raise InputError("times is empty: a timetable needs at least one event")
    places, has_tokens = _as_places(activities)
    try:
        arcs, names = read_places(places, events)
    except InputError as error:
        message = str(error)
        for theirs, ours in _WORDING.items():
            message = message.replace(theirs, ours)
        raise InputError(message) from None

    def refusal(at: int, cause: str) -> InputError:
        source, target = events[arcs.sources[at]], events[arcs.targets[at]]
        return InputError(f"activity {at + 1}, from {source!r} to {target!r}: {cause}")

    least = Exact(np.ones(len(arcs.times), np.bool_), arcs.times, arcs.denominator)
    ends, tokens = (arcs.sources, arcs.targets), np.where(has_tokens, arcs.tokens, -1)
    return schedule_of(*ends, least, clock, as_period(period), refusal, tokens), names, events


def as_period(period: object, name: str = "period") -> Fraction:
    try:
        value = as_exact([period], name).weights()[0]
    except InputError:
        value = None
    if not isinstance(value, Fraction) or value <= 0:
        raise InputError(f"{name} must be a number above 0, got {reprlib.repr(period)}")
    return value


def by_event(values: Any, name: str, what: str) -> tuple[list[Hashable], Exact]:
    """The keys and the finite numbers of a mapping or a pandas Series."""
    if not hasattr(values, "keys") or getattr(values, "ndim", 1) != 1:
        raise InputError(f"{name} must map each event to its {what}, got {reprlib.repr(values)}")
    events = list(values.keys())
    numbers = list(values.values()) if isinstance(values, Mapping) else values.to_numpy()
    try:
        exact = as_exact(numbers, name)
        if exact.shape == (len(events),) and exact.finite.all():
            return events, exact
    except InputError:
        pass
    for event, number in zip(events, numbers, strict=True):
        try:
            if as_exact([number], name).finite.tolist() != [True]:
                raise InputError
        except InputError:
            cause = f"the {what} of {event!r} must be a finite number, got {reprlib.repr(number)}"
            raise InputError(cause) from None
    raise InputError(f"{name} must hold numbers")


def _as_places(activities: Any) -> tuple[Any, NDArray[np.bool_]]:
    """The activities in a form that an event graph takes, and which of them came with tokens."""
    headings = getattr(activities, "columns", None)
    if headings is not None and "source" in columns_of(headings):
        return activities, np.array("tokens" in columns_of(headings))
    if headings is not None:
        activities = activities.itertuples(index=False, name=None)
    elif isinstance(activities, np.ndarray) and activities.shape[1:] == (3,):
        return np.insert(activities, 3, 1, axis=1), np.array(False)
    rows, given = as_list(activities, "activities", f"a sequence of {_SHAPE}"), []
    for at, row in enumerate(rows):
        names = tuple(row) if isinstance(row, Mapping) else getattr(row, "_fields", ())
        if names and "source" in (known := columns_of(names)):
            given.append("tokens" in known)
        else:
            cells = as_list(row, f"activity {at + 1}", _SHAPE)
            given.append(len(cells) != 3)
            rows[at] = cells if given[-1] else [*cells, 1]
    return rows, np.array(given, dtype=np.bool_)
