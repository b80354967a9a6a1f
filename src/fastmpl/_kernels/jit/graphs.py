"""Compile the graph algorithms: their vector primitive, and their entry points."""

from typing import Any

import numpy as np

from fastmpl._kernels import components, policy
from fastmpl._kernels.components import Components
from fastmpl._kernels.jit.binding import address, at, compilable, implements, keep_alive
from fastmpl._kernels.jit.offers import raise_vector_of_offers
from fastmpl._kernels.jit.vectors import DOUBLES
from fastmpl._kernels.policy import (
    FLOAT_LIMIT,
    OUT_OF_RANGE,
    Graph,
    Policy,
    iterate_policy,
    start_policy,
)

for _function in (
    components.find_components,
    policy.choose,
    policy.evaluate,
    policy.find_potential,
    policy.has_cycle_upstream,
    policy.is_slower,
    policy.iterate_policy,
    policy.rank_cycles,
    policy.spread,
    policy.start_policy,
):
    compilable(_function)


@implements(policy.raise_offers)
def _raise_offers(graph: Graph, policy: Policy) -> None:
    stride = graph.starts[1]
    if stride % DOUBLES == 0 and graph.starts[graph.size] >= graph.size * graph.size:
        # Every row is full, so there is no need for the list of sources.
        for state in range(0, graph.size, DOUBLES):
            rows, periods = at(graph.weights, state * stride), at(policy.period, state)
            offers = at(policy.offers, state)
            raise_vector_of_offers(rows, stride, policy.keys, periods, graph.slots, offers)
        return
    for state in range(graph.size):
        scale, best = float(policy.period[state] * graph.slots), float(policy.offers[state])
        for arc in range(graph.starts[state], graph.starts[state + 1]):
            offer = graph.weights[arc] * scale + policy.keys[graph.sources[arc]]
            best = offer if offer > best else best
        policy.offers[state] = int(best)


@compilable
def policy_in(cells: Any, n: int, keys: Any) -> Policy:
    """A policy whose integer fields are the rows, n long, of a table."""
    return Policy(
        cells, at(cells, n), at(cells, 2 * n), at(cells, 3 * n), at(cells, 4 * n),
        at(cells, 5 * n), at(cells, 6 * n), at(cells, 7 * n), at(cells, 8 * n), at(cells, 9 * n),
        keys,
    )  # fmt: skip


@compilable
def components_in(cells: Any, n: int) -> Components:
    return Components(
        cells, at(cells, n), at(cells, 2 * n), at(cells, 3 * n),
        at(cells, 4 * n), at(cells, 5 * n), at(cells, 6 * n), at(cells, 7 * n),
    )  # fmt: skip


def solve_policy(
    starts: Any, sources: Any, weights: Any, heaviest: int, slots: int, table: Any
) -> int:
    """The entry point; see `_kernels.rates`."""
    size = len(starts) - 1
    keys = np.empty(size)
    graph = Graph(
        size, address(starts), address(sources), address(weights), heaviest, slots, FLOAT_LIMIT
    )
    chosen = policy_in(address(table), size, address(keys))
    fastest = iterate_policy(graph, chosen) if start_policy(graph, chosen) else OUT_OF_RANGE
    keep_alive(keys)
    return fastest


def label_components(starts: Any, sources: Any, table: Any) -> int:
    """The entry point; see `_kernels.components`."""
    size = len(starts) - 1
    found = components_in(address(table), size)
    return components.find_components(size, address(starts), address(sources), found)
