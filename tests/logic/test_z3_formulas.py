import itertools
import random
from fractions import Fraction

import pytest
import z3

from fastmpl import InputError, Region

x1, x2, x3, y, w = z3.Reals("x1 x2 x3 y w")


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (z3.And(x1 - x2 <= z3.Q(1, 3), z3.Not(x3 == 0)), "x1 - x2 <= 1/3 and x3 != 0"),
        (z3.If(x1 > 0, x1, -x1) / 2 < 1, "-2 < x1 < 2"),
        (z3.BoolVal(True), "true"),
        (z3.Exists([y], z3.And(x1 == 2 * y, y > 1, x2 <= y)), "x1 > 2 and 2*x2 <= x1"),
        (z3.ForAll([y], z3.Implies(y > x1, y > x2)), "x2 <= x1"),
        (z3.ForAll([y], z3.Exists([w], z3.And(y + x1 < w, w < y + x2))), "x1 < x2"),
        (z3.And(x1 > 5, z3.Exists([x1], z3.And(x1 < 0, x2 < x1))), "x1 > 5 and x2 < 0"),
        (z3.Real("Den Haag") > z3.Real("a|b"), "'Den Haag' > 'a|b'"),
        (z3.Real("x1", z3.Context()) > 0, "x1 > 0"),
        (z3.And(x1 > 0, z3.And([])), "x1 > 0"),
        (z3.Or(x1 > 0, z3.Or([])), "x1 > 0"),
        (z3.If(z3.Bool("late"), x1 > x2, x1 == x2), "x1 >= x2"),
        (x1 * z3.If(x2 > 0, 1, 2) > 1, "x2 > 0 and x1 > 1 or x2 <= 0 and x1 > 1/2"),
        (x1 / z3.If(x2 > 0, 1, -2) > 1, "x2 > 0 and x1 > 1 or x2 <= 0 and x1 < -2"),
        (x1**1 > z3.IntVal(-7) / 2 + z3.IntVal(-7) % -2, "x1 > -3"),
        (x1 > z3.ToInt(z3.Q(-7, 2)), "x1 > -4"),
        (z3.Real("-3") > z3.Real("true"), "'-3' > 'true'"),
        (z3.substitute(z3.Exists([y], z3.And(x1 < y, y < x3)), (x3, y)), "x1 < y"),
        ([x1 > 0, x2 > 0, True], "x1 > 0 and x2 > 0"),
        (z3.Tactic("simplify")(x1 + 1 > 1), "x1 > 0"),
    ],
)
def test_z3_formulas(formula, text):
    assert Region.from_z3(formula) == Region(text)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        (x1 * x2 > 0, "non-linear"),
        (x1**2 > 0, "non-linear"),
        (z3.Int("x1") > 0, "sort Real"),
        (z3.Exists([z3.Int("k")], x1 == z3.Int("k")), "sort Real"),
        (z3.Function("f", z3.RealSort(), z3.RealSort())(x1) > 0, "linear real arithmetic|cannot"),
        (x1 + 1, "Boolean"),
        ("x1 > 0", "Z3 formula"),
        ([x1, x2 > 0], "Boolean"),
        (z3.Var(0, z3.RealSort()) > 0, "no quantifier binds"),
        (z3.Lambda([y], y)[x1] > 0, "lambda"),
    ],
)
def test_bad_z3_formulas(formula, words):
    with pytest.raises(InputError, match=words):
        Region.from_z3(formula)


def test_a_solver_stands_for_its_assertions():
    solver = z3.Solver()
    solver.add(x1 > 0, x2 > x1)
    assert Region.from_z3(solver) == Region.from_smtlib(solver.to_smt2()) == Region("0 < x1 < x2")


def test_counting_constraints():
    rng, states = random.Random(2), z3.Reals("x1 x2 x3 x4")
    conditions = [state > 0 for state in states]
    for _ in range(12):
        weights, bound = [rng.randint(-3, 3) for _ in states], rng.randint(-3, 4)
        items = list(zip(conditions, weights, strict=True))
        formulas = [relation(items, bound) for relation in (z3.PbLe, z3.PbGe, z3.PbEq)]
        formulas += [z3.AtMost(*conditions, abs(bound)), z3.AtLeast(*conditions, abs(bound))]
        regions = list(map(Region.from_z3, formulas))
        for x in itertools.product([0, 1], repeat=4):
            total = sum(weight * bit for weight, bit in zip(weights, x, strict=True))
            expected = [total <= bound, total >= bound, total == bound]
            expected += [sum(x) <= abs(bound), sum(x) >= abs(bound)]
            assert [x in region for region in regions] == expected


def test_independent_booleans_do_not_multiply():
    flags, states = z3.BoolVector("p", 40), [z3.Real(f"x{i}") for i in range(1, 41)]
    cases = [z3.If(flag, x > 1, x < 0) for flag, x in zip(flags, states, strict=True)]
    region = Region.from_z3(cases, timeout=60)
    assert [2, -1] * 20 in region
    assert [2] * 39 + [1] not in region


@pytest.mark.parametrize("differences", [False, True])
def test_elimination_agrees_with_z3_at_each_point(differences):
    """With the states fixed, whether the hidden variables have values is a plain query."""
    rng, seen = random.Random(5), set()

    def comparison():
        hidden, other = rng.choice([y, w]), rng.choice([x1, x2, y, w])
        total = hidden - other if differences else rng.choice([1, 2, 3]) * hidden + other
        total, bound = rng.choice([1, -1]) * total, rng.randint(-1, 3)
        return rng.choice([total < bound, total <= bound] * 4 + [total == bound, total != bound])

    for _ in range(25):
        clauses = [z3.Or([comparison() for _ in range(rng.choice([1, 1, 2]))]) for _ in range(7)]
        some = Region.from_z3(z3.Exists([y, w], z3.And(clauses)), ["x1", "x2"])
        none = Region.from_z3(z3.ForAll([w, y], z3.Not(z3.And(clauses))), ["x1", "x2"])
        solver = z3.SimpleSolver()
        solver.add(clauses)
        for _ in range(20):
            x = [Fraction(rng.randint(-4, 4), rng.choice([1, 1, 2])) for _ in range(2)]
            expected = solver.check(x1 == str(x[0]), x2 == str(x[1])) == z3.sat
            assert (x in some, x not in none) == (expected, expected)
            seen.add(expected)
    assert seen == {False, True}
