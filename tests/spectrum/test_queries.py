"""Rates, critical graph, cyclicity and class, against the oracle's list of all circuits."""

import math
import random
from fractions import Fraction

import numpy as np
import oracle
import pytest

import fastmpl as mpl

E = oracle.EPS


def test_paper_examples():
    assert mpl.eigenvalue([[2, 5], [3, 3]]) == 4
    assert mpl.critical_graph([[2, 5], [3, 3]]).circuits == ((0, 1),)
    for a, rates, kind in [
        (8, (9, 9, 9), "unboundedly_periodic"),
        (9, (9, 9, 9), "boundedly_periodic"),
        (10, (9, 9, 10), "never_periodic"),
    ]:
        B = [[2, 8, E], [10, 5, E], [3, E, a]]
        assert (mpl.cycle_time(B), mpl.classify(B)) == (rates, kind)
        assert mpl.is_regular(B)
        assert not mpl.is_irreducible(B)


def cyclicity_from_circuits(critical):
    """Circuits that share a state are in one component."""
    parts = []
    for circuit in critical:
        touching = [part for part in parts if part[0] & set(circuit)]
        states = set(circuit).union(*(part[0] for part in touching))
        parts = [part for part in parts if part not in touching]
        parts.append((states, math.gcd(len(circuit), *(part[1] for part in touching))))
    return sorted(tuple(sorted(part[0])) for part in parts), math.lcm(*(part[1] for part in parts))


@pytest.mark.parametrize("scale", [1, 10**13, 10**30], ids=["small", "near 2^53", "wide"])
def test_agrees_with_the_oracle(kernels, scale):
    rng = random.Random(scale)
    for _ in range(120):
        n = rng.randint(1, 6)
        A = oracle.random_matrix(rng, n, density=rng.choice([0.2, 0.35, 0.7]), spread=1)
        noise = rng.choice([0, 1])
        A = [[x if x == E else x * scale + rng.randint(0, noise) for x in row] for row in A]
        rate, rates, upstream = oracle.eigenvalue(A), oracle.cycle_time(A), oracle.reaches(A)
        assert (mpl.eigenvalue(A), mpl.cycle_time(A)) == (rate, rates)
        assert mpl.is_irreducible(A) == all(len(states) == n for states in upstream)
        assert mpl.is_regular(A) == all(max(row) != E for row in A)

        critical = [c for c in oracle.circuits(A) if oracle.mean(A, c) == rate]
        graph = mpl.critical_graph(A)
        assert set(graph.arcs) == {arc for c in critical for arc in oracle.arcs_of(c)}
        assert set(graph.nodes) == {state for c in critical for state in c}
        assert (list(graph.components), mpl.cyclicity(A)) == cyclicity_from_circuits(critical)
        assert [c[0] for c in graph.circuits] == [part[0] for part in graph.components]
        assert set(graph.circuits) <= set(critical)

        with_critical = all(
            any(c[0] in upstream[state] and state in upstream[c[0]] for state in graph.nodes)
            for c in oracle.circuits(A)
        )
        kind = "boundedly_periodic" if with_critical else "unboundedly_periodic"
        assert mpl.classify(A) == ("never_periodic" if len(set(rates) - {E}) > 1 else kind)


def test_a_long_chain_of_rates(kernels):
    n = 150
    A = np.full((n, n), E)
    loops = np.random.default_rng(0).permutation(n)
    A[np.arange(n), np.arange(n)] = loops
    A[np.arange(1, n), np.arange(n - 1)] = -1000
    assert mpl.cycle_time(A) == tuple(np.maximum.accumulate(loops))


def test_a_long_cycle_needs_no_recursion(kernels):
    n = 1500
    A = np.full((n, n), E)
    A[np.roll(np.arange(n), -1), np.arange(n)] = np.arange(n) == 0
    assert (mpl.eigenvalue(A), mpl.cyclicity(A)) == (Fraction(1, n), n)
    assert mpl.is_irreducible(A)
