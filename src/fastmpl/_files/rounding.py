"""Decimals that stand for something simpler: a workbook's floats, and rounded fractions."""

import itertools
from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_exact
from fastmpl._algebra.matrix import Matrix, exact_of
from fastmpl._files.text.one_weight import parse_word

_SAMPLE = 64


def looks_rounded(matrix: Matrix) -> bool:
    """Whether some entry seems to be a simple fraction, cut short: 33.333, or 0.30000000000000004.

    It is a guess, fit for a hint. No analysis depends on it.
    """
    exact = exact_of(matrix)
    if exact.denominator < 1000:
        return False
    for numerator in itertools.islice(set(exact.numerators.tolist()), 10_000):
        entry = Fraction(numerator, exact.denominator)
        # An entry of one or two digits, such as 1e-12, is small by intent.
        if entry.denominator >= 500 and abs(entry.numerator) >= 100:
            simple = entry.limit_denominator(min(entry.denominator // 100, 1000))
            if 100 * abs(entry - simple) * simple.denominator**2 < 1:
                return True
    return False


def as_saved(exact: Exact, rows: Iterable[list[str]], is_float: Callable[[str], bool]) -> Exact:
    """Read a workbook's numbers, which are floats, as an array is read: =100/3 is 100/3.

    `exact` holds the decimals as they are written. It stands unless every finite word is the
    print of a float, and all those floats are simple numbers.
    """
    if exact.denominator == 1:
        return exact
    seen: set[str] = set()
    for row in rows:
        fresh = set(row) - seen
        others = itertools.filterfalse(is_float, fresh)
        if any(isinstance(parse_word(word), Fraction) for word in others):
            return exact
        if len(seen) < _SAMPLE <= len(seen) + len(fresh):  # Noise shows in a few entries.
            sample = as_exact(np.array([float(w) for w in seen | fresh if is_float(w)]), "A")
            if _is_binary(sample) and sample.denominator > 2**40:
                return exact
        seen |= fresh
    meant = as_exact(exact.floats(), "A")
    return exact if _is_binary(meant) else meant


def _is_binary(exact: Exact) -> bool:
    return exact.denominator.bit_count() == 1
