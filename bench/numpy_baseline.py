"""The paper's Algorithm 1 as a NumPy user would write it."""

from fractions import Fraction

import numpy as np

DENOMINATOR = 60  # The paper's entries have denominators of 1 to 5. The baseline is told so.


def product(a, b):
    return (a[:, :, None] + b[None, :, :]).max(axis=1)


def karp(A):
    """The maximum cycle mean of an irreducible matrix of integers."""
    n = len(A)
    walks = np.zeros((n + 1, n))
    for k in range(n):
        walks[k + 1] = (A + walks[k]).max(axis=1)
    means = ((walks[n] - walks[:n]) / np.arange(n, 0, -1)[:, None]).min(axis=0)
    return Fraction(means.max()).limit_denominator(n)


def normalised(A):
    """Scale A − λ to integers. Returns them as floats, and the scale."""
    A = np.round(A * DENOMINATOR)
    rate = karp(A)
    return A * rate.denominator - rate.numerator, DENOMINATOR * rate.denominator


def algorithm_1(A):
    """(transient, cyclicity): a float64 broadcasting product, each power hashed into a dict."""
    A, _ = normalised(A)
    power, seen = np.where(np.eye(len(A)), 0.0, -np.inf), {}
    while (key := power.tobytes()) not in seen:
        seen[key] = len(seen)
        power = product(A, power)
    return seen[key], len(seen) - seen[key]
