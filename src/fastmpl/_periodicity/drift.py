"""Decides whether the starts of any region have a greatest transient.

In a periodic system, entry (i, j) of (A − λ)^k stays bounded if a walk of length k from j to i
passes a critical state, and otherwise drifts to −∞ or is ε. A start has settled once no drifting
entry wins its row. So there is no bound exactly when, for some row, the region lets x_j run ahead
without limit of every x_l whose entry is bounded, where entry j drifts. One large k decides it.

A region is a union of polyhedra, and a polyhedron allows that exactly when it recedes in a
direction d with d_j > d_l for each such l. That is one query, with no quantifier.
"""

from fractions import Fraction

import numpy as np

from fastmpl._logic.formula import Atom, Formula, all_of, any_of, inequality, rewrite
from fastmpl._logic.naming import positional_names
from fastmpl._periodicity.cone import long_walks
from fastmpl._periodicity.counterexamples import queries_over
from fastmpl._periodicity.result import Limits
from fastmpl._spectrum.system import Classification, System

_ZERO = Fraction(0)


def is_bounded_over(system: System, region: Formula, limits: Limits) -> bool:
    """Whether a non-empty region over x1 … xn has a transient, in a periodic system."""
    if system.classification is Classification.BOUNDEDLY_PERIODIC:
        return True
    walks, bounded = long_walks(system)
    states = positional_names(system.size)
    direction = [f"d{name}" for name in states]
    rows = np.unique(np.stack([bounded, walks & ~bounded], axis=1), axis=0)
    # A level between the two groups spares one atom for each pair of states.
    runs_ahead = any_of(
        all_of(
            [
                any_of(_above(direction[j], "level", True) for j in np.flatnonzero(drifting)),
                *(_above("level", direction[i], False) for i in np.flatnonzero(staying)),
            ]
        )
        for staying, drifting in rows
    )
    with queries_over([*states, *direction, "level"], rewrite(region, _receding), limits) as smt:
        return smt.find(runs_ahead) is None


def _above(high: str, low: str, strict: bool) -> Formula:
    return inequality({high: 1, low: -1}, _ZERO, strict)


def _receding(atom: Atom) -> Formula:
    """The atom holds at x, and all along the ray from x in the direction d."""
    return all_of([atom, inequality({f"d{name}": w for name, w in atom.terms}, _ZERO, False)])
