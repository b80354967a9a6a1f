"""NumPy's `.npy` and `.npz`. Nothing is unpickled, and no header is believed."""

import io
import math
import os
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import IO, Any, Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._files.archives import damage_reported
from fastmpl._files.arrays.dense_and_sparse import check_dimensions, dense, expand, sparse, storable
from fastmpl._files.choosing import Candidate, choose, refuse_name
from fastmpl._files.faults import Fault, shown
from fastmpl._files.limits import check_shape
from fastmpl._files.options import Contents, Options

NPY_MAGIC: Final = b"\x93NUMPY"

_HEADER_BYTES = 1 << 14


class _Header(NamedTuple):
    shape: tuple[int, ...]
    fortran: bool
    dtype: np.dtype[Any]
    offset: int

    def check(self, size: int) -> None:
        """Check that plain numbers or text follow, and that they fill a file of this size."""
        if self.dtype.hasobject:
            raise Fault("the array holds Python objects, which are never unpickled: save floats")
        if self.dtype.kind not in "fiuUS" or not self.dtype.itemsize:
            raise Fault(f"the array holds {self.dtype}, not real numbers")
        promised, held = math.prod(self.shape) * self.dtype.itemsize, size - self.offset
        if min(self.shape, default=0) < 0 or promised != held:
            raise Fault(
                f"the header promises {promised:,} bytes of data, and the file has {held:,}"
            )

    def array(self, data: bytes) -> NDArray[Any]:
        self.check(len(data))
        flat = np.frombuffer(data, self.dtype, offset=self.offset)
        return flat.reshape(self.shape, order="F" if self.fortran else "C")


def read_npy(data: bytes, options: Options) -> Contents:
    refuse_name(options.name)
    header = _read_header(io.BytesIO(data))
    if not header.dtype.hasobject:
        check_dimensions(header.shape)
    with damage_reported("a NumPy array"):
        return Contents(dense(header.array(data)))


def open_stack(path: str | os.PathLike[str]) -> NDArray[Any] | None:
    """Map a `.npy` file of shape (count, n, n) into memory. None for any other kind of file.

    Raises `InputError` if it has three dimensions, but is damaged or is no such stack.
    """
    if not os.path.isfile(path):
        return None
    try:
        with open(path, "rb") as stream:
            if not stream.peek(len(NPY_MAGIC)).startswith(NPY_MAGIC):
                return None
            header = _read_header(stream)
            if len(header.shape) != 3:
                return None
            count, rows, columns = header.shape
            check_shape(rows, columns)
            header.check(os.path.getsize(path))
            if rows != columns or not count or header.dtype.kind in "US":
                found = f"{header.dtype} of shape {header.shape}"
                raise Fault(f"a stack must hold numbers in the shape (count, n, n), got {found}")
            order: Any = "F" if header.fortran else "C"
            return np.memmap(stream, header.dtype, "r", header.offset, header.shape, order)
    except OSError as error:
        raise Fault(f"cannot be read: {error.strerror}").in_file(os.fsdecode(path)) from None
    except Fault as fault:
        raise fault.in_file(os.fsdecode(path)) from None


def read_npz(archive: zipfile.ZipFile, options: Options) -> Contents:
    with damage_reported("a NumPy archive"):
        headers = {}
        for member in archive.namelist():
            if member.endswith(".npy"):
                with archive.open(member) as stream:
                    headers[member.removesuffix(".npy")] = _read_header(stream)

        def load(name: str) -> NDArray[Any]:
            size = archive.getinfo(f"{name}.npy").file_size
            headers[name].check(size)
            with archive.open(f"{name}.npy") as stream:
                return headers[name].array(stream.read(size))

        def read(name: str) -> Contents:
            shape = headers[name].shape
            if not headers[name].dtype.hasobject:
                check_dimensions(shape)
            labelled = "labels" in headers and headers["labels"].dtype.kind == "U"
            if labelled and headers["labels"].shape == shape[:1]:
                return Contents(dense(load(name)), tuple(load("labels").tolist()))
            return Contents(dense(load(name)))

        if {"format", "shape", "data"} <= headers.keys():
            refuse_name(options.name)
            return _read_sparse(load)
        candidates = {
            key: Candidate(head.shape, partial(read, key)) for key, head in headers.items()
        }
        return choose(candidates, options.name)


def _read_sparse(load: Any) -> Contents:
    """What `scipy.sparse.save_npz` writes."""
    shape = tuple(map(int, load("shape")))
    check_dimensions(shape)
    kind, values = load("format").astype(str).item(), load("data")
    if kind == "coo":
        return Contents(sparse(values, load("row"), load("col"), shape))
    if kind not in ("csr", "csc"):
        raise Fault(f"the sparse format {shown(kind)} cannot be read: save it as CSR, CSC or COO")
    outer = expand(load("indptr"), shape[kind == "csc"], len(values))
    rows, columns = (outer, load("indices")) if kind == "csr" else (load("indices"), outer)
    return Contents(sparse(values, rows, columns, shape))


def _read_header(stream: IO[bytes]) -> _Header:
    head = io.BytesIO(stream.read(_HEADER_BYTES))
    with damage_reported("a NumPy array"), warnings.catch_warnings(action="ignore"):
        npy: Any = np.lib.format
        read = (
            npy.read_array_header_1_0 if npy.read_magic(head)[0] == 1 else npy.read_array_header_2_0
        )
        shape, fortran, dtype = read(head)
    return _Header(shape, fortran, dtype, head.tell())


def as_npy(contents: Contents) -> Iterator[bytes]:
    for array in storable(contents):
        np.save(stream := io.BytesIO(), array)
        yield stream.getvalue()


def as_npz(contents: Contents) -> Iterator[bytes]:
    labels: dict[str, Any] = {"labels": np.array(contents.labels)} if contents.labels else {}
    for array in storable(contents):
        np.savez_compressed(stream := io.BytesIO(), A=array, **labels)
        yield stream.getvalue()
