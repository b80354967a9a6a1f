"""The matrices of a stack, and the starts of each."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_array
from fastmpl._algebra.labels import States
from fastmpl._algebra.matrix import Matrix, as_square, exact_of, states_of, wrap
from fastmpl._algebra.names import by_name
from fastmpl._algebra.sources import Source, array_or_matrix
from fastmpl._errors import InputError
from fastmpl._kernels._native import doubles_of_lists
from fastmpl._kernels.pipeline import NATIVE_DTYPES
from fastmpl._periodicity.cone import Cone
from fastmpl._periodicity.transient import is_region
from fastmpl._spectrum.stack import check_stack_shape
from fastmpl._spectrum.system import System

_COPIED_BYTES = 1 << 21  # A stack up to this size is copied, for its witnesses.


@dataclass(frozen=True)
class Cases:
    """What `transients` was given, out of reach of the caller's later changes.

    Attributes
    ----------
    matrices
        An array or a Matrix of shape (count, n, n), or a list of matrices.
    initial
        What `transient` takes; or if `one_each`, an array or a Matrix with a start in each row.
    """

    matrices: Any
    initial: Any = None
    one_each: bool = False
    max_denominator: int | None = None

    @classmethod
    def of(cls, stack: Any, initial: Any, max_denominator: int | None) -> "Cases":
        matrices = _gather(stack)
        if is_region(initial):
            from fastmpl._periodicity.regions import region_in

            return cls(matrices, region_in(initial), False, max_denominator)
        if initial is None or isinstance(initial, Cone | Mapping):
            own = dict(initial) if isinstance(initial, Mapping) else initial
            return cls(matrices, own, False, max_denominator)
        starts = array_or_matrix(initial, "initial")
        one_each = len(starts.shape) == 2 and len(starts) == len(matrices)
        if one_each and starts.shape[1] == 1 and len(starts) > 1:  # It may be a single column.
            one_each = len(matrices[0]) == 1
        if (
            not one_each
            and len(starts.shape) > 1
            and (len(starts.shape) > 2 or 1 not in starts.shape)
        ):
            raise InputError(
                f"initial must be one start, or a row for each of the {len(matrices)} matrices, "
                f"got shape {starts.shape}: for the cone of its columns, pass Cone(initial)"
            )
        kept = starts if isinstance(starts, Matrix) else starts.copy()
        return cls(matrices, kept, one_each, max_denominator)

    @property
    def stack(self) -> Source | None:
        """The matrices for the pipeline, if it can take them all at once."""
        if isinstance(self.matrices, Matrix):
            return exact_of(self.matrices)
        is_array = isinstance(self.matrices, np.ndarray)
        return self.matrices if is_array and self.matrices.dtype.char in NATIVE_DTYPES else None

    @property
    def states(self) -> States:
        """Those of `stack`."""
        is_exact = isinstance(self.matrices, Matrix)
        return states_of(self.matrices) if is_exact else int(self.matrices.shape[1])

    def start_rows(self, states: States) -> Any:
        """`initial`, if `one_each`, with its columns in the order of the states."""
        return by_name(self.initial, states, "initial", "columns")

    def system(self, index: int) -> System:
        name, matrix = f"stack[{index}]", self._matrix_at(index)
        if self.max_denominator is not None:
            matrix = Matrix(as_square(matrix, name), max_denominator=self.max_denominator)
        return System(matrix, name)

    def start(self, index: int, states: States) -> Any:
        if not self.one_each:
            return self.initial
        if states not in self._starts_at:
            self._starts_at[states] = _rows_of(self.start_rows(states))
        return self._starts_at[states](index)

    @cached_property
    def _matrix_at(self) -> Callable[[int], Any]:
        return _rows_of(self.matrices)

    @cached_property
    def _starts_at(self) -> dict[States, Callable[[int], Any]]:
        return {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Cases, (self.matrices, self.initial, self.one_each, self.max_denominator)


def _rows_of(rows: Any) -> Callable[[int], Any]:
    """Indexing along the first axis. A Matrix's own would cost the whole of it each time."""
    if not isinstance(rows, Matrix):
        return partial(operator.getitem, rows)
    exact, labels = exact_of(rows), rows.labels if len(rows.shape) == 3 else None
    ends = np.cumsum([0, *exact.finite.reshape(len(rows), -1).sum(axis=1)])

    def row(index: int) -> Matrix:
        values = exact.numerators[ends[index] : ends[index + 1]]
        return wrap(Exact.reduced(exact.finite[index], values, exact.denominator), labels)

    return row


def _gather(stack: Any) -> Any:
    if isinstance(stack, np.ndarray) and not np.ma.isMaskedArray(stack) and stack.dtype != object:
        check_stack_shape(stack.shape, "stack")
        return np.array(stack) if stack.nbytes <= _COPIED_BYTES else np.asarray(stack)
    if isinstance(stack, Matrix):
        check_stack_shape(stack.shape, "stack")
        return stack
    if isinstance(stack, str | bytes) or not np.iterable(stack):
        raise InputError(f"stack must be an iterable of matrices, got {type(stack).__name__}")
    whole = doubles_of_lists(stack) if isinstance(stack, list | tuple) and stack else None
    if whole is None:
        stack = [_kept(item, f"stack[{index}]") for index, item in enumerate(stack)]
        forms = {
            (item.dtype, item.shape) if isinstance(item, np.ndarray) else None for item in stack
        }
        whole = np.array(stack) if len(forms) == 1 and None not in forms else None
    if whole is not None and whole.ndim == 3 and whole.shape[1] == whole.shape[2] > 0:
        return whole
    return list(stack)


def _kept(item: Any, name: str) -> Any:
    if isinstance(item, Matrix):
        return item
    array, labels = as_array(item, name)
    return array.copy() if labels is None else as_square(item, name)
