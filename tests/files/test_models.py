"""The line formats: cmlib's models, event graphs and Matrix Market."""

import io
import math
import re
from fractions import Fraction as F

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import fastmpl as mpl

E = -math.inf
MODEL = """
max-plus model Press :  // c
matrices
A (load, press) = [ [ 1.5000 -inf ], /* c */
    [ 7/3 -4 ] ]
B (load press) = [ [ ] [ ] ]
C (out load press) = [[0 1]]
D = [
]
vector sequences
v (i j) = [[0 0] [1 1]]
event sequences
h = [0 -inf 4]"""
BANNER = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize("file", ["a.mpm", "a.txt"])
def test_mpm(read, file):
    matrix = read(MODEL, file)
    assert matrix.tolist() == [[F(3, 2), E], [F(7, 3), -4]]
    assert matrix.labels == ("load", "press")
    assert read(MODEL, file, name="C").tolist() == [[0, 1]]
    assert read(MODEL, file, name="h").tolist() == [[0, E, 4]]


def test_mpm_takes_the_only_square_matrix_and_no_sequence(read):
    assert read(MODEL.replace("A (", "M (")).labels == ("load", "press")


def test_mpm_with_columns_in_another_order(read):
    text = "max-plus model M: matrices A (a b b a) = [[1 2] [3 4]]"
    assert read(text).tolist() == [[2, 1], [4, 3]]


def test_teg(read):
    # x0(k) = 2 + x1(k-1), and x1(k) = 1.5 + x0(k) = 3.5 + x1(k-1).
    matrix = read("TimedEventGraph 2 2\n\n1 0:   2   1\n0 1: 1.5 0", "a.teg")
    assert (matrix.tolist(), matrix.labels) == ([[E, 2], [E, F(7, 2)]], ("0", "1"))
    assert read("Title\nTimedEventGraph 2 2\n2 1 2 1 # c\n1 2 1,5 0\n") == matrix
    named = read('TimedEventGraph 2 2\nA "B c": 3 2\n"B c" A: 4 1\n')
    assert named.labels[:2] == ("A", "B c")
    assert mpl.eigenvalue(named) == F(3 + 4, 2 + 1)


def test_teg_deadlock_keeps_its_cycle(read):
    with pytest.raises(mpl.DeadlockError, match=r"a\.teg: deadlock") as caught:
        read("TimedEventGraph 2 2\na b: 1 0\nb a: 1 0\n", "a.teg")
    assert caught.value.cycle == ("a", "b")


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
def test_what_scipy_writes_as_matrix_market(read, symmetry):
    rng = np.random.default_rng(1)
    base = rng.integers(1, 9, (5, 5)) * (rng.random((5, 5)) < 0.4) / 4
    array = {"general": base[:3], "symmetric": base + base.T}.get(symmetry, base - base.T)
    for stored, rows in (array, array), (scipy.sparse.coo_array(array), np.where(array, array, E)):
        scipy.io.mmwrite(data := io.BytesIO(), stored, symmetry=symmetry)
        assert read(data.getvalue(), "a.mtx").tolist() == rows.tolist()


def test_a_stored_zero_is_a_weight(read):
    text = BANNER + "% c\n2 2 3\n\n2 1 0.1\n1 2 0\n2 2 -inf"
    assert read(text).tolist() == [[E, 0], [F(1, 10), E]]
    assert read(BANNER + "1 2 0").tolist() == [[E, E]]


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        (MODEL.replace("7/3", "x"), "line 5, column 7", "not a number"),
        (MODEL.replace("load, press", "load"), "line 4", "do not name"),
        (MODEL.replace("D =", "A ="), "line 8, column 1", "twice"),
        (MODEL.replace("D =", "D"), "line 8, column 1", "expected"),
        ("TimedEventGraph 2\n", "line 1", "TRANSITIONS PLACES"),
        ("TimedEventGraph 2 2\n0 1: 1 1\n", "line 1, column 19", "promises 2 places"),
        ("TimedEventGraph 2 1\n0 2: 1 1\n", "line 2, column 3", "not among 0 to 1"),
        ("TimedEventGraph 2 2\na b: 1 1\nb c: 1 1\n", "line 1", "names 3"),
        ("TimedEventGraph 2 1\n0 1: x 1\n", "line 2, column 6", "not a number"),
        ("TimedEventGraph 2 1\n0 1: 1 -1\n", "line 2, column 8", "whole number"),
        ("TimedEventGraph 2 1\n0 1: 1\n", "line 2", "source target"),
        (BANNER + "2 2 2\n1 1 5\n", "line 2", "promises 2"),
        (BANNER + "2 2 2\n1 1 5\n1 1 6\n", "line 4", "twice"),
        (BANNER + "2 2 1\n0 1 5\n", "line 3", "outside"),
        (BANNER + "2 2 2\n1 1\n5 2 2 6\n", "line 3", "ROW COLUMN WEIGHT"),
        (BANNER + "2 2 1\n1 1 nan\n", "line 3, column 5", "not a weight"),
        (BANNER.replace("real", "pattern") + "1 1 1\n1 1\n", "line 1, column 34", "pattern"),
    ],
)
def test_refusals_give_cause_and_place(refusal, text, place, cause):
    assert re.search(f"{place}.*{re.escape(cause)}", refusal(text))
