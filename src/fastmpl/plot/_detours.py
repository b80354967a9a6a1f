"""The routes that leave a critical circuit and come back to it with the least time to spare."""

from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._kernels.integers import magnitude, widened
from fastmpl._networks.graph import EventGraph, arcs_of
from fastmpl._networks.paths import least_paths
from fastmpl._spectrum.network import network_of

_MOST_TRIED = 2000


class Detour(NamedTuple):
    """`stops` begins and ends on the circuit. With `slack` more on the way, it is critical too."""

    stops: list[int]
    slack: Fraction


def nearest_detours(graph: EventGraph, circuit: Sequence[int], count: int) -> list[Detour]:
    """Up to `count` detours from this circuit of places that are no variants of one another.

    Reduced by the potential, no place has a negative length, and the circuit has none at all.
    """
    arcs = arcs_of(graph)
    lengths, denominator = network_of(graph).reduced
    stops = arcs.sources[list(circuit)]
    zeros = np.zeros(len(stops), np.int64)
    away = least_paths(arcs.size, arcs.sources, arcs.targets, lengths, stops, zeros)
    back = least_paths(arcs.size, arcs.targets, arcs.sources, lengths, stops, zeros)
    bound = magnitude(away) + magnitude(lengths) + magnitude(back)
    away, back, lengths = (widened(values, bound) for values in (away, back, lengths))
    is_left = (away[arcs.sources] >= 0) & (back[arcs.targets] >= 0)
    is_left[list(circuit)] = False
    totals = away[arcs.sources] + lengths + back[arcs.targets]
    lead_in = _ways(arcs.targets, arcs.sources, lengths, away, set(stops.tolist()))
    lead_out = _ways(arcs.sources, arcs.targets, lengths, back, set(stops.tolist()))

    left = np.flatnonzero(is_left)
    if len(left) > _MOST_TRIED:
        left = left[np.argpartition(totals[left], _MOST_TRIED)[:_MOST_TRIED]]
    detours: list[Detour] = []
    taken: dict[tuple[int, int], set[int]] = defaultdict(set)
    budget = _MOST_TRIED * 50
    for place in left[np.lexsort((left, totals[left]))].tolist():
        if len(detours) == count or budget < 0:
            break
        if is_left[place]:
            places = [*lead_in(arcs.sources[place]), place, *lead_out(arcs.targets[place])[::-1]]
            route = [*arcs.sources[places].tolist(), int(arcs.targets[places[-1]])]
            is_left[places], budget = False, budget - len(places)
            if taken[route[0], route[-1]].isdisjoint(places):
                detours.append(Detour(route, Fraction(int(totals[place]), denominator)))
                taken[route[0], route[-1]].update(places)
    return detours


def _ways(
    near: NDArray[Any],
    far: NDArray[Any],
    lengths: NDArray[Any],
    to_go: NDArray[Any],
    goal: set[int],
) -> Callable[[int], list[int]]:
    """Finds the places of a shortest way from a transition to the goal, the last one first."""
    tight = np.flatnonzero((to_go[far] >= 0) & (to_go[far] + lengths == to_go[near]))
    tight = tight[np.argsort(near[tight], kind="stable")]
    keys = near[tight]

    def way(start: int) -> list[int]:
        came_by, queue = {int(start): -1}, deque([int(start)])
        while (stop := queue.popleft()) not in goal:
            begin, end = keys.searchsorted(np.array([stop, stop + 1], dtype=keys.dtype))
            for place in tight[begin:end].tolist():
                if came_by.setdefault(int(far[place]), place) == place:
                    queue.append(int(far[place]))
        places = []
        while (place := came_by[stop]) >= 0:
            places.append(place)
            stop = int(near[place])
        return places

    return way
