import pickle
import random
from fractions import Fraction

import numpy as np
import oracle
import pytest
from oracle import EPS

import fastmpl as mpl
from fastmpl._algebra import relaxation

# One scale for each number type: float32, float64, 128 bits, Python integers, past any float.
SCALES = [1, 2**30 + 1, 2**52 + 1, 2**130 + 1, 10**400]


def series(A):
    """A ⊕ A² ⊕ ... ⊕ A^n, which is A⁺ if that exists."""
    total = A
    for _ in A[1:]:
        longer = oracle.matmul(A, total)
        total = [list(map(max, *rows)) for rows in zip(total, longer, strict=True)]
    return total


def draw(rng, scale):
    A = oracle.random_matrix(rng, rng.randint(1, 7), density=rng.random(), denominators=(1, 3))
    rate = oracle.eigenvalue(A)
    shift = 0 if rate == EPS else rate + Fraction(rng.choice([-1, 0, 0, 1]), 7)
    return [[x if x == EPS else (x - shift) * scale for x in row] for row in A]


def assert_positive_cycle(A, error):
    assert error.cycle in oracle.circuits(A)
    assert error.weight == oracle.mean(A, error.cycle) * len(error.cycle) > 0


@pytest.mark.parametrize("scale", SCALES, ids=lambda scale: f"{scale.bit_length()} bits")
def test_star_and_plus_are_their_series(scale):
    rng = random.Random(scale)
    for _ in range(25):
        A = draw(rng, scale)
        if oracle.eigenvalue(A) > 0:
            with pytest.raises(mpl.PositiveCycleError) as caught:
                mpl.star(mpl.Matrix(A))
            assert_positive_cycle(A, caught.value)
            continue
        expected = series(A)
        assert mpl.plus(mpl.Matrix(A)).tolist() == expected
        for i in range(len(A)):
            expected[i][i] = 0
        assert mpl.star(mpl.Matrix(A)).tolist() == expected


@pytest.mark.parametrize("scale", SCALES, ids=lambda scale: f"{scale.bit_length()} bits")
@pytest.mark.parametrize("cost", [0, 10**9], ids=["relaxation", "closure"])
def test_least_solution_is_the_limit_of_iteration(scale, cost, monkeypatch):
    monkeypatch.setattr(relaxation, "_ARCS_A_ROUND", cost)
    rng = random.Random(scale)
    for _ in range(25):
        A = draw(rng, scale)
        x = b = oracle.random_matrix(rng, len(A), rng.randint(1, 3), 0.3, denominators=(1, 5))
        for _ in range(len(A) + 1):
            last = x
            x = [list(map(max, *rows)) for rows in zip(oracle.matmul(A, x), b, strict=True)]
        if x == last:
            assert mpl.least_solution(mpl.Matrix(A), b).tolist() == x
            continue
        with pytest.raises(mpl.PositiveCycleError) as caught:
            mpl.least_solution(mpl.Matrix(A), b)
        assert_positive_cycle(A, caught.value)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_larger_star_matches_floyd_warshall(dtype):
    rng = np.random.default_rng(0)
    potential = rng.integers(0, 50, 130)
    A = (potential[:, None] - potential - rng.integers(0, 9, (130, 130))).astype(dtype)
    A[rng.random(A.shape) < 0.97] = EPS
    given, expected = A.copy(), A.copy()
    for k in range(130):
        expected = np.maximum(expected, expected[:, [k]] + expected[k])
    np.testing.assert_array_equal(mpl.plus(A), expected, strict=True)
    np.fill_diagonal(expected, 0)
    np.testing.assert_array_equal(mpl.star(A), expected, strict=True)
    np.testing.assert_array_equal(mpl.least_solution(A, A[0]), (expected + A[0]).max(axis=1))
    np.testing.assert_array_equal(A, given)


@pytest.mark.parametrize("slack", [0, 1], ids=["cycles of weight 0", "negative cycles"])
def test_large_matrices_of_full_precision_floats(slack):
    rng = np.random.default_rng(0)
    potential = rng.random(110)  # Multiples of 2^-53 below 1, so that differences are exact.
    A = potential[:, None] - potential - slack * rng.random((110, 110))
    expected = A.copy()
    for k in range(110):
        expected = np.maximum(expected, expected[:, [k]] + expected[k])
    np.testing.assert_allclose(mpl.plus(A), expected, rtol=0, atol=1e-13)
    assert (mpl.star(A).diagonal() == 0).all()
    # Float addition makes 0 of this cycle.
    A[:3], A[:, :3] = EPS, EPS
    A[1, 0], A[2, 1], A[0, 2] = 1e-30, 1, -1
    with pytest.raises(mpl.PositiveCycleError) as caught:
        mpl.star(A)
    assert caught.value.cycle == (0, 1, 2)


def test_plus_is_not_star():
    assert mpl.plus([[-1]]).tolist() == [[-1]]
    assert mpl.star([[-1]]).tolist() == [[0]]


@pytest.mark.parametrize("size", [5, 200])
def test_the_error_carries_a_ring_of_weight_one(size):
    A = np.full((size, size), EPS)
    A[np.arange(1, size), np.arange(size - 1)] = 0
    A[0, -1] = 1
    with pytest.raises(mpl.InputError, match=r"x1 → x2 → .* → x1 has positive weight 1") as caught:
        mpl.star(A)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.cycle, error.weight) == (tuple(range(size)), 1)
    assert str(error) == str(caught.value)
    assert len(str(error)) < 200


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_decimals_that_cancel_have_a_star(dtype):
    A = np.array([[EPS, EPS, -0.3], [0.1, EPS, EPS], [EPS, 0.2, EPS]], dtype)
    expected = np.array([[0, -0.1, -0.3], [0.1, 0, -0.2], [0.3, 0.2, 0]], dtype)
    np.testing.assert_array_equal(mpl.star(A), expected, strict=True)


def test_a_cycle_too_light_for_float_addition_has_no_star():
    with pytest.raises(mpl.PositiveCycleError):
        mpl.star([[EPS, EPS, -1e20], [1e20, EPS, EPS], [EPS, 1e-5, EPS]])


def test_labels_are_kept_and_named():
    assert mpl.star(mpl.Matrix([[0, 1], [-1, 0]], ["a", "b"])).labels == ("a", "b")
    with pytest.raises(mpl.PositiveCycleError, match="a → b → a has positive weight 1/2"):
        mpl.plus(mpl.Matrix([[0, 1], ["-1/2", 0]], ["a", "b"]))


def test_stacks():
    stack = [[[-1, 0.5], [-2, EPS]], [[EPS, EPS], [3, EPS]]]
    assert mpl.star(stack).tolist() == [[[0, 0.5], [-2, 0]], [[0, EPS], [3, 0]]]
    with pytest.raises(mpl.PositiveCycleError, match=r"A\[1\] has no star"):
        mpl.star([[[0]], [[1]]])


def test_a_positive_cycle_out_of_reach_does_no_harm():
    assert mpl.least_solution([[1, EPS], [0, -1]], [EPS, 2]).tolist() == [EPS, 2]


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (mpl.star, ([[0, 0]],), "square"),
        (mpl.star, (np.zeros((2, 1, 3)),), "square"),
        (mpl.plus, ([[np.nan]],), "row 1, column 1"),
        (mpl.plus, ([[EPS] * 3, [1e308, EPS, EPS], [EPS, 1e308, EPS]],), "overflows"),
        (mpl.least_solution, ([[0]], [0, 0]), "b must have 1 row"),
        (mpl.least_solution, ([[0]], [np.inf]), "b, entry 1"),
    ],
)
def test_bad_input(function, arguments, message):
    with pytest.raises(mpl.InputError, match=message):
        function(*arguments)


def test_a_time_limit_reaches_a_stack_of_small_stars():
    with pytest.raises(mpl.LimitReached), mpl.time_limit(0):
        mpl.star(np.zeros((100_000, 2, 2)))
