import datetime
import math
import pickle
import subprocess
import sys
from fractions import Fraction as F

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from made_files import edited, saved, workbook

import fastmpl as mpl
from fastmpl._files import open_stack

E = -math.inf
A = [[F(1, 10), F(100, 3)], [-2, E]]
FLOATS = np.array(A, dtype=float)
SPARSE = scipy.sparse.coo_array(([2.5, 0.0], ([0, 1], [2, 0])), shape=(2, 3))


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "f4"])
@pytest.mark.parametrize("order", "CF")
def test_npy(read, dtype, order):
    assert read(saved(np.save, FLOATS.astype(dtype, order)), "a.npy").tolist() == A


def test_npz(read, refusal):
    data = saved(np.savez_compressed, M=FLOATS, B=[[1], [2**62 + 1]], labels=["a", "b"], n=2)
    assert (read(data).tolist(), read(data).labels) == (A, ("a", "b"))
    assert read(data, name="B").tolist() == [[1], [2**62 + 1]]
    assert "--name" in refusal(saved(np.savez, FLOATS, FLOATS))


@pytest.mark.parametrize("kind", ["coo", "csr", "csc"])
def test_sparse_npz(read, kind):
    data = saved(scipy.sparse.save_npz, SPARSE.asformat(kind))
    assert read(data).tolist() == [[E, E, 2.5], [0, E, E]]


def test_nothing_is_unpickled(refusal, tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "sprung"), "w")

    array = np.array([[Trap()]])
    for data in (saved(np.save, array), saved(np.savez, A=array), pickle.dumps(array)):
        assert "pickle" in refusal(data, "a.npy")
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.array([[1, np.nan]]), "row 1, column 2"),
        (np.zeros((2, 2), complex), "not real numbers"),
        (np.zeros((2, 2), bool), "not real numbers"),
        (np.zeros((2, 2, 2)), "sweep"),
        (np.zeros((0, 2)), "empty"),
    ],
)
def test_arrays_that_are_no_matrix(refusal, array, cause):
    assert cause in refusal(saved(np.save, array), "a.npy")
    assert refusal(saved(scipy.io.savemat, {"A": array}), "a.mat")


def test_open_stack(tmp_path):
    path, stack = tmp_path / "a.npy", np.arange(12.0).reshape(3, 2, 2)
    for array in (stack, np.asfortranarray(stack)):
        np.save(path, array)
        mapped = open_stack(path)
        assert isinstance(mapped, np.memmap)
        assert mapped.tolist() == stack.tolist()
        del mapped
    for data in (saved(np.save, stack[0]), b"1 2\n3 4\n", b""):
        path.write_bytes(data)
        assert open_stack(path) is None
    for data in (saved(np.save, stack)[:-8], saved(np.save, stack[:, :1])):
        path.write_bytes(data)
        with pytest.raises(mpl.InputError, match=r"a\.npy"):
            open_stack(path)


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}])
def test_mat(read, options):
    variables = {"n": 2.0, "note": "text", "times": FLOATS, "B": np.int16([[1, 2, 3], [4, 5, 6]])}
    data = saved(scipy.io.savemat, variables, **options)
    assert read(data, "a.mat").tolist() == A
    assert read(data, "a.mat", name="B").tolist() == [[1, 2, 3], [4, 5, 6]]


def test_mat_sparse_text_and_hdf5(read, refusal):
    data = saved(scipy.io.savemat, {"S": SPARSE, "options": {"a": 1}})
    assert read(data).tolist() == [[E, E, 2.5], [0, E, E]]
    assert read("   1.0000000e+00   -Inf\n", "a.mat").tolist() == [[1, E]]
    assert "-v7" in refusal(b"MATLAB 7.3".ljust(124) + b"\0\2IM" + bytes(512), "a.mat")


@pytest.mark.parametrize(
    ("rows", "labels"),
    [
        ([[0.1, "100/3"], [-2]], None),
        ([[], [None, "0,1", "100/3"], [None, -2, "=-inf"]], None),
        ([["Title"], [], [None, "b", "a"], ["a", "100/3", 0.1], ["b", None, -2]], ("a", "b")),
        ([["# c"], [None, "a", "b"], [None, 0.1, "100/3"], [], [None, -2, "ε"]], ("a", "b")),
    ],
)
def test_xlsx(read, rows, labels):
    matrix = read(workbook(Notes=[["About this file"]], Times=rows), "a.xlsx")
    assert (matrix.tolist(), matrix.labels) == (A, labels)


def test_xlsx_formulas_give_the_floats_that_excel_stored(read):
    data = workbook(S=[[0.1, "=100/3"], [-2, "-inf"]])
    assert read(edited(data, rb"</f><v ?(/>|></v>)", b"</f><v>33.333333333333336</v>")) == A


def test_xlsx_sizes_are_not_believed(read, refusal):
    data = workbook(S=[[1, 2], [3, 4]])
    for size in (b"A1:A1", b"A1:XFD9000000"):
        assert read(edited(data, b"A1:B2", size)).tolist() == [[1, 2], [3, 4]]
    assert "limit" in refusal(edited(data, b'<row r="2"', b'<row r="9000000000"'))


def test_xlsx_with_an_empty_first_row(read):
    assert read(workbook(S=[[], [1, 2]])).tolist() == [[E, E], [1, 2]]


def test_xlsx_sheets(read, refusal):
    data = workbook(P=[[1]], Q=[[2]])
    assert read(data, name="Q").tolist() == [[2]]
    assert "--name" in refusal(data)
    assert "--name" in refusal(workbook(P=[[1, 2], [3, "x"]], Q=[[2]]))


@pytest.mark.parametrize("cell", ["=A1+1", datetime.date(2024, 7, 3), True, "#DIV/0!"])
@pytest.mark.parametrize("row", [1, 2])
def test_xlsx_cells_without_a_number_are_not_eps(refusal, cell, row):
    rows = [[1, 2], [3, 4]]
    rows[row - 1][1] = cell
    message = refusal(workbook(Times=rows), "a.xlsx")
    assert f"line {row}, column 2" in message
    assert "'Times'" in message


def test_xlsx_without_its_extra(refusal, monkeypatch):
    data = workbook(S=[[1]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert "pip install openpyxl" in refusal(data, "a.xlsx")


def test_no_heavy_package_is_loaded(tmp_path):
    paths = [tmp_path / f"a.{suffix}" for suffix in ("csv", "json", "m", "mtx", "teg", "mat")]
    for path in paths:
        mpl.write_matrix(path, [[1, 2], [3, E]])
    code = (
        "import sys, fastmpl; [fastmpl.read_matrix(path) for path in sys.argv[1:]];"
        "print({'numba', 'scipy', 'pandas', 'openpyxl', 'pyarrow', 'z3'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, *paths], text=True) == "set()\n"
