"""`write_matrix`: exactly, and all at once, or not at all."""

import contextlib
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from functools import partial

from fastmpl._algebra.accepted import MatrixLike
from fastmpl._algebra.labels import is_square
from fastmpl._algebra.matrix import as_matrix, column_states_of, exact_of
from fastmpl._errors import InputError, warn
from fastmpl._files.archives import compressed, without_compression
from fastmpl._files.arrays.dense_and_sparse import check_dimensions
from fastmpl._files.arrays.json_lists import as_json
from fastmpl._files.arrays.mat_files import as_mat
from fastmpl._files.arrays.matrix_market import as_market
from fastmpl._files.arrays.numpy_files import as_npy, as_npz
from fastmpl._files.faults import Fault
from fastmpl._files.networks.teg import as_teg
from fastmpl._files.options import Contents
from fastmpl._files.reading import read_bytes
from fastmpl._files.scripts.cmlib import as_mpm
from fastmpl._files.scripts.variables import as_literal
from fastmpl._files.sources import FilePath, path_text, suffix_of
from fastmpl._files.tables.delimited import as_delimited, as_table
from fastmpl._files.tables.workbook import as_workbook

_ADVICE = "use .txt, .csv or .json, which are exact"


def write_matrix(path: FilePath, A: MatrixLike) -> None:
    """Write a matrix in the format that the file's suffix names, so that it reads back the same.

    Parameters
    ----------
    path
        Ending in .txt, .dat, .csv, .tsv, .json, .m, .jl, .mpm, .mtx, .teg, .xlsx, .npy, .npz or
        .mat, and after that .gz, .bz2 or .xz if it is to be compressed. No suffix gives a plain
        table, and "-" prints one. A file that is there is replaced only once the new one is whole.
    A
        A matrix of any shape. Its labels are kept, except in .npy and .mat, which have none.

    Raises
    ------
    InputError
        If the format cannot hold `A` exactly, as floats cannot hold 10^20 + 1. Nothing is written.
    """
    target, matrix = path_text(path), as_matrix(A)
    columns = column_states_of(matrix)
    if is_square(matrix.shape) and isinstance(columns, tuple) and columns != matrix.labels:
        warn(f"A's columns have names of their own, such as {columns[0]!r}, which are not written")
    inner = without_compression(target)
    try:
        check_dimensions(matrix.shape)
        data = _faithful(Contents(exact_of(matrix), matrix.labels), suffix_of(inner))
    except Fault as fault:
        raise InputError(f"cannot write {target}: {fault.cause}") from None
    if target == "-":
        sys.stdout.write(data.decode())
        return
    try:
        _replace(target, data if inner == target else compressed(data, suffix_of(target)))
    except OSError as error:  # Name the caller's file, not the temporary one.
        raise type(error)(error.errno, error.strerror, target) from None


def _faithful(contents: Contents, suffix: str) -> bytes:
    """The first of the format's ways to write the matrix that reads back as that matrix."""
    if suffix not in _WRITERS:
        raise Fault(f"the suffix {suffix!r} is none of {' '.join(sorted(_WRITERS)).strip()}")
    labels = None if suffix in (".npy", ".mat") else contents.labels
    cause = f"{suffix} would round some entries: {_ADVICE}"
    for attempt in _WRITERS[suffix](contents):
        try:
            data = attempt.encode() if isinstance(attempt, str) else attempt
            copy = read_bytes(data, f"A{suffix}")
        except (InputError, UnicodeError) as error:
            cause = f"it could not be read back ({error})"
            continue
        if exact_of(copy) == contents.weights:
            if copy.labels == labels:
                return data
            cause = f"{suffix} would change the labels: {_ADVICE}"
    raise Fault(cause)


def _replace(target: str, data: bytes) -> None:
    if os.path.exists(target) and not os.path.isfile(target):  # A pipe or a device stays one.
        with open(target, "wb") as stream:
            stream.write(data)
        return
    real = os.path.realpath(target)
    temporary = os.path.join(os.path.dirname(real), f".fastmpl-{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as stream:
            with contextlib.suppress(FileNotFoundError):
                shutil.copymode(real, temporary)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, real)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.remove(temporary)


_WRITERS: dict[str, Callable[[Contents], Iterator[str | bytes]]] = {
    **dict.fromkeys(("", ".txt", ".dat"), as_table),
    ".csv": partial(as_delimited, separator=","),
    ".tsv": partial(as_delimited, separator="\t"),
    ".json": as_json,
    ".m": partial(as_literal, comment="%"),
    ".jl": partial(as_literal, comment="#"),
    ".mpm": as_mpm,
    ".mtx": as_market,
    ".teg": as_teg,
    ".xlsx": as_workbook,
    ".npy": as_npy,
    ".npz": as_npz,
    ".mat": as_mat,
}
