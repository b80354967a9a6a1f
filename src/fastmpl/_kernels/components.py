"""Strongly connected components and their periods, by Tarjan's algorithm without recursion."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._kernels import tiers

_UNSEEN, _OPEN = -2, -1


class Components(NamedTuple):
    """One integer for each state in each field; all from `depth` on is working space."""

    label: Any  # By state. An arc never leads to a lower label.
    period: Any  # By label: the gcd of the cycle lengths, 0 if there is no cycle.
    depth: Any
    low: Any
    cursor: Any
    path: Any
    pending: Any
    place: Any


def find_components(size: int, starts: Any, sources: Any, found: Components) -> int:
    """Label the components of a graph in the layout of `policy.Graph`, and count them."""
    for state in range(size):
        found.label[state] = _UNSEEN
        found.period[state] = 0
    count = 0
    for first in range(size):
        depth, pending, entered = -1, 0, first
        while found.label[first] < 0:
            if entered >= 0:
                depth += 1
                found.path[depth] = found.pending[pending] = entered
                found.label[entered], found.depth[entered] = _OPEN, depth
                found.low[entered] = found.place[entered] = pending
                found.cursor[entered] = starts[entered]
                pending += 1
            state, entered = found.path[depth], -1
            if found.cursor[state] < starts[state + 1]:
                source = sources[found.cursor[state]]
                if found.label[source] == _UNSEEN:
                    entered = source  # This arc is looked at again on the way back.
                    continue
                found.cursor[state] += 1
                if found.label[source] == _OPEN:
                    found.low[state] = min(found.low[state], found.low[source])
                continue
            depth -= 1
            if found.low[state] == found.place[state]:
                while pending > found.place[state]:
                    pending -= 1
                    found.label[found.pending[pending]] = count
                count += 1
    # The search tree spans each component, so these differences generate its cycle lengths.
    for state in range(size):
        label = found.label[state]
        for arc in range(starts[state], starts[state + 1]):
            if found.period[label] != 1 and found.label[sources[arc]] == label:
                length = abs(found.depth[state] + 1 - found.depth[sources[arc]])
                found.period[label] = math.gcd(found.period[label], length)
    return count


def components(
    starts: NDArray[np.int64], sources: NDArray[np.int64]
) -> tuple[NDArray[np.int64], list[int]]:
    """Each state's component, and each component's period."""
    size, fields = len(starts) - 1, len(Components._fields)
    kernel = tiers.compiled("components", size, 1e-6 * len(sources) + 3e-6 * size)
    if kernel is None:
        found = Components(*([0] * size for _ in range(fields)))
        count = find_components(size, starts.tolist(), sources.tolist(), found)
        return np.array(found.label, dtype=np.int64), found.period[:count]
    table = np.empty((fields, size), dtype=np.int64)
    count = kernel(starts, sources, table)
    return table[0], table[1, :count].tolist()
