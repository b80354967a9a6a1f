"""The first step at which a target is reached, and the least value that a sum of times takes."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import takewhile
from typing import Final, NamedTuple

import numpy as np

from fastmpl._algebra.scalars import Weight
from fastmpl._clock import LimitReached
from fastmpl._logic.formula import (
    TRUE,
    Atom,
    Formula,
    Terms,
    all_of,
    implicant,
    inequality,
    opposite,
    temporal,
    variables,
)
from fastmpl._periodicity.counterexamples import queries_over
from fastmpl._periodicity.result import Limits
from fastmpl._properties.encoding import Encoding
from fastmpl._properties.evidence import floors, reasons
from fastmpl._properties.rounds import rounds
from fastmpl._properties.runs import Runs, Unrolling
from fastmpl._properties.search import Search, Witness
from fastmpl._properties.spans import Spans

_ZERO: Final = Fraction(0)
_ARRAYS_A_SUM: Final = 8


class Least(NamedTuple):
    """The infimum, a step at which it is taken or approached, and a start that takes it there."""

    value: Weight
    step: int | None = None
    witness: Witness | None = None


def earliest(
    search: Search, target: Formula, window: tuple[int, int] | None = None
) -> tuple[int, Witness] | None:
    """The least step, in a window or at all, at which some run is in a target; and that run."""
    first, best = window[0] if window else 0, None
    while True:
        goal = temporal(False, target, window)
        try:
            witness = search.witness(goal)
        except LimitReached as limit:
            if best is None:
                raise
            known = f"some run gets there at step {best[0]}; as for sooner"
            raise LimitReached(f"{known}, {limit}") from None
        if witness:
            best = next((step for _, step, _ in reasons(goal, 0, witness.truth)), first), witness
        elif best is None:
            return None
        elif window:
            first = window[1] + 1
        if best[0] == first:
            return best
        window = first, (first + best[0] - 1) // 2


def least(search: Search, terms: Terms) -> Least:
    """The weights add up to 0. A step at which the sum is ε − ε does not count."""
    starts = search.model.starts
    is_exact = search.shortcuts and starts.is_tight and (len(terms) == 2 or starts.is_single)
    best, solved = Least(math.inf), set()
    for turn in rounds(search.observer, math.inf, _ARRAYS_A_SUM, absolute=False):
        runs, timeline = Runs(turn.unrolling, starts.cover, apart=False), turn.unrolling.timeline
        if turn.unrolling.looks_far and (search.observer.outlook.slope(terms) or 0) < 0:
            return Least(-math.inf)
        if not (is_exact or turn.is_for_solver):
            continue
        for value, position in _lowest_first(runs.spans, terms):
            if value >= best.value:
                break
            if (step := timeline.step(position)) in solved:
                continue
            solved.add(step)
            if not (is_exact or runs.spans.floor(terms).plus_ended[position, 0]):
                value = _by_solver(search, turn.unrolling, terms, position, best.value)
            best = Least(value, step) if value < best.value else best
        # A floor of NaN, for ε − ε, is under nothing.
        beyond = [floors(spans, terms)[0] for spans in runs.lasting(terms)] if timeline.gap else []
        if best.value > -math.inf and beyond and all(floor < best.value for floor in beyond):
            continue
        if not isinstance(best.value, Fraction):
            return best
        if found := _attained(search, runs, terms, best.value):
            return Least(best.value, *found)
        if not beyond or not all(floor <= best.value for floor in beyond):
            return best
    raise AssertionError("the rounds end with a limit")


def _lowest_first(spans: Spans, terms: Terms) -> Iterator[tuple[Weight, int]]:
    """The floor of a sum at each position where it subtracts no ε, with that position."""
    values, bounded, _, minus_ended = (part[:, 0] for part in spans.floor(terms))
    for position in np.flatnonzero(~minus_ended & ~bounded).tolist():
        yield -math.inf, position
    firm = np.flatnonzero(~minus_ended & bounded)
    for position in firm[np.argsort(values[firm], kind="stable")].tolist():
        yield Fraction(int(values[position]), spans.denominator), position


def _attained(
    search: Search, runs: Runs, terms: Terms, infimum: Fraction
) -> tuple[int, Witness] | None:
    """A step, of those looked at, and a run that takes the infimum there."""
    timeline, target = runs.timeline, Atom(opposite(terms), -infimum, False)
    lowest = takewhile(lambda pair: pair[0] <= infimum, _lowest_first(runs.spans, terms))
    near = [timeline.step(position) for _, position in lowest]
    for in_loop in False, True:  # Apart, since a window over the gap might not be decided.
        steps = [step for step in near if (step >= timeline.start) == in_loop]
        if steps and (found := earliest(search, target, (min(steps), max(steps)))):
            return found
    return None


def _by_solver(
    search: Search, unrolling: Unrolling, terms: Terms, position: int, known: Weight
) -> Weight:
    """The infimum at one position, if it is under `known`.

    Each start that does better lies in a polyhedron on which the sum is linear, and is followed
    down to that polyhedron's own infimum. There are only so many of them.
    """
    encoding = Encoding(unrolling)
    weights, constant = encoding.total(opposite(terms), position)
    formula = all_of([search.model.starts.region, *encoding.definitions])
    with queries_over(encoding.names, formula, search.limits) as smt:
        while known > -math.inf:
            is_any = isinstance(known, float)
            better = TRUE if is_any else inequality(weights, -Fraction(known) - constant, True)
            if (model := smt.find(better)) is None:
                break
            cell = list(implicant(formula, dict(zip(encoding.names, model, strict=True))))
            most = _supremum(weights, cell, search.limits)
            known = -math.inf if most is None else -most - constant
    return known


def _supremum(weights: Mapping[str, int], cell: list[Atom], limits: Limits) -> Fraction | None:
    """The most of a sum over a polyhedron that is not empty, or None if it has no bound.

    By duality, that is its value at a point of the closure where it meets a bound that some
    multiples of the atoms add up to. So a solver that cannot optimise finds it.
    """
    multiples = {f"m{index}": atom for index, atom in enumerate(cell)}
    columns: dict[str, dict[str, int]] = defaultdict(dict, {name: {} for name in weights})
    for multiple, atom in multiples.items():
        for name, weight in atom.terms:
            columns[name][multiple] = weight
    parts: list[Formula] = [Atom(atom.terms, atom.bound, False) for atom in cell]
    parts += (Atom(((multiple, 1),), _ZERO, False) for multiple in multiples)
    for name, column in columns.items():
        for sign in 1, -1:
            signed = {multiple: sign * weight for multiple, weight in column.items()}
            parts.append(inequality(signed, Fraction(-sign * weights.get(name, 0)), False))
    bounds = {multiple: atom.bound for multiple, atom in multiples.items()}
    formula = all_of([*parts, inequality({**weights, **bounds}, _ZERO, False)])
    names = sorted({*variables(formula), *weights})
    with queries_over(names, TRUE, limits) as smt:
        model = smt.find(formula)
    if model is None:
        return None
    return sum((weights.get(name, 0) * v for name, v in zip(names, model, strict=True)), _ZERO)
