import random
from fractions import Fraction

import oracle
import pytest
import random_regions
from oracle import EPS

import fastmpl as mpl
from fastmpl._logic.solver import Solver

B = [[2, 8, EPS], [10, 5, EPS], [3, EPS, 8]]


def test_example_3():
    assert [4, 2, 0] in mpl.transient_set(B, 3)
    assert [12, 8, 0] in mpl.transient_set(B, 2)
    assert str(mpl.transient_set(B, 5)) == "1 <= x1 - x3 < 3 and x2 - x3 < 3"


@pytest.mark.parametrize("p", [3, 4, 5, 6, 10**20, 10**20 + 1])
def test_the_formulas_of_example_3(p):
    odd = f"{6 - p} <= x1 - x3 < {8 - p} and x2 - x3 < {8 - p}"
    even = f"x1 - x3 < {7 - p} and {7 - p} <= x2 - x3 < {9 - p}"
    assert str(mpl.transient_set(B, p)) == (odd if p % 2 else even)


def test_each_point_lies_in_exactly_the_part_that_simulation_says():
    rng = random.Random(9)
    for _ in range(35):
        A = random_regions.periodic_matrix(rng)
        parts = mpl.partition(A, 8)
        for key, part in parts.items():
            assert oracle.start_transient(A, part.sample()) == key, A
        for _ in range(6):
            x = random_regions.point(rng, len(A), 4)
            p, q = oracle.start_transient(A, x)
            assert [key for key in parts if x in parts[key]] == ([(p, q)] if p <= 8 else []), A
            assert x in mpl.transient_set(A, p)
            assert x not in mpl.transient_set(A, p + 1)


def test_skipped_parts_are_empty_and_text_reads_back():
    rng = random.Random(10)
    for _ in range(12):
        A = random_regions.periodic_matrix(rng)
        parts = mpl.partition(A, 4)
        for p in range(5):
            for q in range(1, 5):
                assert mpl.transient_set(A, p, q).is_empty() == ((p, q) not in parts), A
        for part in parts.values():
            assert mpl.Region(str(part)) == part


def test_a_part_gives_its_own_transient_back():
    A = mpl.Matrix([[2, 5], [3, 3]], labels=["x2", "the coast"])
    parts = mpl.partition(A)
    assert list(parts) == [(0, 1), (0, 2), (1, 2), (2, 2)]
    for key, part in parts.items():
        for region in part, str(part), part.to_z3(), mpl.Region.from_smtlib(part.to_smtlib()):
            result = mpl.transient(A, region)
            assert (result.transient, result.cyclicity) == key


def test_without_regularity_the_first_sets_are_empty():
    A = [[EPS, EPS, EPS], [0, EPS, EPS], [EPS, 0, 0]]
    assert list(mpl.partition(A)) == [(2, 1)]
    assert list(mpl.partition([[EPS]])) == [(1, 1)]
    assert mpl.partition(A, 1) == {}


def test_the_emptiness_proposition_spares_queries(monkeypatch):
    queries, find = [], Solver.find
    monkeypatch.setattr(Solver, "find", lambda *both: queries.append(1) or find(*both))
    monkeypatch.setattr("fastmpl._logic.region.zones_of", lambda *_: None)
    assert len(mpl.partition([[0, -1], [-1, Fraction(-1, 50)]])) == 101
    assert not queries
    assert len(mpl.partition(B, 100)) == 202
    assert len(queries) == 2


def test_never_periodic():
    A = [[0, EPS], [EPS, 1]]
    assert mpl.partition(A) == {}
    assert mpl.transient_set(A, 0).is_empty()


def test_too_many_parts_are_refused_not_cut_off():
    with pytest.raises(mpl.InputError, match="give max_transient"):
        mpl.partition(B)
    with pytest.raises(mpl.InputError, match="limit"):
        mpl.partition([[0, -1], [-1, "-1e-12"]])


@pytest.mark.parametrize("arguments", [(-1,), (1.5,), (1, 0), (True,), ("2",)])
def test_bad_arguments(arguments):
    with pytest.raises(mpl.InputError, match="must be an integer"):
        mpl.transient_set(B, *arguments)
