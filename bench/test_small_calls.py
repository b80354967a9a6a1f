"""One public call on one matrix, beside the plain NumPy for the same job."""

import math

import numpy as np
import numpy_baseline as plain
import pytest

import fastmpl as mpl

STEPS = 20
SIZES = [4, 10, 40, 200]
# NumPy's side adds floats where ours is exact, so the two agree only to within its rounding.
JOBS = {
    "matmul": (lambda A, x: mpl.matmul(A, A), lambda A, x: plain.product(A, A), np.array_equal),
    "matmul by a vector": (mpl.matmul, lambda A, x: (A + x).max(axis=1), np.array_equal),
    "star": (lambda A, x: mpl.star(A), lambda A, x: plain.floyd_warshall(A), np.allclose),
    "residuate": (mpl.residuate, lambda A, x: (x[:, None] - A).min(axis=0), np.allclose),
    "add": (lambda A, x: mpl.add(A, A), lambda A, x: np.maximum(A, A), np.array_equal),
    "eigenvalue": (lambda A, x: mpl.eigenvalue(A), lambda A, x: plain.karp_mean(A), math.isclose),
    "simulate": (
        lambda A, x: mpl.simulate(A, x, STEPS),
        lambda A, x: plain.trajectory(A, x, STEPS),
        np.array_equal,
    ),
}


def cases(n, weights):
    """Several, as one would train the branch predictor. No weight is positive, for the star."""
    rng, shape = np.random.default_rng(n), (16 if n < 100 else 2, n + 1, n)
    drawn = rng.random(shape) if weights == "rng.random" else rng.integers(1, 6001, shape) / 60
    return [(-rows[1:], rows[0]) for rows in drawn]


def run(race, name, inputs, ours, baseline, same):
    race(
        name,
        lambda: [ours(A, x) for A, x in inputs],
        lambda: [baseline(A, x) for A, x in inputs],
        baseline_name="NumPy",
        agree=lambda answers, expected: all(map(same, answers, expected)),
        calls=len(inputs),
    )


@pytest.mark.parametrize("weights", ["sixtieths", "rng.random"])
@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("job", JOBS)
def test_call(race, job, n, weights):
    run(race, f"{job}, n = {n}, {weights}", cases(n, weights), *JOBS[job])


@pytest.mark.parametrize("n", SIZES)
def test_transient_from_a_vector(race, n):
    run(
        race,
        f"transient from a vector, n = {n}, sixtieths",
        cases(n, "sixtieths"),
        mpl.transient,
        plain.from_a_start,
        lambda result, pair: (result.transient, result.cyclicity) == pair,
    )
