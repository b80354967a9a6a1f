"""Each number type, with weights on both sides of its limit."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import oracle
import pytest

import fastmpl as mpl

E = oracle.EPS
LIMITS = [32767, 2**24, 2**53, 2**60, 2**61, 2**63, 2**121, 2**122, 2**125, 2**127]


def pair(result):
    return result.transient, result.cyclicity


def everywhere(A, method="auto"):
    """All of R^n as a cone."""
    return mpl.transient(A, mpl.Cone(mpl.identity(len(A))), method=method)


@pytest.mark.parametrize("bits", [0, 14, 30, 53, 70, 130])
@pytest.mark.parametrize("density", [1, 0.4])
def test_each_type_on_random_systems(kernels, bits, density):
    rng = random.Random(bits)
    for _ in range(10):
        n = rng.randint(1, 6)
        A = oracle.random_matrix(rng, n, density=density, spread=6 << bits)
        for state in range(n):
            A[state][state - 1] = rng.randint(-6 << bits, 0)
        start = [rng.randint(0, 9 << bits) for _ in range(n)]
        if (expected := oracle.transient(A, limit=300)) is None:
            continue
        assert pair(mpl.transient(A)) == pair(everywhere(A, "power")) == expected
        assert pair(mpl.transient(A, start)) == oracle.start_transient(A, start)
        assert oracle.start_transient(A, mpl.transient(A).witness)[0] == expected[0]


@pytest.mark.parametrize("limit", LIMITS[1:])
@pytest.mark.parametrize("n", [3, 23])
def test_paths_on_both_sides_of_a_limit(kernels, limit, n):
    # A chain: the only path from j to i is the sum of the arcs between them.
    for total in range(limit - 2, limit + 3):
        arcs = [-(total // (n - 1))] * (n - 1)
        arcs[0] -= total + sum(arcs)
        A = [[arcs[j] if i == j + 1 else E for j in range(n)] for i in range(n)]
        expected = [[sum(arcs[j:i]) if i >= j else E for j in range(n)] for i in range(n)]
        assert mpl.star(mpl.Matrix(A)).tolist() == expected


@pytest.mark.parametrize("bits", [3, 30, 55, 90, 130])
def test_a_star_by_blocks(kernels, bits):
    rng = random.Random(bits)
    for n, density in (11, 1), (21, 0.2), (37, 0.08):
        level = [rng.randint(0, 1 << bits) for _ in range(n)]
        A = [
            [a - b - rng.randint(0, 1 << bits) if rng.random() < density else E for b in level]
            for a in level
        ]
        paths = [[0 if i == j else entry for j, entry in enumerate(row)] for i, row in enumerate(A)]
        for k, i, j in itertools.product(range(n), repeat=3):
            paths[i][j] = max(paths[i][j], oracle.times(paths[i][k], paths[k][j]))
        assert mpl.star(mpl.Matrix(A)).tolist() == paths


@pytest.mark.parametrize("limit", LIMITS)
def test_transients_on_both_sides_of_a_limit(kernels, limit):
    # The loop at state 2 loses 1 a step, and wins until it has lost the detour's weight.
    for detour in range(limit - 2, limit + 3):
        A = [[0, -(detour // 2)], [detour // 2 - detour, -1]]
        assert pair(mpl.transient(A)) == pair(everywhere(A)) == (detour, 1)
        if detour < 2**53:
            assert pair(mpl.transients(np.array([A], dtype=float))[0]) == (detour, 1)


@pytest.mark.parametrize("limit", LIMITS)
def test_a_difference_of_one_is_seen_at_any_size(kernels, limit):
    rng = random.Random(limit)
    checked = 0
    for _ in range(25):
        scale = limit // rng.choice([1, 2, 4, 16])
        A = [
            [E if x == E else x * scale + rng.randint(-1, 1) for x in row]
            for row in oracle.random_matrix(rng, 3, density=0.8, spread=3)
        ]
        if len(set(oracle.cycle_time(A))) == 1 and (expected := oracle.transient(A, limit=40)):
            checked += 1
            assert pair(mpl.transient(A)) == pair(everywhere(A, "power")) == expected
    assert checked >= 10


@pytest.mark.parametrize("bits", [*range(38, 53), 54, 56, 58, 112, 114, 116, 118, 120])
def test_rates_on_both_sides_of_the_limit_for_offers(kernels, bits):
    # Full rows of whole vectors, with near ties. An offer is several bits longer than a weight.
    rng = np.random.default_rng(bits)
    stack = (rng.integers(-1, 2, (2, 8, 8)).astype(object) << bits) + rng.integers(-2, 3, (2, 8, 8))
    for A, result in zip(stack.tolist(), mpl.transients(stack.tolist()), strict=True):
        assert result.eigenvalue == mpl.eigenvalue(A) == oracle.eigenvalue(A)


@pytest.mark.parametrize("law", ["random", "normal", "lognormal", "exponential"])
def test_full_precision_floats_are_exact(kernels, law):
    stack = getattr(np.random.default_rng(7), law)(size=(8, 5, 5))
    for A, result in zip(stack, mpl.transients(stack), strict=True):
        exact = [[Fraction(x) for x in row] for row in A]
        assert result.eigenvalue == oracle.eigenvalue(exact)
        assert pair(result) == oracle.transient(exact)


def test_floats_from_end_to_end_of_their_range():
    A = [[5e-324 * 3, -1.7976931348623157e308], [math.pi * 1e-300, math.e * 1e300]]
    exact = [[Fraction(x) for x in row] for row in A]
    assert mpl.Matrix(A).tolist() == exact
    assert mpl.eigenvalue(A) == oracle.eigenvalue(exact)


def test_the_work_grows_with_the_logarithm_of_the_transient():
    # Step by step, this would never end.
    assert everywhere([[0, -(2**299)], [-(2**299), -1]]).transient == 2**300


@pytest.mark.parametrize("bits", [30, 61, 62, 63, 64, 70, 124, 126, 130])
def test_the_whole_spectrum_at_any_size(bits):
    rng = random.Random(bits)
    for n in 1, 3, 9:
        A = oracle.random_matrix(rng, n, density=1, spread=1 << bits)
        A[0][0] = 1 << bits
        rate, (rates, bias) = oracle.eigenvalue(A), mpl.eigenmode(A)
        assert mpl.cycle_time(A) == rates == (rate,) * n
        for vector in bias, mpl.eigenspace(A).T.tolist()[0]:
            assert list(oracle.apply(A, vector)) == [entry + rate for entry in vector]


def test_a_star_in_float32_is_rounded_once():
    # The exact sum is just past the midpoint of -1 and the next single. A double is on it.
    A = np.full((4, 4), E, np.float32)
    A[1, 0], A[2, 1], A[3, 2] = -1, -(2.0**-24), -1.2345678e-25
    assert mpl.star(A)[3, 0] == -1 - 2.0**-23
