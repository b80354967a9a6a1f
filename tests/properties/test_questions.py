"""Worked cases, whose answers follow by hand from the systems given."""

import math
import pickle
from fractions import Fraction

import pandas as pd
import pytest
import z3

import fastmpl as mpl
from fastmpl import EPS as E

TWO = [[2, 5], [3, 3]]  # After one step, x1 − x2 is between 2 − 3 and 5 − 3.
LEAK = [[0, E], [0, -1]]  # x1 stays; x2 comes down to it by 1 a step.
APART = [[1, E], [E, 2]]  # x2 − x1 grows by 1 a step.
SWAP = [[E, 1], [1, E]]
STATIONS = mpl.Matrix(TWO, labels=["Den Haag", "F"])


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("X G (-1 <= x1 - x2 <= 2)", "holds"),
        ("X G (-1 < x1 - x2)", "fails"),
        ("X G (x1 - x2 < 2)", "fails"),
        ("G (x1 - x2 <= 2)", "fails"),
        ("next always x1 - x2 <= 2", "holds"),
        ("Eventually Always |x1 - x2| <= 2", "holds"),
        ("XFG (x1[2] - x1 = 8)", "holds"),
        ("G (x1[1] - x1 >= 2 & x2[1] - x2 >= 3)", "holds"),
        ("x1 - x2 > 2 until x1 - x2 <= 2", "holds"),
        ("x1 - x2 > 2 release x1 - x2 <= 2", "fails"),
        ("G[1,1000000000000] x1 - x2 <= 2", "holds"),
        ("G (x1 - x2 >= 2 -> X x1 - x2 <= -1)", "fails"),
        ("G (x1 - x2 >= 3 -> X x1 - x2 <= -1)", "holds"),
        ("x1 >= 0 -> G[1,3] x1 >= 2", "holds"),
        ("G true", "holds"),
        ("F 1 < 0", "fails"),
    ],
)
def test_the_language(text, verdict):
    assert mpl.verify(TWO, text).verdict == verdict


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("G x1 > x2 | x1 < x2", True),  # (G a) | b
        ("x1 < x2 | x1 = x2 U false", True),  # a | (b U c)
        ("! x1 < x2 U x1 < x2", True),  # (! a) U b
        ("x1 < x2 U false U x1 > x2", True),  # a U (false U c)
        ("XF[0,0] x1 > x2", True),
        ("G[0,1] x1 < x2", False),
    ],
)
def test_precedence(text, holds):
    assert (mpl.verify(SWAP, text, [0, 1]).verdict == "holds") == holds


def test_a_failure_is_explained_in_the_labels():
    result = mpl.verify(STATIONS, 'X G ("Den Haag" - "F" < 2)', {"F": 4})
    assert (result.counterexample, result.step) == ((0, 4), 1)
    assert result.explanation == "At step 1, Den Haag - F is 2, but must be under 2."
    assert pickle.loads(pickle.dumps(result)) == result
    lasting = mpl.verify(SWAP, "F (x1 - x2 >= 2)", [0, 1]).explanation
    assert lasting.endswith("No step from 0 on will do.")


def test_a_result_is_not_taken_for_a_truth_value():
    with pytest.raises(TypeError, match="verdict"):
        assert mpl.verify(TWO, "false")


def test_starts_are_matched_by_name():
    text = '"Den Haag" - "F" = 7'
    backwards = ["F", "Den Haag"]
    for initial in (
        pd.Series([0, 7], index=backwards),
        {"Den Haag": 7},
        mpl.Cone(mpl.Matrix([[0], [7]], labels=backwards)),
        mpl.Region("x2 - x1 = 7", labels=backwards),
    ):
        assert mpl.verify(STATIONS, text, initial).verdict == "holds"
    target = mpl.Region("x2 - x1 = 7", labels=backwards)
    for each in target, str(target), "(F, 'Den Haag'): x2 - x1 = 7", "x1 - F = 7":
        assert mpl.reach(STATIONS, [7, 0], each).step == 0


def test_z3_formulas_are_regions():
    x1, x2 = z3.Reals("x1 x2")
    assert mpl.reach(TWO, x1 == x2, x1 - x2 >= 2).step == 1


def test_an_event_graph_starts_from_its_transitions():
    """Two trains share a round of 10, so they leave in pairs, as the start has them."""
    graph = mpl.EventGraph([("a", "b", 4, 0), ("b", "a", 6, 2)])
    assert mpl.verify(graph, "G (a[2] - a[1] = 0 | a[2] - a[1] = 10)").verdict == "holds"
    assert mpl.verify(graph.to_matrix(), "G (a[2] - a[1] >= 0)").verdict == "fails"
    result = mpl.separation(graph, "a[1] - a", "0 <= b - a <= 5")
    assert (result.least, result.greatest, len(result.greatest_start)) == (0, 11, 2)


@pytest.mark.parametrize(
    ("text", "verdict", "step"),
    [
        ("G (x2 - x1 <= 5)", "fails", 0),
        ("G (x2 - x1 >= 10^9 - 50)", "fails", 51),
        ("F (x2 - x1 < 10^9)", "holds", None),
        ("G (x2 - x1 >= 0)", "holds", None),
        ("F G (x2 = x1)", "holds", None),
        ("G F (x2 > x1)", "fails", 10**9),
    ],
)
def test_a_vast_transient_is_not_waited_for(text, verdict, step):
    result = mpl.verify(LEAK, text, [0, 10**9])
    assert (result.verdict, result.step) == (verdict, step)


def test_vast_transients_over_sets():
    slow = [[0, -1], [-1, "-1e-12"]]
    assert mpl.verify(slow, "X G (|x1 - x2| <= 1)").verdict == "holds"
    assert mpl.verify(slow, "G (x1 >= x2 -> X x1 >= x2)").verdict == "holds"
    assert mpl.verify(LEAK, "G (x2 > x1 + 1 -> X x2 > x1)").verdict == "holds"
    result = mpl.separation(LEAK, "x2 - x1", "x1 = 0 & 5 <= x2 <= 10^9")
    assert (result.least, result.greatest, result.greatest_start) == (0, 10**9, (0, 10**9))
    assert result.least_step == 5 or result.least_step >= 10**9


def test_a_region_may_have_a_threshold_that_its_zone_lacks():
    result = mpl.verify(LEAK, "F G (x1 = x2)", "x1 >= 0 & x2 >= 0 & x1 + x2 <= 1000")
    assert result.verdict == "holds"


def test_states_that_the_property_does_not_depend_on_do_not_matter():
    beside = [[2, 5, E], [3, 3, E], [0, E, 100]]
    assert mpl.classify(beside) == "never_periodic"
    assert mpl.verify(beside, "G F (x1 - x2 >= 1/2)").verdict == "holds"


def test_without_a_threshold_a_verdict_needs_its_own_proof():
    assert mpl.verify(APART, "G (x2 - x1 <= 500)", [0, 0]).step == 501
    assert mpl.verify(APART, "G (x2 - x1 >= 0)", [0, 0]).verdict == "holds"
    assert mpl.verify(LEAK, "G (x2 - x1 <= 500)").verdict == "fails"
    for A, text, initial, cause in (
        (APART, "G (x2 - x1 <= 10^6)", [0, 0], "never periodic"),
        (LEAK, "F (x1 = x2)", None, "no bound"),
    ):
        result = mpl.verify(A, text, initial)
        assert (result.verdict, result.counterexample) == ("limit_reached", None)
        assert cause in result.reason
    assert mpl.verify(APART, "G (x2 - x1 <= 20000)", [0, 0], max_steps=30000).step == 20001


def test_limits_are_no_answers():
    capped = mpl.verify(LEAK, "F (x1 = x2)", [0, 100], max_steps=90)
    assert capped.verdict == "limit_reached"
    assert "90 steps" in capped.reason
    assert mpl.verify(LEAK, "F (x1 = x2)", [0, 100], max_steps=100).verdict == "holds"
    assert mpl.reach(LEAK, [0, 100], "x1 = x2", max_steps=90).verdict == "limit_reached"
    assert "time limit" in mpl.verify(TWO, "X G x1 - x2 <= 2", timeout=0).reason
    assert mpl.reach(TWO, None, "x1 = x2", timeout=0).verdict == "limit_reached"
    late = mpl.separation(TWO, "x1 - x2", timeout=0)
    assert (late.status, late.least, late.least_attained) == ("limit_reached", None, None)


def test_an_unknown_from_the_solver_is_no_answer(monkeypatch):
    monkeypatch.setattr(z3, "Z3_solver_check_assumptions", lambda *_: z3.Z3_L_UNDEF)
    result = mpl.verify(TWO, "G (x1 <= x2 | x2 <= x1)")
    assert result.verdict == "limit_reached"
    assert "Z3" in result.reason


def test_reach():
    result = mpl.reach(LEAK, "x1 = 0 & 40 < x2 <= 90", "x2 - x1 <= 10")
    assert (result.verdict, result.step) == ("reachable", 31)
    assert 40 < result.start[1] <= 41
    assert mpl.reach(LEAK, "x1 <= x2 <= x1 + 9", "x2 < x1").verdict == "unreachable"


def test_a_target_may_bound_absolute_time():
    assert mpl.reach(SWAP, [0, 0], mpl.Region.box([500, 0], None)).step == 500
    assert mpl.reach(SWAP, [0, 0], "1/3 < x1 < 2/3").verdict == "unreachable"
    assert mpl.reach(APART, [0, 0], "x1 < 0").verdict == "unreachable"


@pytest.mark.parametrize(
    ("A", "difference", "initial", "least", "greatest"),
    [
        (TWO, "x1[1] - x2[1]", None, (-1, True), (2, True)),
        (TWO, "(x1[1] - x2[1]) / 2 + 1", None, (Fraction(1, 2), True), (2, True)),
        (TWO, "x1 - x2", None, (-math.inf, False), (math.inf, False)),
        (LEAK, "x2 - x1", "0 < x2 - x1 < 3", (0, True), (3, False)),
        (SWAP, "x1 - x2", "x1 > 0 & x2 >= 0 & 3*x1 + 7*x2 < 1", ("-1/3", False), ("1/3", False)),
        (SWAP, "x1 - x2", "x1 >= 0 & x2 >= 0 & 3*x1 + 7*x2 <= 1", ("-1/3", True), ("1/3", True)),
        (APART, "x2 - x1", [0, 3], (3, True), (math.inf, False)),
        ([[E, E], [0, 0]], "x2 - x1", [0, 3], (3, True), (math.inf, False)),
    ],
)
def test_separation(A, difference, initial, least, greatest):
    result = mpl.separation(A, difference, initial)
    assert (str(result.least), result.least_attained) == (str(least[0]), least[1])
    assert (str(result.greatest), result.greatest_attained) == (str(greatest[0]), greatest[1])
    assert result.status == ("unbounded" if greatest[0] == math.inf else "finite")


def test_numbers_of_any_size_stay_exact():
    big = 10**400
    A = [[big * weight for weight in row] for row in TWO]
    assert mpl.verify(A, f"X G (x1 - x2 <= {2 * big})").verdict == "holds"
    assert mpl.verify(A, f"X G (x1 - x2 <= {2 * big} - 1e-300)").verdict == "fails"
    assert mpl.separation(A, "x1[1] - x2[1]").least == -big
    assert mpl.verify(TWO, "X G (x1 - x2 < 10^3000)").verdict == "holds"
    assert mpl.verify(TWO, "G (x1 - x2 < 10^3000)").verdict == "fails"


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: mpl.verify(TWO, None), "must be a string"),
        (lambda: mpl.verify(TWO, "true", [0, 0, 0]), "2 entries"),
        (lambda: mpl.verify(TWO, "true", mpl.Cone([0, 0, 0])), "2 rows"),
        (lambda: mpl.verify(TWO, "true", "x1 < x1"), "empty"),
        (lambda: mpl.verify(TWO, "true", "x1 + x2 < 0 < x1 + x2"), "empty"),
        (lambda: mpl.verify(TWO, "true", max_steps=-1), "max_steps"),
        (lambda: mpl.verify([[1, 2]], "true"), "square"),
        (lambda: mpl.reach(TWO, None, [0, 0]), "target must be a Region"),
        (lambda: mpl.separation(TWO, "x1"), "times less as many times"),
        (lambda: mpl.separation(TWO, "x1 - x1"), "times less as many times"),
        (lambda: mpl.separation(TWO, "abs(x1 - x2)"), "not linear"),
        (lambda: mpl.separation(TWO, "x1 - x2 < 1"), "found a condition"),
    ],
)
def test_bad_input(ask, words):
    with pytest.raises(mpl.InputError, match=words):
        ask()
