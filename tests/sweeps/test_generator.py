"""`random_irreducible` draws the paper's distribution, the same on every path."""

import itertools
import math
from collections import Counter

import networkx
import numpy as np
import pytest

import fastmpl as mpl
from fastmpl._kernels import _native
from fastmpl._sweeps import generator


def is_strongly_connected(finite):
    return networkx.is_strongly_connected(networkx.DiGraph(np.asarray(finite)))


@pytest.mark.parametrize(("n", "m"), [(1, 1), (2, 1), (60, 1), (4, 2), (40, 2), (150, 3), (9, 9)])
def test_shape_and_entries(n, m):
    stack = mpl.random_irreducible(n, m, 4, seed=0)
    finite = stack > -math.inf
    assert stack.shape == (4, n, n)
    assert (finite.sum(axis=2) == m).all()
    assert all(map(is_strongly_connected, finite))
    assert set(stack[finite]) <= {p / q for p in range(1, 101) for q in range(1, 6)}


def test_a_matrix_depends_only_on_seed_and_index():
    stacks = {m: mpl.random_irreducible(7, m, 9, seed=2**70) for m in (1, 2, 5, 7)}
    for m, stack in stacks.items():
        assert np.array_equal(mpl.random_irreducible(7, m, 4, seed=2**70, start=5), stack[5:])
        assert not np.array_equal(mpl.random_irreducible(7, m, 9, seed=1), stack)
    assert not np.array_equal(mpl.random_irreducible(7, 3, 1), mpl.random_irreducible(7, 3, 1))


def test_the_stream_is_splitmix64():
    # The first output for seed 0 of Vigna's reference implementation.
    assert _native.scramble(0, 1) == 0xE220A8397B1DCDAF >> 1


def is_plausible(counts, expected):
    """Pearson's statistic is within five standard deviations of its mean."""
    statistic = sum((counts[key] - mean) ** 2 / mean for key, mean in expected.items())
    return (
        set(counts) <= set(expected) and statistic < len(expected) + 5 * (2 * len(expected)) ** 0.5
    )


@pytest.mark.parametrize(("n", "m", "guided"), [(4, 1, False), (4, 2, False), (4, 2, True)])
def test_patterns_are_uniform_among_the_irreducible(monkeypatch, n, m, guided):
    monkeypatch.setattr(generator, "_MOST_EMPTY_COLUMNS", -1 if guided else math.inf)
    rows = [tuple(j in chosen for j in range(n)) for chosen in itertools.combinations(range(n), m)]
    patterns = list(filter(is_strongly_connected, itertools.product(rows, repeat=n)))
    finite = mpl.random_irreducible(n, m, 6000, seed=3) > -math.inf
    counts = Counter(tuple(map(tuple, pattern)) for pattern in finite.tolist())
    assert is_plausible(counts, dict.fromkeys(patterns, 6000 / len(patterns)))


def test_weights_are_uniform_in_p_and_q():
    ways = Counter(p / q for p in range(1, 101) for q in range(1, 6))
    counts = Counter(mpl.random_irreducible(10, 10, 200, seed=4).ravel().tolist())
    assert is_plausible(counts, {value: 20000 * count / 500 for value, count in ways.items()})


@pytest.mark.parametrize("arguments", [(0, 1, 1), (3, 0, 1), (3, 4, 1), (3, 2, -1), (3, 2, 1, -1)])
def test_bad_arguments(arguments):
    with pytest.raises(mpl.InputError, match="must be"):
        mpl.random_irreducible(*arguments)
