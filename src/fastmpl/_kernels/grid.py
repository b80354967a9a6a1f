"""Find the common denominator behind floats that were written as decimals or simple fractions.

A reading is accepted only if it rounds back to the float, and only if it is so simple that a
float drawn at random would seldom have one like it.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_LARGEST_DENOMINATOR = 10**15


class Precision(NamedTuple):
    """What counts as simple in one float type."""

    spacing: float  # The widest gap between neighbouring floats, relative to their size.
    short_decimal: float  # A decimal is short if its digits form a number below this.
    fraction_odds: float  # The largest q² × gap at which p/q is believed.
    grid_odds: float  # The largest denominator × gap at which a common grid is believed.


HALF = Precision(2.0**-10, 1e3, 2.0**-5, 2.0**-5)
SINGLE = Precision(2.0**-23, 1e6, 2.0**-8, 2.0**-8)
DOUBLE = Precision(2.0**-52, 1e12, 2.0**-16, 2.0**-12)
PRECISIONS = {2: HALF, 4: SINGLE, 8: DOUBLE}


def rounds_to(value: float, entry: Any, precision: Precision) -> bool:
    """Whether `value`, rounded to the precision of `entry`, is `entry`. A primitive."""
    return bool(type(entry)(value) == entry)


def decimal_denominator(entry: Any, precision: Precision) -> int:
    """The denominator of the short decimal that rounds to `entry`, or 0."""
    value = np.float64(entry)
    power = 1
    while power <= _LARGEST_DENOMINATOR and abs(value) * power < precision.short_decimal:
        digits = np.rint(value * power)
        if rounds_to(digits / power, entry, precision):
            return power // math.gcd(int(abs(digits)), power)
        power *= 10
    return 0


def fraction_denominator(entry: Any, precision: Precision) -> int:
    """The denominator of the simple fraction that rounds to `entry`, or 0.

    The candidates are the convergents of its continued fraction. Rounding errors can make the
    expansion stray, but every candidate is checked.
    """
    value = np.float64(entry)
    gap = abs(value) * precision.spacing
    rest = abs(value) - np.floor(abs(value))
    before, denominator = 0.0, 1.0
    while denominator * denominator * gap <= precision.fraction_odds:
        if rounds_to(np.rint(value * denominator) / denominator, entry, precision):
            return int(denominator)
        if rest * _LARGEST_DENOMINATOR < denominator:
            break
        term = np.floor(1.0 / rest)
        rest = 1.0 / rest - term
        before, denominator = denominator, term * denominator + before
    return 0


def refined(denominator: int, entry: Any, precision: Precision) -> int:
    """The least multiple of `denominator` that takes in `entry`, which is off its grid, or 0."""
    own = decimal_denominator(entry, precision)
    if own == 0:
        own = fraction_denominator(entry, precision)
    if own == 0:
        return 0
    factor = own // math.gcd(own, denominator)
    if factor == 1 or float(factor) * denominator > _LARGEST_DENOMINATOR:
        return 0
    return factor * denominator


def is_credible(denominator: int, heaviest: float, precision: Precision) -> bool:
    """Whether a grid is so coarse that no entry lies on it by chance.

    `heaviest` is the largest numerator in size.
    """
    if denominator == 1:
        return heaviest * precision.spacing < 2.0
    if heaviest * precision.spacing <= precision.grid_odds:
        return True
    return heaviest < precision.short_decimal and _LARGEST_DENOMINATOR % denominator == 0


def on_common_grid(values: NDArray[Any]) -> tuple[NDArray[np.int64], int] | None:
    """Finite floats as numerators over one denominator, or None if they have no credible one.

    The compiled stack loop takes the same steps in the same order, so both read a matrix alike.
    """
    precision = PRECISIONS[values.itemsize]
    wide = values.astype(np.float64, copy=False)
    largest = max(float(wide.max(initial=0.0)), -float(wide.min(initial=0.0)))
    numerators = np.empty(len(values), dtype=np.int64)
    denominator, start, block = 1, 0, 64
    while denominator and is_credible(denominator, np.rint(largest * denominator), precision):
        if start >= len(values):
            return numerators, denominator
        part = slice(start, start + block)
        numerators[part] = scaled = np.rint(wide[part] * denominator)
        off_grid = (scaled / denominator).astype(values.dtype, copy=False) != values[part]
        if off_grid.any():
            denominator = refined(denominator, values[part][off_grid.argmax()], precision)
            start = 0
        else:
            start, block = start + block, min(8 * block, 1 << 13)
    return None
