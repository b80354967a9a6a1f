"""Starts, cones and regions over a stack; snapping; eigenvalues; picking from the results."""

import math
import pickle
import random
from fractions import Fraction

import numpy as np
import oracle
import pandas as pd
import pytest

import fastmpl as mpl

E = oracle.EPS
UNBOUNDED = [[2, 8, E], [10, 5, E], [3, E, 8]]
NEVER = [[2, 8, E], [10, 5, E], [3, E, 10]]
rng = random.Random(0)
MATRICES = [oracle.random_matrix(rng, 3, density=1, denominators=(1, 3)) for _ in range(12)]
MATRICES.append(UNBOUNDED)
CONTAINERS = [lambda rows: np.array(rows, dtype=float), mpl.Matrix, list, iter]


def pairs(results):
    return [(result.transient, result.cyclicity) for result in results]


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("method", ["auto", "power"])
def test_one_start_for_all(container, method):
    start = [4, Fraction(1, 7), 0]
    results = mpl.transients(container(MATRICES), start, method=method)
    assert pairs(results) == [oracle.start_transient(A, start) for A in MATRICES]
    assert results[-1].witness == tuple(start)


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("starts_in", CONTAINERS[:3])
def test_a_start_for_each(container, starts_in):
    starts = oracle.random_matrix(random.Random(1), len(MATRICES), 3, density=1, spread=30)
    results = mpl.transients(container(MATRICES), starts_in(starts), workers=2)
    assert pairs(results) == list(map(oracle.start_transient, MATRICES, starts))
    assert [list(result.witness) for result in results] == starts


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("V", [[[0, E], [E, 0], [100, 0]], [[0, E], [0, E], [E, 0]]])
def test_a_cone(container, V):
    results = mpl.transients(container([*MATRICES, NEVER]), mpl.Cone(V))
    expected = [oracle.transient(A, V, limit=300) or (None, None) for A in MATRICES]
    assert pairs(results) == [*expected, (None, None)]
    assert results.status[-2:].tolist() == [
        "finite" if V[2][0] > E else "unbounded",
        "never_periodic",
    ]


@pytest.mark.parametrize(
    "region",
    [
        "x1 - x2 <= 3 and x2 - x3 <= 1 and x3 - x1 <= 2",
        "(x1 = x2 and x2 = x3) or (x1 - x2 = 9 and 0 < x2 - x3 < 4)",
        "x1 + x2 >= 2*x3 - 10",
    ],
)
def test_a_region_gives_what_the_solver_does(region):
    results = mpl.transients(np.array(MATRICES, dtype=float), region)
    assert list(results) == [mpl.transient(A, region, method="smt") for A in MATRICES]
    again = pickle.loads(pickle.dumps(results))[3]
    assert again.witness in mpl.Region(region)
    assert oracle.start_transient(MATRICES[3], again.witness)[0] == again.transient


def test_a_union_obeys_the_cap_on_its_whole_answer():
    stack, region = np.array([[[0, -9], [0, -1]]]), "x1 = x2 or x2 - x1 = 20"
    steps = sum(oracle.start_transient(oracle.exact(stack[0]), [0, 20]))
    statuses = [
        mpl.transients(stack, region, max_steps=cap)[0].status for cap in (steps - 1, steps)
    ]
    assert statuses == ["limit_reached", "finite"]


def test_starts_are_matched_by_name():
    stack = mpl.Matrix(MATRICES[:2], labels=["a", "b", "c"])
    frame = pd.DataFrame([[30, 0, 1], [5, 2, 40]], columns=["c", "a", "b"])
    expected = list(map(oracle.start_transient, MATRICES, [[0, 1, 30], [2, 40, 5]]))
    assert pairs(mpl.transients(stack, frame)) == expected
    items = [mpl.Matrix(A, labels=["a", "b", "c"]) for A in MATRICES[:2]]
    assert pairs(mpl.transients(items, frame)) == expected
    assert pairs(mpl.transients(items, {"b": 1, "c": 30}))[0] == expected[0]


@pytest.mark.parametrize(
    ("initial", "message"),
    [
        ([0, 0], "must have 3 entries"),
        (np.zeros((3, 3)), "a row for each of the 2 matrices"),
        (np.zeros((2, 4)), "must have 3 columns"),
        (np.array([[0, 0, 0], [0, E, 0]]), r"stack\[1\].*entry 2: must be finite"),
        (np.array([0, math.nan, 0]), "NaN"),
        ("x1 < x2 and x2 < x1", "empty"),
    ],
)
def test_bad_starts(initial, message):
    with pytest.raises(mpl.InputError, match=message):
        mpl.transients(np.zeros((2, 3, 3)), initial)


@pytest.mark.parametrize("container", [np.array, lambda stack: list(map(mpl.Matrix, stack))])
def test_snapping_undoes_rounding_noise(container):
    whole = np.random.default_rng(2).integers(0, 9, (30, 4, 4))
    results = mpl.transients(container(whole * 0.1), max_denominator=100)
    assert pairs(results) == [oracle.transient(A) for A in whole.tolist()]
    assert [10 * result.eigenvalue for result in results] == list(
        map(oracle.eigenvalue, whole.tolist())
    )
    assert (
        oracle.start_transient(whole[0].tolist(), [10 * x for x in results[0].witness])[0]
        == results[0].transient
    )


@pytest.mark.parametrize("largest", [1, 2, 7, 1000, 10**15, 10**40])
def test_snapping_is_that_of_fractions(largest):
    floats = np.random.default_rng(3).normal(size=40) * 10.0 ** np.arange(-20, 20)
    for given in floats, np.arange(-20, 20) / 4 + 1e-13 * floats[20]:
        expected = [Fraction(x).limit_denominator(largest) for x in given]
        assert mpl.Matrix(given, max_denominator=largest).tolist() == expected
    halves = [Fraction(k, 4) for k in range(-9, 9)]
    expected = [x.limit_denominator(largest) for x in halves]
    assert mpl.Matrix(halves, max_denominator=largest).tolist() == expected


def test_noise_is_pointed_out_and_a_slow_system_is_not(recwarn):
    mpl.transient([[0, -1], [-1, -1e-12]])
    mpl.transients(np.array([[[0, -(10**15)], [0, -1]]]))
    assert not recwarn
    noisy = np.array([[3, 0], [0, 3]]) * [0.1, 1] / [1, 10]
    for call in lambda: mpl.transient(noisy), lambda: mpl.transients([np.eye(2), noisy]):
        with pytest.warns(mpl.InputWarning, match="rounding noise.*max_denominator"):
            call()


@pytest.mark.parametrize("container", CONTAINERS[:3])
def test_eigenvalues_of_a_stack(container):
    matrices = [*MATRICES, NEVER, [[E, E, E], [1, E, E], [E, 2, E]]]
    rates = mpl.eigenvalue(container(matrices))
    assert isinstance(rates, mpl.Matrix)
    assert rates.tolist() == list(map(oracle.eigenvalue, matrices))


def test_eigenvalues_of_wide_and_of_bad_stacks():
    stack = np.random.default_rng(4).normal(size=(9, 3, 3))
    exact = [[[Fraction(x) for x in row] for row in A] for A in stack]
    assert mpl.eigenvalue(stack).tolist() == list(map(oracle.eigenvalue, exact))
    stack[4, 0, 1] = math.nan
    with pytest.raises(mpl.InputError, match=r"A\[4\], row 1, column 2: NaN"):
        mpl.eigenvalue(stack)
    with pytest.raises(mpl.InputError, match=r"\(count, n, n\)"):
        mpl.eigenvalue(np.zeros((2, 2, 3)))


def test_masks_indices_and_pandas():
    # The loop at state 2 loses 1 a step, and wins until it has lost the detour's weight.
    results = mpl.transients(
        [*([[0, -d], [0, -1]] for d in (3, 9, 50, 7)), [[0, E], [E, 1]]], max_steps=20
    )
    slow = results[results.transient > 5]
    assert (slow.transient.tolist(), slow.indices.tolist()) == ([9, 7], [1, 3])
    assert slow[[-1]].indices.tolist() == [3]
    assert oracle.start_transient([[0, -7], [0, -1]], slow[[-1]][0].witness)[0] == 7
    assert "20 steps" in results[np.array([2, 0])][0].reason
    assert len(results[[]]) == 0
    frame = results.to_pandas()
    assert frame["transient"].tolist() == [3, 9, pd.NA, 7, pd.NA]
    assert frame["status"].tolist() == [
        "finite",
        "finite",
        "limit_reached",
        "finite",
        "never_periodic",
    ]
    assert frame["eigenvalue"].tolist() == [0, 0, 0, 0, 1]
    assert slow.to_pandas().index.tolist() == [1, 3]
    assert results[(frame["status"] != "finite")[::-1]].indices.tolist() == [2, 4]
    for index in [True, False], [5], [0.5]:
        with pytest.raises(IndexError):
            results[index]


def test_pandas_keeps_numbers_past_64_bits():
    frame = mpl.transients([[[0, -1], [-1, "-1e-30"]], [[E, E], [E, E]], [["1e400"]]]).to_pandas()
    assert frame["transient"].tolist() == [2 * 10**30, 1, 0]
    assert frame["eigenvalue"].tolist() == [0, E, math.inf]
    assert frame["eigenvalue_numerator"].tolist() == [0, -1, 10**400]


def test_each_matrix_has_its_own_time():
    stack = np.array([[[0, -(2**50)], [0, -1]], [[0, -3], [0, -1]]])
    results = mpl.transients(stack, method="power", timeout=0.2)
    assert results.status.tolist() == ["limit_reached", "finite"]
    assert "0.2 s" in results[0].reason
    with pytest.raises(mpl.LimitReached), mpl.time_limit(0.1):
        mpl.transients(stack, method="power", workers=2)


def test_a_stack_of_frames_must_name_its_columns_as_its_rows():
    frame = pd.DataFrame([[1, 2], [3, 4]], index=["a", "b"], columns=["b", "c"])
    with pytest.raises(mpl.InputError, match="'c'"):
        mpl.eigenvalue([frame, frame])
