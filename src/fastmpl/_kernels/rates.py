"""Run policy iteration on a graph with integer weights of any size."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._kernels import tiers
from fastmpl._kernels.integers import magnitude
from fastmpl._kernels.policy import (
    FLOAT_LIMIT,
    OUT_OF_RANGE,
    Graph,
    Policy,
    choose,
    find_potential,
    has_cycle_upstream,
    iterate_policy,
    start_policy,
)

_COARSE_BITS = 24


class Rates(NamedTuple):
    """An optimal policy. The rate of state i is gain[i] / period[i], if it is `live`."""

    gain: list[int]
    period: list[int]
    bias: list[int]  # Times the state's period.
    live: list[bool]  # Whether there is a cycle upstream.
    fastest: int  # A state with the greatest rate.
    potential: list[int]  # See `policy.find_potential`.
    uniform: bool  # Whether all live states have one rate.


def slots_for(size: int) -> int:
    return 1 << (size - 1).bit_length()


def solve_rates(
    starts: NDArray[np.int64], sources: NDArray[np.int64], weights: NDArray[Any]
) -> Rates:
    """Solve the graph, given in the layout of `policy.Graph` with int64 or Python weights."""
    size, heaviest = len(starts) - 1, magnitude(weights)
    graph = Graph(size, starts, sources, weights, heaviest, slots_for(size), 0)
    policy, fastest = _solve_compiled(graph)
    if fastest == OUT_OF_RANGE:
        graph = graph._replace(weights=weights.astype(object))
        if policy is None:
            policy = Policy(*([0] * size for _ in Policy._fields))
            start_policy(graph, policy)
        fastest = iterate_policy(graph, policy)
    assert policy is not None
    uniform = find_potential(graph, policy, fastest)
    live = [has_cycle_upstream(graph, policy, state) for state in range(size)]
    return Rates(policy.gain, policy.period, policy.bias, live, fastest, policy.keys, uniform)


def _solve_compiled(graph: Graph) -> tuple[Policy | None, int]:
    """The optimal policy and its fastest state, or else a good first policy, or else nothing."""
    size = graph.size
    kernel = tiers.compiled("policy", size, 3e-6 * len(graph.weights) + 3e-5 * size)
    if kernel is None:
        return None, OUT_OF_RANGE
    table = np.zeros((len(Policy._fields), size), dtype=np.int64)

    def run(weights: NDArray[Any], heaviest: int) -> int:
        floats = weights.astype(np.float64)
        return int(kernel(graph.starts, graph.sources, floats, heaviest, graph.slots, table))

    bits = graph.heaviest.bit_length()
    if bits < 53 and (fastest := run(graph.weights, graph.heaviest)) != OUT_OF_RANGE:
        return Policy(*table.tolist()), fastest
    # The best policy for the weights' leading bits is nearly always the best for all of them.
    # It is only a first guess: the caller goes on from it in exact arithmetic.
    allowed = FLOAT_LIMIT // (4 * graph.slots**2)  # `start_policy` takes weights below this.
    coarse = min(_COARSE_BITS, allowed.bit_length() - 2)
    if run(graph.weights >> max(0, bits - coarse), 1 << coarse) == OUT_OF_RANGE:
        return None, OUT_OF_RANGE
    policy = Policy(*table.tolist())
    listed = graph._replace(starts=graph.starts.tolist())
    for state in range(size):
        policy.bias[state], policy.weight[state] = 0, -graph.heaviest - 1
        if listed.starts[state] < listed.starts[state + 1]:
            choose(listed, policy, state, policy.choice[state])
    return policy, OUT_OF_RANGE
