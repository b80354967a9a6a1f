"""Cycle times and biases by Howard's policy iteration, in exact integers.

A policy gives each state one arc into it. Following those arcs upstream ends in a cycle, whose
mean `gain / period` is the state's rate under the policy. Biases are kept times that period, so
all is integral. See Cochet-Terrasson, Cohen, Gaubert, McGettrick and Quadrat, "Numerical
computation of spectral elements in max-plus algebra" (1998).

A state with no arc into it gets a loop lighter than any real arc. So the states whose gain is
below `-heaviest * period` are those with no cycle upstream.
"""

import math
from typing import Any, NamedTuple

import numpy as np

FLOAT_LIMIT = 1 << 51
"""The `limit` of a graph in compiled code: see `jit.offers`."""

OUT_OF_RANGE = -1
_UNSEEN, _ON_PATH = -1, -2
_FIRST_STEPS = 10


class Graph(NamedTuple):
    """The arcs into state i are those from `starts[i]` up to `starts[i + 1]`, by rising source.

    In compiled code a graph whose rows all list every source may hold -inf. Its rows and columns,
    and the policy, may then be padded to whole vectors.
    """

    size: int
    starts: Any
    sources: Any
    weights: Any
    heaviest: int  # No weight is larger in size.
    slots: int  # A power of two, at least `size`.
    limit: int  # The weights' type is exact below this; 0 for Python integers.


class Policy(NamedTuple):
    """One integer for each state in each field; all from `root` on is working space."""

    choice: Any
    weight: Any
    gain: Any
    period: Any
    bias: Any
    root: Any
    rank: Any
    roots: Any
    path: Any
    offers: Any
    keys: Any


def raise_offers(graph: Graph, policy: Policy) -> None:
    """Raise offers[i] to the most of period[i] · slots · weight + keys[j] over the arcs j → i.

    A primitive: this is the max-plus product of the matrix and a vector.
    """
    counts = np.diff(graph.starts)
    rows = np.flatnonzero(counts)
    if len(rows):
        scales = np.repeat(np.array(policy.period, dtype=object) * graph.slots, counts)
        terms = graph.weights * scales + np.array(policy.keys, dtype=object)[graph.sources]
        best = np.maximum.reduceat(terms, graph.starts[rows])
        for row, offer in zip(rows.tolist(), best, strict=True):
            policy.offers[row] = max(policy.offers[row], offer)


def choose(graph: Graph, policy: Policy, state: int, source: int) -> None:
    """Make the arc from `source`, which must exist, the choice of `state`."""
    low, high = graph.starts[state], graph.starts[state + 1]
    if high - low >= graph.size:
        low += source
    else:
        while high - low > 1:
            middle = (low + high) >> 1
            if graph.sources[middle] <= source:
                low = middle
            else:
                high = middle
    policy.choice[state] = source
    policy.weight[state] = int(graph.weights[low])


def start_policy(graph: Graph, policy: Policy) -> bool:
    """Choose each state's first arc. False if the weights are too large for their type.

    The choice is the first arc of the heaviest walk of a few steps. On vectors those steps cost
    far less than the iterations that they save.
    """
    if graph.limit and graph.heaviest >= graph.limit // (4 * graph.slots * graph.slots):
        return False
    steps, last_slot = min(_FIRST_STEPS, graph.slots) if graph.limit else 1, graph.slots - 1
    no_arc = -(steps * graph.heaviest + 1) * graph.slots
    for state in range(graph.size):
        policy.period[state], policy.offers[state] = 1, 0
    for _ in range(steps):
        for state in range(graph.size):
            offer = policy.offers[state]
            policy.keys[state] = (0 if offer == no_arc else offer & ~last_slot) + state
            policy.offers[state] = no_arc
        raise_offers(graph, policy)
    for state in range(graph.size):
        policy.bias[state] = 0
        policy.choice[state] = state
        policy.weight[state] = -graph.heaviest - 1
        if policy.offers[state] != no_arc:
            choose(graph, policy, state, policy.offers[state] & last_slot)
    return True


def evaluate(size: int, policy: Policy) -> int:
    """Compute each state's rate and bias, list one root for each cycle, and count the cycles.

    A root keeps the bias that it had, so a cycle that stays does not move: that is what makes
    the iteration end.
    """
    for state in range(size):
        policy.root[state] = _UNSEEN
    cycles = 0
    for first in range(size):
        depth, state = 0, first
        while policy.root[state] == _UNSEEN:
            policy.root[state] = _ON_PATH
            policy.path[depth] = state
            depth += 1
            state = policy.choice[state]
        if policy.root[state] == _ON_PATH:
            total, length = policy.weight[state], 1
            while policy.path[depth - length] != state:
                total += policy.weight[policy.path[depth - length]]
                length += 1
            common = math.gcd(total % length, length)
            policy.root[state] = policy.roots[cycles] = state
            policy.gain[state], policy.period[state] = total // common, length // common
            cycles += 1
        root, gain, period = policy.root[state], policy.gain[state], policy.period[state]
        bias = policy.bias[state]
        while depth:
            depth -= 1
            state = policy.path[depth]
            bias += period * policy.weight[state] - gain
            policy.root[state], policy.bias[state] = root, bias
            policy.gain[state], policy.period[state] = gain, period
    return cycles


def is_slower(policy: Policy, state: int, other: int) -> bool:
    left: int = policy.gain[state] * policy.period[other]
    right: int = policy.gain[other] * policy.period[state]
    return left < right


def rank_cycles(policy: Policy, cycles: int) -> None:
    """Sort the roots by rate (Shell's method), and number the distinct rates from 0."""
    step = cycles
    while step > 1:
        step = (step + 1) // 3
        for index in range(step, cycles):
            root, place = policy.roots[index], index
            while place >= step and is_slower(policy, root, policy.roots[place - step]):
                policy.roots[place] = policy.roots[place - step]
                place -= step
            policy.roots[place] = root
    rank = 0
    for index in range(cycles):
        if index and is_slower(policy, policy.roots[index - 1], policy.roots[index]):
            rank += 1
        policy.rank[policy.roots[index]] = rank


def spread(graph: Graph, policy: Policy) -> int:
    """More than any two offers to one state differ by, rates aside."""
    longest, farthest = 1, 0
    for state in range(graph.size):
        longest = max(longest, policy.period[state])
        farthest = max(farthest, abs(policy.bias[state]))
    return 2 * (longest * (graph.heaviest + 1) + farthest) + 1


def iterate_policy(graph: Graph, policy: Policy) -> int:
    """Improve the policy until it is optimal; return a state with the greatest rate.

    A source's key packs its rate's rank, its bias and its own number into one integer, so one
    product finds each state's best arc: a faster source first, then a higher bias. The result
    is `OUT_OF_RANGE` if an offer might not be exact.
    """
    last_slot = graph.slots - 1
    improved = True
    while improved:
        cycles = evaluate(graph.size, policy)
        rank_cycles(policy, cycles)
        gap = spread(graph, policy)
        if graph.limit and gap >= graph.limit // (graph.slots * (cycles + 2)):
            return OUT_OF_RANGE
        for state in range(graph.size):
            level = policy.bias[state] + policy.rank[policy.root[state]] * gap
            policy.keys[state] = level * graph.slots + state
            policy.path[state] = (level + policy.gain[state]) * graph.slots + last_slot
            policy.offers[state] = policy.path[state]
        raise_offers(graph, policy)
        improved = False
        for state in range(graph.size):
            if policy.offers[state] != policy.path[state]:
                choose(graph, policy, state, policy.offers[state] & last_slot)
                improved = True
    fastest: int = policy.roots[cycles - 1]
    return fastest


def has_cycle_upstream(graph: Graph, policy: Policy, state: int) -> bool:
    gain: int = policy.gain[state]
    period: int = policy.period[state]
    return gain >= -graph.heaviest * period


def find_potential(graph: Graph, policy: Policy, fastest: int) -> bool:
    """Set `keys` to a vector u with period · a_ij − gain + u_j ≤ u_i on every arc.

    `gain / period` is the rate of `fastest`. The inequality is an equality on every critical
    arc. The result says whether all the finite cycle times are equal.
    """
    gap, period = spread(graph, policy), policy.period[fastest]
    top = policy.rank[fastest]
    uniform = True
    for state in range(graph.size):
        behind = top - policy.rank[policy.root[state]]
        policy.keys[state] = policy.bias[state]
        if behind:
            # Rounding down keeps the inequality between states of one rate, whose other terms
            # are integers. No arc leads to a slower state, so lowering those does no harm.
            rescaled = policy.bias[state] * period // policy.period[state]
            policy.keys[state] = rescaled - behind * gap * period
            uniform = uniform and not has_cycle_upstream(graph, policy, state)
    return uniform
