"""`transient` for all of R^n, one start and cones, against the paper and the oracle."""

import math
import pickle
import random
from fractions import Fraction

import numpy as np
import oracle
import pytest

import fastmpl as mpl

E = -math.inf
METHODS = ["auto", "power"]


def pair(result):
    return result.transient, result.cyclicity


def example_2(a):
    return [[2, 8, E], [10, 5, E], [3, E, a]]


@pytest.mark.parametrize("method", METHODS)
def test_paper_example_1(method):
    A = [[2, 5], [3, 3]]
    # The paper lists x(1..4) = (5,3), (8,8), (13,11), (16,16) from (0,0), and E(A) as x1 - x2 = 1.
    assert pair(mpl.transient(A, [0, 0], method=method)) == (0, 2)
    assert pair(mpl.transient(A, [1, 0], method=method)) == (0, 1)
    result = mpl.transient(A, method=method)
    assert (result.eigenvalue, pair(result)) == (4, oracle.transient(oracle.exact(A)))


@pytest.mark.parametrize("method", METHODS)
def test_paper_example_2(method):
    assert pair(mpl.transient(example_2(9), method=method)) == (2, 2)
    for a in (8, 8.5):
        assert mpl.transient(example_2(a), method=method).status == "unbounded"
    never = mpl.transient(example_2(10), [0, 0, 0], method=method)
    assert (never.status, never.eigenvalue, pair(never)) == ("never_periodic", 10, (None, None))
    assert never.witness is None
    assert pair(mpl.transient(example_2(8), [4, 2, 0], method=method)) == (3, 2)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("A", "expected"),
    [([[0]], (0, 1)), ([[E, 0], [0, E]], (0, 2)), ([[E]], (1, 1)), ([[E, E], [5, E]], (2, 1))],
)
def test_smallest_cases(A, expected, method):
    assert pair(mpl.transient(A, method=method)) == expected


@pytest.mark.parametrize("seed", range(8))
def test_agrees_with_the_oracle(seed):
    rng = random.Random(seed)
    for _ in range(25):
        n = rng.randint(1, 5)
        A = oracle.random_matrix(rng, n, density=rng.choice([0.25, 0.45, 0.8]), spread=2)
        V = oracle.random_matrix(rng, n, 3, density=0.4, denominators=(1, 2))
        for row in V:
            row[rng.randrange(3)] = Fraction(rng.randint(-3, 3))
        x = [Fraction(rng.randint(-9, 9), 3) for _ in range(n)]
        periodic = len(set(oracle.cycle_time(A)) - {E}) <= 1
        for initial, columns in [(None, None), (mpl.Cone(V), V), (x, [[entry] for entry in x])]:
            expected = oracle.transient(A, columns, limit=250) if periodic else None
            status = "finite" if expected else "unbounded" if periodic else "never_periodic"
            for method in METHODS:
                result = mpl.transient(A, initial, method=method)
                assert (result.status, pair(result)) == (status, expected or (None, None)), A
            if expected:
                assert oracle.start_transient(A, result.witness)[0] == expected[0]
                assert columns is None or in_cone(columns, result.witness)


def in_cone(V, x):
    greatest = [
        min((b - a for a, b in zip(column, x, strict=True) if a != E), default=0)
        for column in zip(*V, strict=True)
    ]
    return oracle.apply(V, greatest) == list(x)


@pytest.mark.parametrize("digits", [0, 3, 6, 12, 20, 36, 40, 400])
def test_a_long_transient_takes_few_products(digits):
    # The loop of weight -δ beats the detour of weight -2 for 2/δ steps.
    result = mpl.transient([["0", "-1"], ["-1", f"-1e-{digits}"]])
    assert pair(result) == (2 * 10**digits, 1)


def test_the_witness_of_a_long_transient():
    A = [["0", "-1"], ["-1", "-1e-12"]]
    x1, x2 = mpl.transient(A).witness
    # x1 is 0 and x2 falls by δ a step until it meets x1 - 1, where x1 = max(x1, x2 - 1).
    assert x2 - max(x1, x2 - 1) + 1 == 2


def disjoint_cycles(lengths):
    A = np.full((sum(lengths), sum(lengths)), E)
    first = 0
    for length in lengths:
        states = np.arange(first, first + length)
        A[np.roll(states, -1), states] = 1
        first += length
    return A


@pytest.mark.parametrize("count", [3, 9, 16])
def test_disjoint_prime_cycles(count):
    primes = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53][:count]
    A = disjoint_cycles(primes)
    assert pair(mpl.transient(A)) == (0, math.prod(primes))
    assert (math.prod(primes) > 2**63) == (count == 16)
    start = np.zeros(len(A))
    start[[0, -1]] = 1
    assert pair(mpl.transient(A, start)) == (0, 2 * primes[-1])


@pytest.mark.parametrize("method", METHODS)
def test_max_steps_caps_transient_plus_cyclicity(method):
    A = [[0, -1], [-1, "-1/5"]]
    assert pair(mpl.transient(A, method=method, max_steps=11)) == (10, 1)
    capped = mpl.transient(A, method=method, max_steps=10)
    assert (capped.status, pair(capped), capped.witness) == ("limit_reached", (None, None), None)
    assert "10 steps" in capped.reason


def test_a_time_out_is_no_answer():
    result = mpl.transient([[0, -1], [-1, "-1e-12"]], method="power", timeout=0.05)
    assert (result.status, result.transient) == ("limit_reached", None)
    assert "time limit" in result.reason


def test_a_result_pickles_with_its_witness():
    result = mpl.transient(example_2(9))
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, copy.witness) == (result, result.witness)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"initial": [0]}, "the start must have 2 entries"),
        ({"initial": [0, E]}, "the start, entry 2: must be finite"),
        ({"initial": [0, math.nan]}, "entry 2: NaN"),
        ({"initial": mpl.Cone([[0], [0], [0]])}, "must have 2 rows"),
        ({"method": "fast"}, "method must be"),
        ({"max_steps": -1}, "max_steps"),
        ({"max_steps": 2.5}, "max_steps"),
        ({"timeout": math.nan}, "timeout"),
    ],
)
@pytest.mark.parametrize("A", [[[2, 5], [3, 3]], [[1, E], [E, 2]], np.zeros((2, 2))])
def test_bad_arguments(A, arguments, message):
    with pytest.raises(mpl.InputError, match=message):
        mpl.transient(A, **arguments)


def test_a_cone_needs_a_finite_entry_in_each_row():
    with pytest.raises(mpl.InputError, match="row 2: every entry is ε"):
        mpl.Cone([[0, 1], [E, E]])


def test_algorithm_1_over_many_stretches_of_steps(kernels):
    # The loops lose 1 a step against a detour of 1000, beside a 3-cycle that sets the period.
    A = np.full((5, 5), E)
    A[:2, :2], A[[3, 4, 2], [2, 3, 4]] = [[0, -500], [-500, -1]], 0
    assert pair(mpl.transient(A, method="power")) == (1000, 3)
    assert pair(mpl.transient(A, [-500, 0, 7, 7, 7], method="power")) == (1000, 1)


@pytest.mark.parametrize("bits", [15, 24, 53, 124])
def test_a_generator_that_saturates_in_one_phase_keeps_its_period(bits):
    # A 2-cycle and a 3-cycle feed state 2. The first generator is settled from step 0, but is
    # at -2 * low there after odd steps, and the second makes the transient odd.
    low = 2**bits * 3 // 5
    A = [[E] * 6 for _ in range(6)]
    A[0][1] = A[1][0] = A[3][4] = A[4][5] = A[5][3] = A[2][3] = 0
    A[2][0] = -low
    V = [[-low, 0], [0, 0], [-low, 5], [E, 0], [E, 0], [E, 0]]
    assert oracle.transient(oracle.exact(A), oracle.exact(V)) == (1, 2)
    assert pair(mpl.transient(A, mpl.Cone(V))) == (1, 2)


def test_a_timeout_past_the_range_of_floats_is_none():
    assert pair(mpl.transient([[0]], timeout=10**400)) == (0, 1)


def test_max_steps_cuts_the_search_short(monkeypatch):
    A = [[0, -1], [-1, Fraction(-1, 2**20)]]
    assert pair(mpl.transient(A, max_steps=2**21 + 1)) == (2**21, 1)
    assert mpl.transient(A, max_steps=2**21).status == "limit_reached"
    # The whole search takes tens of thousands of products, on numbers of 2000 digits.
    assert mpl.transient([[0, -1], [-1, "-1e-2000"]], max_steps=10).status == "limit_reached"


def test_no_time_at_all_still_gives_what_needs_no_product():
    never, unbounded = [[1, E], [E, 2]], example_2(8)
    assert mpl.transient(never, timeout=0).status == "never_periodic"
    assert mpl.transient(unbounded, timeout=0).status == "unbounded"
    assert mpl.transient([[0]], timeout=0).status == "limit_reached"
    with pytest.raises(mpl.InputError, match="NaN"):
        mpl.transient([[0]], np.array([math.nan]), timeout=0)


def test_the_witness_of_a_mapped_matrix_outlives_its_contents(tmp_path):
    A = np.memmap(tmp_path / "A", float, "w+", shape=(2, 2))
    A[:] = original = [[0, -4], [0, -1]]
    result = mpl.transient(A)
    A[:] = 0
    assert oracle.start_transient(original, result.witness)[0] == 4
