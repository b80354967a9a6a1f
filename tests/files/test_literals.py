import math
import re
from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest

import fastmpl as mpl

E = -math.inf
A = [[3, F(15, 2)], [-2, E]]
FLOATS = np.array(A, dtype=float)


@pytest.mark.parametrize(
    "text",
    [
        "A = [3 7.5; -2 -Inf];",
        "[3, 7.5; -2, -inf]",
        "A = [\n  3 7.5 % first; row ]\n  -2 -Inf\n];\n",
        "A =\n[3 ... more\n 7.5; ...\n -2 eps]",
        "%{\nA = [1]\n%}\nclear all; n = 2; A = [3 15 / 2; -2 -Inf]; disp(A)",
        "A = [3 -2; 7.5 -Inf]';",
        "A = [[3 7.5]; [-2 -Inf]]",
        "e = -Inf;\nA = [3 7.5; -2 e];",
        "t = 2; A = [3 7.5; -t ε]",
        "x0 = [0; 0]; M = [3 7.5; -2 -Inf]; y = M * x0",
        "B = [1 2; 3 4]\nA = [3 7.5; -2 -Inf]\nC = foo([1 2])",
        "The railway's matrix (draft)\n\nA = [3 7.5; −2 −∞]",
        "using MaxPlus\nA = MP([3 15//2; -2 mp0]) # c",
        "A = MP[3 7.5; -2 ε]",
        "julia> A = [3 7.5; -2 -Inf]\n2×2 Matrix{Float64}:\n  3.0    7.5\n -2.0  -Inf\n",
        "A = #([3 7.5; -2 %0]) // c",
        "A = maxplus([3 7.5; -2 -%inf])",
        str(FLOATS),
        repr(FLOATS),
        repr(FLOATS.astype(np.float32)),
        str(A),
        str([list(row) for row in FLOATS]),
        repr(mpl.Matrix(A)),
        ">>> A\n" + repr(FLOATS),
        ">>> A = np.array([[3, 7.5],\n...               [-2, -np.inf]])",
        "import numpy as np\nA = np.array([\n  [3, 7.5],  # c\n  [-2, -np.inf],\n], dtype=float)",
        "A = np.array([[3, -2], [7.5, -math.inf]]).T",
        "E = float('-inf')\nA = [[3, 7.5], [-2, E]]",
        'A = [[3, 7.5], [-2, -float("inf")]]',
        "[[3, 7.5], [-2, None]]",
        '[[3, "15/2"], [-2, null]]',
        "[[3, 7.5], [-2, -Infinity]]",
        '{"A": [[3, 7.5], [-2, null]], "B": [[1, 2], [3, 4]]}',
        pd.DataFrame(FLOATS).to_json(orient="split"),
    ],
)
def test_as_pasted(read, text):
    matrix = read(text)
    assert (matrix.tolist(), matrix.labels) == (A, None)


def test_rows_that_numpy_wraps(read):
    array = np.arange(900).reshape(30, 30) / 4
    assert read(str(array)).tolist() == read(repr(array)).tolist() == array.tolist()


@pytest.mark.parametrize(
    "text",
    [
        '{"labels": ["a", "b"], "matrix": [[3, 7.5], [-2, null]]}',
        '// c\n{"columns": ["b", "a"], "index": ["a", "b"], "data": [[7.5, 3], [null, -2]]}',
        repr(mpl.Matrix(A, labels=["a", "b"])),
    ],
)
def test_labels(read, text):
    matrix = read(text)
    assert (matrix.tolist(), matrix.labels) == (A, ("a", "b"))


def test_json_numbers_do_not_pass_through_floats(read):
    text = "[[0.10000000000000000001, 100000000000000000001]]"
    assert read(text, "a.json").tolist() == [[F(10**19 + 1, 10**20), 10**20 + 1]]


def test_the_named_one(read, refusal):
    text = "P = [1 2; 3 4]; Q = [5 6; 7 8]; B = [1; 2]"
    assert read(text, name="B").tolist() == [[1], [2]]
    assert "'P' (2 × 2), 'Q' (2 × 2)" in refusal(text)
    assert "no matrix named 'R'" in refusal(text, name="R")


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("A = [1 2;\n 3 e]", "line 2, column 4", "ambiguous"),
        ("A = [1 2; 3]", "line 1, column 11", "ragged"),
        ("[[1, 2], [3, nan]]", "line 1, column 14", "row 2, column 2"),
        ("[[1, 2], [3, np.inf]]", "line 1, column 14", "not a weight"),
        ("[1 - 2; 3 - 4]", "line 1, column 4", "not a number"),
        ("[1,,2; 3,4]", "line 1, column 4", "lacks an entry"),
        ("A = [1 2\n3 4", "line 1, column 5", "never closed"),
        ("A = [1 2]\n3 4", "line 2, column 1", "outside the brackets"),
        ("A = [1 2; 3 4] * 2", "line 1, column 16", "'* 2'"),
        ("A = 2 * [1 2; 3 4]", "line 1, column 5", "cannot work out"),
        ("A = -[1 2; 3 4]", "line 1, column 5", "cannot work out"),
        ("A = MI([1 2; 3 4])", "line 1, column 5", "cannot work out"),
        ("A = [1 2; 3 4];\nA(1, 2) = f(5);", "line 2, column 1", "changed here"),
        ("A = np.array([[1, 2], [3, 4]])\nA += 1", "line 2, column 1", "changed here"),
        ("A = [1 2; 3 4];\nA = A';", "line 2, column 1", "assigned twice"),
        ("M = [1 2; 3 4];\nA = M';", "line 2, column 5", "cannot work out"),
        ("[[1, 2] [3, 4]]", "line 1, column 9", "columns in Julia"),
        ("[1; 2;; 3; 4]", "line 1, column 6", "column in Julia"),
        ("[[1; 2] [3; 4]]", "line 1, column 4", "blocks"),
        ("[[[1]]]", "line 1, column 3", "nested"),
        ("[]", "line 1, column 1", "empty"),
        (str(np.zeros((50, 50))), "line 4", "left out"),
        (repr(np.zeros((50, 50))), "line 1", "left out"),
        ("A = [__import__('os').getcwd()]", "line 1, column 6", "not a number"),
        ('{"A": [[1, 2],\n [3, true]]}', "line 2, column 6", "row 2, column 2"),
        ('{"A": [[1, 2],\n [3, NaN]]}', "line 2, column 6", "not a weight"),
        ('{"A": [[1, 2],\n [3]]}', "line 2, column 3", "ragged"),
        ('{"A": [[1, 2]\n [3, 4]]}', "line 2, column 2", "not valid JSON"),
        ('{"A": [[1]], "A": [[2]]}', "", "used twice"),
        ('{"A": [[1]], "labels": ["a", "b"]}', "line 1", "'labels'"),
        ('{"A": 3}', "", "list of rows"),
    ],
)
def test_refusals_give_cause_and_place(refusal, text, place, cause):
    assert re.search(f"{place}.*{re.escape(cause)}", refusal(text))
