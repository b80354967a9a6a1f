"""The exact, immutable matrix."""

from __future__ import annotations

import reprlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from fastmpl._algebra import display
from fastmpl._algebra.accepted import Index, MatrixLike, Operand, Part
from fastmpl._algebra.containers import HoldsExact, unpack
from fastmpl._algebra.exact import Exact
from fastmpl._algebra.frames import stray_column
from fastmpl._algebra.indexing import with_places
from fastmpl._algebra.intake import as_exact, read_array
from fastmpl._algebra.labels import Labels, Names, States, is_square, warn_of_lookalikes
from fastmpl._algebra.names import by_name
from fastmpl._errors import InputError

_ORDINARY_PRODUCTS = (np.dot, np.vdot, np.inner, np.outer, np.tensordot, np.einsum, np.kron)


class Matrix(HoldsExact):
    """An immutable max-plus matrix of exact rationals and ε.

    Parameters
    ----------
    rows
        Nested lists or an array of numbers, Fractions or strings such as ``"7/3"``, with -inf
        for ε; or a SciPy sparse matrix, a pandas frame, a NetworkX graph or another Matrix.
        Entry ``[i][j]`` is the weight of the arc j → i. Vectors and stacks are allowed too.
    labels
        A distinct name for each row, that is, for each state. If `rows` has these same names
        in another order, it is put in this one.
    max_denominator
        Replace each entry by the nearest fraction whose denominator is at most this.

    Notes
    -----
    ``A @ B`` is the max-plus product. ``A == B`` compares the entries, not the labels.
    A label may stand for an index: ``A["Central", "Harbour"]`` is the arc Harbour → Central.
    """

    __slots__ = ()
    __array_ufunc__ = None  # NumPy's arithmetic is the wrong one: `array @ matrix` comes here.

    def __init__(
        self,
        rows: MatrixLike,
        labels: Iterable[object] | None = None,
        max_denominator: int | None = None,
    ) -> None:
        matrix = as_matrix(rows, "Matrix")
        if max_denominator is not None:
            matrix = _named(as_exact(matrix, "Matrix", max_denominator), matrix._names())
        if labels is not None:
            labels = _checked(labels, matrix.shape)
            if set(labels) == set(matrix._labels or ()):
                matrix = by_name(matrix, labels, "Matrix", "both")
            else:
                matrix = wrap(matrix._exact, labels)
        _set_exact(self, matrix._exact)
        _set_labels(self, matrix._labels)
        _set_table_names(self, matrix._table_names)

    def _moved(self, move: Callable[[NDArray[Any]], NDArray[Any]], names: Names) -> Matrix:
        return _named(self._exact.rearranged(move), names)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Matrix is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a Matrix is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        exact = self._exact
        parts = exact.finite, exact.numerators, exact.denominator
        return _unpickle, (*parts, self._labels, self._table_names)

    @property
    def shape(self) -> tuple[int, ...]:
        return self._exact.shape

    @property
    def labels(self) -> tuple[str, ...] | None:
        """The names of the rows, if they have any."""
        return self._labels

    @property
    def T(self) -> Matrix:
        """The transpose. It keeps the labels of a square matrix."""
        exact = self._exact.T
        if self._table_names and len(self.shape) > 1:
            return _named(exact, Names(*self._table_names[::-1]))
        return wrap(exact, self._labels if exact.shape == self.shape else None)

    def tolist(self) -> list[Any]:
        """Nested lists of Fractions, with -inf for ε."""
        return list(self._exact.weights().tolist())

    def to_numpy(self) -> NDArray[np.float64]:
        """The nearest float64 values, in a new array."""
        try:
            return self._exact.floats()
        except OverflowError:
            raise InputError("an entry of the Matrix is too large for a float") from None

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a Matrix cannot be viewed as an array without a copy")
        if dtype is not None and np.dtype(dtype) == object:
            return self._exact.weights()
        return self.to_numpy().astype(dtype, copy=False)

    def __array_function__(
        self, function: Any, types: object, args: tuple[Any, ...], kwargs: dict[str, Any]
    ) -> Any:
        if function in _ORDINARY_PRODUCTS or function.__module__.startswith("numpy.linalg"):
            raise TypeError(
                f"numpy's {function.__name__} is ordinary arithmetic, not max-plus: "
                "use fastmpl's functions, or to_numpy() if that is what you want"
            )
        return function._implementation(*args, **kwargs)

    def __len__(self) -> int:
        return self.shape[0]

    @overload
    def __getitem__(self, index: slice | tuple[slice, Part] | tuple[Part, slice]) -> Matrix: ...
    @overload
    def __getitem__(self, index: Index) -> Any: ...  # That depends on the number of dimensions.
    def __getitem__(self, index: Index) -> Any:
        """An entry as a Fraction or -inf, or a part as a Matrix, by NumPy's rules."""
        places = with_places(index, self.shape, self._names())
        return unless_scalar(self._exact.rearranged(lambda entries: entries[places]))

    def __iter__(self) -> Iterator[Any]:
        integers, denominator = self._exact.integers(), self._exact.denominator
        for index in range(len(self)):
            yield unless_scalar(Exact.from_integers(integers[index, ...], denominator))

    def __matmul__(self, other: Operand) -> Matrix:
        """The max-plus product. That of two vectors is a single weight."""
        right = other if isinstance(other, Mapping) else as_matrix(other, "B")
        if not isinstance(right, Matrix) or right._names():
            right = as_matrix(by_name(right, column_states_of(self), "B", "both", quiet=True), "B")
        check_product_shapes(self.shape, right.shape)
        labels = None
        if len(self.shape) == 2:
            labels = self._labels or (right._labels if is_square(self.shape) else None)
        product: Matrix = unless_scalar(self._exact @ right._exact, labels)
        return product

    def __rmatmul__(self, other: MatrixLike) -> Matrix:
        return as_matrix(other, "A") @ self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix | list | tuple | np.ndarray):
            return NotImplemented
        try:
            return self._exact == as_exact(other, "other")
        except InputError:
            return False

    def __hash__(self) -> int:
        return hash(self._exact)

    def __str__(self) -> str:
        return display.as_text(self._exact, self._labels)

    def __repr__(self) -> str:
        return display.as_repr(self._exact, self._labels)

    def _repr_latex_(self) -> str | None:
        return display.as_latex(self._exact, self._labels)


# The slots' own setters pass by `__setattr__`, at a third of the cost of `object.__setattr__`.
_set_exact, _set_labels, _set_table_names = (
    vars(HoldsExact)[slot].__set__ for slot in HoldsExact.__slots__
)


def _unpickle(
    finite: NDArray[np.bool_],
    numerators: NDArray[Any],
    denominator: int,
    labels: Labels,
    names: Names | None = None,
) -> Matrix:
    exact = Exact(finite, numerators, denominator)
    return wrap(exact, labels) if names is None else _named(exact, names)


def as_matrix(value: object, name: str = "A") -> Matrix:
    """Any array-like as a Matrix. `name` is what an error calls it."""
    if isinstance(value, Matrix):
        return value
    array, names = unpack(value, name)
    if array.ndim == 0:
        raise InputError(f"{name} must be an array of numbers, got {reprlib.repr(value)}")
    if array.size == 0 and not (array.ndim == 2 and len(array) and array is value):
        raise InputError(f"{name} is empty: it has shape {array.shape}")
    exact = read_array(array, name)
    return wrap(exact) if names is None else _named(exact, names)


def _named(exact: Exact, names: Names | None) -> Matrix:
    if names is None:
        return wrap(exact)
    matrix = wrap(exact, names.labels(exact.shape))
    if names != matrix._names():
        _set_table_names(matrix, names)
    return matrix


def _rows(shape: tuple[int, ...]) -> int:
    return shape[0] if len(shape) == 1 else shape[-2]


def _checked(labels: Iterable[object], shape: tuple[int, ...]) -> tuple[str, ...]:
    if isinstance(labels, str | set) or not isinstance(labels, Iterable):
        raise InputError(f"labels must be a sequence of names, got {reprlib.repr(labels)}")
    names = tuple(map(str, labels))
    if len(names) != _rows(shape):
        raise InputError(f"labels must name each of the {_rows(shape)} rows, got {len(names)}")
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"labels must be distinct, got {name!r} {count} times")
    warn_of_lookalikes(names, "labels")
    return names


def wrap(exact: Exact, labels: Labels = None) -> Matrix:
    """A Matrix of entries that are already checked. Labels that do not fit are left out."""
    matrix = Matrix.__new__(Matrix)
    _set_exact(matrix, exact)
    _set_labels(matrix, labels if labels and len(labels) == _rows(exact.shape) else None)
    _set_table_names(matrix, None)
    return matrix


def unless_scalar(exact: Exact, labels: Labels = None) -> Any:
    """A Matrix, or a single weight if the array has no dimension."""
    return wrap(exact, labels) if exact.shape else exact.weights()[()]


def exact_of(matrix: Matrix) -> Exact:
    return matrix._exact


def as_square(value: object, name: str = "A") -> Matrix:
    """Any array-like as the matrix of a system."""
    matrix = as_matrix(value, name)
    shape = matrix._exact.finite.shape
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
        raise InputError(f"{name} must be a square matrix, got {_describe(shape)}")
    if matrix._table_names:
        check_system_names(matrix._table_names, name)
    return matrix


def check_system_names(names: Names | None, name: str) -> None:
    """Refuse as a system a square table whose columns are not the states of its rows."""
    rows, columns = names or (None, None)
    if isinstance(rows, tuple) and isinstance(columns, tuple) and set(rows) != set(columns):
        raise stray_column(rows, columns, name)


def _describe(shape: tuple[int, ...]) -> str:
    if len(shape) == 2:
        return f"{shape[0]} row{'s' * (shape[0] != 1)} and {shape[1]} column{'s' * (shape[1] != 1)}"
    return f"an array of shape {shape}"


def check_product_shapes(left: tuple[int, ...], right: tuple[int, ...]) -> None:
    """Refuse shapes that NumPy's `matmul` would refuse."""
    if not left or not right:
        raise InputError(f"A and B must be vectors or matrices, got shapes {left} and {right}")
    if left[-1] != _rows(right):
        raise InputError(
            f"A must have as many columns as B has rows, got shapes {left} and {right}"
        )
    try:
        np.broadcast_shapes(left[:-2], right[:-2])
    except ValueError:
        raise InputError(
            f"the stacks A and B do not broadcast: shapes {left} and {right}"
        ) from None


def state_names(matrix: Matrix) -> tuple[str, ...]:
    """What people call the states: their labels, or x1 … xn."""
    return matrix.labels or tuple(f"x{state + 1}" for state in range(len(matrix)))


def states_of(matrix: Matrix) -> States:
    """What `by_name` and `as_vector` match with: the labels of the rows, or else their number."""
    return matrix._labels or _rows(matrix.shape)


def column_states_of(matrix: Matrix) -> States:
    return (matrix._names() or Names()).sides(matrix.shape)[-1]
