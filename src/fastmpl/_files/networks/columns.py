"""The cells of a long table, column by column.

A format gives its rows twice: as a Python iterator, which knows the lines and takes any layout, and
as tidy bytes for PyArrow, which cuts up a large, regular table with no Python object for a cell.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastmpl._clock import check_time
from fastmpl._files.faults import Fault

Rows: TypeAlias = Iterator[tuple[int, list[str]]]
"""The line of each row, and its cells."""

BULK_CHARACTERS = 1 << 17
"""Below this, Python is done before PyArrow has been loaded."""

_SHORT = 15  # No two decimals of so many digits round to the same float.


class Tidy(NamedTuple):
    """Blocks with a line for each row, of `width` untrimmed cells; None for one that is not so."""

    blocks: Iterable[bytes | None]
    separator: str
    width: int


class Columns:
    """The `wanted` columns of a table. `place` turns a line and a cell into a fault's column."""

    def __init__(
        self,
        rows: Callable[[], Rows],
        wanted: Sequence[int],
        tidy: Tidy | None = None,
        place: Callable[[int, int], int] = lambda _, cell: cell + 1,
    ) -> None:
        self._rows, self._place = rows, place
        bulk = None if tidy is None else _by_arrow(tidy, wanted)
        self._columns: dict[int, Any] = bulk or _by_python(rows(), wanted)
        self._is_bulk = bool(bulk)

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def words(self, *columns: int) -> tuple[list[str], NDArray[Any]]:
        """The distinct words of these columns, and a row of indices into them for each column."""
        check_time()
        parts = [self._columns[column] for column in columns]
        if self._is_bulk:
            import pyarrow

            chunks = [chunk for part in parts for chunk in part.chunks]
            coded = pyarrow.chunked_array(chunks).dictionary_encode()
            words = coded.chunks[-1].dictionary.to_pylist()
            codes = np.concatenate([_values(chunk.indices, np.int32) for chunk in coded.chunks])
        else:
            index: dict[str, int] = defaultdict(itertools.count().__next__)
            codes = np.fromiter(map(index.__getitem__, itertools.chain(*parts)), np.int32)
            words = list(index)
        return words, codes.reshape(len(columns), len(self))

    def counts(self, column: int) -> NDArray[np.int64] | None:
        """The column at once, if it is in bulk and spells numbers from 0 up with plain digits."""
        return self._cast(column, "int64", _is_plain_count)

    def short_decimals(self, column: int) -> NDArray[np.float64] | None:
        """The column at once, if it is in bulk and no cell has more digits than a float keeps."""
        return self._cast(column, "float64", _is_short_decimal)

    def fault(self, cause: str, row: int, column: int) -> Fault:
        line, _ = next(itertools.islice(self._rows(), row, None))
        return Fault(cause, line, self._place(line, column))

    def _cast(
        self, column: int, kind: str, suits: Callable[[NDArray[Any], NDArray[Any]], bool]
    ) -> NDArray[Any] | None:
        if not self._is_bulk:
            return None
        parts = []
        for chunk in self._columns[column].chunks:
            check_time()
            if not suits(*_bytes_of(chunk)):
                return None
            try:
                parts.append(_values(chunk.cast(kind), np.dtype(kind)))
            except ValueError:
                return None
        return np.concatenate(parts)


def _is_plain_count(text: NDArray[np.uint8], offsets: NDArray[np.int32]) -> bool:
    if not text.size or text.min() < ord("0") or text.max() > ord("9"):
        return False
    noughts = np.flatnonzero(text.take(offsets[:-1], mode="clip") == ord("0"))
    return bool((offsets[noughts + 1] - offsets[noughts] == 1).all())  # "007" is a name.


def _is_short_decimal(text: NDArray[np.uint8], offsets: NDArray[np.int32]) -> bool:
    return bool(text.max(initial=0) <= ord("9") and np.diff(offsets).max() <= _SHORT)


def _values(array: Any, dtype: Any) -> NDArray[Any]:
    """PyArrow's own `to_numpy` would load pandas."""
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]


def _is_padded(cells: Any) -> bool:
    """Whether a cell may begin or end with white space."""
    text, offsets = _bytes_of(cells)
    edges = text.take(np.concatenate([offsets[:-1], offsets[1:] - 1]), mode="clip")
    return bool(edges.view(np.int8).min(initial=127) <= ord(" "))


def _bytes_of(cells: Any) -> tuple[NDArray[np.uint8], NDArray[np.int32]]:
    """The text of an Arrow array that is no slice, and where each cell begins."""
    offsets = np.frombuffer(cells.buffers()[1], np.int32, len(cells) + 1)
    return np.frombuffer(cells.buffers()[2], np.uint8, offsets[-1]), offsets


def _by_python(rows: Rows, wanted: Sequence[int]) -> dict[int, list[str]]:
    columns: dict[int, list[str]] = {column: [] for column in wanted}
    while batch := [cells for _, cells in itertools.islice(rows, 4096)]:
        check_time()
        for column, words in columns.items():
            words += [cells[column].strip() if column < len(cells) else "" for cells in batch]
    return columns


def _by_arrow(tidy: Tidy, wanted: Sequence[int]) -> dict[int, Any] | None:
    """None for a table with no blocks, a ragged one, an empty cell, or a row of several lines."""
    blocks = iter(tidy.blocks)
    if (first := next(blocks, None)) is None:
        return None
    import pyarrow
    from pyarrow import compute, csv

    names = [str(column) for column in range(max(tidy.width, max(wanted) + 1))]
    included = [names[column] for column in wanted]
    options = (
        csv.ReadOptions(column_names=names, use_threads=False),
        csv.ParseOptions(delimiter=tidy.separator),
        csv.ConvertOptions(
            column_types=dict.fromkeys(included, pyarrow.string()),
            include_columns=included,
            null_values=[""],
            strings_can_be_null=True,
            check_utf8=False,
        ),
    )
    columns: dict[int, list[Any]] = {column: [] for column in wanted}
    for block in itertools.chain([first], blocks):
        check_time()
        if block is None:
            return None
        try:
            table = csv.read_csv(pyarrow.py_buffer(block), *options)
        except pyarrow.ArrowInvalid:
            return None
        # A quote that is never closed would take the block's last line break for a part of a cell.
        is_quoted = b'"' in block
        if is_quoted and (block.count(b'"') % 2 or len(table) != block.count(b"\n")):
            return None
        for chunks, column in zip(columns.values(), table.columns, strict=True):
            if column.null_count:
                return None
            for cells in filter(len, column.chunks):
                chunks.append(compute.utf8_trim_whitespace(cells) if _is_padded(cells) else cells)
    return {column: pyarrow.chunked_array(chunks) for column, chunks in columns.items()}
