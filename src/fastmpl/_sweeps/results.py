"""`Sweep`: a result folder, opened for reading."""

from __future__ import annotations

import os
import reprlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fastmpl._algebra.matrix import Matrix
from fastmpl._algebra.scalars import as_count
from fastmpl._errors import InputError
from fastmpl._sweeps import parquet
from fastmpl._sweeps.export import check_destination, write_csv
from fastmpl._sweeps.folder import list_parts
from fastmpl._sweeps.generated import Generated
from fastmpl._sweeps.inputs import PathLike
from fastmpl._sweeps.own_generator import MatrixGenerator
from fastmpl._sweeps.plan import Plan
from fastmpl._sweeps.summary import SweepSummary, summarise

if TYPE_CHECKING:
    import pandas
    import pyarrow


class Sweep:
    """The results in a sweep's folder, from `sweep` or `open_sweep`.

    Every call reads the folder afresh, so it can follow a sweep that is still running. `len` is
    the number of finished rows. It can stand wherever its path can.
    """

    def __init__(self, path: PathLike, *, generator: MatrixGenerator | None = None) -> None:
        self._path = as_folder(path, "path")
        self._plan = Plan.stored_in(self._path)
        if generator is not None:
            self._plan = self._plan.with_generator(generator)

    @property
    def path(self) -> Path:
        """The folder."""
        return self._path

    @property
    def parameters(self) -> dict[str, Any]:
        """What the sweep computes, as its manifest records it."""
        return self._plan.to_json()

    @property
    def total(self) -> int:
        """How many rows the finished sweep has."""
        return self._plan.source.total

    @property
    def complete(self) -> bool:
        """Whether every row is there."""
        return len(self) == self.total

    def rows(self) -> Iterator[dict[str, Any]]:
        """Each finished row as a dict, in order, with counts as `int` and nulls as None."""
        for part in self._parts():
            for row in part.to_pylist():
                for name in parquet.COUNT_COLUMNS:
                    if row[name] is not None:
                        row[name] = parquet.whole(row[name])
                yield row

    def to_arrow(self) -> pyarrow.Table:
        """All finished rows as one table."""
        import pyarrow

        parts = list(self._parts())
        width = max(map(parquet.Width.of, parts), default=parquet.Width.INT64)
        layout = parquet.schema(self._plan.analysis.methods, width)
        return pyarrow.concat_tables([layout.empty_table(), *(part.cast(layout) for part in parts)])

    def to_pandas(self) -> pandas.DataFrame:
        """All finished rows, as `pandas.read_parquet` gives them."""
        return self.to_arrow().to_pandas()

    def to_csv(self, path: PathLike) -> None:
        """Write all finished rows. Text that a spreadsheet would run gets a leading apostrophe."""
        target = Path(os.path.expanduser(path))
        check_destination(target, self._path)
        names = parquet.schema(self._plan.analysis.methods).names
        write_csv(target, names, (row.values() for row in self.rows()))

    def summary(self) -> list[SweepSummary]:
        """The counts, quantiles and running times of each (n, m)."""
        methods = self._plan.analysis.methods
        return summarise(self._parts(), methods if len(methods) > 1 else ())

    def matrix(self, row: Any, *, n: int | None = None, m: int | None = None) -> Matrix:
        """The matrix behind a row, generated or read again.

        Parameters
        ----------
        row
            A row from `rows` or from pandas, or the value of its `index` column.
        n, m
            With an index: its pair, where matrices were generated for several.
        """
        if hasattr(row, "_asdict"):
            row = row._asdict()
        if hasattr(row, "keys") and "index" in row:
            if isinstance(self._plan.source, Generated):
                n, m = row.get("n", n), row.get("m", m)
            row = row["index"]
        return self._plan.source.matrix(as_count(row, "index"), n, m)

    def __len__(self) -> int:
        return sum(part.stop - part.start for part in list_parts(self._path, self.total))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return self.rows()

    def __fspath__(self) -> str:
        return str(self._path)

    def __repr__(self) -> str:
        return f"<Sweep in {str(self._path)!r}: {len(self)} of {self.total} rows>"

    def _parts(self) -> Iterator[pyarrow.Table]:
        names = parquet.schema(self._plan.analysis.methods).names
        for part in list_parts(self._path, self.total):
            table = parquet.decode(part.path, names)
            if table.column_names != names or len(table) != part.stop - part.start:
                raise InputError(f"{part.path} is no part of this sweep: it holds other rows")
            yield table


def open_sweep(path: PathLike, *, generator: MatrixGenerator | None = None) -> Sweep:
    """Open the folder of a sweep, finished or not. Nothing is written to it.

    A folder holds no code. If its matrices came from a `generator`, `Sweep.matrix` needs that
    again, unless it is a top-level function of a module that is already loaded.
    """
    return Sweep(path, generator=generator)


def as_folder(path: object, name: str) -> Path:
    """The path made absolute, so that it outlasts a change of directory. ~ is as in pandas."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(f"{name} must be the path of a folder, got {reprlib.repr(path)}")
    return Path(os.path.expanduser(path)).absolute()
