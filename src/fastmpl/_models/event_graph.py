"""Timed event graphs as first-order systems."""

from collections.abc import Hashable, Iterable
from typing import Any

from fastmpl._algebra.matrix import Matrix
from fastmpl._networks.firing import DeadlockError
from fastmpl._networks.graph import EventGraph

__all__ = ["DeadlockError", "from_event_graph"]


def from_event_graph(
    places: Iterable[Any], *, transitions: Iterable[Hashable] | None = None
) -> Matrix:
    """The labelled matrix A with x(k+1) = A ⊗ x(k) of a timed event graph.

    Parameters
    ----------
    places, transitions
        As for `EventGraph`.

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
    return EventGraph(places, transitions=transitions).to_matrix()
