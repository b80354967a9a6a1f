"""A small file that claims to be huge is refused before anything large is allocated."""

import io
import struct
import tracemalloc
import zipfile
import zlib

import numpy as np
import pytest

import fastmpl as mpl
from fastmpl._files import limits

MAT = b"MATLAB 5.0".ljust(124) + b"\0\1IM"


def npy(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(stream := io.BytesIO(), header)
    return stream.getvalue() + bytes(8)


def zipped(members, claimed=None):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
            archive.getinfo(name).file_size = claimed or len(data)
    return stream.getvalue()


def mat(size, claimed=None):
    body = struct.pack("<8I2H4s2Id", 6, 8, 6, 0, 5, 8, size, size, 1, 1, b"A", 9, 8, 0)
    packed = zlib.compress(struct.pack("<II", 14, claimed or len(body)) + body)
    return MAT + struct.pack("<II", 15, len(packed)) + packed


CASES = {
    "exponent.txt": ("1 1e999999999", "limit"),
    "small.txt": ("1 1e-999999999", "limit"),
    "digits.txt": ("1" * 100_000, "limit"),
    "exponent.json": ("[[1e999999999]]", "limit"),
    "denominators.txt": (" ".join(f"1/{10**99 + i}" for i in range(3000)), "limit"),
    "spread.txt": ("1e2000 1e-2000" + " 1" * 998 + ("\n1" + " 1" * 999) * 700, "limit"),
    "rows.txt": ("1\n" * 30_000, "limit"),
    "lines.txt": ("1\n" * 2_000_000, "limit"),
    "columns.csv": ("1," * 500_000, "limit"),
    "columns.m": ("[" + "1 " * 500_000 + "]", "limit"),
    "rows.m": ("[" + "1;" * 500_000 + "]", "limit"),
    "nested.m": ("[" * 100_000, "limit"),
    "nested.json": ("[" * 100_000, "limit"),
    "nested.mpm": ("max-plus model M: matrices A = " + "[" * 100_000, "nested"),
    "rows.mtx": (
        "%%MatrixMarket matrix coordinate real general\n9000000 9000000 1\n1 1 1",
        "limit",
    ),
    "lying.mtx": ("%%MatrixMarket matrix array real general\n19000 19000\n1\n", "promises"),
    "rows.teg": ("TimedEventGraph 900000 1\n0 0: 1 1", "limit"),
    "places.teg": ("TimedEventGraph 1 90000000\n0 0: 1 1", "promises"),
    "tokens.teg": ("TimedEventGraph 1 1\n0 0: 1 9000000", "limit"),
    "delays.teg": ("TimedEventGraph 2 2\n0 1: 1 15000\n1 0: 1 15000", "limit"),
    "rows.npy": (npy((9_000_000, 9_000_000)), "limit"),
    "lying.npy": (npy((19_000, 19_000)), "promises"),
    "lying.npz": (zipped({"A.npy": npy((19_000, 19_000))}), "promises"),
    "bomb.npz": (zipped({"A.npy": npy((1, 1))}, claimed=2**31 - 1), "limit"),
    "padded.npz": (zipped({"A.npy": npy((1, 1)) + bytes(2**25)}), "promises"),
    "bomb.xlsx": (zipped({"[Content_Types].xml": b" " * 2**25}), "limit"),
    "rows.mat": (mat(9_000_000), "limit"),
    "lying.mat": (mat(19_000), "damaged"),
    "bomb.mat": (mat(1, claimed=2**29), "promises"),
    "old.mat": (struct.pack("<5I2s", 0, 9_000_000, 9_000_000, 0, 2, b"A"), "promises"),
}


@pytest.mark.parametrize("file", CASES)
def test_refused_with_little_memory(refusal, file):
    content, cause = CASES[file]
    tracemalloc.start()
    try:
        message = refusal(content, file)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert cause in message
    assert len(message) < 500
    assert peak < 24 << 20


def test_the_same_mat_file_with_true_sizes_is_read(read):
    assert read(mat(1), "a.mat").tolist() == [[0]]


def test_a_file_past_the_limit_is_not_read(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10)
    assert "limit" in refusal("1 2 3\n4 5 6\n")


def test_thousands_of_states_are_within_the_limits(read):
    places = "".join(f"{i} {(i + 1) % 3000}: 1 1\n" for i in range(3000))
    assert read(f"TimedEventGraph 3000 3000\n{places}").shape == (3000, 3000)


def test_an_entry_past_the_limit_is_not_written(tmp_path):
    with pytest.raises(mpl.InputError, match="limit"):
        mpl.write_matrix(tmp_path / "a.txt", [[10**5000]])
