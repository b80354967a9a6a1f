"""A user's own files as a sweep's source: one row for a file, or for each matrix of a stack."""

from __future__ import annotations

import bisect
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.matrix import Matrix
from fastmpl._errors import InputError
from fastmpl._files import open_stack, read_bytes
from fastmpl._sweeps.answers import only_matrix
from fastmpl._sweeps.inputs import InputFile
from fastmpl._sweeps.parquet import Column, Texts

_FILES_A_CHUNK = 256
_SHIPPED_BYTES = 2**23  # Dask warns of a task past 10 MB.
_MAPPED_BYTES = 2**23


@dataclass(frozen=True)
class Supplied:
    """The rows follow the files' order. `options` are keywords of `read_matrix`."""

    files: tuple[InputFile, ...]
    options: dict[str, Any]

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Supplied:
        keys = ("name", "path", "size", "fingerprint", "stack", "fault")
        files = tuple(InputFile(*(file[key] for key in keys)) for file in stored["files"])
        return cls(files, dict(stored["read_options"]))

    def to_json(self) -> dict[str, Any]:
        return {"read_options": dict(self.options), "files": list(map(asdict, self.files))}

    @cached_property
    def _starts(self) -> list[int]:
        return list(accumulate((file.stack or 1 for file in self.files), initial=0))

    def _find(self, row: int) -> tuple[int, int]:
        """The row's file, and its place in that file."""
        number = bisect.bisect_right(self._starts, row) - 1
        return number, row - self._starts[number]

    @property
    def total(self) -> int:
        return self._starts[-1]

    def reach(self, row: int, share_disk: bool) -> int:
        """Where a chunk that begins at `row` must end. It is a piece of a stack, or whole files."""
        number, _ = self._find(row)
        file = self.files[number]
        if file.stack:
            shipped = max(1, _SHIPPED_BYTES * file.stack // file.size)
            return min(self._starts[number + 1], self.total if share_disk else row + shipped)
        stop, size = row + 1, file.size
        for file in self.files[number + 1 : number + _FILES_A_CHUNK]:
            size += file.size
            if file.stack or size > _SHIPPED_BYTES:
                break
            stop += 1
        return stop

    def chunk(self, rows: range, share_disk: bool) -> StackChunk | FileChunk:
        """Without a shared disk, the chunk carries its input."""
        number, item = self._find(rows.start)
        if self.files[number].stack:
            items = range(item, item + len(rows))
            file = self.files[number]
            matrices = None if share_disk else np.array(_mapped(file.locate(), items))
            return StackChunk(file, items, rows.start, self.options, matrices)
        files = self.files[number : number + len(rows)]
        contents = None if share_disk else tuple(map(_contents, files))
        return FileChunk(files, rows.start, self.options, contents)

    def describe(self, row: int) -> str:
        number, item = self._find(row)
        file = self.files[number]
        return f"matrix {item} of {file.name}" if file.stack else file.name

    def matrix(self, index: int, n: int | None, m: int | None) -> Matrix:
        """The index alone says which."""
        if index >= self.total:
            raise InputError(f"index must be below the number of rows, {self.total}, got {index}")
        return only_matrix(self.chunk(range(index, index + 1), share_disk=True).blocks())


@dataclass(frozen=True, eq=False)
class StackChunk:
    """Consecutive matrices of a .npy file."""

    file: InputFile
    items: range
    first: int
    options: dict[str, Any]
    shipped: NDArray[Any] | None

    def blocks(self) -> Iterator[NDArray[Any] | list[Matrix | InputError]]:
        largest = self.options.get("max_denominator")
        for block in self._stored():
            if largest is None:
                yield block
            else:
                yield from ([_snapped(matrix, largest)] for matrix in block)

    def _stored(self) -> Iterator[NDArray[Any]]:
        if self.shipped is not None:
            yield self.shipped
            return
        # Mapped afresh for each block, so that the pages already read leave this process.
        path = self.file.locate()
        step = max(1, _MAPPED_BYTES * (self.file.stack or 1) // self.file.size)
        for offset in range(0, len(self.items), step):
            yield _mapped(path, self.items[offset : offset + step])

    def identity(self, rows: int) -> dict[str, Column]:
        return {
            "index": self.first + np.arange(rows),
            "file": Texts([self.file.name], np.zeros(rows, dtype=np.int64)),
            "item": self.items.start + np.arange(rows),
        }


@dataclass(frozen=True)
class FileChunk:
    """Files of one matrix each."""

    files: tuple[InputFile, ...]
    first: int
    options: dict[str, Any]
    shipped: tuple[bytes, ...] | None

    def blocks(self) -> Iterator[list[Matrix | InputError]]:
        for number, file in enumerate(self.files):
            # A file that has vanished or changed stops the sweep: that is no fault of its matrix.
            data = _contents(file) if self.shipped is None else self.shipped[number]
            yield [self._read(file, data)]

    def _read(self, file: InputFile, data: bytes) -> Matrix | InputError:
        if file.fault:
            return InputError(file.fault)
        try:
            return read_bytes(data, file.name, **self.options)
        except InputError as error:
            return error

    def identity(self, rows: int) -> dict[str, Column]:
        names = [file.name for file in self.files]
        return {"index": self.first + np.arange(rows), "file": Texts(names, np.arange(rows))}


def _contents(file: InputFile) -> bytes:
    return b"" if file.fault else Path(file.locate()).read_bytes()


def _mapped(path: str, items: range) -> NDArray[Any]:
    stack = open_stack(path)
    if stack is None or len(stack) < items.stop:
        raise InputError(f"{path} has changed since the sweep began")
    return np.asarray(stack[items.start : items.stop])


def _snapped(matrix: NDArray[Any], max_denominator: int) -> Matrix | InputError:
    try:
        return Matrix(matrix, max_denominator=max_denominator)
    except InputError as error:
        return error
