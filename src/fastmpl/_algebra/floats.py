"""Read floats as their author meant them. native/reading/floats.cpp has the rules."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._kernels import _native


def read_floats(array: NDArray[Any]) -> Exact | None:
    """An array of floats of any precision as exact weights; None if it holds NaN or +inf."""
    finite = np.asarray(array != -math.inf)
    if array.itemsize > 8:
        with np.errstate(over="ignore"):
            doubles = array.astype(np.float64)
        if (array < math.inf).all() and not np.array_equal(doubles, array):
            ratios = [Fraction(*value.as_integer_ratio()) for value in array[finite]]
            values = Exact.from_weights(ratios, (len(ratios),))
            return Exact(finite, values.numerators, values.denominator)
        array = doubles
    read = _native.read(array.ravel(), None)
    return None if read is None else Exact(finite, *read)


def snapped(exact: Exact, largest: int) -> Exact:
    """Each entry as the nearest fraction whose denominator is at most `largest`."""
    if exact.denominator <= largest:
        return exact
    read = _native.read(Exact(exact.finite.ravel(), exact.numerators, exact.denominator), largest)
    assert read is not None
    return Exact(exact.finite, *read)
