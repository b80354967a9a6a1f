import subprocess
import sys
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracle import EPS
from scipy import sparse

import fastmpl as mpl

TENTH, BIG = Fraction(1, 10), 2**60 + 1


def read(value):
    matrix = mpl.Matrix(value)
    return matrix.tolist(), matrix.labels


def test_the_other_libraries_are_not_loaded():
    code = (
        "import sys, fastmpl; fastmpl.star([[0]]);"
        "assert not {'scipy', 'pandas', 'networkx'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("kind", [sparse.coo_array, sparse.coo_matrix])
@pytest.mark.parametrize("layout", ["coo", "csr", "csc", "lil", "dok", "bsr"])
def test_absent_is_epsilon_and_a_stored_zero_is_a_weight(kind, layout):
    A = kind(([0, 5], ([0, 2], [1, 0])), shape=(3, 2)).asformat(layout)
    assert read(A) == ([[EPS, 0], [EPS, EPS], [5, EPS]], None)


def test_diagonals_keep_their_zeros_and_drop_what_lies_outside():
    A = sparse.dia_array(([[9, 0, 1, 9], [2, 9, 9, 9]], [1, -1]), shape=(2, 3))
    assert read(A)[0] == [[EPS, 0, EPS], [2, EPS, 1]]


@pytest.mark.parametrize(
    ("value", "expected"), [(np.float32(0.1), TENTH), (np.int64(BIG), BIG), (np.uint8(7), 7)]
)
def test_no_entry_changes_on_the_way(value, expected):
    masked = np.ma.masked_array([[value, value]], [[False, True]])
    frame = pd.DataFrame({0: np.array([value]), 1: [EPS]})
    for given in (sparse.coo_array(([value], ([0], [0])), shape=(1, 2)), masked, frame):
        assert read(given)[0] == [[expected, EPS]]
    assert read(nx.DiGraph([(0, 1, {"weight": value})]))[0][1] == [expected, EPS]


def test_frames_keep_labels_and_match_columns_by_name():
    frame = pd.DataFrame([[1, 2], [3, 4]], index=["p", "q"], columns=["q", "p"])
    assert read(frame) == ([[2, 1], [4, 3]], ("p", "q"))
    assert read(frame.reset_index(drop=True)) == ([[1, 2], [3, 4]], ("q", "p"))
    assert read(frame[["p"]]) == ([[2], [4]], ("p", "q"))
    assert read(frame["p"]) == ([2, 4], ("p", "q"))
    assert read(pd.DataFrame([[1, 2], [3, 4]])) == ([[1, 2], [3, 4]], None)
    assert read(pd.DataFrame([[1, 2], [3, 4]], [0, 1], ["1", "0"]))[0] == [[2, 1], [4, 3]]


def test_nullable_and_text_columns():
    frame = pd.DataFrame(
        {
            "a": pd.array([BIG, None], "Int64"),
            "b": pd.array([None, 0.1], "Float32"),
            "c": pd.array(["1/10", None], "string"),
            "d": pd.Categorical([3, 4]),
            "e": [TENTH, pd.NA],
        }
    )
    assert read(frame)[0] == [[BIG, EPS, TENTH, 3, TENTH], [EPS, TENTH, EPS, 4, EPS]]


def test_an_arc_goes_from_column_to_row():
    graph = nx.DiGraph([("u", "v", {"weight": 0}), ("v", "v", {"weight": TENTH})])
    assert read(graph) == ([[EPS, EPS], [0, TENTH]], ("u", "v"))
    assert read(graph.to_undirected())[0] == [[EPS, 0], [0, TENTH]]
    assert read(nx.empty_graph(["alone"])) == ([[EPS]], ("alone",))


def test_the_heaviest_of_parallel_arcs_counts():
    graph = nx.MultiDiGraph([("u", "u", {"weight": weight}) for weight in (2, "10", 9.5)])
    assert mpl.eigenvalue(graph) == 10


def test_plain_numbers_give_floats():
    frame, graph = pd.DataFrame([[1]], ["a"], ["a"]), nx.DiGraph([(0, 0, {"weight": 1})])
    for A in (sparse.csr_array([[1]]), np.ma.masked_array([[1]]), frame, graph):
        np.testing.assert_array_equal(mpl.matmul(A, A), np.array([[2.0]]), strict=True)


def test_what_lies_under_a_mask_is_not_read():
    assert read(np.ma.masked_invalid([[np.nan, 1]]))[0] == [[EPS, 1]]


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (sparse.coo_array(([1, 2], ([0, 0], [1, 1]))), "row 1, column 2 is stored 2 times"),
        (sparse.csr_array(([1, 2], [0, 0], [0, 2])), "stored 2 times"),
        (sparse.coo_array((9_000_000, 9_000_000)), "limit"),
        (sparse.csr_array([[1j]]), "real numbers"),
        (pd.DataFrame([[0, np.nan]]), "row 1, column 2"),
        (pd.DataFrame(np.eye(2), ["a", "b"], ["b", "c"]), "column 'c' but no such row"),
        (pd.DataFrame(np.eye(2), ["a", "a"]), "2 rows named 'a'"),
        (pd.DataFrame({"a": pd.to_datetime([1])}), "real numbers"),
        (pd.DataFrame(), "empty"),
        (nx.DiGraph([("u", "v", {"time": 1})]), "'u' → 'v' has no 'weight'"),
        (nx.MultiDiGraph([(0, 0, {"weight": w}) for w in (1, np.nan)]), "finite number"),
        (nx.DiGraph([(0, 0, {"weight": "far"})]), "not a number"),
        (nx.empty_graph([1, "1"]), "2 nodes named '1'"),
        (nx.DiGraph(), "empty"),
    ],
)
def test_what_could_be_misread_is_refused(value, message):
    with pytest.raises(mpl.InputError, match=message):
        mpl.Matrix(value)
