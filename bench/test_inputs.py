"""Other weights, starts and containers, beside our own cost on the paper's matrices.

A ratio of 0.25 means four times that cost.
"""

from fractions import Fraction

import numpy as np
import pytest
from answers import pairs
from numpy_baseline import algorithm_1, from_a_start

import fastmpl as mpl

PAPER = mpl.random_irreducible(40, 30, 200, seed=0)
WEIGHTS = {
    "rng.random, float64": lambda rng: rng.random(PAPER.shape),
    "rng.random, float32": lambda rng: rng.random(PAPER.shape, dtype=np.float32),
    "integers to 10^12": lambda rng: rng.integers(0, 10**12, PAPER.shape),
    "normal": lambda rng: rng.normal(size=PAPER.shape),
    "lognormal": lambda rng: rng.lognormal(size=PAPER.shape),
    "exponential": lambda rng: rng.exponential(size=PAPER.shape),
}


def in_python_integers(A, rate):
    """Algorithm 1 on the exact binary values. With a wrong rate it would never end."""
    exact = [Fraction(entry) - rate for entry in A.ravel().tolist()]
    scale = max(entry.denominator for entry in exact) * rate.denominator
    A = np.array([int(entry * scale) for entry in exact], dtype=object).reshape(A.shape)
    power, seen = A, {}
    while (key := tuple(power.flat)) not in seen:
        seen[key] = len(seen) + 1
        power = (A[:, :, None] + power).max(axis=1)
        assert len(seen) < 1000
    return seen[key], len(seen) + 1 - seen[key]


@pytest.mark.parametrize("weights", WEIGHTS)
def test_weights(race, weights):
    stack = WEIGHTS[weights](np.random.default_rng(1))

    def agree(results, _):
        sample = np.flatnonzero(results.transient < 100)[:2]
        expected = [in_python_integers(stack[at], results[at].eigenvalue) for at in sample]
        return len(sample) == 2 and pairs(results[sample]) == expected

    race(
        f"transients, n = 40, {weights}",
        lambda: mpl.transients(stack),
        lambda: mpl.transients(PAPER),
        baseline_name="the paper's matrices",
        agree=agree,
        calls=len(stack),
    )


@pytest.mark.parametrize("kind", ["a cone of 40 generators", "a box", "all starts, with .witness"])
def test_starts(race, kind):
    stack, starts = PAPER[:50], None
    if "cone" in kind:
        starts = mpl.Cone(np.random.default_rng(2).integers(0, 100, (40, 40)))
    elif "box" in kind:
        starts = mpl.Region.box([0] * 40, 30)

    def ours():
        results = [mpl.transient(A, starts) for A in stack]
        return results, [result.witness for result in results if starts is None]

    def agree(answers, everywhere):
        return all(
            from_a_start(A, np.array(result.witness, float))[0]
            == result.transient
            <= most.transient
            for A, result, most in zip(stack, answers[0], everywhere, strict=True)
        )

    race(
        f"transient, n = 40, {kind}",
        ours,
        lambda: [mpl.transient(A) for A in stack],
        baseline_name="a plain call",
        agree=agree,
        calls=len(stack),
    )


def test_nested_lists(race):
    lists = PAPER.tolist()
    race(
        "transients, n = 40, nested lists",
        lambda: mpl.transients(lists),
        lambda: np.array(lists),
        baseline_name="np.array of them",
        agree=lambda results, stack: pairs(results)[:9] == [algorithm_1(A) for A in stack[:9]],
        calls=len(lists),
    )


def test_one_state_more(race):
    smaller, larger = (mpl.random_irreducible(n, 96, 100, seed=0) for n in (128, 129))
    race(
        "transients, n = 129",
        lambda: mpl.transients(larger),
        lambda: mpl.transients(smaller),
        baseline_name="n = 128",
        agree=lambda results, _: pairs(results)[0] == algorithm_1(larger[0]),
        calls=len(larger),
    )
