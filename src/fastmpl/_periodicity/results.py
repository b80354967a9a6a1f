"""The results for many matrices, held in columns."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.matrix import as_square
from fastmpl._algebra.scalars import EPS
from fastmpl._errors import FastmplError
from fastmpl._kernels.stack import CYCLICITY, DENOMINATOR, NUMERATOR, STATUS, TRANSIENT
from fastmpl._periodicity.doubling import cone_by_doubling
from fastmpl._periodicity.result import Limits, Start, Status, TransientResult
from fastmpl._spectrum.system import Classification, System

STATUSES = tuple(Status)


def as_column(result: TransientResult) -> list[int]:
    """A result as one column of a table of answers (see `_kernels.stack`)."""
    rate = result.eigenvalue
    ratio = rate.as_integer_ratio() if isinstance(rate, Fraction) else (-1, 0)
    counts = (-1 if count is None else count for count in (result.transient, result.cyclicity))
    return [STATUSES.index(result.status), *counts, *ratio]


def from_column(
    column: Sequence[int], matrix: Callable[[], object], calls: int = 0, reason: str | None = None
) -> TransientResult:
    """Undo `as_column`. `matrix` is called if the witness is asked for."""
    code, steps, period, numerator, denominator = column
    rate = Fraction(numerator, denominator) if denominator else EPS
    if STATUSES[code] is not Status.FINITE:
        return TransientResult(STATUSES[code], None, None, rate, calls, reason)
    find = partial(_witness, matrix, (rate, steps, period))
    return TransientResult(Status.FINITE, steps, period, rate, calls, None, find)


def _witness(matrix: Callable[[], object], expected: tuple[object, ...]) -> Start:
    system, answer = System(as_square(matrix())), None
    if system.classification is Classification.BOUNDEDLY_PERIODIC:
        answer = cone_by_doubling(system, None, Limits())
    if answer is None or (system.eigenvalue, *answer[:2]) != expected:
        raise FastmplError("the stack has changed since it was analysed, so there is no witness")
    return answer.find_witness()


class TransientResults(Sequence[TransientResult]):
    """The results of `transients`. ``R[i]`` is the `TransientResult` of matrix i.

    The arrays are read-only, and int64 unless a value needs Python's own integers.
    """

    def __init__(
        self,
        table: NDArray[Any],
        matrices: Any,
        notes: dict[int, tuple[int, str | None]],
    ) -> None:
        self._table, self._matrices, self._notes = table, matrices, notes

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

    def __len__(self) -> int:
        return int(self._table.shape[1])

    @overload
    def __getitem__(self, index: SupportsIndex) -> TransientResult: ...

    @overload
    def __getitem__(self, index: slice) -> list[TransientResult]: ...

    def __getitem__(self, index: SupportsIndex | slice) -> TransientResult | list[TransientResult]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        place = operator.index(index)
        if not -len(self) <= place < len(self):
            raise IndexError(f"there is no result {place} among {len(self)}")
        place %= len(self)
        matrix = partial(self._matrices.__getitem__, place)
        return from_column(self._table[:, place].tolist(), matrix, *self._notes.get(place, ()))

    def __repr__(self) -> str:
        counts = np.bincount(self.status_codes, minlength=len(STATUSES))
        parts = [
            f"{count} {status}" for status, count in zip(STATUSES, counts, strict=True) if count
        ]
        return f"<TransientResults: {', '.join(parts) or 'no matrices'}>"
