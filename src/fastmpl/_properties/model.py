"""A system with its set of starts, in one form whatever the caller gave."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_vector
from fastmpl._algebra.matrix import Matrix, as_square, exact_of, state_names, states_of, wrap
from fastmpl._algebra.names import by_name
from fastmpl._errors import InputError
from fastmpl._logic.formula import TRUE, Atom, Formula, all_of, holds
from fastmpl._logic.naming import positional_names
from fastmpl._logic.region import Region, bound_to
from fastmpl._logic.z3_objects import is_z3
from fastmpl._logic.zone import enclosing_zone, zones_of
from fastmpl._networks.expansion import state_owners
from fastmpl._networks.graph import EventGraph, arcs_of
from fastmpl._periodicity.cone import Cone
from fastmpl._periodicity.counterexamples import queries_over
from fastmpl._periodicity.result import Limits, Start
from fastmpl._properties.arrays import stacked, with_origin
from fastmpl._spectrum.system import System

_ZERO = Fraction(0)


class Starts(NamedTuple):
    """The starts basis ⊗ y, for the points y of a region. None stands for the identity.

    Each matrix has a last row for the origin: a state that stays at time 0, so that a bound on one
    time is a bound on a difference too.

    Attributes
    ----------
    member
        One of the points.
    cover
        Columns whose cone holds all the points.
    is_tight
        Whether a difference of two times has the same extremes over the cover as over the points.
    """

    basis: Exact | None
    region: Formula
    member: Start
    cover: Exact | None
    is_tight: bool = True

    @property
    def is_single(self) -> bool:
        return self.cover is not None and self.cover.shape[1] == 1


@dataclass(frozen=True)
class Model:
    """`names` are those of the first states, which are all but an event graph's added ones."""

    matrix: Matrix
    names: tuple[str, ...]
    starts: Starts

    @cached_property
    def system(self) -> System:
        return System(self.matrix)

    @cached_property
    def step(self) -> Exact:
        """A, with the origin."""
        return with_origin(exact_of(self.matrix))

    @cached_property
    def generators(self) -> Exact | None:
        """Columns whose cone holds every start, or None for all of R^n."""
        basis, cover = self.starts.basis, self.starts.cover
        return basis if cover is None else self.lifted(cover)

    @cached_property
    def mortal(self) -> NDArray[np.bool_]:
        """Which states are ε from some step on, for want of a circuit upstream."""
        arcs = self.step.finite
        lasting = np.ones(len(arcs), dtype=np.bool_)
        while ((fed := np.asarray(arcs[:, lasting].any(axis=1))) != lasting).any():
            lasting = fed
        return ~lasting

    def lifted(self, points: Exact) -> Exact:
        """The starts of these columns."""
        return points if self.starts.basis is None else self.starts.basis @ points

    def contains(self, point: Start) -> bool:
        names = positional_names(len(point))
        return holds(self.starts.region, dict(zip(names, point, strict=True)))

    def upstream(self, states: Iterable[int]) -> tuple[NDArray[np.intp], System]:
        """The states on which these depend, themselves included, and the system that they form."""
        arcs = self.step.finite
        seen = np.zeros(len(arcs), dtype=np.bool_)
        front = np.array(list(states), dtype=np.intp)
        while front.size:
            seen[front] = True
            front = np.flatnonzero(arcs[front].any(axis=0) & ~seen)
        if seen[:-1].all() and not seen[-1]:
            return np.flatnonzero(seen), self.system
        kept = np.flatnonzero(seen)
        return kept, System(wrap(self.step.rearranged(lambda entries: entries[np.ix_(kept, kept)])))


def matrix_and_names(A: object) -> tuple[Matrix, tuple[str, ...]]:
    """The matrix of a system, and the names by which a question may call its states."""
    if isinstance(A, EventGraph):
        return A.to_matrix(), A.transitions
    matrix = as_square(A)
    return matrix, state_names(matrix)


def model_of(
    A: object, matrix: Matrix, names: tuple[str, ...], initial: object, limits: Limits
) -> Model:
    """Check the starts against a system, whose `matrix_and_names` are given."""
    if isinstance(initial, str) or is_z3(initial):
        initial = Region(initial) if isinstance(initial, str) else Region.from_z3(initial)
    if isinstance(initial, Region):
        starts = _region(bound_to(initial, names), len(names), limits)
    elif initial is None:
        starts = all_starts(len(names))
    else:
        states = names if isinstance(A, EventGraph) else states_of(matrix)
        if isinstance(initial, Cone):
            starts = _cone(by_name(initial.generators, states, "the cone's V"), len(names))
        else:
            starts = _vector(as_vector(initial, "the start", states))
    if isinstance(A, EventGraph) and len(matrix) > len(names):
        # A transition's earlier firings count as being at the time of its first.
        owners = np.r_[state_owners(arcs_of(A)), len(names)]
        basis = starts.basis or Exact.identity(len(names) + 1)
        starts = starts._replace(basis=basis.rearranged(lambda entries: entries[owners]))
    return Model(matrix, names, starts)


def all_starts(size: int) -> Starts:
    return Starts(None, TRUE, (_ZERO,) * size, None)


def _vector(start: Exact) -> Starts:
    column = Exact(start.finite[:, None], start.numerators, start.denominator)
    at_zero = all_of(Atom((("x1", sign),), _ZERO, False) for sign in (1, -1))
    return Starts(with_origin(column), at_zero, (_ZERO,), Exact.from_weights([0, 0], (2, 1)))


def _cone(generators: Matrix, size: int) -> Starts:
    if len(generators) != size:
        raise InputError(
            f"the cone's V must have {size} rows, one for each state, got {len(generators)}"
        )
    return Starts(with_origin(exact_of(generators)), TRUE, (_ZERO,) * generators.shape[1], None)


def _region(formula: Formula, size: int, limits: Limits) -> Starts:
    names = positional_names(size)
    if zones := zones_of(formula, names):
        # An extreme over a union is one over a part, so the parts may share one cone.
        cover = stacked([zone.floors.T for zone in zones]).T if zones[1:] else zones[0].floors
        return Starts(None, formula, zones[0].point, cover)
    if zones is None:
        with queries_over(size, TRUE, limits) as smt:
            member = smt.find(formula)
        if member is not None and (zone := enclosing_zone(formula, names)):
            return Starts(None, formula, member, zone.floors, is_tight=False)
    raise InputError("the region of starts is empty: no start satisfies it, so there is no run")
