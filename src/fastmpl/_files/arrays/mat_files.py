"""MAT-files of versions 4 to 7: their real matrices, dense or sparse.

SciPy's reader is not used, as one wrong byte in a file can crash the interpreter there.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fastmpl._clock import check_time
from fastmpl._files.archives import damage_reported
from fastmpl._files.arrays.dense_and_sparse import check_dimensions, dense, expand, sparse, storable
from fastmpl._files.choosing import Candidate, choose, without_scalars
from fastmpl._files.faults import Fault, shown
from fastmpl._files.limits import check_bytes
from fastmpl._files.options import Contents, Options

_STORAGE = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_CLASSES = dict(enumerate(["f8", "f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"], 5))
_SPARSE, _MATRIX, _COMPRESSED = 5, 14, 15
_COMPLEX, _LOGICAL = 0x0800, 0x0200
_HEAD = 512  # Enough for a variable's flags, shape and name.

ByteOrder = Literal["<", ">"]


def is_mat(data: bytes) -> bool:
    return data[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI")


def read_mat(data: bytes, options: Options) -> Contents:
    if b"\2" in data[124:126] and is_mat(data):
        raise Fault("a version 7.3 MAT-file (HDF5) cannot be read: save it with -v7")
    with damage_reported("a MAT-file"):
        candidates = dict(_variables(data) if is_mat(data) else _version_4(data))
        return choose(without_scalars(candidates, options.name), options.name)


def _mat_bytes(floats: NDArray[np.float64]) -> bytes:
    """A version 5 file with one variable, `A`."""
    fields = [(6, struct.pack("<II", 6, 0)), (5, struct.pack("<ii", *floats.shape)), (1, b"A")]
    fields.append((9, floats.astype("<f8").tobytes("F")))
    body = b"".join(_element(kind, field) for kind, field in fields)
    return b"MATLAB 5.0 MAT-file".ljust(116) + bytes(8) + b"\0\1IM" + _element(_MATRIX, body)


def _element(kind: int, body: bytes) -> bytes:
    return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)


def _elements(data: memoryview, order: ByteOrder) -> Iterator[tuple[int, memoryview]]:
    offset = 0
    while offset < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, offset)
        start, offset = offset + 8, offset + 8 + size + (-size % 8) * (kind != _COMPRESSED)
        if kind >> 16:  # Up to 4 bytes share the tag's 8.
            kind, size, start, offset = kind & 0xFFFF, min(kind >> 16, 4), start - 4, start
        if start + size > len(data):
            raise Fault(f"a header promises {size:,} bytes, and the file has fewer: it is damaged")
        yield kind, data[start : start + size]


def _variables(data: bytes) -> Iterator[tuple[str, Candidate]]:
    order: ByteOrder = "<" if data[126:128] == b"IM" else ">"
    for kind, body in _elements(memoryview(data)[128:], order):
        check_time()
        packed = kind == _COMPRESSED
        head = memoryview(zlib.decompressobj().decompress(body, _HEAD))[8:] if packed else body
        if kind not in (_MATRIX, _COMPRESSED):
            raise Fault("the file is damaged: it holds something other than variables")
        fields = _elements(head, order)
        flags = int(_numbers(next(fields), order)[0])
        if flags & 0xFF > max(_CLASSES):  # Objects and functions have another layout.
            continue
        shape = tuple(map(int, _numbers(next(fields), order)))
        name = bytes(next(fields)[1]).decode("utf-8", "replace")
        if flags & 0xFF not in _CLASSES or flags & _LOGICAL:
            yield name, Candidate((), partial(_refuse, name))
        elif flags & _COMPLEX:
            yield name, Candidate(shape, partial(_refuse, name))
        elif name:
            yield name, Candidate(shape, partial(_read, body, packed, order, flags & 0xFF, shape))


def _read(
    body: memoryview, packed: bool, order: ByteOrder, kind: int, shape: tuple[int, ...]
) -> Contents:
    check_dimensions(shape)
    if packed:
        size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(body, 8))[1]
        check_bytes(size, "the unpacked matrix")
        if kind != _SPARSE and size > 8 * math.prod(shape) + _HEAD:
            raise Fault(f"a header promises {size:,} bytes for a matrix of shape {shape}")
        inflater = zlib.decompressobj()
        body = memoryview(inflater.decompress(body, size + 16))[8 : size + 8]
        if not inflater.eof:  # Only at its end is the stream's checksum tested.
            raise Fault("the file is damaged: a variable is not of the size that it states")
    arrays = [_numbers(field, order) for field in list(_elements(body, order))[3:]]
    if kind != _SPARSE:
        (values,) = arrays
        return Contents(dense(values.astype(_CLASSES[kind]).reshape(shape, order="F")))
    rows, pointers, values = arrays
    columns = expand(pointers, shape[1], len(values))
    return Contents(sparse(values[: len(columns)], rows[: len(columns)], columns, shape))


def _numbers(field: tuple[int, memoryview], order: ByteOrder) -> NDArray[Any]:
    return np.frombuffer(field[1], order + _STORAGE[field[0]])


def _refuse(name: str) -> Contents:
    raise Fault(f"{shown(name)} is not a matrix of real numbers")


def _version_4(data: bytes) -> Iterator[tuple[str, Candidate]]:
    order = "<" if struct.unpack_from("<I", data)[0] < 1000 else ">"
    offset = 0
    while offset < len(data):
        kind, rows, columns, imaginary, length = struct.unpack_from(f"{order}5I", data, offset)
        dtype = np.dtype(order + ("f8", "f4", "i4", "i2", "u2", "u1")[kind % 1000 // 10])
        start = offset + 20 + length
        name = data[offset + 20 : start].rstrip(b"\0").decode("ascii")
        offset = start + rows * columns * dtype.itemsize * (1 + imaginary)
        if offset > len(data):
            raise Fault(f"a header promises {rows:,} × {columns:,} entries, and the file has fewer")
        if kind % 10 or imaginary:  # 1 is text, and 2 a sparse matrix.
            doubtful = kind % 10 == 2 or (kind % 10 == 0 and rows == columns > 1)
            yield name, Candidate((), partial(_refuse, name), doubtful)
        else:
            values = np.frombuffer(data, dtype, rows * columns, start)
            yield name, Candidate((rows, columns), partial(_read_4, values, (rows, columns)))


def _read_4(values: NDArray[Any], shape: tuple[int, int]) -> Contents:
    check_dimensions(shape)
    return Contents(dense(values.reshape(shape, order="F")))


def as_mat(contents: Contents) -> Iterator[bytes]:
    return (_mat_bytes(array.astype(np.float64)) for array in storable(contents))
