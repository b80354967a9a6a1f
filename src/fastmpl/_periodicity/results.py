"""The results for many matrices, held in columns."""

from __future__ import annotations

import math
import operator
import reprlib
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.accepted import ArraySource
from fastmpl._algebra.scalars import EPS
from fastmpl._errors import FastmplError, InputError
from fastmpl._kernels.pipeline import CYCLICITY, DENOMINATOR, NUMERATOR, STATUS, TRANSIENT
from fastmpl._periodicity.result import Limits, Start, Status, TransientResult
from fastmpl._periodicity.stack_input import Cases
from fastmpl._periodicity.transient import analyse

if TYPE_CHECKING:
    import pandas

STATUSES = tuple(Status)

Note: TypeAlias = tuple[int, str | None]
"""The solver's calls for one matrix, and the limit that it reached."""


def as_column(result: TransientResult) -> list[int]:
    """A result as one column of a table of answers (see `_kernels.pipeline`)."""
    rate = result.eigenvalue
    ratio = rate.as_integer_ratio() if isinstance(rate, Fraction) else (-1, 0)
    counts = (-1 if count is None else count for count in (result.transient, result.cyclicity))
    return [STATUSES.index(result.status), *counts, *ratio]


def _witness(cases: Cases, index: int, expected: TransientResult) -> Start:
    system = cases.system(index)
    again = analyse(system, cases.start(index, system.states), "auto", Limits())
    if again != expected or again.witness is None:
        raise FastmplError("the stack has changed since it was analysed, so there is no witness")
    return again.witness


def _nearest(top: int, bottom: int) -> float:
    try:
        return top / bottom if bottom else EPS
    except OverflowError:
        return math.inf if top > 0 else -math.inf


class TransientResults(Sequence[TransientResult]):
    """The results of `transients`. ``R[i]`` is the `TransientResult` of matrix i.

    The arrays are read-only, and int64 unless a value needs Python's own integers.
    """

    def __init__(
        self,
        table: NDArray[Any],
        cases: Cases,
        notes: dict[int, Note],
        places: NDArray[np.intp] | None = None,
    ) -> None:
        self._table, self._cases, self._notes, self._places = table, cases, notes, places

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_matrices" in state:  # A pickle from before stacks had starts.
            state |= {"_cases": Cases(state.pop("_matrices")), "_places": None}
        vars(self).update(state)

    def _row(self, row: int) -> NDArray[Any]:
        values = self._table[row]
        if values.dtype == object and all(-(2**63) <= value < 2**63 for value in values):
            values = values.astype(np.int64)
        values.flags.writeable = False
        return np.asarray(values)

    @property
    def transient(self) -> NDArray[Any]:
        """Each transient; -1 where the status is not finite."""
        return self._row(TRANSIENT)

    @property
    def cyclicity(self) -> NDArray[Any]:
        """Each cyclicity; -1 where the status is not finite."""
        return self._row(CYCLICITY)

    @property
    def eigenvalue_numerator(self) -> NDArray[Any]:
        """Each eigenvalue's numerator in lowest terms; -1 for a matrix with no cycle."""
        return self._row(NUMERATOR)

    @property
    def eigenvalue_denominator(self) -> NDArray[Any]:
        """Each eigenvalue's denominator in lowest terms; 0 for a matrix with no cycle."""
        return self._row(DENOMINATOR)

    @property
    def status_codes(self) -> NDArray[np.int8]:
        """Each status, as its place in ``tuple(Status)``."""
        return np.asarray(self._table[STATUS].astype(np.int8))

    @property
    def status(self) -> NDArray[np.str_]:
        """Each status, as text."""
        return np.array([status.value for status in STATUSES])[self.status_codes]

    @property
    def indices(self) -> NDArray[np.intp]:
        """Where each matrix stands in the stack that was analysed."""
        return np.arange(len(self)) if self._places is None else self._places.copy()

    def __len__(self) -> int:
        return int(self._table.shape[1])

    @overload
    def __getitem__(self, index: list[int] | list[bool] | ArraySource) -> TransientResults: ...

    @overload
    def __getitem__(self, index: SupportsIndex) -> TransientResult: ...

    @overload
    def __getitem__(self, index: slice) -> list[TransientResult]: ...

    def __getitem__(self, index: Any) -> TransientResult | list[TransientResult] | TransientResults:
        """One result, or a list for a slice. A mask or a list of indices gives such a table."""
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        if isinstance(index, list) or getattr(index, "ndim", 0) > 0:
            return self._selected(index)
        place = operator.index(index)
        if not -len(self) <= place < len(self):
            raise IndexError(f"there is no result {place} among {len(self)}")
        code, steps, period, numerator, denominator = self._table[:, place].tolist()
        place = place % len(self) if self._places is None else int(self._places[place])
        rate = Fraction(numerator, denominator) if denominator else EPS
        calls, reason = self._notes.get(place, (0, None))
        if STATUSES[code] is not Status.FINITE:
            return TransientResult(STATUSES[code], None, None, rate, calls, reason)
        bare = TransientResult(Status.FINITE, steps, period, rate)
        find = partial(_witness, self._cases, place, bare)
        return TransientResult(Status.FINITE, steps, period, rate, calls, None, find)

    def _selected(self, index: Any) -> TransientResults:
        chosen = np.asarray(index)
        if chosen.ndim != 1 or (chosen.size and chosen.dtype.kind not in "biu"):
            raise IndexError(
                f"results are picked by a mask or by integers, got {reprlib.repr(index)}"
            )
        if chosen.dtype == np.bool_ and hasattr(index, "reindex"):  # A Series has names.
            if not index.index.is_unique or set(index.index) != set(self.indices.tolist()):
                raise InputError("the mask must have the index that to_pandas() gives")
            chosen = np.asarray(index.reindex(self.indices))
        picks = np.arange(len(self))[chosen if chosen.size else []]
        return TransientResults(
            self._table[:, picks], self._cases, self._notes, self.indices[picks]
        )

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each matrix, under its index in the stack. It needs pandas.

        The transient and cyclicity are missing where they are not finite. `eigenvalue` is the
        nearest float; the next two columns hold it exactly.
        """
        import pandas

        def counts(values: NDArray[Any]) -> Any:
            if values.dtype == object:
                return np.array([None if value < 0 else value for value in values], dtype=object)
            return pandas.arrays.IntegerArray(values.copy(), values < 0)

        tops, bottoms = self.eigenvalue_numerator, self.eigenvalue_denominator
        statuses = [status.value for status in STATUSES]
        columns = {
            "status": pandas.Categorical.from_codes(self.status_codes, statuses),
            "transient": counts(self.transient),
            "cyclicity": counts(self.cyclicity),
            "eigenvalue": np.fromiter(map(_nearest, tops.tolist(), bottoms.tolist()), float),
            "eigenvalue_numerator": tops,
            "eigenvalue_denominator": bottoms,
        }
        index = pandas.Index(self.indices, name="index")
        return pandas.DataFrame(
            {
                name: pandas.Series(values, index, getattr(values, "dtype", None))
                for name, values in columns.items()
            }
        )

    def __repr__(self) -> str:
        counts = np.bincount(self.status_codes, minlength=len(STATUSES))
        parts = [
            f"{count} {status}" for status, count in zip(STATUSES, counts, strict=True) if count
        ]
        return f"<TransientResults: {', '.join(parts) or 'no matrices'}>"
