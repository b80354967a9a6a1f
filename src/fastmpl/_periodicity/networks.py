"""The transient of an event graph. That of one start is found by running the graph."""

import sys
from collections.abc import Callable, Mapping
from contextvars import Context
from dataclasses import replace
from typing import Any

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_vector
from fastmpl._algebra.interop import MAX_STATES
from fastmpl._algebra.matrix import Matrix, wrap
from fastmpl._clock import LimitReached
from fastmpl._networks.arcs import Arcs
from fastmpl._networks.expansion import state_count, state_owners
from fastmpl._networks.graph import EventGraph, as_dense, order_of, states_for
from fastmpl._networks.runs import first_repeat
from fastmpl._periodicity.result import Limits, Start, Status, TransientResult, too_many_steps
from fastmpl._spectrum.network import network_of
from fastmpl._spectrum.system import System


def graph_transient(
    A: object,
    graph: EventGraph,
    initial: object,
    limits: Limits,
    by_matrix: Callable[[System, Any], TransientResult],
    *,
    may_run: bool,
) -> TransientResult:
    """`transient` of the argument `A`, whose arcs are `graph`. `by_matrix` is the dense route."""
    if not isinstance(initial, list | tuple | Mapping) and not hasattr(initial, "__array__"):
        return by_matrix(System(as_dense(A)), initial)
    network = network_of(graph)
    start = as_vector(initial, "the start", states_for(graph, initial))
    # Every result holds λ, so it is found with no deadline in force.
    rate, cap = Context().run(lambda: network.eigenvalue), limits.max_steps

    def witness() -> Start:
        return tuple(start.weights().tolist())

    worth = _steps_worth_running(network.arcs)
    try:
        with limits:
            limits.check_time()
            if not network.is_uniform:
                return TransientResult(Status.NEVER_PERIODIC, None, None, rate)
            most = worth if cap is None else min(worth, cap)
            if may_run and (
                found := first_repeat(network.arcs, order_of(graph), start, rate, most)
            ):
                return TransientResult(Status.FINITE, *found, rate, _find_witness=witness)
            if may_run and most == cap:
                raise LimitReached(too_many_steps(most))
            matrix = as_dense(A)
    except LimitReached as limit:
        return TransientResult(Status.LIMIT_REACHED, None, None, rate, reason=str(limit))
    result = by_matrix(System(matrix), _for_all_states(start, network.arcs))
    return replace(result, _find_witness=witness) if result.status is Status.FINITE else result


def _steps_worth_running(arcs: Arcs) -> int:
    """The steps that cost about as much as squaring the matrix, which ends any transient soon."""
    if (states := state_count(arcs)) > MAX_STATES:
        return sys.maxsize
    return (states**3 + 1000 * states**2 + 10**6) // (len(arcs.sources) + arcs.size + 100)


def _for_all_states(start: Exact, arcs: Arcs) -> Matrix:
    return wrap(start.rearranged(lambda times: times[state_owners(arcs)]))
