"""A script is refused only if the chosen matrix is computed, and no other passes for it."""

import math
import random
from fractions import Fraction as F

import numpy as np
import pytest

from fastmpl._files.reading import read_source

E = -math.inf
RING = [[E, 7], [2, E]]
SET = "\nA(1,2) = 7;\nA(2,1) = 2;"
NUMPY = "import numpy as np\n"


@pytest.mark.parametrize(
    "rest",
    [
        "[lam, v] = eigmp(A)",
        "[e, v] = eig(A);",
        "[~, k] = max(A(:));",
        "lam, v = eigen(A)",
        "(lam, v) = eigen(A)",
        "x(A(1, 1)) = 3;",
        "x = zeros(2, 10);\nfor k = 1:9\n  x(:, k+1) = otimes(A, x(:, k));\nend",
        "out.rate = karp(A);",
        "plot(A, LineWidth=2)",
        "if A(1,1) == 3, disp('A = 5'), end",
        "fprintf('A(1,2) = %d', A(1,2)); output(A); sorted = sort(A);",
        "B = A; B(1, 2) = 0;",
        "B = A.copy()\nB[0, 1] = 0",
        "mul!(y, A, x)",
        "disp(f(A))\nfunction r = f(A)\n  A = A + 1;\n  A(1, 1) = 0;\n  r = A;\nend",
        "def f(n):\n    A = g(n)\n    return A",
        '"""\nA = [0 0; 0 0]\n"""',
        "%1 = Mill (north\n%2 = Quay",
        "%e is for A(1,2) = 5",
    ],
)
def test_a_matrix_that_is_only_used(read, rest):
    assert read(f"A = [3 7; 2 4];\n{rest}\n").tolist() == [[3, 7], [2, 4]]


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"n = 2; e = -Inf;\nA = {empty};{SET}"
            for empty in (
                *("-inf(2,2)", "-Inf(n)", "-Inf * ones(2)", "ones(n, n) * -Inf", "e*ones(2)"),
                *("-ones(2)*Inf", "zeros(2) - Inf", "repmat(e, 2, 2)", "repmat(-Inf, [2 2])"),
                *("sparse(2, 2)", "mpzeros(2, 2)", "-inf (2, 2)", "[e e; e e]", "-Inf.*ones(2)"),
            )
        ),
        "A = -inf(2,2);" + SET,
        "A = -inf(2), A(1,2) = 7, A(2,1) = 2",
        "A = [1 7; 2 1]; A(1,1) = -Inf; A(end,end) = -inf;",
        "A = zeros(2); A(1,:) = [-Inf 7]; A(2,1:2) = [2, -Inf];",
        "A = ones(2); A(:,:) = -Inf; t = 7; i = 1; A(i,2) = t; t = 2; A(2,i) = t;",
        "A = [0 0; 0 0];\nA = [-Inf 7; 2 -Inf];",
        "A = rand(2);\nA = [-Inf 7; 2 -Inf];",
        "function A = model()\nA = -inf(2);" + SET,
        "function A = model()\n  A = -inf(2);" + SET + "\nend",
        "A = -inf(2);\nfor k = 1:3\n  disp(k)\nend" + SET,
        "M = [-Inf 7; 2 -Inf]; A = MP(M)",
        "A = [-Inf 7  %1 = Mill\n 2 -Inf] %2 = Quay",
        "A = [-Inf 7  %1 Mill\n 2 -Inf]; %0",
        "A = sparse([1, 2], [2, 1], MP([7, 2]), 2, 2)",
        "A = sparse([2 1], [1 2], [2 7]);",
        "Matrix A = running times\n[-Inf 7; 2 -Inf]",
        NUMPY + "A = np.array([[0, 7], [2, 0]])\nA = A.astype(float)\n"
        "A[0, 0] = -np.inf\nA[1, 1] = -np.inf",
        "A = MP(sparse([1; 2], [2; 1], [7; 2]))",
        "I = [1, 2]; J = [2, 1]; V = MP([7, 2])\nA = full(sparse(I, J, V))",
        "A = sparse([1 2], [2 1], 7); A(2,1) = 2;",
        "A = sparse(MP([mp0 7; 2 mp0]))",
        "A = fill(-Inf, 2, 2)\nA[1, 2] = 7\nA[2, 1] = 2",
        "using MaxPlus\nA = spzeros(MP, 2, 2)\nA[1, 2] = MP(7)\nA[2, 1] = 2",
        "A = [-Inf 0; 2 -Inf]\nA[1, 2] = 7",
        "A = [[None, 0], [2, None]]\nA[0][1] = 7",
        NUMPY + "A = np.full((2, 2), -np.inf)\nA[0, 1] = 7\nA[-1, 0] = 2",
        NUMPY + "A = -np.inf * np.ones((2, 2))\nA[0] = [-np.inf, 7]\nA[1, :1] = 2",
        NUMPY + "rows = [[-np.inf, 7], [2, 0]]\nA = np.array(rows)\nA[1, 1] = -np.inf",
        "E = float('-inf')\nA = [[E] * 2 for _ in range(2)]\nA[0][1] = 7\nA[1][0] = 2",
        NUMPY + "def main():\n    A: np.ndarray = np.full((2, 2), -np.inf, dtype=float)\n"
        "    A[0, 1] = 7\n    A[1, 0] = 2\n    print('%d' % (1,\n))\n",
        ">> A = -inf(2)\nA =\n -Inf -Inf\n -Inf -Inf\n>> A(1,2) = 7;\n>> A(2,1) = 2;",
    ],
)
def test_a_matrix_that_is_written_out(read, text):
    assert read(text).tolist() == RING


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"A = [3 7; 2 4];\n{change}\n"
            for change in (
                *("A(1,2) = A(1,2) + 1;", "A(A == 0) = -Inf;", "A(k, 1) = 0;", "A(3) = 0;"),
                *("A(1,:) = [];", "A(3,3) = 1;", "A(0,1) = 1;", "A(1,:) = [1 2 3];", "A++"),
                *("A(1,2) += 1", "A(1,2) = 1:2;", "A(1, max(1,2)) = 0;", "A([1 2], 1) = 0;"),
                *("[A, v] = f(A);", "[v A] = f(1);", "A, v = f(1)", "v, A = f(1)", "x = A = f(1)"),
                *("if x, A(1,2) = 0; end", "if x A(1,2) = 0; end", "if x\n A = [1 1; 1 1];\nend"),
                *("i = 1;\nfor i = 1:2\n A(i,i) = 0;\nend", "for i=1:2 A(i,i)=0; end"),
                *("if x\n return\nend\nA(1,2) = 0;", "while x\n A(1,2) = 0;\nend"),
                *("t = 1; t = t + 1; A(1,1) = t;", "t = 1; if x, t = 2; end\nA(1,1) = t;"),
                *("eval('A(1,2) = 0');", "fill!(A, 0)", "A .= 0", "A .+= 1", "x = 1, A = f(A)"),
                "for i in 1:2 A[i,i] = 0 end",
            )
        ),
        *(
            f"{NUMPY}A = np.array([[3., 7], [2, 4]])\n{change}\n"
            for change in (
                *("np.fill_diagonal(A, 0)", "A.sort()", "A[A > 3] = 0", "np.add(A, 1, out=A)"),
                *("B = A\nB[0, 1] = 0", "B = A.T\nB += 1", "row = A[0]\nrow[1] = 0"),
                *("for row in A:\n    row[0] = 0", "if x:\n    A[0, 1] = 0", "if x: A[0, 1] = 0"),
                *("A[0, 1] = 7 % 3", "A[0, 1] = 7 // 2", "A.flat[1] = 0", "A[2, 0] = 1"),
                *("def f():\n    A[0, 1] = 0\nf()", "def f():\n    global A\n    A = g()\nf()"),
                *("A[0, 1], A[1, 0] = 1, 2", "for A in models:\n    pass"),
            )
        ),
        "A(1,2) = 7; A(2,1) = 2; x = [0; 0];",
        "t = 2; t += 1; A = [t 1; 1 t]",
        "eps = small(); A = [eps 1; 1 eps]",
        "t = 1;\nfor k = 1:2\n A = [t 1; 1 t];\n t = t + 1;\nend",
        "if x\n A = [1 2; 3 4];\nelse\n A = [0 0; 0 0];\nend",
        "function f\nA = [1 2; 3 4];\nfunction g\nA = [0 0; 0 0];",
        "A = [1:2; 3:4]",
        "A = [1:30]",
        "A = full(sparse([1 2], [2 1], [7 2]))",
        "A = sparse([0 7; 2 0])",
        "A = sparse([1 1], [2 2], [7 2])",
        "A = sparse([1 3], [2 1], [7 2], 2, 2)",
        "A = MP(3) * ones(2, 2)",
        "A = ones(2) * ones(2)",
        "A = inf(2)",
        "A = -inf(30000)",
        "A = [[0] * 2] * 2\nA[0][1] = 7",
        NUMPY + "A = np.array([[1, 2], [3, 4]])\nA[0, 1] = 2.5",
        NUMPY + "A = np.array([[1.5, 2], [3, 4]], dtype=int)",
        NUMPY + "A = np.array([[5, 2], [3, 4]], dtype=bool)",
        NUMPY + "A = np.array([[7//2, 2], [3, int(4.5)]])",
        NUMPY + "A = np.array([[7, 2], [3, int(4.5)]])",
    ],
)
def test_a_matrix_that_is_computed_is_refused(refusal, text):
    assert "several" not in refusal(text)


def test_the_suffix_settles_where_indices_start(read, refusal):
    text = "A = [[1, 2], [Inf, 4]]\nA[1][1] = 0".replace("Inf", "-Inf")
    assert "from 0 or from 1" in refusal(text)
    assert read(text, "a.py").tolist() == [[1, 2], [E, 0]]
    assert read(text, "a.jl").tolist() == [[0, 2], [E, 4]]


@pytest.mark.parametrize(
    "other",
    [
        "A1 = -inf(2,2);\nA1(1,2) = 7;\nA1(2,1) = 2;",
        "A1 = 2 * [1 2; 3 4];",
        "A1 = [1; 3 4];",
        "A1 = [1 2; 3 4]; A1 = A1 * 2;",
        "A1 = build(2);",
        "A1 = 5 * hops;",
        "times = load('times.txt');",
        "times = hops; times(times == 0) = -Inf;",
        "times = -inf(size(hops)); times(1,2) = 7;",
        "times(1,2) = 7; times(2,1) = 2;",
    ],
)
def test_no_other_variable_passes_for_the_matrix(read, refusal, other):
    text = f"hops = [0 1; 1 0];\n{other}"
    assert "--name" in refusal(text)
    assert read(text, name="hops").tolist() == [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    "others",
    [
        "S = star(M); lam = karp(M); N = MP(M);",
        "x0 = zeros(2, 1); u = rand(1, 9); N = input('steps'); fig = figure();",
        "X = zeros(length(M), 9); X(:, 1) = [0; 0];",
    ],
)
def test_results_and_vectors_are_no_rivals(others):
    model, name = read_source(f"M = [3 7; 2 4];\n{others}".encode(), "a.m")
    assert (model.tolist(), name) == ([[3, 7], [2, 4]], "M")


def test_the_variable_taken_is_named():
    text = b"hops = [0 1; 1 0];\nA1 = -inf(2,2);\nA1(1,2) = 7;\nA1(2,1) = 2;"
    model, name = read_source(text, "a.m", name="A1")
    assert (model.tolist(), name) == (RING, "A1")
    assert read_source(b"[1 2; 3 4]", "a.m").name is None


@pytest.mark.parametrize("seed", range(40))
def test_assignments_agree_with_python_itself(read, seed):
    rng = random.Random(seed)
    lines = [f"A = np.full((3, 4), {rng.choice(['-np.inf', '0.5'])})", "t = 1"]
    for _ in range(8):
        row, column = (rng.choice(["0", "t", "-1", ":", "1:", ":2", "1:3"]) for _ in range(2))
        weight = rng.choice(["-np.inf", "t", "-t", str(rng.randint(-9, 9) / 4)])
        lines.append(rng.choice([f"A[{row}, {column}] = {weight}"] * 3 + ["t = 2", "t = 0"]))
    exec("\n".join(lines), scope := {"np": np})
    assert read("\n".join(lines)).tolist() == scope["A"].tolist()


PRINTED = "P =\n\n     3     7\n     2     4\n\nQ =\n\n     1  -Inf\n     0     5\n"


@pytest.mark.parametrize(
    "text", [PRINTED, PRINTED.replace("\n\n", "\n"), f">> P, Q\nn = 2\n{PRINTED}\nk =\n 3\n>> "]
)
def test_printed_variables(read, refusal, text):
    assert read(text, name="P").tolist() == [[3, 7], [2, 4]]
    assert read(text, name="Q").tolist() == [[1, E], [0, 5]]
    assert "'P' (2 × 2), 'Q' (2 × 2)" in refusal(text)


def test_a_printed_matrix_in_blocks_of_columns(read, refusal):
    first, second = "Columns 1 through 2\n\n 1 2.5\n 4 5\n 7 8\n\n", "Column 3\n\n 3\n 6\n -Inf\n"
    text = f"x =\n 0\n 0\n 0\n\nM =\n\n  {first}  {second}"
    assert read(text).tolist() == [[1, F(5, 2), 3], [4, 5, 6], [7, 8, E]]
    assert "blocks" in refusal(f"M =\n{second}")


def test_printed_variables_with_faults(refusal):
    assert "--name" in refusal("hops =\n0 1\n1 0\nM =\n 1.0e+03 *\n1.2 0.3\n0.1 0.2\n")
    assert "line 9, column 2" in refusal(PRINTED.replace("0     5", "0 x"), name="Q")
    assert "more than once" in refusal("ans =\n1 2\n3 4\nans =\n5 6\n7 8\n")


def test_a_field_changes_with_its_struct(read, refusal):
    text = "model.A = -inf(2); model.A(1,2) = 7; model.A(2,1) = 2; model.n = 2;"
    assert read(text).tolist() == RING
    assert "'model.A' is changed" in refusal(text + " model = scale(model);", name="model.A")
