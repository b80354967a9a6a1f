"""The search in each number type: forced in turn, and with weights at each type's limit."""

import random
from fractions import Fraction

import numpy as np
import oracle
import pytest

import fastmpl as mpl
from fastmpl._kernels import blocks, lanes

E = oracle.EPS
LIMITS = [32767, 2**24, 2**53, 2**62, 2**124]


def pair(result):
    return result.transient, result.cyclicity


def everywhere(A, method="auto"):
    """All of R^n as a cone, which keeps the work out of the compiled stack loop."""
    return mpl.transient(A, mpl.Cone(mpl.identity(len(A))), method=method)


@pytest.mark.parametrize("kind", lanes.LADDER, ids=lambda kind: kind.name)
def test_each_type_alone(kernels, monkeypatch, kind):
    monkeypatch.setattr("fastmpl._periodicity.rows.lanes_for", lambda *_: [kind])
    rng = random.Random(5)
    for _ in range(12):
        A = oracle.random_matrix(rng, rng.randint(1, 6), density=1, denominators=(1, 2))
        expected = oracle.transient(A)
        assert pair(everywhere(A)) == pair(everywhere(A, "power")) == expected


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


@pytest.mark.parametrize("bits", range(38, 53))
def test_rates_on_both_sides_of_the_limit_for_offers(kernels, bits):
    # Full rows of whole vectors, with near ties. An offer is several bits longer than a weight.
    rng = np.random.default_rng(bits)
    stack = (rng.integers(-1, 2, (2, 8, 8)) << bits) + rng.integers(-2, 3, (2, 8, 8))
    for A, result in zip(stack.tolist(), mpl.transients(stack.astype(float)), strict=True):
        assert result.eigenvalue == mpl.eigenvalue(A) == oracle.eigenvalue(A)


def test_full_precision_floats_are_exact(kernels):
    for A in np.random.default_rng(7).random((8, 5, 5)):
        exact = [[Fraction(x) for x in row] for row in A]
        result = mpl.transient(A)
        assert result.eigenvalue == oracle.eigenvalue(exact)
        assert pair(result) == oracle.transient(exact)


def test_the_work_grows_with_the_logarithm_of_the_transient(monkeypatch):
    rows = []
    multiply = blocks.Blocks.multiply

    def counting(self, target, source, count, factor):
        rows.append(count)
        multiply(self, target, source, count, factor)

    monkeypatch.setattr(blocks.Blocks, "multiply", counting)
    assert everywhere([[0, -(2**29)], [-(2**29), -1]]).transient == 2**30
    assert 0 < sum(rows) / 2 <= 12 * 30
