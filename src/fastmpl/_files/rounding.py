"""Decimals that seem to be fractions, cut short."""

import itertools
from fractions import Fraction

from fastmpl._algebra.matrix import Matrix, exact_of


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
