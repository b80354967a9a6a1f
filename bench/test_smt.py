"""The paper's n = 40 matrices through Z3, beside Algorithm 3 written plainly on its Python API."""

import random

import pytest
from smt_baseline import trans_smt

import fastmpl as mpl

N = 40
PLAIN = "Algorithm 3 on Z3's Python API"


def answers(stack, region, method):
    results = (mpl.transient(A, region, method=method) for A in stack)
    return [(result.transient, result.cyclicity) for result in results]


def zone():
    """Each state is within 30 of the next, and within 100 of 0."""
    gaps = [f"-30 <= x{i} - x{i + 1} <= 30" for i in range(1, N)]
    return mpl.Region(" and ".join(gaps)) & mpl.Region.box([-100] * N, 100)


def polytope():
    """Starts that are not negative, with a bounded total and ten more random constraints."""
    rng = random.Random(0)
    names = [f"x{i + 1}" for i in range(N)]
    sums = [
        " + ".join(f"{rng.randint(1, 5)}*{name}" for name in rng.sample(names, 8))
        for _ in range(10)
    ]
    bounds = [f"{' + '.join(names)} <= 100", *(f"{total} <= 60" for total in sums)]
    return mpl.Region(" and ".join(bounds)) & mpl.Region.box([0] * N, None)


@pytest.mark.parametrize("m", [20, 30, 40])
def test_all_starts(race, m):
    stack = mpl.random_irreducible(N, m, 3, seed=m)
    race(
        f'transient, method="smt", n = {N}, m = {m}',
        lambda: answers(stack, None, "smt"),
        lambda: [trans_smt(A) for A in stack],
        baseline_name=PLAIN,
        rounds=3,
    )


@pytest.mark.parametrize("method", ["auto", "smt"])
@pytest.mark.parametrize("shape", [zone, polytope])
def test_regions(race, shape, method):
    stack, region = mpl.random_irreducible(N, 30, 1, seed=1), shape()
    formula = region.to_z3()
    race(
        f'transient over a {shape.__name__}, method="{method}", n = {N}',
        lambda: answers(stack, region, method),
        lambda: [trans_smt(A, formula) for A in stack],
        baseline_name=PLAIN,
        rounds=1,
    )
