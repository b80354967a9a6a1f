"""The public questions about a matrix's spectrum and graph."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias, overload

import numpy as np

from fastmpl._algebra.accepted import MatrixLike, WeightLike
from fastmpl._algebra.matrix import Matrix, as_square, check_system_names, exact_of
from fastmpl._algebra.scalars import Weight
from fastmpl._algebra.sources import array_or_matrix
from fastmpl._networks.graph import EventGraph, arcs_of, as_graph
from fastmpl._spectrum.network import Network, network_of
from fastmpl._spectrum.stack import eigenvalues
from fastmpl._spectrum.system import Classification, System, maximum_cycle_mean

SystemLike: TypeAlias = MatrixLike | EventGraph
"""A square matrix, or an event graph. The states of that are its transitions."""


@dataclass(frozen=True)
class CriticalGraph:
    """The states and arcs on circuits of maximum mean. All is empty if there is no cycle.

    Attributes
    ----------
    nodes
        The critical states, counted from 0.
    arcs
        The critical arcs as (source, target); the weight of one is ``A[target][source]``.
    components
        The strongly connected components.
    circuits
        For each component, a shortest critical circuit through its first state, in order of
        travel. The arc from the last state back to the first closes it.
    places, circuit_places
        For an `EventGraph`, whose states are its transitions: the critical places, and those of
        each circuit in order of travel, as indices into its `places`. Empty for a matrix.
    """

    nodes: tuple[int, ...]
    arcs: tuple[tuple[int, int], ...]
    components: tuple[tuple[int, ...], ...]
    circuits: tuple[tuple[int, ...], ...]
    places: tuple[int, ...] = field(default=(), compare=False, repr=False)
    circuit_places: tuple[tuple[int, ...], ...] = field(default=(), compare=False, repr=False)


def system_of(A: SystemLike) -> System | Network:
    """What is known of a system: from its arcs if it came as those, or else from its matrix."""
    graph = None if type(A) is np.ndarray else as_graph(A)
    return System(A) if graph is None else network_of(graph)


@overload
def eigenvalue(A: EventGraph | Sequence[Sequence[WeightLike]]) -> Weight: ...  # type: ignore[overload-overlap]
@overload
def eigenvalue(A: Sequence[Sequence[Sequence[WeightLike]]]) -> Matrix: ...
@overload
def eigenvalue(A: MatrixLike) -> Weight | Any: ...
def eigenvalue(A: SystemLike) -> Weight | Matrix:
    """The maximum cycle mean of a square matrix, as a Fraction; -inf if it has no cycle.

    That of an event graph is its maximum cycle ratio: time over tokens. A stack of shape
    (count, n, n) gives an exact Matrix of shape (count,).
    """
    if type(A) is not np.ndarray and (graph := as_graph(A)) is not None:
        return network_of(graph).eigenvalue
    given = array_or_matrix(A, "A")
    shape = given.shape
    if type(given) is np.ndarray and len(shape) == 2 and shape[0] == shape[1]:
        return maximum_cycle_mean(given, "A")
    if isinstance(given, Matrix):
        check_system_names(given._names(), "A")
    return eigenvalues(given) if len(shape) == 3 else System(given).eigenvalue


def cycle_time(A: SystemLike) -> tuple[Weight, ...]:
    """Each state's long-run rate lim x_i(k) / k; -inf for a state with no cycle upstream."""
    return system_of(A).cycle_time


def cyclicity(A: SystemLike) -> int:
    """The lcm, over the components of the critical graph, of the gcd of their cycle lengths."""
    return system_of(A).cyclicity


def classify(A: SystemLike) -> Classification:
    """Whether the system is boundedly, unboundedly or never periodic."""
    return system_of(A).classification


def is_regular(A: SystemLike) -> bool:
    """Whether every row of a square matrix has a finite entry, or every transition a place."""
    if (graph := as_graph(A)) is not None:
        return bool(np.bincount(arcs_of(graph).targets, minlength=arcs_of(graph).size).all())
    return bool(exact_of(as_square(A)).finite.any(axis=1).all())


def is_irreducible(A: SystemLike) -> bool:
    """Whether the precedence graph is strongly connected. A single state always is."""
    return system_of(A).is_irreducible


def critical_graph(A: SystemLike) -> CriticalGraph:
    """The critical graph of a system, with one critical circuit for each component."""
    system = system_of(A)
    found = critical_graph_of(system)
    if not (isinstance(system, Network) and isinstance(A, EventGraph)):
        return found
    places = tuple(np.flatnonzero(system.critical_places).tolist())
    return replace(found, places=places, circuit_places=tuple(system.circuits))


def critical_graph_of(system: System | Network) -> CriticalGraph:
    arcs, components = tuple(system.critical_arcs), tuple(system.critical_components)
    if isinstance(system, Network):
        circuits = [system.arcs.sources[list(places)].tolist() for places in system.circuits]
    else:
        targets = defaultdict(list)
        for source, target in arcs:
            targets[source].append(target)
        circuits = [_shortest_circuit(targets, part[0]) for part in components]
    nodes = tuple(np.flatnonzero(system.is_critical).tolist())
    return CriticalGraph(nodes, arcs, components, tuple(map(tuple, circuits)))


def _shortest_circuit(targets: dict[int, list[int]], first: int) -> tuple[int, ...]:
    came_from: dict[int, int] = {}
    queue = deque([first])
    while first not in came_from:
        state = queue.popleft()
        for target in targets[state]:
            if target not in came_from:
                came_from[target] = state
                queue.append(target)
    circuit = [came_from[first]]
    while circuit[-1] != first:
        circuit.append(came_from[circuit[-1]])
    return tuple(reversed(circuit))
