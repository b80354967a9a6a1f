"""An event graph as the dense matrix of a first-order system."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.interop import MAX_STATES
from fastmpl._algebra.matrix import Matrix, wrap
from fastmpl._clock import check_time
from fastmpl._errors import InputError
from fastmpl._networks.arcs import Arcs


def _depths(arcs: Arcs) -> NDArray[Any]:
    """For each transition, how many of its firings the state holds."""
    depths = np.ones(arcs.size, dtype=arcs.tokens.dtype)
    deep = np.flatnonzero(arcs.tokens > 1)
    np.maximum.at(depths, arcs.sources[deep], arcs.tokens[deep])
    return depths


def state_count(arcs: Arcs) -> int:
    """The side of the matrix."""
    depths = _depths(arcs)
    return arcs.size + sum((depths[depths > 1] - 1).tolist())


def state_owners(arcs: Arcs) -> NDArray[np.intp]:
    """For each state of the matrix, the transition of which it holds a firing."""
    transitions = np.arange(arcs.size)
    return np.concatenate([transitions, transitions.repeat(_depths(arcs) - 1)])


def check_fits(arcs: Arcs) -> None:
    if (states := state_count(arcs)) > MAX_STATES:
        raise InputError(
            f"as a matrix, the transitions and their tokens need "
            f"{states if states < 10**30 else 'over 10^30'} states, past the limit of "
            f"{MAX_STATES}. The rates, the critical circuits, slack, and a run or the transient "
            "from one start need no matrix: ask them of an EventGraph"
        )


def expand(arcs: Arcs, names: Sequence[str], order: Iterable[int]) -> Matrix:
    """The matrix of a graph that fits, whose transitions can fire in this order."""
    labels, history = _lay_out_states(arcs, names)
    rows = _rows(arcs, order, history)
    finite = np.zeros((len(labels), len(labels)), dtype=np.bool_)
    weights: list[int] = []
    for state in range(len(labels)):
        sources = sorted(rows[state])
        finite[state, sources] = True
        weights += map(rows[state].__getitem__, sources)
    return wrap(Exact.reduced(finite, np.array(weights, dtype=object), arcs.denominator), labels)


def _lay_out_states(arcs: Arcs, names: Sequence[str]) -> tuple[tuple[str, ...], list[list[int]]]:
    """The labels, and for each transition the states of its latest firing, the one before ..."""
    labels, history = list(names), []
    for transition, (name, depth) in enumerate(zip(names, _depths(arcs).tolist(), strict=True)):
        history.append([transition, *range(len(labels), len(labels) + depth - 1)])
        labels += [f"{name}[-{lag}]" for lag in range(1, depth)]
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise InputError(f"two states would be called {label!r}: rename a transition")
    return tuple(labels), history


def _rows(arcs: Arcs, order: Iterable[int], history: list[list[int]]) -> dict[int, dict[int, int]]:
    """The finite entries of each row of A."""
    rows = {older: {newer: 0} for states in history for newer, older in pairwise(states)}
    entering = defaultdict(list)
    columns = (arcs.targets, arcs.sources, arcs.times, arcs.tokens)
    for target, *place in zip(*(column.tolist() for column in columns), strict=True):
        entering[target].append(place)
    for transition in order:
        check_time()
        row = rows[transition] = {}
        for source, time, tokens in entering[transition]:
            # With no token, the source's firing of this same round stands in: its row is known.
            awaited = {history[source][tokens - 1]: 0} if tokens else rows[source]
            for state, weight in awaited.items():
                if state not in row or row[state] < weight + time:
                    row[state] = weight + time
    return rows
