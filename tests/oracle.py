"""Max-plus algebra by brute force on Fractions, straight from the definitions.

It shares no code with the package. A matrix is a list of rows of Fractions, with EPS for ε.
"""

import math
from fractions import Fraction

EPS = -math.inf


def exact(rows):
    """Integers, Fractions or strings as Fractions. A float is taken at its binary value."""
    return [[EPS if x in (EPS, "-inf") else Fraction(x) for x in row] for row in rows]


def times(a, b):
    return EPS if EPS in (a, b) else a + b


def identity(n):
    return [[Fraction(0) if i == j else EPS for j in range(n)] for i in range(n)]


def matmul(A, B):
    columns = list(zip(*B, strict=True))
    return [[max(map(times, row, column)) for column in columns] for row in A]


def apply(A, x):
    return [max(map(times, row, x)) for row in A]


def power(A, k):
    result = identity(len(A))
    for _ in range(k):
        result = matmul(A, result)
    return result


def reaches(A):
    """reaches(A)[i] is the set of states with a walk to i, i included."""
    upstream = [{i} for i in range(len(A))]
    for _ in A:
        for i, row in enumerate(A):
            upstream[i] = upstream[i].union(*(upstream[j] for j, x in enumerate(row) if x != EPS))
    return upstream


def best_closed_walks(A):
    """For each state, the best mean of a closed walk of at most n arcs through it."""
    best, P = [EPS] * len(A), identity(len(A))
    for k in range(1, len(A) + 1):
        P = matmul(A, P)
        best = [b if P[i][i] == EPS else max(b, Fraction(P[i][i], k)) for i, b in enumerate(best)]
    return best


def eigenvalue(A):
    return max(best_closed_walks(A))


def cycle_time(A):
    best = best_closed_walks(A)
    return tuple(max(best[j] for j in upstream) for upstream in reaches(A))


def circuits(A):
    """Every elementary circuit, in order of travel from its least state."""

    def extend(path):
        if A[path[0]][path[-1]] != EPS:
            yield tuple(path)
        for state in range(path[0] + 1, len(A)):
            if state not in path and A[state][path[-1]] != EPS:
                yield from extend([*path, state])

    return [circuit for first in range(len(A)) for circuit in extend([first])]


def arcs_of(circuit):
    return list(zip(circuit, circuit[1:] + circuit[:1], strict=True))


def mean(A, circuit):
    return Fraction(sum(A[target][source] for source, target in arcs_of(circuit)), len(circuit))


def transient(A, V=None, limit=2000):
    """(transient, cyclicity) of A^k ⊗ V, or None if nothing repeats within `limit` steps."""
    rate = eigenvalue(A)
    shifted = [[times(x, 0 if rate == EPS else -rate) for x in row] for row in A]
    current, seen = identity(len(A)) if V is None else V, {}
    for step in range(limit + 1):
        key = tuple(map(tuple, current))
        if key in seen:
            return seen[key], step - seen[key]
        seen[key] = step
        current = matmul(shifted, current)
    return None


def start_transient(A, x, limit=2000):
    """(transient, cyclicity) from the one start x."""
    return transient(A, [[entry] for entry in x], limit)


def random_matrix(rng, rows, columns=None, density=0.6, spread=6, denominators=(1,)):
    """A matrix drawn with a `random.Random`."""
    return [
        [
            Fraction(rng.randint(-spread, spread), rng.choice(denominators))
            if rng.random() < density
            else EPS
            for _ in range(rows if columns is None else columns)
        ]
        for _ in range(rows)
    ]
