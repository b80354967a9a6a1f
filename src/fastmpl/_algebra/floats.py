"""Read floats as their author meant them. Every reading rounds back to the floats given."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._kernels.grid import PRECISIONS, fraction_denominator, on_common_grid


class _Digits(NamedTuple):
    """How many significant digits a decimal may have in one float type."""

    whole: int  # For a whole number too large for every integer to be a float.
    short: int  # To be believed before a fraction.
    long: int  # To be believed at all.
    spare_bits: int  # A significand that ends in this many zeros was meant in binary.


_DIGITS = {2: _Digits(2, 3, 4, 6), 4: _Digits(5, 6, 7, 10), 8: _Digits(12, 12, 15, 12)}
_USUAL_PLACES = 6  # As "%f" prints. In float32 that can be one digit more than `long`.
_COINCIDENCE = 16  # One fraction among this many long decimals is taken to be one of them.
_ROUND_GRIDS = sorted([60, 3600, *(1 << bits for bits in range(2, 21))])
_ROUND_GRID_ODDS = 2.0**-4  # The greatest chance that any one float lies on such a grid.
_EVIDENCE_BITS = 24  # The chance that all do must be below 2 to the minus this.


def read_floats(array: NDArray[Any]) -> Exact:
    """An array of floats of any precision, free of NaN and +inf, as exact weights."""
    finite = np.asarray(array > -math.inf)
    values = array[finite]
    if values.itemsize > 8:
        with np.errstate(over="ignore"):
            doubles = values.astype(np.float64)
        if not np.array_equal(doubles, values):
            ratios = [Fraction(*value.as_integer_ratio()) for value in values]
            return _placed(finite, Exact.from_weights(ratios, values.shape))
        values = doubles
    values = values.astype(values.dtype.newbyteorder("="), copy=False)
    if (grid := on_common_grid(values)) is not None:
        return Exact.reduced(finite, *grid)
    if values.itemsize == 4 and (grid := _on_round_grid(values)) is not None:
        return Exact.reduced(finite, *grid)
    # Random floats give themselves away at once, before the cost of sorting them.
    if all(any(_readings(value)) for value in values[:8] if value):
        distinct, positions = np.unique(values, return_inverse=True)
        if (meant := _meant(distinct)) is not None:
            table = Exact.from_weights(meant, distinct.shape)
            return Exact(finite, table.numerators[positions], table.denominator)
    return _binary(finite, values.astype(np.float64))


def _placed(finite: NDArray[np.bool_], values: Exact) -> Exact:
    return Exact(finite, values.numerators, values.denominator)


def _on_round_grid(values: NDArray[Any]) -> tuple[NDArray[np.int64], int] | None:
    """Singles as sixtieths or as binary fixed-point numbers, if between them they prove it.

    Taken alone, 1237/60 or 63999/64 is as likely to be a decimal in float32.
    """
    wide = values.astype(np.float64)
    gaps = np.abs(wide) * PRECISIONS[4].spacing
    widest = gaps.max(initial=0)
    for denominator in _ROUND_GRIDS:
        if denominator * widest > _ROUND_GRID_ODDS:
            break
        if not all(
            np.array_equal((np.rint(part * denominator) / denominator).astype(np.float32), given)
            for part, given in ((wide[:64], values[:64]), (wide, values))
        ):
            continue
        numerators = np.rint(wide * denominator).astype(np.int64)
        # Hundredths lie on their grid anyway, and floats a whole number apart round alike.
        telling = numerators * 100 % denominator != 0
        _, firsts = np.unique(np.abs(numerators[telling]) % denominator, return_index=True)
        evidence = -np.log2(gaps[telling][firsts] * denominator).sum()
        return (numerators, denominator) if evidence >= _EVIDENCE_BITS else None
    return None


def _readings(entry: Any) -> tuple[Fraction | None, Fraction | None]:
    """A float as a simple number, and as a long decimal; None for a reading that it lacks."""
    digits, precision = _DIGITS[entry.itemsize], PRECISIONS[entry.itemsize]
    binary = Fraction(float(entry))
    decimal = Decimal(np.format_float_scientific(entry, trim="-"))
    length, places = len(decimal.as_tuple().digits), -int(decimal.as_tuple().exponent)
    if binary.denominator == 1:
        return (Fraction(decimal) if length <= digits.whole else binary), None
    if length <= digits.short:
        return Fraction(decimal), None
    is_long = length <= digits.long or (entry.itemsize == 4 and places <= _USUAL_PLACES)
    long = Fraction(decimal) if is_long else None
    if denominator := fraction_denominator(entry, precision):
        return Fraction(round(binary * denominator), denominator), long
    if abs(binary.numerator) * precision.spacing * 2**digits.spare_bits < 2:
        return binary, long
    return None, long


def _meant(distinct: NDArray[Any]) -> list[Fraction] | None:
    """Each float as a fraction or a decimal, or None if one of them is neither."""
    readings = []
    for entry in distinct:
        readings.append(_readings(entry))
        if readings[-1] == (None, None):
            return None
    both = sum(None not in pair for pair in readings)
    only_long = sum(simple is None for simple, _ in readings)
    order = -1 if both * _COINCIDENCE <= only_long else 1
    return [next(value for value in pair[::order] if value is not None) for pair in readings]


def _binary(finite: NDArray[np.bool_], values: NDArray[np.float64]) -> Exact:
    """The floats' exact binary values, in lowest terms."""
    fractions, exponents = np.frexp(values)
    significands = np.ldexp(fractions, 53).astype(np.int64)
    nonzero = significands != 0
    zeros = np.frexp((significands & -significands).astype(np.float64))[1] - 1
    lowest_bit = exponents - 53 + zeros
    places = -int(lowest_bit[nonzero].min(initial=0))
    if int(exponents[nonzero].max(initial=0)) + places <= 62:
        return Exact(finite, np.ldexp(values, places).astype(np.int64), 1 << places)
    odd = (significands >> np.where(nonzero, zeros, 0)).astype(object)
    numerators = odd << np.where(nonzero, lowest_bit + places, 0).astype(object)
    return Exact(finite, numerators, 1 << places)
