"""Timed event graphs as first-order systems."""

import graphlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from fastmpl._algebra.display import describe_cycle
from fastmpl._algebra.exact import Exact
from fastmpl._algebra.interop import MAX_STATES
from fastmpl._algebra.matrix import Matrix, wrap
from fastmpl._errors import InputError
from fastmpl._models.places import Place, read_places


class DeadlockError(InputError):
    """A cycle of an event graph holds no token, so that its transitions wait for one another.

    Attributes
    ----------
    cycle : tuple of str
        The names of its transitions in order of travel; the last leads back to the first.
    """

    def __init__(self, cycle: Sequence[str]) -> None:
        super().__init__(f"deadlock: the cycle {describe_cycle(cycle)} holds no token")
        self.cycle = tuple(cycle)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cycle,), self.__dict__


def from_event_graph(places: Iterable[Any], *, transitions: Iterable[Any] | None = None) -> Matrix:
    """The labelled matrix A with x(k+1) = A ⊗ x(k) of a timed event graph.

    Parameters
    ----------
    places
        ``(source, target, time, tokens)`` for each place: firing k of `target` comes no sooner
        than `time` after firing k − `tokens` of `source`. A pandas frame of four columns will do.
    transitions
        All transitions, in the order that their states shall have. The default is the order in
        which `places` first names them.

    Returns
    -------
    Matrix
        The first states are the transitions' firing times, labelled with their names. A
        transition t that feeds a place of m > 1 tokens adds the states ``t[-1]`` … ``t[-(m-1)]``
        after them, which hold its earlier firings.

    Raises
    ------
    DeadlockError
        If a cycle holds no token.
    """
    checked, names, denominator = read_places(places, transitions)
    order = _firing_order(checked, names)
    labels, history = _lay_out_states(checked, names)
    arcs = _arcs_by_target(checked, order, history)
    finite = np.zeros((len(labels), len(labels)), dtype=np.bool_)
    weights: list[int] = []
    for state in range(len(labels)):
        sources = sorted(arcs[state])
        finite[state, sources] = True
        weights += map(arcs[state].__getitem__, sources)
    return wrap(Exact.reduced(finite, np.array(weights, dtype=object), denominator), labels)


def _firing_order(places: list[Place], names: list[str]) -> list[int]:
    """The transitions, each after those that it waits for within a round."""
    sorter = graphlib.TopologicalSorter[int](dict.fromkeys(range(len(names)), ()))
    for place in places:
        if not place.tokens:
            sorter.add(place.target, place.source)
    try:
        return list(sorter.static_order())
    except graphlib.CycleError as error:
        cycle = error.args[1][:-1]
        first = cycle.index(min(cycle))
        raise DeadlockError([names[t] for t in cycle[first:] + cycle[:first]]) from None


def _lay_out_states(
    places: list[Place], names: list[str]
) -> tuple[tuple[str, ...], list[list[int]]]:
    """The labels, and for each transition the states of its latest firing, the one before ..."""
    depths = [1] * len(names)
    for place in places:
        depths[place.source] = max(depths[place.source], place.tokens)
    if sum(depths) > MAX_STATES:
        raise InputError(
            f"the transitions and their tokens need {sum(depths)} states, "
            f"past the limit of {MAX_STATES}"
        )
    labels, history = list(names), []
    for transition, (name, depth) in enumerate(zip(names, depths, strict=True)):
        history.append([transition, *range(len(labels), len(labels) + depth - 1)])
        labels += [f"{name}[-{lag}]" for lag in range(1, depth)]
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise InputError(f"two states would be called {label!r}: rename a transition")
    return tuple(labels), history


def _arcs_by_target(
    places: list[Place], order: list[int], history: list[list[int]]
) -> dict[int, dict[int, int]]:
    """The finite entries of each row of A."""
    arcs = {older: {newer: 0} for states in history for newer, older in pairwise(states)}
    entering = defaultdict(list)
    for place in places:
        entering[place.target].append(place)
    for transition in order:
        row = arcs[transition] = {}
        for source, _, time, tokens in entering[transition]:
            # With no token, the source's firing of this same round stands in: its row is known.
            awaited = {history[source][tokens - 1]: 0} if tokens else arcs[source]
            for state, weight in awaited.items():
                if state not in row or row[state] < weight + time:
                    row[state] = weight + time
    return arcs
