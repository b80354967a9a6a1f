"""Exact weights as words, for the writers of text."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.scalars import MAX_DIGITS
from fastmpl._files.faults import Fault

_TOO_LONG = 10**MAX_DIGITS


def spell(weight: Fraction) -> str:
    """A decimal where one is exact, as other programs read those; otherwise a fraction."""
    top, bottom = weight.numerator, weight.denominator
    if max(abs(top), bottom) >= _TOO_LONG:
        raise Fault(f"an entry is past the limit of {MAX_DIGITS} digits")
    places = bottom.bit_length()
    if bottom == 1 or 10**places % bottom or places + top.bit_length() > MAX_DIGITS:
        return str(weight)
    digits = str(abs(top) * 10**places // bottom).zfill(places + 1)
    return f"{'-' * (top < 0)}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def spelt_rows(weights: Exact, eps: str = "-inf", fraction: str = "{}") -> list[list[str]]:
    numerators = weights.numerators.tolist()
    words = {top: spell(Fraction(top, weights.denominator)) for top in set(numerators)}
    words = {top: fraction.format(word) if "/" in word else word for top, word in words.items()}
    cells = np.full(weights.shape, eps, dtype=object)
    cells[weights.finite] = np.array(list(map(words.__getitem__, numerators)), dtype=object)
    return list(cells.tolist())


def spelt_arcs(weights: Exact) -> Iterator[tuple[int, int, str]]:
    stored = np.ones((1, len(weights.numerators)), dtype=np.bool_)
    (words,) = spelt_rows(Exact(stored, weights.numerators, weights.denominator))
    rows, columns = np.nonzero(weights.finite)
    return zip(rows.tolist(), columns.tolist(), words, strict=True)
