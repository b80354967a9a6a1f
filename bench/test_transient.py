"""The transient of the paper's matrices, from the float array to the answer."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from answers import pairs, pairs_of
from numpy_baseline import algorithm_1

import fastmpl as mpl

NUMPY = "Algorithm 1 in NumPy"


def one_by_one(stack):
    return [(result.transient, result.cyclicity) for result in map(mpl.transient, stack)]


@pytest.mark.parametrize(
    ("n", "m", "count"),
    [(40, 20, 200), (40, 30, 200), (40, 40, 200), (20, 16, 500), (8, 6, 2000), (4, 3, 2000)],
)
def test_stack(race, n, m, count):
    stack = mpl.random_irreducible(n, m, count, seed=0)
    race(
        f"transients, n = {n}, m = {m}",
        lambda: mpl.transients(stack),
        lambda: [algorithm_1(A) for A in stack],
        baseline_name=NUMPY,
        agree=lambda ours, expected: pairs(ours) == expected,
        calls=count,
    )


def test_single_calls(race):
    stack = mpl.random_irreducible(40, 30, 100, seed=1)
    race(
        "transient, n = 40, m = 30, one call",
        lambda: one_by_one(stack),
        lambda: [algorithm_1(A) for A in stack],
        baseline_name=NUMPY,
        calls=len(stack),
    )


def test_threads_beside_processes(race):
    stack = mpl.random_irreducible(40, 30, 10_000, seed=3)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:

        def in_processes():
            return [pair for part in pool.map(pairs_of, np.array_split(stack, 8)) for pair in part]

        in_processes()
        race(
            "transients, n = 40, 10000 matrices, workers=2",
            lambda: mpl.transients(stack, workers=2),
            in_processes,
            baseline_name="two warm processes",
            agree=lambda ours, expected: pairs(ours) == expected,
        )
