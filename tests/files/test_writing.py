import json
import math
import os
import random
from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest
import scipy.io

import fastmpl as mpl
from fastmpl._files import MATRIX_SUFFIXES

E = -math.inf
BINARY = [".mat", ".npy", ".npz"]
EXACT = sorted(MATRIX_SUFFIXES - set(BINARY))
WEIGHTS = [E, E, 0, 1, 2, -7, F(1, 10), F(-100, 3), F(1, 2**70), 10**25 + 1, F("0.1") + F("1e-30")]
LABELS = [
    "a",
    "A",
    "e",
    "0",
    "1",
    "-inf",
    "#x",
    "% y",
    "Den Haag",
    'q"r',
    "x,y;z",
    "[1]",
    "=A1",
    "é",
]


@pytest.mark.parametrize("suffix", EXACT)
def test_round_trip(tmp_path, suffix):
    rng, path = random.Random(suffix), tmp_path / f"a{suffix}"
    for _ in range(10 if suffix == ".xlsx" else 30):
        size = rng.randint(1, 4)
        width = size if suffix == ".teg" or rng.random() < 0.6 else rng.randint(1, 4)
        rows = [rng.choices(WEIGHTS, k=width) for _ in range(size)]
        labels = tuple(rng.sample(LABELS, size)) if rng.random() < 0.6 else None
        if suffix == ".xlsx" and labels:
            labels = tuple(f"{label}." * 2 + "s" for label in labels)
        mpl.write_matrix(path, mpl.Matrix(rows, labels=labels))
        copy = mpl.read_matrix(path)
        assert (copy.tolist(), copy.labels) == (rows, labels)


@pytest.mark.parametrize("suffix", sorted(MATRIX_SUFFIXES))
def test_floats_round_trip(tmp_path, suffix):
    array, path = np.random.default_rng(0).random((3, 3)), tmp_path / f"a{suffix}"
    mpl.write_matrix(path, array)
    assert mpl.read_matrix(path).tolist() == [list(map(F, row)) for row in array.tolist()]


@pytest.mark.parametrize("suffix", [suffix for suffix in EXACT if suffix != ".xlsx"])
@pytest.mark.filterwarnings("ignore:.*look alike")
def test_labels_that_no_heading_can_hold(tmp_path, suffix):
    labels, path = (" a\nb ", "", "\u200b\t"), tmp_path / f"a{suffix}"
    mpl.write_matrix(path, mpl.Matrix(np.eye(3), labels=labels))
    assert mpl.read_matrix(path).labels == labels


@pytest.mark.parametrize(
    ("suffix", "load"),
    [
        (".txt", np.loadtxt),
        (".csv", lambda path: pd.read_csv(path, index_col=0).loc[["a", "b"], ["a", "b"]]),
        (".xlsx", lambda path: pd.read_excel(path, index_col=0)),
        (
            ".json",
            lambda path: [
                [E if x is None else x for x in row] for row in json.loads(path.read_text())["A"]
            ],
        ),
        (".npy", np.load),
        (".npz", lambda path: dict(np.load(path))["A"]),
        (".mat", lambda path: scipy.io.loadmat(path)["A"]),
        (".mtx", lambda path: np.where(dense := scipy.io.mmread(path).toarray(), dense, E)),
    ],
)
def test_other_programs_read_it(tmp_path, suffix, load):
    rows, path = [[0.1, -2.25], [3, E]], tmp_path / f"a{suffix}"
    mpl.write_matrix(path, mpl.Matrix(rows, labels=["a", "b"]))
    assert np.asarray(load(path), dtype=float).tolist() == rows


@pytest.mark.parametrize("suffix", BINARY)
@pytest.mark.parametrize("entry", [10**20 + 1, F("0.1") + F("1e-30"), 10**400])
def test_rounding_is_refused_and_the_old_file_stays(tmp_path, suffix, entry):
    path = tmp_path / f"a{suffix}"
    mpl.write_matrix(path, [[F(100, 3), E]])
    with pytest.raises(mpl.InputError, match="would round"):
        mpl.write_matrix(path, [[entry, E]])
    assert mpl.read_matrix(path).tolist() == [[F(100, 3), E]]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "a.txt"
    path.write_text("1")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"a\.txt"):
        mpl.write_matrix(path, [[2]])
    assert (path.read_text(), list(tmp_path.iterdir())) == ("1", [path])


@pytest.mark.skipif(os.name != "posix", reason="needs modes and links")
def test_a_link_and_a_mode_are_kept(tmp_path):
    path, link = tmp_path / "a.txt", tmp_path / "link.txt"
    path.touch(0o600)
    link.symlink_to(path)
    mpl.write_matrix(link, [[2]])
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (
        True,
        "2\n",
        0o600,
    )


def test_standard_output(capsys):
    mpl.write_matrix("-", [[1, "7/3"], [E, 0.5]])
    assert capsys.readouterr().out == "   1  7/3\n-inf  0.5\n"


@pytest.mark.parametrize(
    ("file", "rows", "cause"),
    [("a.xls", [[1]], "suffix"), ("a.txt", [1, 2], "2 dimensions"), ("a.teg", [[1, 2]], "square")],
)
def test_refusals(tmp_path, file, rows, cause):
    with pytest.raises(mpl.InputError, match=cause):
        mpl.write_matrix(tmp_path / file, rows)
    assert not list(tmp_path.iterdir())
