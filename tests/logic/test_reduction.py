import operator
import random
from fractions import Fraction

import oracle
import pytest
import random_regions
from oracle import EPS

from fastmpl._algebra.intake import as_exact
from fastmpl._logic.formula import FALSE, TRUE, Atom, all_of, atoms, holds
from fastmpl._logic.naming import positional_names
from fastmpl._logic.reduction import eq_func, eq_func_clauses, reduced_formula


def cases(scale):
    rng = random.Random(1)
    for _ in range(150):
        rows, p = rng.randint(1, 3), rng.randint(1, 4)
        a, b = (oracle.random_matrix(rng, rows, p, 0.7, 2, (1, 1, 2)) for _ in "ab")
        a, b = ([[w if w == EPS else w * scale for w in row] for row in side] for side in (a, b))
        points = [[v * scale for v in random_regions.point(rng, p, 2)] for _ in range(6)]
        yield a, b, [(x, dict(zip(positional_names(p), x, strict=True))) for x in points]


@pytest.mark.parametrize("scale", [1, 2**59, 2**61, 10**400], ids=["1", "2^59", "2^61", "huge"])
def test_formulas_agree_with_direct_evaluation(scale):
    for a, b, points in cases(scale):
        left, right = as_exact(a, "a"), as_exact(b, "b")
        formulas = [(operator.eq, eq_func(left, right))] + [
            (relation, reduced_formula(left, right, strict=strict, disjunctive=disjunctive))
            for strict, relation in ((False, operator.ge), (True, operator.gt))
            for disjunctive in (False, True)
        ]
        for x, named in points:
            for relation, formula in formulas:
                expected = all(map(relation, oracle.apply(a, x), oracle.apply(b, x)))
                assert holds(formula, named) == expected, (a, b, x, relation)


@pytest.mark.parametrize("disjunctive", [False, True])
def test_epsilon_is_at_least_but_not_above_epsilon(disjunctive):
    nothing = as_exact([[EPS, EPS]], "a")
    assert reduced_formula(nothing, nothing, disjunctive=disjunctive) == TRUE
    assert reduced_formula(nothing, nothing, strict=True, disjunctive=disjunctive) == FALSE


def test_the_two_forms_have_the_shapes_of_the_paper():
    left, right = as_exact([[1, 2, 0, EPS]], "a"), as_exact([[0, EPS, 3, 5]], "b")
    clauses, cubes = (reduced_formula(left, right, disjunctive=form) for form in (False, True))
    assert (clauses.conjunctive, cubes.conjunctive) == (True, False)
    expected = {
        Atom(((f"x{i}", 1), (f"x{j}", -1)), Fraction(b - a), False)
        for i, a in ((1, 1), (2, 2))
        for j, b in ((3, 3), (4, 5))
    }
    assert set(atoms(clauses)) == set(atoms(cubes)) == expected


def test_rows_that_agree_or_repeat_add_nothing():
    left = as_exact([[0, 1], [4, 4], [7, 8]], "a")
    assert eq_func(left, left) == TRUE
    only = Atom((("x1", 1), ("x2", -1)), Fraction(3), False)
    assert eq_func(left, as_exact([[0, 3], [4, 4], [7, 10]], "b")) == only


def test_clauses_that_known_bounds_imply_are_left_out():
    left, right = as_exact([[0, 1]], "a"), as_exact([[0, 3]], "b")
    for floor, size in (("3", 0), ("29/10", 1)):
        floors = as_exact([[0, floor], [EPS, 0]], "floors")
        assert all_of(eq_func_clauses(left, right, floors)).size == size
