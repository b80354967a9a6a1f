"""From max-plus inequalities to difference logic: the paper's reduced formula, and EqFunc.

Everything that can be decided is decided on the arrays, before a single atom is made.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._clock import check_time
from fastmpl._kernels.integers import magnitude, widened
from fastmpl._logic.formula import FALSE, Atom, Formula, all_of, any_of, negate
from fastmpl._logic.naming import positional_names


class _Side(NamedTuple):
    """Integer coefficients, with 0 standing in where they are not finite."""

    finite: NDArray[np.bool_]
    values: NDArray[Any]

    @classmethod
    def of(cls, exact: Exact, denominator: int) -> "_Side":
        present = exact.over(denominator)
        present = widened(present, 4 * magnitude(present) + 4)
        values = np.zeros(exact.shape, dtype=present.dtype)
        values[exact.finite] = present
        return cls(exact.finite, values)

    def rows(self, wanted: slice) -> "_Side":
        return _Side(self.finite[wanted], self.values[wanted])

    def above(self, other: "_Side") -> "_Side":
        return _Side(*map(np.concatenate, zip(self, other, strict=True)))


def reduced_formula(
    left: Exact, right: Exact, *, strict: bool = False, disjunctive: bool = False
) -> Formula:
    """left ⊗ x ≥ right ⊗ x in every row, or > if `strict`, over the variables x1 … xp.

    Each row is a conjunction of disjunctions, or with `disjunctive` the other way about.
    """
    denominator = math.lcm(left.denominator, right.denominator)
    a, b = _Side.of(left, denominator), _Side.of(right, denominator)
    if not disjunctive:
        return all_of(_clauses(a, b, denominator, strict))
    # a ≥ b is the negation of b > a, in which S1 and S2 trade places.
    rows = (slice(row, row + 1) for row in range(left.shape[0]))
    return all_of(
        negate(all_of(_clauses(b.rows(row), a.rows(row), denominator, not strict))) for row in rows
    )


def eq_func(left: Exact, right: Exact) -> Formula:
    """EqFunc: left ⊗ x = right ⊗ x."""
    return all_of(eq_func_clauses(left, right))


def eq_func_clauses(left: Exact, right: Exact, floors: Exact | None = None) -> Iterator[Formula]:
    """The clauses of EqFunc, made one at a time, beginning where the two sides differ most.

    Given lower bounds `floors` on each x_i − x_j, the clauses that they imply are left out.
    """
    denominator = math.lcm(left.denominator, right.denominator, floors.denominator if floors else 1)
    a, b = _Side.of(left, denominator), _Side.of(right, denominator)
    known = _Side.of(floors, denominator) if floors else None
    return _clauses(a.above(b), b.above(a), denominator, False, known)


def _clauses(
    a: _Side, b: _Side, denominator: int, strict: bool, floors: _Side | None = None
) -> Iterator[Formula]:
    """For each row and each j in S2: some i in S1 has x_i − x_j ≥ b_j − a_i."""
    wins = a.values > b.values if strict else a.values >= b.values
    s1 = a.finite & (wins | ~b.finite)
    s2 = b.finite & ~s1
    if (~s1.any(axis=1) & (strict | s2.any(axis=1))).any():
        yield FALSE  # With S1 and S2 both empty, the row says ε ≥ ε, or ε > ε.
        return
    names = positional_names(s1.shape[1])
    # An absent atom acts as one whose bound is too high ever to be met.
    absent = magnitude(a.values) + magnitude(b.values) + 1
    gaps = np.where(s2, b.values - a.values, 0)
    for j in np.argsort(-gaps.max(axis=0), kind="stable").tolist():
        rows = np.flatnonzero(s2[:, j])
        if not rows.size:
            continue
        bounds = widened(b.values[rows, j, None] - a.values[rows], absent)
        bounds[~s1[rows]] = absent
        if floors is not None:
            implied = s1[rows] & floors.finite[:, j] & (floors.values[:, j] >= bounds)
            bounds = bounds[~implied.any(axis=1)]
        for strongest in _maximal_rows(bounds):
            yield any_of(
                _difference(name, names[j], Fraction(bound, denominator), strict)
                for name, bound in zip(names, strongest, strict=True)
                if bound != absent
            )


def _maximal_rows(bounds: NDArray[Any]) -> Iterator[list[int]]:
    """The rows that lie under no other. A clause implies each one whose bounds are lower."""
    bounds = bounds[np.lexsort(bounds.T[::-1])]
    while len(bounds):
        check_time()
        yield bounds[-1].tolist()
        bounds = bounds[(bounds > bounds[-1]).any(axis=1)]


def _difference(plus: str, minus: str, bound: Fraction, strict: bool) -> Atom:
    terms = (plus, 1), (minus, -1)
    return Atom(terms if plus < minus else terms[::-1], bound, strict)
