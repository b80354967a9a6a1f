import random

import numpy as np
import oracle
import pandas as pd
import pytest
from oracle import EPS

import fastmpl as mpl


def combined(F, x, G, u):
    return list(map(max, oracle.apply(F, x), oracle.apply(G, u)))


@pytest.mark.parametrize("scale", [1, 2**47 + 1, 10**400], ids=["small", "wide", "huge"])
def test_exact_runs_follow_the_recurrence(scale):
    rng = random.Random(0)

    def draw(rows, columns):
        matrix = oracle.random_matrix(rng, rows, columns, density=0.5, denominators=(1, 3))
        return [[x if x == EPS else x * scale for x in row] for row in matrix]

    for _ in range(40):
        n, m, p, steps = rng.randint(1, 4), rng.randint(1, 3), rng.randint(1, 3), rng.randint(0, 9)
        A, B, C, D, u = draw(n, n), draw(n, m), draw(p, n), draw(p, m), draw(steps + 1, m)
        free, driven = (x0 := draw(1, n)).copy(), x0.copy()
        for k in range(steps):
            free.append(oracle.apply(A, free[k]))
            driven.append(combined(A, driven[k], B, u[k]))
        outputs = [combined(C, x, D, inputs) for x, inputs in zip(driven, u, strict=True)]
        system = (mpl.Matrix(A), x0[0], steps)
        assert mpl.simulate(*system).tolist() == free
        assert mpl.simulate(*system, B=B, u=u).tolist() == driven
        assert mpl.simulate(*system, B=B, C=C, D=D, u=u).tolist() == outputs


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_float_runs_are_those_of_the_numpy_loop(dtype):
    rng = np.random.default_rng(0)
    A = np.where(rng.random((9, 9)) < 0.6, EPS, rng.random((9, 9))).astype(dtype)
    A[4] = EPS
    rows = [rng.random(9).astype(dtype)]
    for _ in range(30):
        rows.append((A + rows[-1]).max(axis=1))
    np.testing.assert_array_equal(mpl.simulate(A, rows[0], 30), np.array(rows), strict=True)


def test_vectors_stand_for_one_input_and_one_output():
    # A machine that takes 3 a part, with parts that arrive at 0, 1 and 10.
    done = mpl.simulate([[3]], [EPS], 3, B=[3], C=[1], u=[0, 1, 10])
    assert done.tolist() == [[EPS], [4], [7], [14]]


def test_the_rows_of_a_square_trajectory_are_not_named_as_states():
    run = mpl.simulate(mpl.Matrix([[2, 5], [3, 3]], ["a", "b"]), [[0], [0]], 1)
    assert (run.tolist(), run.labels) == ([[0, 0], [5, 3]], None)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"A": [[1, 2]]}, "A must be a square"),
        ({"x0": [0]}, "x0 must have 2 entries"),
        ({"x0": [0, np.nan]}, "x0, entry 2"),
        ({"steps": -1}, "steps"),
        ({"steps": 2.5}, "steps"),
        ({"steps": 10**12}, "steps must be at most"),
        ({"B": [0, 0]}, "go together"),
        ({"u": [0, 0]}, "go together"),
        ({"D": [0], "u": [0, 0, 0]}, "needs C"),
        ({"B": [0], "u": [0, 0]}, "B must be 2 × 1"),
        ({"B": [0, 0], "u": [0]}, "u must have a row for each k from 0 to 1"),
        ({"C": [0, 0], "D": [0], "u": [0, 0]}, "u must have a row for each k from 0 to 2"),
        ({"C": [0]}, "C must have 2 columns"),
        ({"A": [[1e308, 0], [0, 0]]}, "overflows"),
        ({"A": [[-1e308, EPS], [0, 0]]}, "overflows"),
        ({"A": mpl.Matrix(np.eye(2), [1, 2]), "x0": mpl.Matrix([0, 1], [2, 3])}, "names '3'"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(mpl.InputError, match=message):
        mpl.simulate(**{"A": [[2, 5], [3, 3]], "x0": [0, 0], "steps": 2, **changes})


def test_named_arguments_are_matched_by_name():
    states, inputs, outputs = ["saw", "drill"], ["wood", "glue"], ["chair", "stool"]
    A = mpl.Matrix([[2, 5], [3, 3]], states)
    B, C, D, u = [[0, 7], [1, EPS]], [[0, EPS], [2, 1]], [[9, EPS], [0, 30]], [[4, 1], [9, 20]]
    expected = mpl.simulate(A, [0, 1], 1, B=B, C=C, D=D, u=u)
    named = mpl.simulate(
        A,
        {"drill": 1},
        1,
        B=pd.DataFrame(B, states, inputs).iloc[::-1],
        C=pd.DataFrame(C, outputs, states).iloc[:, ::-1],
        D=pd.DataFrame(D, outputs, inputs).iloc[::-1, ::-1],
        u=pd.DataFrame(u, columns=inputs).iloc[:, ::-1],
    )
    assert named == expected


def test_inputs_named_after_the_states_reach_those_states():
    A = mpl.Matrix([[2, 5], [3, 3]], ["saw", "drill"])
    u = pd.DataFrame({"drill": [50], "saw": [0]})
    assert mpl.simulate(A, [0, 0], 1, B=mpl.identity(2), u=u).tolist() == [[0, 0], [5, 50]]
    with pytest.raises(mpl.InputError, match="names 'drill'"):
        mpl.simulate(A, [0, 0], 1, B=pd.DataFrame(np.eye(2), A.labels, ["a", "b"]), u=u)
