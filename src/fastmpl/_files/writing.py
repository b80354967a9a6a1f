"""`write_matrix`: exactly, and all at once, or not at all."""

import contextlib
import io
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.matrix import as_matrix, exact_of
from fastmpl._errors import InputError
from fastmpl._files import spelling
from fastmpl._files.arrays import check_dimensions
from fastmpl._files.faults import Fault
from fastmpl._files.matlab import mat_bytes
from fastmpl._files.options import Contents
from fastmpl._files.reading import FilePath, path_text, read_bytes, suffix_of
from fastmpl._files.workbook import workbook_bytes

_ADVICE = "use .txt, .csv or .json, which are exact"


def write_matrix(path: FilePath, A: object) -> None:
    """Write a matrix in the format that the file's suffix names, so that it reads back the same.

    Parameters
    ----------
    path
        Ending in .txt, .dat, .csv, .tsv, .json, .m, .jl, .mpm, .mtx, .teg, .xlsx, .npy, .npz or
        .mat. No suffix gives a plain table, and "-" prints one. A file that is there is replaced
        only once the new one is whole.
    A
        A matrix of any shape. Its labels are kept, except in .npy and .mat, which have none.

    Raises
    ------
    InputError
        If the format cannot hold `A` exactly, as floats cannot hold 10^20 + 1. Nothing is written.
    """
    target, matrix = path_text(path), as_matrix(A)
    try:
        check_dimensions(matrix.shape)
        data = _faithful(Contents(exact_of(matrix), matrix.labels), suffix_of(target))
    except Fault as fault:
        raise InputError(f"cannot write {target}: {fault.cause}") from None
    if target == "-":
        sys.stdout.write(data.decode())
        return
    try:
        _replace(target, data)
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


def _arrays(contents: Contents) -> Iterator[NDArray[Any]]:
    """Floats, and then integers, which hold more digits but no ε."""
    weights = contents.weights
    with contextlib.suppress(OverflowError):
        yield weights.floats()
    if weights.denominator == 1 and weights.finite.all() and weights.numerators.dtype != object:
        yield weights.numerators.reshape(weights.shape)


def _as_npy(contents: Contents) -> Iterator[bytes]:
    for array in _arrays(contents):
        np.save(stream := io.BytesIO(), array)
        yield stream.getvalue()


def _as_npz(contents: Contents) -> Iterator[bytes]:
    labels: dict[str, Any] = {"labels": np.array(contents.labels)} if contents.labels else {}
    for array in _arrays(contents):
        np.savez_compressed(stream := io.BytesIO(), A=array, **labels)
        yield stream.getvalue()


def _as_mat(contents: Contents) -> Iterator[bytes]:
    return (mat_bytes(array.astype(np.float64)) for array in _arrays(contents))


def _as_workbook(contents: Contents) -> Iterator[bytes]:
    """A spreadsheet keeps 15 digits, so longer numbers, like fractions and ε, go in as text."""
    words = spelling.spelt_rows(contents.weights)
    rows: list[list[Any]] = spelling.with_headings(words, contents.labels)
    edge = int(contents.labels is not None)
    for row in rows[edge:]:
        row[edge:] = [
            word if len(word) > 15 or "/" in word or word == "-inf" else float(word)
            for word in row[edge:]
        ]
    yield workbook_bytes(rows)


_WRITERS: dict[str, Callable[[Contents], Iterator[str | bytes]]] = {
    **dict.fromkeys(("", ".txt", ".dat"), spelling.as_table),
    ".csv": partial(spelling.as_delimited, separator=","),
    ".tsv": partial(spelling.as_delimited, separator="\t"),
    ".json": spelling.as_json,
    ".m": partial(spelling.as_literal, comment="%"),
    ".jl": partial(spelling.as_literal, comment="#"),
    ".mpm": spelling.as_mpm,
    ".mtx": spelling.as_market,
    ".teg": spelling.as_teg,
    ".xlsx": _as_workbook,
    ".npy": _as_npy,
    ".npz": _as_npz,
    ".mat": _as_mat,
}
