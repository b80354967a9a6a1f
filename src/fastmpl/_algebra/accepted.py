"""What public functions accept, as types for an editor.

A function that gives floats for plain numbers and a Matrix otherwise has overloads in this order:
`PlainLike` gives `Floats`, `ExactLike` gives `Matrix`, and `MatrixLike` gives either, as the type
of a frame, a graph or a mixed list does not say what it holds.
"""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from types import EllipsisType
from typing import TYPE_CHECKING, Any, Protocol, SupportsIndex, TypeAlias, Union

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from fastmpl._algebra.matrix import Matrix


class ArraySource(Protocol):
    """A pandas frame or series, or anything else that NumPy can make an array of."""

    def __array__(self) -> Any: ...


class SparseMatrix(Protocol):
    """A SciPy sparse matrix or array."""

    def tocoo(self) -> Any: ...


class WeightedGraph(Protocol):
    """A NetworkX graph."""

    def is_directed(self) -> bool: ...


Floats: TypeAlias = NDArray[np.floating[Any]]

PlainNumber: TypeAlias = float | np.floating[Any] | np.integer[Any]
WeightLike: TypeAlias = PlainNumber | Fraction | Decimal | str | timedelta | np.timedelta64
"""One number: a weight, a time or a period."""

_PlainArray: TypeAlias = NDArray[np.floating[Any] | np.integer[Any] | np.bool_]
_PlainRow: TypeAlias = _PlainArray | Sequence[PlainNumber]
PlainLike: TypeAlias = _PlainRow | Sequence[_PlainRow] | Sequence[Sequence[_PlainRow]]
"""A vector, matrix or stack of ints and floats."""

_ExactRow: TypeAlias = Sequence[Fraction | Decimal | str]
ExactLike: TypeAlias = Union[
    "Matrix", _ExactRow, Sequence[_ExactRow], Sequence[Sequence[_ExactRow]]
]
"""A Matrix, or lists of Fractions or text."""

MatrixLike: TypeAlias = Union["Matrix", Sequence[object], ArraySource, SparseMatrix, WeightedGraph]
"""A matrix or a stack, in any container."""

VectorLike: TypeAlias = Union["Matrix", Sequence[object], ArraySource, SparseMatrix]
"""A vector, in any container."""

StartLike: TypeAlias = VectorLike | Mapping[Any, WeightLike]
"""One start: a vector, or a mapping from some states to their times, with the others at 0."""

Operand: TypeAlias = MatrixLike | Mapping[Any, WeightLike]
"""What meets a matrix: another matrix, a vector, or a mapping with a value for every state."""

Part: TypeAlias = SupportsIndex | str | slice | EllipsisType | Sequence[Any] | ArraySource | None
Index: TypeAlias = Part | tuple[Part, ...]
"""What NumPy takes as an index, or labels."""
