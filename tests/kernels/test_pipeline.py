"""The pipeline on stacks: it must answer as the oracle does, on either kind of kernel."""

import math
import random
from fractions import Fraction

import numpy as np
import oracle
import pytest

import fastmpl as mpl
from fastmpl._kernels import pipeline
from fastmpl._spectrum.stack import answer_stack

pytestmark = pytest.mark.usefixtures("kernels")


def answers(matrices):
    return answer_stack(np.asarray(matrices), pipeline.SEARCH).T.tolist()


def expected(A):
    rate = oracle.eigenvalue(A)
    ratio = [-1, 0] if rate == oracle.EPS else [rate.numerator, rate.denominator]
    if len(set(oracle.cycle_time(A)) - {oracle.EPS}) > 1:
        return [pipeline.NEVER_PERIODIC, -1, -1, *ratio]
    answer = oracle.transient(A, limit=200)
    return [pipeline.FINITE, *answer, *ratio] if answer else [pipeline.UNBOUNDED, -1, -1, *ratio]


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5])
def test_it_agrees_with_the_oracle(n):
    rng = random.Random(n)
    matrices = [
        oracle.random_matrix(rng, n, density=density, spread=2, denominators=(1, 1, 3))
        for density in [0.2, 0.35, 0.5, 0.9] * 8
    ]
    known = [expected(A) for A in matrices]
    assert answers(np.array(matrices, dtype=np.float64)) == known
    assert answers(np.array(matrices, dtype=np.float32)) == known


def by_powers_in_numpy(A, rate):
    """Exact, as the paper's entries are multiples of 1/60 and stay far below 2^53."""
    A = np.rint(A * 60) * (60 * rate).denominator - (60 * rate).numerator
    power, seen = np.where(np.eye(len(A)), 0.0, -math.inf), {}
    while (key := (power + 0.0).tobytes()) not in seen:
        seen[key] = len(seen)
        power = (A[:, :, None] + power).max(axis=1)
        assert len(seen) < 20000
    return [seen[key], len(seen) - seen[key]]


@pytest.mark.parametrize(
    ("n", "m"), [(6, 2), (7, 1), (9, 3), (16, 16), (17, 5), (33, 20), (40, 30), (49, 9), (65, 65)]
)
def test_it_agrees_with_plain_powers_at_every_padding(n, m):
    matrices = mpl.random_irreducible(n, m, 8, seed=n)
    for A, (status, *answer, numerator, denominator) in zip(
        matrices, answers(matrices), strict=True
    ):
        # With a wrong eigenvalue the powers would never repeat.
        assert status == pipeline.FINITE
        assert answer == by_powers_in_numpy(A, Fraction(numerator, denominator))


def test_wide_weights_go_on_to_float64():
    rng = random.Random(0)
    matrices = [oracle.random_matrix(rng, 4, density=1, spread=10**9) for _ in range(10)]
    assert answers(np.array(matrices, dtype=float)) == [expected(A) for A in matrices]


def test_only_nan_and_infinity_are_left_unanswered():
    matrices = np.zeros((5, 3, 3))
    matrices[1:, 2, 2] = math.nan, math.inf, math.pi, 1e300
    bad, finite = pipeline.BAD_MATRIX, pipeline.FINITE
    assert [answer[0] for answer in answers(matrices)] == [finite, bad, bad, finite, finite]


@pytest.mark.parametrize(("n", "m"), [(129, 40), (150, 4), (200, 200), (263, 20)])
def test_matrices_past_the_first_level_cache(n, m):
    (A,) = mpl.random_irreducible(n, m, 1, seed=n)
    ((_, steps, period, *ratio),) = answers([A])
    scaled = np.rint(A * 60) * ratio[1] - 60 * ratio[0]

    def is_settled(k):
        return np.array_equal(mpl.matrix_power(scaled, k), mpl.matrix_power(scaled, k + period))

    assert is_settled(steps)
    assert not is_settled(steps - 1)
    # A multiple has the same transient, and needs a wider number type.
    for factor in 2**8, 2**20, 2**40, 2**80:
        assert answers([np.rint(A * 60) * float(factor)])[0][1:3] == [steps, period]
