import numpy as np
import pytest
from oracle import EPS

import fastmpl as mpl

ROWS = [[10, EPS], ["-7/3", 0]]


@pytest.mark.parametrize(
    ("rows", "labels", "lines"),
    [
        (ROWS, None, ["  10  -inf", "-7/3     0"]),
        (ROWS, ["north", "s"], ["       north     s", "north     10  -inf", "s       -7/3     0"]),
        ([1, EPS], None, ["1  -inf"]),
        ([1, 22], ["東京", "a\nb"], ["東京   1", "a\\nb  22"]),
        ([[1], [2]], ["a", "b"], ["a  1", "b  2"]),
        ([[[1, 2]], [[EPS, 4]]], None, ["[0]", "1  2", "", "[1]", "-inf  4"]),
        ([-(10**5000)], None, ["~-1e+5000"]),
        (np.zeros((2, 0)), None, ["(no entries: 2 × 0)"]),
    ],
)
def test_tables_are_aligned(rows, labels, lines):
    assert str(mpl.Matrix(rows, labels)).splitlines() == lines


@pytest.mark.parametrize(
    ("rows", "labels"),
    [(ROWS, None), (ROWS, ['a"b', "c'\n"]), (ROWS[1], None), ([[ROWS] * 3] * 2, ["p", "q"])],
)
def test_repr_gives_the_matrix_again(rows, labels):
    matrix = mpl.Matrix(rows, labels)
    again = eval(repr(matrix), {"Matrix": mpl.Matrix})
    assert (again, again.labels) == (matrix, matrix.labels)


def test_a_large_matrix_shows_its_corners():
    A = np.arange(300.0 * 300).reshape(300, 300)
    A[A % 7 == 0] = EPS
    matrix, edges = mpl.Matrix(A), np.r_[:5, -5:0]
    *lines, size = str(matrix).splitlines()
    shown = [float(word) for line in lines for word in line.split() if word != "..."]
    assert shown == A[np.ix_(edges, edges)].ravel().tolist()
    assert size == "(300 × 300)"
    assert repr(matrix).endswith("shape=(300, 300))")
    assert len(matrix._repr_latex_()) < 2000


@pytest.mark.parametrize("shape", [(50, 2, 2), (6, 6, 6, 6, 2, 2), (9, 9, 2, 2)])
def test_a_large_stack_is_cut_short(shape):
    stack = mpl.Matrix(np.zeros(shape))
    for text in (str(stack), repr(stack), stack._repr_latex_()):
        assert len(text) < 1000


def test_latex():
    assert mpl.Matrix(ROWS)._repr_latex_() == (
        r"$\displaystyle \begin{bmatrix} 10 & \varepsilon \\ -\frac{7}{3} & 0 \end{bmatrix}$"
    )
    label = r"{\$}\text{x}{\_}{\backslash}\text{a b}"
    assert mpl.Matrix([[1]], [r"$x_\a b"])._repr_latex_() == (
        rf"$\displaystyle \begin{{array}}{{l|r}}  & {label} \\ \hline {label} & 1 \end{{array}}$"
    )
