"""Exact numbers in pictures: as short text, and as coordinates."""

import decimal
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._errors import InputError

_LONGEST_EXACT = 8
_LARGEST_COORDINATE = 1e300  # Matplotlib adds margins, which must not overflow.


def rounded(value: Fraction | int, digits: int) -> decimal.Decimal:
    """`value` to so many significant digits. Unlike a float, it has no limit of range."""
    context = decimal.Context(prec=digits, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)
    return context.divide(value.numerator, value.denominator)


def brief(value: Fraction | int) -> str:
    """A short decimal or fraction if the value is one; else four digits, marked as rounded."""
    near = rounded(value, _LONGEST_EXACT)
    if near == value and len(f"{near:f}") <= _LONGEST_EXACT + 1:
        text = f"{near:f}"
    elif max(abs(value.numerator), 100 * value.denominator) < 10**5:
        text = str(value)
    else:
        near = rounded(value, 4)
        text = f"{near.normalize():g}" if near == value else f"≈{near:g}"
    return text.replace("-", "−")


def counted(count: int, noun: str) -> str:
    """Such as "1 step" or "12 steps"."""
    return f"{brief(count)} {noun}{'' if count == 1 else 's'}"


def coordinates(times: Exact) -> NDArray[np.float64]:
    """The nearest floats, with NaN for ε, which Matplotlib leaves out."""
    try:
        values = np.where(times.finite, times.floats(), np.nan)
        if not (np.abs(values) > _LARGEST_COORDINATE).any():
            return values
    except OverflowError:
        pass
    raise InputError("a time past 1e300 cannot be drawn: choose a larger unit")
