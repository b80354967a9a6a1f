import itertools
import random
from fractions import Fraction

import numpy as np
import oracle
import pytest
from oracle import EPS

import fastmpl as mpl


def matrices(count, scale=1):
    rng = random.Random(count)
    for _ in range(count):
        A = oracle.random_matrix(rng, rng.randint(1, 7), None, rng.uniform(0.1, 0.6), 2, (1, 1, 3))
        yield [[x if x == EPS else x * scale for x in row] for row in A]


def is_eigenvector(A, rate, x):
    return oracle.apply(A, x) == [oracle.times(rate, entry) for entry in x]


def is_combination(vectors, x):
    """Whether the greatest combination below x is x."""
    best = [EPS] * len(x)
    for v in vectors:
        weight = min(oracle.times(a, -b) for a, b in zip(x, v, strict=True) if b != EPS)
        best = [max(old, oracle.times(weight, b)) for old, b in zip(best, v, strict=True)]
    return best == list(x)


def test_the_papers_first_example():
    assert mpl.eigenspace([[2, 5], [3, 3]]).tolist() == [[0], [-1]]
    assert mpl.eigenpairs([[2, 5], [3, 3]]) == [(4, (0, -1))]


@pytest.mark.parametrize("scale", [1, 2**60 + 1, 10**400], ids=["small", "wide", "huge"])
def test_eigenpairs_are_a_basis_for_each_eigenvalue(scale):
    for A in matrices(80, scale):
        pairs, upstream = mpl.eigenpairs(A), oracle.reaches(A)
        means = {circuit: oracle.mean(A, circuit) for circuit in oracle.circuits(A)}
        undominated = {
            mean
            for circuit, mean in means.items()
            if all(m <= mean for other, m in means.items() if circuit[0] in upstream[other[0]])
        }
        rates = [pair.eigenvalue for pair in pairs]
        assert set(rates) == undominated
        assert rates == sorted(rates, reverse=True)
        for pair in pairs:
            assert is_eigenvector(A, *pair)
            others = [p.eigenvector for p in pairs if p is not pair and p[0] == pair[0]]
            assert not is_combination(others, pair.eigenvector)


def test_every_eigenvector_on_a_grid_is_generated():
    rng, seen = random.Random(0), 0
    for _ in range(40):
        A = oracle.random_matrix(rng, 3, density=0.45, spread=1)
        pairs, space = mpl.eigenpairs(A), mpl.eigenspace(A)
        grid = list(itertools.product([EPS, -2, -1, 0], repeat=3))[1:]
        for rate, x in itertools.product([-1, 0, 1], grid):
            if is_eigenvector(A, rate, x):
                seen += 1
                assert is_combination([v for value, v in pairs if value == rate], x)
                assert EPS in x or is_combination(space.T.tolist(), x)
    assert seen > 100


def test_eigenspace_has_columns_exactly_when_all_states_run_at_one_rate():
    for A in matrices(120):
        space, rates = mpl.eigenspace(A), set(oracle.cycle_time(A))
        if len(rates) > 1 or EPS in rates:
            assert space.shape == (len(A), 0)
            continue
        assert all(max(row) > EPS for row in space.tolist())
        assert all(is_eigenvector(A, max(rates), column) for column in space.T.tolist())


@pytest.mark.parametrize("scale", [1, 2**60 + 1, 10**400], ids=["small", "wide", "huge"])
def test_an_eigenmode_holds_from_the_first_step(scale):
    for A in matrices(100, scale):
        rates, bias = mpl.eigenmode(A)
        assert rates == oracle.cycle_time(A)
        assert [v == EPS for v in bias] == [rate == EPS for rate in rates]
        for k in (0, 1, 10**6):
            x = [v if v == EPS else v + k * rate for v, rate in zip(bias, rates, strict=True)]
            assert oracle.apply(A, x) == list(map(oracle.times, x, rates))


def test_a_heavy_arc_from_a_slower_state_lifts_the_bias():
    mode = mpl.eigenmode([[1, EPS], [1000, 2]])
    assert mode.cycle_time == (1, 2)
    assert mode.bias[1] - mode.bias[0] >= 998


def test_known_answers():
    assert mpl.eigenpairs([[1, 10], [-10, 1]]) == [(1, (0, -11)), (1, (9, 0))]
    assert mpl.eigenpairs([[EPS, EPS], [7, -3]]) == [(-3, (EPS, 0))]
    assert mpl.eigenpairs([[EPS]]) == []
    assert mpl.eigenspace([[EPS]]).shape == (1, 0)
    assert mpl.eigenspace(mpl.Matrix([[0.1]], ["a"])).labels == ("a",)
    assert mpl.eigenmode([[0.1]]).cycle_time == (Fraction(1, 10),)


def test_many_critical_components():
    A = np.full((60, 60), -1.0)
    np.fill_diagonal(A, 0)
    assert mpl.eigenspace(A + 5) == A


@pytest.mark.parametrize("function", [mpl.eigenspace, mpl.eigenpairs, mpl.eigenmode])
def test_the_matrix_must_be_square(function):
    with pytest.raises(mpl.InputError, match="square"):
        function([[1, 2]])
