import math
import random
from collections import Counter
from fractions import Fraction

import oracle
import pytest
import random_regions
import z3
from oracle import EPS

import fastmpl as mpl

B = [[2, 8, EPS], [10, 5, EPS], [3, EPS, 8]]
# x2 - x1 falls by 1 a step until it is 0, so a start with x2 - x1 = d > 0 has transient ⌈d⌉.
LEAK = [[0, EPS], [0, -1]]
METHODS = ["auto", "smt"]


def answer(result):
    return result.status, result.transient, result.cyclicity


def cycles(*lengths):
    A, first = [[EPS] * sum(lengths) for _ in range(sum(lengths))], 0
    for length in lengths:
        for step in range(length):
            A[first + (step + 1) % length][first + step] = 0
        first += length
    return A


def test_the_three_methods_agree_on_cones():
    rng = random.Random(8)
    seen = Counter()
    for _ in range(150):
        A = random_regions.periodic_matrix(rng)
        V = oracle.random_matrix(rng, len(A), rng.randint(1, 3), 0.7)
        if any(max(row) == EPS for row in V):
            V = None
        results = [mpl.transient(A, V and mpl.Cone(V), method=m) for m in ("smt", "auto", "power")]
        assert results[0] == results[1] == results[2]
        expected = oracle.transient(A, V, 200)
        assert answer(results[0]) == (
            ("finite", *expected) if expected else ("unbounded", None, None)
        )
        if expected:
            assert oracle.start_transient(A, results[0].witness)[0] == expected[0]
        seen[results[0].status] += 1
    assert min(seen["finite"], seen["unbounded"]) > 10


def check_against_simulation(A, text, test, rng):
    """Both methods agree, the witnesses attain the answer, and no sampled start exceeds it."""
    auto, smt = (mpl.transient(A, text, method=method) for method in METHODS)
    assert auto == smt, (A, text)
    if auto.status == "unbounded":
        slow = mpl.Region(text)
        for p in range(30):
            slow -= mpl.transient_set(A, p)
        assert oracle.start_transient(A, slow.sample())[0] >= 30
        return auto
    for result in auto, smt:
        assert test(result.witness), (A, text)
        assert oracle.start_transient(A, result.witness)[0] == result.transient, (A, text)
    for x in filter(test, (random_regions.point(rng, len(A)) for _ in range(15))):
        transient, cyclicity = oracle.start_transient(A, x)
        assert transient <= auto.transient
        assert auto.cyclicity % cyclicity == 0
    return auto


@pytest.mark.parametrize("kind", ["zone", "zones", "polyhedron", "formula"])
def test_random_regions(kind):
    rng = random.Random(kind)
    seen = Counter()
    for _ in range(50):
        A, differences = random_regions.periodic_matrix(rng), kind.startswith("zone")
        if kind in ("zone", "polyhedron"):
            text, test = random_regions.conjunction(rng, len(A), differences)
        else:
            text, test = random_regions.formula(rng, len(A), 2, differences)
        if not mpl.Region(text).is_empty():
            result = check_against_simulation(A, text, test, rng)
            seen[result.status] += 1
            if differences:
                assert result.solver_calls == 0
                assert mpl.transient(A, text, method="power") == result
    assert min(seen["finite"], seen["unbounded"]) > 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("text", "transient"),
    [
        ("x2 - x1 = 0", 0),
        ("0 <= x2 - x1 <= 5", 5),
        ("0 <= x2 - x1 < 5", 5),
        ("0 <= x2 - x1 < 5 + 1e-30", 6),
        ("x1 >= 0 and x1 + x2 < 7", 7),
        ("x2 <= 3*x1 and x1 <= 2", 4),
        ("x2 - x1 <= 3 or (x2 - x1 <= 8 and x1 + x2 = 0)", 8),
        ("x1 + x2 <= 0", None),
        ("x2 = 2*x1", None),
        ("x2 - x1 < 3 or x1 = 0", None),
    ],
)
def test_bounds_and_their_absence(method, text, transient):
    result = mpl.transient(LEAK, text, method=method)
    assert answer(result) == (
        ("unbounded", None, None) if transient is None else ("finite", transient, 1)
    )
    assert transient is None or result.witness in mpl.Region(text)


@pytest.mark.parametrize(("method", "most"), [("auto", 100), ("smt", 300)])
@pytest.mark.parametrize("A", [LEAK, [[0, -(10**12)], [0, -1]]])
def test_a_huge_transient_takes_few_queries(A, method, most):
    result = mpl.transient(A, "x1 >= 0 and x2 >= 0 and x1 + x2 <= 1e9", method=method)
    assert answer(result) == ("finite", 10**9, 1)
    assert 0 < result.solver_calls < most
    assert math.ceil(result.witness[1] - result.witness[0]) == 10**9


@pytest.mark.parametrize("method", METHODS)
def test_cyclicity_is_the_lcm_even_if_no_start_has_it(method):
    A, pair, triple = cycles(2, 3), "x1 + x2 = 2*x1", "x3 = x4 = x5"
    assert mpl.transient(A, f"({pair} or {triple}) and x1 + x3 > 0", method=method).cyclicity == 6
    assert mpl.transient(A, f"{pair} and x1 + x3 > 0", method=method).cyclicity == 3
    assert mpl.transient(A, f"{pair} and {triple}", method=method).cyclicity == 1


@pytest.mark.parametrize("method", METHODS)
def test_a_large_cyclicity(method):
    primes = 2, 3, 5, 7, 11, 13
    result = mpl.transient(cycles(*primes), "x1 = x2 and x1 + x3 > 0", method=method)
    assert answer(result) == ("finite", 0, math.prod(primes[1:]))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("text", ["0 <= x2 - x1 <= 5", "x1 >= 0 and x1 + x2 <= 5"])
def test_max_steps_bounds_transient_plus_cyclicity(method, text):
    assert mpl.transient(LEAK, text, method=method, max_steps=6).transient == 5
    assert mpl.transient(LEAK, text, method=method, max_steps=5).status == "limit_reached"


def test_the_algorithms_can_return_zero_and_count_their_queries():
    assert answer(mpl.transient([[0]], method="smt")) == ("finite", 0, 1)
    result = mpl.transient([[EPS, 0], [0, EPS]], method="smt")
    assert (*answer(result), result.solver_calls) == ("finite", 0, 2, 1)


def test_states_by_label_by_position_and_in_z3():
    A = mpl.Matrix(LEAK, labels=["source", "tank"])
    x1, x2, y = z3.Reals("x1 x2 y")
    for region in [
        "tank - source <= 4",
        "tank - x1 <= 4",
        mpl.Region.box([0, 0], [1, 4]),
        mpl.Region.box([0, 0], [1, 9]) & mpl.Region("tank <= 4"),
        mpl.Region("tank - source <= 4", labels=["tank", "source"]),
        z3.Exists([y], z3.And(x2 <= y, y <= x1 + 4)),
    ]:
        assert mpl.transient(A, region).transient == 4
    assert mpl.transient(mpl.Matrix(LEAK, labels=["x2", "x1"]), "x1 - x2 <= 4").transient == 4


def test_states_that_a_region_leaves_out_are_free():
    assert mpl.transient(B, "x1 = x2").status == "unbounded"
    assert mpl.transient(B, "x1 - x3 >= 1").transient == 5


@pytest.mark.parametrize("A", [LEAK, [[0, EPS], [EPS, 1]]], ids=["periodic", "never"])
@pytest.mark.parametrize(
    ("region", "words"),
    [
        ("x1 < x2 < x1", "empty"),
        ("x1 + x2 < 0 < x1 + x2", "empty"),
        ("x3 > 0", "unknown state, 'x3'"),
        ("x0 > 0 or true", "unknown state, 'x0'"),
        (mpl.Region.box([0], [1]), "1 states"),
    ],
    ids=range(5),
)
def test_bad_regions(A, region, words):
    with pytest.raises(mpl.InputError, match=words):
        mpl.transient(A, region)


def test_never_periodic_and_the_power_method():
    assert mpl.transient([[0, EPS], [EPS, 1]], "x1 + x2 > 0").status == "never_periodic"
    with pytest.raises(mpl.InputError, match="'power'"):
        mpl.transient(LEAK, "x1 + x2 > 0", method="power")


def test_a_witness_on_a_strict_edge_moves_inside():
    result = mpl.transient(LEAK, "0 < x2 - x1 < 3 + 1e-20 and 5 < x1 < 6")
    x1, x2 = result.witness
    assert 3 < x2 - x1 < 3 + Fraction(1, 10**20)
    assert 5 < x1 < 6
