"""The paper's Algorithms 2 and 3: guess a transient and a cyclicity, and let Z3 refute the guess.

Powers are those of A − λ, so the paper's factor λc is 0. A counterexample's own transient and
cyclicity come from doubling, where the paper calls Algorithm 1.
"""

import math
from fractions import Fraction

from fastmpl._algebra.exact import Exact
from fastmpl._logic.formula import TRUE, Formula
from fastmpl._periodicity.cone import is_bounded
from fastmpl._periodicity.counterexamples import Powers, as_column, periodicity_of, queries_over
from fastmpl._periodicity.drift import is_bounded_over
from fastmpl._periodicity.result import Limits, Periodicity, Start
from fastmpl._spectrum.system import System


def cone_by_smt(system: System, generators: Exact | None, limits: Limits) -> Periodicity | None:
    """Algorithm 2, for the cone of the columns of `generators`, or R^n for None."""
    if not is_bounded(system, generators):
        return None
    V, powers = generators or Exact.identity(system.size), Powers(system.normalised, limits)
    k0, c, witness = 0, 1, _combine(V, (Fraction(0),) * V.shape[1])
    with queries_over(V.shape[1], TRUE, limits) as smt:
        while True:
            limits.check_steps(k0 + c)
            settled = powers.apply(k0, generators)
            w = smt.find_far_unequal(powers.apply(c, settled), settled)
            if w is None:
                return Periodicity(k0, c, lambda: witness)  # noqa: B023 (the loop ends here)
            v = _combine(V, w)
            found = periodicity_of(system, v, limits)
            if found.transient > k0:
                k0, witness = found.transient, v
            c = math.lcm(c, found.cyclicity)


def region_by_smt(system: System, X: Formula, member: Start, limits: Limits) -> Periodicity | None:
    """Algorithm 3, for a region X over x1 … xn that contains `member`."""
    if not is_bounded_over(system, X, limits):
        return None
    powers = Powers(system.normalised, limits)
    k0, c, witness = 0, 1, member
    with queries_over(system.size, X, limits) as smt:
        while True:
            limits.check_steps(k0 + c)
            settled = powers.apply(k0)
            v = smt.find_far_unequal(powers.apply(c, settled), settled)
            if v is None:
                return Periodicity(k0, c, lambda: witness)  # noqa: B023 (the loop ends here)
            found = periodicity_of(system, v, limits)
            if found.transient > k0:
                k0, witness = found.transient, v
            c = math.lcm(c, found.cyclicity)


def _combine(generators: Exact, weights: Start) -> Start:
    return tuple((generators @ as_column(weights)).weights()[:, 0])
