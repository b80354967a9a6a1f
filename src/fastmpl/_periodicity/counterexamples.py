"""Asks Z3 for a start that is not periodic from a given step with a given period."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Final

from fastmpl._algebra.exact import Exact
from fastmpl._kernels.integers import magnitude
from fastmpl._logic.formula import TRUE, Formula, all_of, negate, rewrite
from fastmpl._logic.naming import positional_names
from fastmpl._logic.reduction import eq_func_clauses
from fastmpl._logic.solver import Solver
from fastmpl._periodicity.cone_methods import cone_by_doubling
from fastmpl._periodicity.result import Limits, Periodicity, Start
from fastmpl._spectrum.system import System

_GROWTH: Final = 8


class Powers:
    """The powers of a matrix, from its repeated squares, which are kept."""

    def __init__(self, matrix: Exact, limits: Limits) -> None:
        self._squares, self._limits = [matrix], limits

    def apply(self, exponent: int, columns: Exact | None = None) -> Exact:
        """The power times `columns`, or the power itself."""
        for bit in range(exponent.bit_length()):
            self._limits.check_time()
            if bit == len(self._squares):
                self._squares.append(self._squares[-1] @ self._squares[-1])
            if exponent >> bit & 1:
                columns = self._squares[bit] @ columns if columns else self._squares[bit]
        return columns or Exact.identity(self._squares[0].shape[0])


class Queries:
    """A solver in which a set of starts stays asserted. It counts its queries."""

    def __init__(self, solver: Solver, limits: Limits) -> None:
        self._solver, self._limits = solver, limits
        self._margin = Fraction(0)

    def find(self, formula: Formula) -> Start | None:
        self._limits.solver_calls += 1
        point = self._solver.find(formula)
        return None if point is None else tuple(point.values())

    def find_unequal(self, left: Exact, right: Exact, floors: Exact | None = None) -> Start | None:
        """A model of ¬EqFunc(left, right), or None.

        That formula is a disjunction, and a model of any part of it will do. So it is built and
        asked in growing batches: only the proof that there is no model needs all of it.
        """
        clauses, count = eq_func_clauses(left, right, floors), _GROWTH
        while batch := list(islice(clauses, count)):
            if (point := self.find(negate(all_of(batch)))) is not None:
                return point
            count *= _GROWTH
        return None

    def find_far_unequal(self, left: Exact, right: Exact) -> Start | None:
        """As `find_unequal`, but first ask for a start that breaks one clause by a wide margin.

        Z3 returns points next to a boundary, and those settle just one step later: a loop fed on
        them would take a round for each step. The margin grows while such starts are found.
        """
        clause = next(eq_func_clauses(left, right), None)
        if clause is None:
            return None
        margin = self._margin or Fraction(2 * magnitude(left.numerators) // left.denominator + 1)
        widely = rewrite(negate(clause), lambda atom: replace(atom, bound=atom.bound + margin))
        point = self.find(widely)
        self._margin = margin / 4 if point is None else margin * 2
        return point or self.find_unequal(left, right)


@contextmanager
def queries_over(names: Sequence[str] | int, region: Formula, limits: Limits) -> Iterator[Queries]:
    """Queries within a region, over these variables, or over x1 … xn for a number n."""
    names = positional_names(names) if isinstance(names, int) else names
    with limits, Solver(names) as solver:
        if region != TRUE:
            solver.assume(region)
        yield Queries(solver, limits)


def as_column(start: Start) -> Exact:
    return Exact.from_weights(start, (len(start), 1))


def periodicity_of(system: System, start: Start, limits: Limits) -> Periodicity:
    """The transient and cyclicity of one finite start, which a periodic system always has."""
    answer = cone_by_doubling(system, as_column(start), limits)
    assert answer is not None
    return answer._replace(find_witness=lambda: start)
