"""Zones: conjunctions of bounds on states and on their differences. They need no solver."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Final

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.paths import Diverges, all_paths
from fastmpl._clock import check_time
from fastmpl._logic.formula import Atom, Formula, atoms, conjuncts

MAX_ZONES: Final = 64
"""A formula that falls into more zones than this is left to the solver."""

_MAX_STATES: Final = 10_000  # A zone is a dense matrix, however short its text.


@dataclass(frozen=True)
class Zone:
    """A non-empty zone.

    Attributes
    ----------
    floors
        The greatest lower bound on each x_i − x_j, with a last row and column for the constant 0.
        It is a Kleene star, so its columns generate the zone's closure.
    point
        A point of the zone itself: it obeys the strict bounds too.
    """

    floors: Exact
    point: tuple[Fraction, ...]

    @property
    def differences(self) -> Exact:
        return self.floors.rearranged(lambda entries: entries[:-1, :-1])

    @cached_property
    def generators(self) -> Exact:
        """Columns whose cone is the closure of the zone, with all its translates."""
        wanted = self.floors.finite[:-1].any(axis=0)
        return self.floors.rearranged(lambda entries: entries[:-1, wanted])

    def translate_into(self, point: Sequence[Fraction]) -> tuple[Fraction, ...]:
        """Shift a point of the generators' cone into the closure of the zone."""
        lowest = self.floors.rearranged(lambda entries: entries[:-1, -1]).weights()
        highest = -self.floors.rearranged(lambda entries: entries[-1, :-1]).weights()
        shift = Fraction(0)
        for bounds, pick in (lowest, max), (highest, min):
            for bound, value in zip(bounds, point, strict=True):
                shift = pick(shift, bound - value) if isinstance(bound, Fraction) else shift
        return tuple(value + shift for value in point)


def is_difference(atom: Atom) -> bool:
    weights = [weight for _, weight in atom.terms]
    return len(weights) == 1 or (len(weights) == 2 and sum(weights) == 0)


def zones_of(formula: Formula, names: Sequence[str]) -> list[Zone] | None:
    """The non-empty zones whose union is the formula, or None if it is no union of a few."""
    if len(names) > _MAX_STATES or _count_cubes(formula) > MAX_ZONES:
        return None
    if not all(map(is_difference, atoms(formula))):
        return None
    zones = (_zone(cube, names) for cube in _cubes(formula))
    return [zone for zone in zones if zone is not None]


def enclosing_zone(formula: Formula, names: Sequence[str]) -> Zone | None:
    """The zone of those bounds that the formula states outright, or None if that is empty."""
    stated = [part for part in conjuncts(formula) if isinstance(part, Atom)]
    return _zone(filter(is_difference, stated), names)


def _count_cubes(formula: Formula) -> int:
    if isinstance(formula, Atom):
        return 1
    counts = map(_count_cubes, formula.parts)
    return min(math.prod(counts) if formula.conjunctive else sum(counts), MAX_ZONES + 1)


def _cubes(formula: Formula) -> list[list[Atom]]:
    if isinstance(formula, Atom):
        return [[formula]]
    choices = list(map(_cubes, formula.parts))
    if formula.conjunctive:
        return [list(itertools.chain(*choice)) for choice in itertools.product(*choices)]
    return list(itertools.chain(*choices))


def _zone(cube: Iterable[Atom], names: Sequence[str]) -> Zone | None:
    index, origin = {name: place for place, name in enumerate(names)}, len(names)
    bounds: dict[tuple[int, int], tuple[Fraction, bool]] = {}
    for atom in cube:
        ends = {weight: index[name] for name, weight in atom.terms}
        arc, bound = (ends.get(1, origin), ends.get(-1, origin)), (atom.bound, atom.strict)
        bounds[arc] = max(bounds.get(arc, bound), bound)

    def star(margin: Fraction) -> Exact | None:
        arcs = sorted(bounds)
        finite = np.zeros((origin + 1, origin + 1), dtype=np.bool_)
        finite[[row for row, _ in arcs], [column for _, column in arcs]] = True
        weights = [bounds[arc][0] + margin if bounds[arc][1] else bounds[arc][0] for arc in arcs]
        values = Exact.from_weights(weights, (len(arcs),))
        return _star(Exact(finite, values.numerators, values.denominator))

    floors = inner = star(Fraction(0))
    if floors is not None and any(strict for _, strict in bounds.values()):
        # A cycle of negative weight weighs -1/denominator at most, and has at most `origin + 1`
        # arcs. So the small margin makes a cycle positive only if it weighs 0 and is strict.
        denominator = math.lcm(*(bound.denominator for bound, _ in bounds.values()))
        inner = star(Fraction(1)) or star(Fraction(1, denominator * (origin + 1)))
    if floors is None or inner is None:
        return None
    *point, zero = (inner @ Exact.from_weights([0] * (origin + 1), (origin + 1,))).weights()
    return Zone(floors, tuple(value - zero for value in point))


def _star(arcs: Exact) -> Exact | None:
    """I ⊕ A ⊕ A² ⊕ …, or None if a cycle is positive."""
    check_time()
    try:
        return all_paths(arcs, with_identity=True)
    except Diverges:
        return None
