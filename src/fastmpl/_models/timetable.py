"""Periodic timetables: buffers, stability margin, recovery times and the spread of delays."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.accepted import WeightLike
from fastmpl._algebra.scalars import as_count
from fastmpl._clock import LimitReached, time_limit
from fastmpl._errors import InputError
from fastmpl._models.delays import Propagation, spread
from fastmpl._models.schedule import Schedule
from fastmpl._models.timetable_input import by_event, read_schedule
from fastmpl._networks.graph import EventGraph, graph_from_arrays
from fastmpl._networks.names import Names, name_of
from fastmpl._networks.paths import least_paths
from fastmpl._spectrum.network import network_of


class Timetable:
    """Events that recur with a period, and the activities that must lie between them.

    Parameters
    ----------
    activities
        ``(source, target, least time)`` for each one, or a frame or dicts with such headings. The
        target is then its first occurrence that leaves the least time. To choose a later one, add
        the tokens: the number of periods from the source's to the target's.
    times
        When each event takes place in the first period.
    period
        After how long each event takes place again.

    References
    ----------
    R. Goverde, "Railway timetable stability analysis using max-plus system theory" (2007).
    """

    _schedule: Schedule
    _graph: EventGraph
    _keys: Sequence[Hashable] | None

    def __init__(
        self, activities: Iterable[Any], times: Mapping[Any, WeightLike], period: WeightLike
    ) -> None:
        self._fill(*read_schedule(activities, times, period))

    def _fill(self, schedule: Schedule, names: Names, keys: Sequence[Hashable] | None) -> None:
        ends, least = (schedule.sources, schedule.targets), schedule.exact(schedule.least)
        self._graph = graph_from_arrays(*ends, least, schedule.tokens, names)
        self._schedule, self._keys = schedule, keys

    @property
    def graph(self) -> EventGraph:
        """A place for each activity, in order. Its eigenvalue is the least cycle time."""
        return self._graph

    @property
    def period(self) -> Fraction:
        """After how long each event takes place again."""
        return self._schedule.number(self._schedule.period)

    @property
    def times(self) -> Mapping[Hashable, Fraction]:
        """When each event takes place in the first period."""
        return MappingProxyType(self._times)

    @cached_property
    def buffers(self) -> tuple[Fraction, ...]:
        """For each place of `graph`, the time that the timetable gives it beyond its least."""
        return tuple(self._numbers(self._schedule.buffers))

    @property
    def margin(self) -> Fraction | float:
        """The most that can be added to every least time at once: the least mean buffer of a cycle.

        The timetable is stable if it is above 0. It is infinite if there is no cycle.
        """
        rate = network_of(self._buffer_graph).eigenvalue
        return -rate if isinstance(rate, Fraction) else math.inf

    def recovery(self, event: Hashable) -> dict[Hashable, Fraction]:
        """For each event that this one can reach, the greatest delay that leaves it on time.

        That is the least total buffer of a path of one or more activities. So the event itself
        is there if it is on a cycle.
        """
        schedule = self._schedule
        first = np.flatnonzero(schedule.sources == self._index(event))
        totals = least_paths(
            len(schedule.times), schedule.sources, schedule.targets, schedule.buffers,
            seeds=schedule.targets[first], offsets=schedule.buffers[first],
        )  # fmt: skip
        reached = np.flatnonzero(totals >= 0)
        events = map(self._events.__getitem__, reached.tolist())
        return dict(zip(events, self._numbers(totals[reached]), strict=True))

    def propagate(
        self,
        delays: Mapping[Any, WeightLike],
        *,
        max_periods: int = 10_000,
        timeout: float | None = None,
    ) -> Propagation:
        """Follow delays of events in the first period until they end, or prove that they never do.

        No event takes place before its time, and each waits for all activities that lead to it.
        Past `max_periods` periods or `timeout` seconds, the result has the periods so far.
        """
        events, amounts = by_event(delays, "delays", "delay")
        first: dict[int, Fraction] = {}
        for event, delay in zip(events, amounts.weights().tolist(), strict=True):
            if delay < 0:
                raise InputError(f"the delay of {event!r} must be 0 or more, got {delay}")
            if first.setdefault(self._index(event), delay) != delay:
                raise InputError(f"delays names the event {event!r} twice")
        most = as_count(max_periods, "max_periods", 1)
        try:
            with time_limit(timeout):
                is_unbuffered = np.zeros(len(self._schedule.times), np.bool_)
                if self.margin == 0:
                    is_unbuffered = network_of(self._buffer_graph).is_critical
                return spread(self._schedule, first, is_unbuffered, self._events.__getitem__, most)
        except LimitReached as limit:
            return Propagation("limit_reached", (), None, {}, str(limit))

    def __repr__(self) -> str:
        events, activities = len(self._schedule.times), len(self._schedule.sources)
        return f"<Timetable: {events:,} events, {activities:,} activities, period {self.period}>"

    @property
    def _events(self) -> Sequence[Hashable]:
        return self._graph.transitions if self._keys is None else self._keys

    @cached_property
    def _times(self) -> dict[Hashable, Fraction]:
        return dict(zip(self._events, self._numbers(self._schedule.times), strict=True))

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self._graph.transitions)}

    @cached_property
    def _buffer_graph(self) -> EventGraph:
        """Its greatest cycle mean is minus the least mean buffer."""
        schedule = self._schedule
        tokens = np.ones(len(schedule.sources), np.int64)
        negated, names = schedule.exact(-schedule.buffers), range(len(schedule.times))
        return graph_from_arrays(schedule.sources, schedule.targets, negated, tokens, names)

    def _index(self, event: Hashable) -> int:
        index = self._indices.get(name_of(event))
        if index is None:
            some = reprlib.repr(list(self._events[:7]))
            raise InputError(f"there is no event {reprlib.repr(event)} among {some}")
        return index

    def _numbers(self, numerators: NDArray[Any]) -> Iterable[Fraction]:
        values = numerators.tolist()
        return map(
            {value: self._schedule.number(value) for value in set(values)}.__getitem__, values
        )


def timetable_of(schedule: Schedule, names: Names) -> Timetable:
    """A timetable whose events are the texts of `names`."""
    timetable = Timetable.__new__(Timetable)
    timetable._fill(schedule, names, None)
    return timetable


def tightest_cycle(timetable: Timetable) -> tuple[int, ...]:
    """The places of a cycle whose mean buffer is the margin, in order, if there is a cycle."""
    return next(iter(network_of(timetable._buffer_graph).circuits), ())
