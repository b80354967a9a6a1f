"""DIMACS and `.teg`."""

import tracemalloc
from fractions import Fraction as F

import numpy as np
import pytest

import fastmpl as mpl
from fastmpl._files.networks import columns


@pytest.mark.parametrize(
    "text",
    [
        "p ring-17 3 2\na 1 2 40 9\na 2 1 -6.5 0\n",
        "c by hand\nc\n\np  sp 3 2\nc arcs\na\t1 2  40 9 \n\n a 2 1 -13/2 0",
        "p 3 2\na 1 2 40 9\na 2 1 -6.5 0",
    ],
)
def test_dimacs(graph, text):
    found = graph(text, "a.txt")
    assert found.places == [("1", "2", 40, 9), ("2", "1", F(-13, 2), 0)]
    assert found.transitions == ("1", "2", "3")


def test_dimacs_without_tokens_or_arcs(graph):
    assert graph("p sp 2 1\na 2 1 7\n", "a.gr").places == [("2", "1", 7, 1)]
    assert graph("p sp 2 0\n", "a.d").places == []


def test_rows_called_p_and_a_are_a_matrix(read):
    assert read("p 1 2\na 3 4\n").tolist() == [[1, 2], [3, 4]]
    assert read("p . 2 3\na 1 2 3\nc 1 2 3\n").labels == ("p", "a", "c")


def test_teg_with_names_comments_and_clock_times(graph):
    text = 'TimedEventGraph 2 2 # c\n"a: #1" b : 7 1 # "x"\n// y\nb "a: #1": 1:30 40000\n'
    assert graph(text, "a.teg").places == [("a: #1", "b", 7, 1), ("b", "a: #1", 90, 40000)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p g 2 2\na 1 2 1 1\na 2 3 1 1", "line 3, column 5: node 3 is not among 1 to 2"),
        ("p g 2 1\na 0 2 1 1", "line 2, column 3: node 0"),
        ("p g 2 2\na 1 2 1 1\nc\na 2 1 1 -1", "line 4, column 9: tokens must be"),
        ("p g 2 2\na 1 2 1 1\na 2 1 x 1", "line 3, column 7: 'x' is not a number"),
        ("p g 2 2\na 1 2 1 1\na 2 1 1", "line 3, column 1: expected 'a SOURCE TARGET TIME TOKENS'"),
        ("p g 2 2\na 1 2 1 1\ne 2 1 1 1", "line 3, column 1: expected"),
        ("p g 2 3\na 1 2 1 1", "line 1, column 7: .*promises 3 arcs, and the file has 1"),
        ("p min 2 1\na 1 2 0 5 1", "a flow problem"),
        ("p g 999999999 1\na 1 2 1 1", "line 1, column 5: .*past the limit"),
        ("p g 2 999999999\na 1 2 1 1", "line 1, column 7: .*past the limit"),
        ("TimedEventGraph 2 2\n0 1: 1 1\n1 2: 1 1", "line 3, column 3: .*not among 0 to 1"),
        ("TimedEventGraph 2 2\n0 1: 1 1\n1 0: 1 -1", "line 3, column 8: tokens must be"),
    ],
)
def test_refusals_give_the_line(graph, text, message):
    with pytest.raises(mpl.InputError, match=message):
        graph(text, "a.txt")


@pytest.mark.parametrize(
    ("head", "line"),
    [
        ("p g 30000 60000", "a {} {} {} {}"),
        ("TimedEventGraph 30000 60000", "{} {}:  {} {}"),
        ("from;to;time;tokens", "{}; {}; {}; {}"),
    ],
)
def test_a_large_file_goes_in_bulk_and_needs_no_matrix(tmp_path, monkeypatch, head, line):
    rng = np.random.default_rng(0)
    rows = rng.integers(1, 30_001, (60_000, 4)).tolist()
    rows[0][0] = 30_000
    (path := tmp_path / "a").write_text("\n".join([head, "# c", *(line.format(*r) for r in rows)]))
    monkeypatch.delattr(columns, "_by_python")
    mpl.read_graph(path)
    tracemalloc.start()
    found = mpl.read_graph(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.places[::97] == tuple((str(s), str(t), w, m) for s, t, w, m in rows[::97])
    assert peak < 300 * len(rows)
    with pytest.raises(mpl.InputError, match="past the limit of 20000"):
        mpl.read_matrix(path)
