"""What the rows say, for generated matrices and for a user's own."""

import math
import os
import random
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import oracle
import pandas as pd
import pytest

import fastmpl as mpl
from fastmpl._sweeps import answers, run


def sweep(*files, out="out", **options):
    return mpl.sweep(*files, out=out, workers=1, **options)


def answer(row):
    return row["transient"], row["cyclicity"], row["eigenvalue"]


def by_oracle(A):
    return *oracle.transient(A), str(oracle.eigenvalue(A))


def slow_pair(digits):
    """The text of a matrix whose transient is 2 · 10^digits."""
    return f"0 -1\n-1 -1e-{digits}\n"


def test_each_row_is_the_answer_for_the_matrix_behind_it():
    result = sweep(n=[3, 5], m=[2, 4], count=8, seed=11, chunk_size=3)
    rows = list(result.rows())
    pairs = [(3, 2), (5, 2), (5, 4)]
    assert [(row["n"], row["m"], row["index"]) for row in rows] == [
        (*pair, index) for pair in pairs for index in range(8)
    ]
    for row in rows:
        A = result.matrix(row)
        assert A == mpl.Matrix(mpl.random_irreducible(row["n"], row["m"], 8, 11)[row["index"]])
        assert answer(row) == by_oracle(A.tolist())
    frame = pd.read_parquet(result)
    pd.testing.assert_frame_equal(frame, result.to_pandas())
    assert (len(result), result.total, result.complete) == (24, 24, True)
    last = result.matrix(7, n=5, m=4)
    assert result.matrix(frame.iloc[-1]) == result.matrix(list(frame.itertuples())[-1]) == last
    with pytest.raises(mpl.InputError, match=r"one of the sweep's pairs, \(3, 2\)"):
        result.matrix(0, n=5)
    with pytest.raises(mpl.InputError, match="below the count, 8, got 8"):
        result.matrix(8, n=3)


def test_rows_do_not_depend_on_chunks_or_on_the_other_pairs(monkeypatch):
    whole = sweep(n=40, m=20, count=200, out="whole").to_pandas()
    monkeypatch.setattr(run, "PART_SECONDS", 0)
    monkeypatch.setattr(run, "_LONGEST_PART_SECONDS", 0.002)
    pieces = sweep(n=[20, 40], m=20, count=200, out="pieces")
    assert len(list(pieces.path.glob("part-*"))) > 2
    pd.testing.assert_frame_equal(pd.read_parquet(pieces)[200:].reset_index(drop=True), whole)


def test_max_steps_gives_rows_that_say_so():
    result = sweep(n=4, m=2, count=30, max_steps=8)
    for row in result:
        transient, cyclicity, rate = by_oracle(result.matrix(row).tolist())
        if transient + cyclicity <= 8:
            assert (*answer(row), row["reason"]) == (transient, cyclicity, rate, None)
        else:
            assert (row["status"], *answer(row)) == ("limit_reached", None, None, rate)
            assert "8 steps" in row["reason"]
    assert result.summary()[0].statuses.keys() == {"finite", "limit_reached"}


def test_files_and_folders_give_a_row_each_whatever_they_hold():
    Path("in/deeper").mkdir(parents=True)
    texts = {
        "a.txt": "2 5\n3 3\n",
        "b.csv": "0,-inf\n-inf,1\n",
        "c.txt": "1 2\n3 x\n",
        "d.txt": "1 2 3\n4 5 6\n",
        "deeper/e.json": "[[null, 0], [null, null]]",
        "f.txt": "0 -inf\n0 -1\n",
        "g.txt": slow_pair(12),
        "notes.md": "no matrix",
        ".hidden.txt": "1",
    }
    for name, text in texts.items():
        Path("in", name).write_text(text)
    arguments = {"out": "in/results", "method": "power", "timeout": 0.3}
    result = sweep(["in", "in/a.txt"], **arguments)
    rows = list(result)
    assert [(Path(row["file"]).name, row["n"], row["status"], *answer(row)) for row in rows] == [
        ("a.txt", 2, "finite", 2, 2, "4"),
        ("b.csv", 2, "never_periodic", None, None, "1"),
        ("c.txt", None, "malformed", None, None, None),
        ("d.txt", None, "malformed", None, None, None),
        ("e.json", 2, "finite", 2, 1, "-inf"),
        ("f.txt", 2, "unbounded", None, None, "0"),
        ("g.txt", 2, "limit_reached", None, None, "0"),
    ]
    assert "c.txt, line 2" in rows[2]["reason"]
    assert "square" in rows[3]["reason"]
    assert "time limit" in rows[6]["reason"]
    assert result.matrix(rows[0]) == mpl.Matrix([[2, 5], [3, 3]])
    with pytest.raises(mpl.InputError, match="line 2"):
        result.matrix(2)
    assert len(sweep("in", **arguments)) == 7  # Its own results are not taken for input.


@pytest.mark.parametrize(("dtype", "order"), [("f8", "C"), ("f4", "F"), (">f8", "C")])
def test_a_stack_with_malformed_matrices(dtype, order):
    rng = random.Random(3)
    matrices = [oracle.random_matrix(rng, 3, density=1, denominators=(1, 10)) for _ in range(40)]
    stack = np.array(matrices, dtype=float).astype(dtype, order=order)
    stack[7, 1, 2], stack[33, 0, 0] = np.nan, np.inf
    np.save("stack.npy", stack)
    np.save("single.npy", np.array([[2, 5], [3, 3]]))
    result = sweep(["single.npy", "stack.npy"], chunk_size=25)
    first, *rows = result
    assert (first["item"], *answer(first)) == (None, 2, 2, "4")
    for item, (row, A) in enumerate(zip(rows, matrices, strict=True)):
        assert (row["file"], row["index"], row["item"]) == ("stack.npy", item + 1, item)
        if item in (7, 33):
            assert (row["status"], row["n"]) == ("malformed", 3)
        else:
            assert answer(row) == by_oracle(A)
            assert result.matrix(row).tolist() == A


def test_a_damaged_stack_is_one_row():
    np.save("oblong.npy", np.zeros((4, 2, 3)))
    np.save("short.npy", np.zeros((4, 2, 2)))
    os.truncate("short.npy", 200)
    oblong, short = sweep(["oblong.npy", "short.npy"])
    assert (oblong["status"], short["status"]) == ("malformed", "malformed")
    assert "(4, 2, 3)" in oblong["reason"]
    assert "promises" in short["reason"]


def test_read_options_reach_files_and_stacks():
    Path("a.txt").write_text("0.3333\n")
    np.save("b.npy", np.full((2, 1, 1), 0.6667))
    result = sweep(["a.txt", "b.npy"], max_denominator=3)
    assert [row["eigenvalue"] for row in result] == ["1/3", "2/3", "2/3"]
    assert result.matrix(2).tolist() == [[Fraction(2, 3)]]


@pytest.mark.parametrize(
    ("exponents", "kind"), [([1, 17], np.int64), ([1, 19, 75], Decimal), ([30, 1, 76, 20], str)]
)
def test_counts_stay_exact_at_any_size(exponents, kind):
    for number, exponent in enumerate(exponents):
        Path(f"{number}.txt").write_text(slow_pair(exponent))
    Path("never.txt").write_text("0 -inf\n-inf 1\n")
    result = sweep(".", chunk_size=1)
    expected = [2 * 10**exponent for exponent in exponents]
    assert [row["transient"] for row in result] == [*expected, None]
    assert result.summary()[0].maximum == max(expected) + 1
    for frame in (pd.read_parquet("out"), result.to_pandas()):
        assert [int(value) for value in frame["transient"].dropna()] == expected
        assert isinstance(frame["transient"][0], kind)


def test_small_counts_in_a_wide_part_are_plain_integers():
    Path("a.txt").write_text("0\n")
    Path("b.txt").write_text(slow_pair(30))
    zero, _ = sweep(".")
    assert repr(answer(zero)) == "(0, 1, '0')"


def test_an_eigenvalue_of_more_digits_than_python_will_print():
    denominators = [10**1900 + 1, 10**1900 + 2, 10**1900 + 3]
    a, b, c = (f"1/{value}" for value in denominators)
    Path("a.txt").write_text(f"-inf {a} -inf\n-inf -inf {b}\n{c} -inf -inf\n")
    (row,) = sweep("a.txt")
    rate = Fraction(*(int(Decimal(part)) for part in row["eigenvalue"].split("/")))
    assert rate == sum(Fraction(1, value) for value in denominators) / 3


@pytest.mark.skipif(sys.platform != "linux", reason="needs file names that are any bytes")
def test_a_file_name_that_is_not_unicode():
    name = os.fsdecode(b"caf\xe9.txt")
    Path(name).write_text("7\n")
    for _ in range(2):
        (row,) = result = sweep(name, out=f"{name}.out")
    assert (row["eigenvalue"], result.matrix(row).tolist()) == ("7", [[7]])


def test_several_methods_share_a_row_and_are_timed():
    result = sweep(n=4, m=2, count=6, method=["smt", "auto", "power"])
    assert len(pd.read_parquet("out")) == 6
    for row in result:
        assert answer(row) == by_oracle(result.matrix(row).tolist())
        assert row["agree"] is True
        for method in answers.METHODS:
            assert row[f"status_{method}"] == "finite"
            assert 0 < row[f"seconds_{method}"] < math.inf


def test_a_method_that_reaches_a_limit_neither_agrees_nor_hides_the_answer():
    Path("a.txt").write_text(slow_pair(12))
    Path("b.txt").write_text("x\n")
    result = sweep(".", method="auto,power", timeout=0.3)
    slow, bad = result
    assert (slow["transient"], slow["status_power"]) == (2 * 10**12, "limit_reached")
    assert (slow["agree"], bad["agree"], bad["seconds_auto"]) == (None, None, None)
    assert result.summary()[0].seconds["power"] == {}


def test_a_disagreement_is_reported(monkeypatch, command):
    def faulty(A, *, method, **limits):
        return mpl.transient([[0]] if method == "power" else A, **limits)

    monkeypatch.setattr(answers, "transient", faulty)
    Path("a.txt").write_text("2 5\n3 3\n")
    code, out, err = command("sweep a.txt --method auto,power --workers 1 --out out")
    (row,) = mpl.open_sweep("out")
    assert (code, row["agree"]) == (1, False)
    assert "auto gives finite (2, 2) at rate 4; power gives finite (0, 1)" in row["reason"]
    assert "agree on 0 of 1" in out
    assert "disagree on 1" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "needs files, or n"),
        ({"m": 2}, "needs files, or n"),
        ({"n": 0}, "n must be an integer"),
        ({"n": []}, "empty list"),
        ({"n": "4"}, "n must be an integer"),
        ({"n": 10**7}, "limit of"),
        ({"n": 4, "m": [2, 5]}, "m must be at most n"),
        ({"n": [2, 8], "m": 4}, "m must be at most n"),
        ({"pairs": [4, 2]}, "pairs must be"),
        ({"pairs": [(4, 2)], "n": 4}, "n cannot go with pairs"),
        ({"n": 4, "count": 0}, "count must be"),
        ({"n": 4, "count": 10**30}, "count must"),
        ({"n": 4, "seed": -1}, "seed must be"),
        ({"n": 4, "method": "fast"}, "method must be"),
        ({"n": 4, "method": []}, "method must be"),
        ({"n": 4, "timeout": -1}, "timeout must be"),
        ({"n": 4, "max_steps": 1.5}, "max_steps must be"),
        ({"n": 4, "workers": 0}, "workers must be"),
        ({"n": 4, "chunk_size": 0}, "chunk_size must be"),
        ({"n": 4, "scheduler": 8786}, "scheduler must be"),
        ({"n": 4, "scheduler": "bogus://127.0.0.1:1"}, "unknown address scheme"),
        ({"n": 4, "scheduler": "127.0.0.1"}, "port"),
        ({"n": 4, "scheduler": "127.0.0.1:99999"}, "port"),
        ({"n": 4, "workers": 2, "scheduler": "here"}, "cannot go with a scheduler"),
        ({"n": 4, "decimal": ","}, "decimal cannot go with generated"),
        ({"n": 4, "out": ""}, "out must be"),
        ({"files": "a.txt", "count": 5}, "count cannot go with files"),
        ({"files": "a.txt", "decimal": ";"}, "decimal must be"),
        ({"files": "a.txt", "max_denominator": 0}, "max_denominator must be"),
        ({"files": "missing.txt"}, "no such file"),
        ({"files": "."}, "holds no matrix file"),
        ({"files": []}, "at least one"),
        ({"files": "-"}, "no pipes"),
        ({"files": np.zeros((2, 2, 2))}, "numpy.save"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(arguments, message):
    with pytest.raises(mpl.InputError, match=message):
        mpl.sweep(**{"out": "out"} | arguments)
    assert os.listdir() == []
