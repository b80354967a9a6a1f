"""Our jobs as a NumPy user would write them, the paper's Algorithm 1 among them."""

from fractions import Fraction

import numpy as np

DENOMINATOR = 60  # The paper's entries have denominators of 1 to 5. The baseline is told so.


def product(a, b):
    return (a[:, :, None] + b[None, :, :]).max(axis=1)


def karp_mean(A):
    """The maximum cycle mean of an irreducible matrix, as a float."""
    n = len(A)
    walks = np.zeros((n + 1, n))
    for k in range(n):
        walks[k + 1] = (A + walks[k]).max(axis=1)
    return ((walks[n] - walks[:n]) / np.arange(n, 0, -1)[:, None]).min(axis=0).max()


def karp(A):
    """That of a matrix of integers, exactly."""
    return Fraction(karp_mean(A)).limit_denominator(len(A))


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


def from_a_start(A, x):
    """(transient, cyclicity) of one start: a loop of products with a vector, hashed into a dict."""
    A, scale = normalised(A)
    x, seen = np.round(x * scale), {}
    while (key := x.tobytes()) not in seen:
        seen[key] = len(seen)
        x = (A + x).max(axis=1)
    return seen[key], len(seen) - seen[key]


def floyd_warshall(A):
    paths = A.copy()
    np.fill_diagonal(paths, 0)
    for k in range(len(A)):
        np.maximum(paths, paths[:, k, None] + paths[k], out=paths)
    return paths


def trajectory(A, x, steps):
    states = np.empty((steps + 1, len(x)))
    states[0] = x
    for k in range(steps):
        states[k + 1] = (A + states[k]).max(axis=1)
    return states
