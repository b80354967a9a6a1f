"""A part's columns as Parquet, and back.

Arrays are built from buffers, because `pyarrow.array` imports pandas, which would add half a
second to the start of every worker.
"""

from __future__ import annotations

import enum
import json
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._errors import InputError

if TYPE_CHECKING:
    import pyarrow

COUNT_COLUMNS = ("transient", "cyclicity")
_DECIMAL_DIGITS = 76


class Width(enum.IntEnum):
    """The type of the count columns: the narrowest that holds all their values."""

    INT64 = 0
    DECIMAL = 1
    TEXT = 2

    @classmethod
    def holding(cls, largest: int) -> Width:
        return cls((largest >= 2**63) + (largest >= 10**_DECIMAL_DIGITS))

    @classmethod
    def of(cls, table: pyarrow.Table) -> Width:
        return next(width for width in cls if width.arrow_type == table["transient"].type)

    @property
    def arrow_type(self) -> pyarrow.DataType:
        import pyarrow

        return (pyarrow.int64(), pyarrow.decimal256(_DECIMAL_DIGITS, 0), pyarrow.string())[self]


class Texts(NamedTuple):
    """A text column: row i is `words[codes[i]]`, or null where the code is negative."""

    words: Sequence[str]
    codes: NDArray[Any]


Column = NDArray[Any] | Texts


def digits(number: int) -> str:
    """`str(number)`, without Python's limit of 4300 digits."""
    return str(number) if number.bit_length() < 2000 else str(Decimal(number))


def whole(value: int | Decimal | str) -> int:
    """A value of a count column, of any width, as an integer."""
    return int(Decimal(value) if isinstance(value, str) else value)


def schema(methods: Sequence[str], width: Width = Width.INT64) -> pyarrow.Schema:
    """The columns of a sweep by these methods."""
    import pyarrow

    integer, text = pyarrow.int64(), pyarrow.string()
    types = {"n": integer, "m": integer, "index": integer, "status": text}
    types |= dict.fromkeys(COUNT_COLUMNS, width.arrow_type)
    types |= {"eigenvalue": text, "reason": text, "file": text, "item": integer}
    if len(methods) > 1:
        types["agree"] = pyarrow.bool_()
        for method in methods:
            types |= {f"status_{method}": text, f"seconds_{method}": pyarrow.float64()}
    # Untold, pandas turns an integer column that has a null into floats, which round past 2^53.
    nullable = {integer: ("int64", "Int64"), pyarrow.bool_(): ("bool", "boolean")}
    keys = ("name", "field_name", "metadata", "pandas_type", "numpy_type")
    hints = [
        dict(zip(keys, (name, name, None, *nullable[kind]), strict=True))
        for name, kind in types.items()
        if kind in nullable and name != "index"
    ]
    return pyarrow.schema(types, {"pandas": json.dumps({"index_columns": [], "columns": hints})})


def encode(columns: dict[str, Column], layout: pyarrow.Schema) -> bytes:
    """A Parquet file. A negative number or a NaN becomes null, and so does a column left out."""
    import pyarrow
    import pyarrow.parquet

    size = len(columns["index"])
    arrays = [
        _array(columns[field.name], field.type)
        if size and field.name in columns
        else pyarrow.nulls(size, field.type)
        for field in layout
    ]
    sink = pyarrow.BufferOutputStream()
    pyarrow.parquet.write_table(
        pyarrow.Table.from_arrays(arrays, schema=layout),
        sink,
        compression="zstd",
        use_dictionary=[name for name in layout.names if name not in ("index", "item")],
        write_page_checksum=True,
    )
    return bytes(sink.getvalue())


def decode(path: Path, columns: Sequence[str] | None = None) -> pyarrow.Table:
    """Read one part."""
    import pyarrow
    import pyarrow.parquet

    data = pyarrow.BufferReader(path.read_bytes())
    try:
        part = pyarrow.parquet.ParquetFile(data, page_checksum_verification=True)
        return part.read(columns, use_threads=False)
    except (pyarrow.ArrowException, OSError):
        raise InputError(f"{path} is damaged: delete it and run the sweep again") from None


def _array(column: Column, kind: pyarrow.DataType) -> pyarrow.Array:
    import pyarrow

    def from_buffers(kind: pyarrow.DataType, size: int, *buffers: Any) -> pyarrow.Array:
        wrapped = [None if data is None else pyarrow.py_buffer(data) for data in buffers]
        return pyarrow.Array.from_buffers(kind, size, wrapped)

    if isinstance(column, Texts):
        # A file name need not be valid Unicode.
        words = [word.encode(errors="backslashreplace") for word in column.words]
        offsets = np.cumsum([0, *map(len, words)], dtype=np.int32)
        choices = from_buffers(kind, len(words), None, offsets, b"".join(words))
        return choices.take(_array(column.codes, pyarrow.int64()))
    valid = np.packbits(column >= 0, bitorder="little")
    if kind == pyarrow.bool_():
        return from_buffers(kind, len(column), valid, np.packbits(column > 0, bitorder="little"))
    if kind in (pyarrow.int64(), pyarrow.float64()):
        dtype = np.int64 if kind == pyarrow.int64() else np.float64
        return from_buffers(kind, len(column), valid, np.ascontiguousarray(column, dtype))
    texts = [digits(count) if count >= 0 else None for count in column.tolist()]
    return pyarrow.array(texts, pyarrow.string()).cast(kind)
