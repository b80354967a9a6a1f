"""The public questions about a matrix's spectrum and graph."""

from collections import defaultdict, deque
from dataclasses import dataclass

from fastmpl._algebra.matrix import as_square, exact_of
from fastmpl._algebra.scalars import Weight
from fastmpl._spectrum.system import Classification, System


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
    """

    nodes: tuple[int, ...]
    arcs: tuple[tuple[int, int], ...]
    components: tuple[tuple[int, ...], ...]
    circuits: tuple[tuple[int, ...], ...]


def eigenvalue(A: object) -> Weight:
    """The maximum cycle mean of a square matrix, as a Fraction; -inf if it has no cycle."""
    return System(as_square(A)).eigenvalue


def cycle_time(A: object) -> tuple[Weight, ...]:
    """Each state's long-run rate lim x_i(k) / k; -inf for a state with no cycle upstream."""
    return System(as_square(A)).cycle_time


def cyclicity(A: object) -> int:
    """The lcm, over the components of the critical graph, of the gcd of their cycle lengths."""
    return System(as_square(A)).cyclicity


def classify(A: object) -> Classification:
    """Whether the system is boundedly, unboundedly or never periodic."""
    return System(as_square(A)).classification


def is_regular(A: object) -> bool:
    """Whether every row of a square matrix has a finite entry."""
    return bool(exact_of(as_square(A)).finite.any(axis=1).all())


def is_irreducible(A: object) -> bool:
    """Whether the precedence graph is strongly connected. A single state always is."""
    return System(as_square(A)).is_irreducible


def critical_graph(A: object) -> CriticalGraph:
    """The critical graph of a square matrix, with one critical circuit for each component."""
    return critical_graph_of(System(as_square(A)))


def critical_graph_of(system: System) -> CriticalGraph:
    targets = defaultdict(list)
    for source, target in system.critical_arcs:
        targets[source].append(target)
    return CriticalGraph(
        nodes=tuple(sorted(targets)),
        arcs=tuple(system.critical_arcs),
        components=tuple(system.critical_components),
        circuits=tuple(_shortest_circuit(targets, part[0]) for part in system.critical_components),
    )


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
