"""The one place where input is checked and made exact."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.containers import HoldsExact, is_integer_type, unpack
from fastmpl._algebra.exact import Exact
from fastmpl._algebra.floats import read_floats, snapped
from fastmpl._algebra.labels import Labels, States, count_of
from fastmpl._algebra.names import by_name
from fastmpl._algebra.scalars import EPS, Weight, as_count, as_weight, not_a_weight, position
from fastmpl._errors import InputError
from fastmpl._kernels.integers import FLOAT64_LIMIT

_FLOATS = (float, np.floating)


def as_array(value: object, name: str) -> tuple[NDArray[Any], Labels]:
    """Any array-like as an ndarray of real numbers or of objects, with nothing rounded."""
    array, names = unpack(value, name)
    return array, None if names is None else names.labels(array.shape)


def check_floats(array: NDArray[Any], name: str) -> None:
    """Refuse NaN and +inf."""
    if array.size and not array.max() < math.inf:
        index = tuple(np.argwhere(~(array < math.inf))[0].tolist())
        is_nan = bool(np.isnan(array[index]))
        problem = not_a_weight("NaN" if is_nan else "+inf", is_nan=is_nan)
        raise InputError(f"{position(name, index)}: {problem}")


def is_plain(array: NDArray[Any]) -> bool:
    """Whether an array holds only ints and floats, as opposed to Fractions or text."""
    return array.dtype != object or all(
        issubclass(kind, _FLOATS) or is_integer_type(kind) for kind in set(map(type, array.flat))
    )


def as_exact(value: object, name: str, max_denominator: int | None = None) -> Exact:
    """Any array-like as exact weights. `name` is what an error calls it."""
    exact = (
        value._exact if isinstance(value, HoldsExact) else read_array(unpack(value, name)[0], name)
    )
    if max_denominator is None:
        return exact
    return snapped(exact, as_count(max_denominator, "max_denominator", 1))


def read_array(array: NDArray[Any], name: str) -> Exact:
    """What `unpack` gives, as exact weights."""
    if array.dtype.kind == "f":
        if (exact := read_floats(array)) is None:
            check_floats(array, name)
        assert exact is not None
        return exact
    if array.dtype != object:
        values = array.ravel()
        wide = array.dtype == np.uint64 and values.max(initial=0) >= FLOAT64_LIMIT
        finite = np.ones(array.shape, dtype=np.bool_)
        return Exact.reduced(finite, values.astype(object if wide else np.int64), 1)
    weights: list[Weight | int] = []
    floats: dict[type, list[int]] = {}
    for flat, entry in enumerate(array.flat):
        if isinstance(entry, _FLOATS) and entry < math.inf:
            floats.setdefault(np.float64 if type(entry) is float else type(entry), []).append(flat)
            weights.append(EPS)
            continue
        try:
            weights.append(as_weight(entry))
        except InputError as error:
            index = [int(i) for i in np.unravel_index(flat, array.shape)]
            raise InputError(f"{position(name, index)}: {error}") from None
    for kind, places in floats.items():
        read = read_array(array.flat[places].astype(kind), name).weights()
        for flat, weight in zip(places, read, strict=True):
            weights[flat] = weight
    return Exact.from_weights(weights, array.shape)


def as_vector(value: object, name: str, states: States) -> Exact:
    """A finite entry for each state, matched by name. A single column or row counts as a vector.

    The states that a mapping leaves out are at 0.
    """
    size = count_of(states)
    vector = as_exact(by_name(value, states, name, "vector", missing=0), name)
    if vector.shape not in ((size,), (size, 1), (1, size)):
        got = f"{vector.shape[0]}" if len(vector.shape) == 1 else f"shape {vector.shape}"
        raise InputError(f"{name} must have {size} entries, one for each state, got {got}")
    if len(vector.numerators) < size:
        raise InputError(f"{position(name, [int(vector.finite.argmin())])}: must be finite, got ε")
    if len(vector.shape) == 1:
        return vector
    return Exact(vector.finite.ravel(), vector.numerators, vector.denominator)
