"""What the arrays leave open of a goal, as a formula over the start, for the solver.

A time is a maximum of n sums. An atom that adds it needs only a variable that is at most one of
them, and one that subtracts it a variable that is at least all of them: n atoms each, where the
reduced formula of the comparison has n²/4.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Final

import numpy as np

from fastmpl._clock import LimitReached, check_time
from fastmpl._logic.formula import (
    FALSE,
    TRUE,
    Atom,
    Formula,
    Temporal,
    Terms,
    any_of,
    inequality,
    is_relative,
    join,
)
from fastmpl._logic.naming import positional_names
from fastmpl._properties.arrays import dense
from fastmpl._properties.runs import Unrolling
from fastmpl._properties.truth import Truth

MAX_COMPARISONS: Final = 500_000

_ZERO: Final = Fraction(0)

GUESS: Final = Atom((("guess", 1),), _ZERO, True)
"""Stands for whatever is open and has no formula: the steps of the gap, and of later laps."""


class Encoding:
    """Formulas over the point x1 … xp and some more `names`, which `definitions` tie to it."""

    def __init__(self, unrolling: Unrolling) -> None:
        self._timeline, self._rows = unrolling.timeline, unrolling.observer.rows
        lines = unrolling.lines
        self._finite, self._values, self._scale = lines.finite, dense(lines), lines.denominator
        self._point = positional_names(lines.shape[1] - 1)
        self.names = [*self._point, "guess"]
        self.definitions: list[Formula] = []
        self.guesses = False
        self._size = 0
        self._times: dict[tuple[bytes, tuple[int, ...]], str] = {}
        self._sides: set[tuple[str, bool]] = set()
        self._claims: dict[tuple[int, int], Atom] = {}
        self._pending: list[tuple[Temporal, int, str]] = []

    def goal(self, goal: Formula, truth: Truth) -> Formula:
        """The goal at step 0, less all that `truth` has decided."""
        formula = self._at(goal, 0, truth)
        while self._pending:  # A list, as a chain of steps is too long to recurse along.
            part, place, name = self._pending.pop()
            unless = Atom(((name, -1),), _ZERO, False)
            self._define(any_of([unless, self._unfolded(part, place, truth)]))
        return formula

    def comparison(self, atom: Atom, position: int) -> Formula:
        """An atom at the first step of a position."""
        rows = [(self._row(name, position), weight) for name, weight in atom.terms]
        ended = {weight > 0 for row, weight in rows if not self._finite[row].any()}
        if ended:
            return TRUE if False in ended and not (atom.strict and True in ended) else FALSE
        weights, constant = self.total(atom.terms, position)
        return inequality(weights, atom.bound - constant, atom.strict)

    def total(self, terms: Terms, position: int) -> tuple[dict[str, int], Fraction]:
        """Weights of variables, and a constant, that can add up to a sum of times, and no more."""
        weights: dict[str, int] = {}
        constant = _ZERO
        for variable, weight in terms:
            name, shift = self._time(self._row(variable, position), weight > 0)
            weights[name] = weights.get(name, 0) + weight
            constant += weight * shift
        return weights, constant

    def _row(self, variable: str, position: int) -> int:
        return position * (len(self._rows) + 1) + self._rows[variable]

    def _at(self, formula: Formula, place: int, truth: Truth) -> Formula:
        """A place past the last position is in the second lap, which only U and R reach."""
        timeline = self._timeline
        position = place if place < timeline.size else place - timeline.period
        sure, possible = truth[formula][position, :, 0]
        if sure or not possible:
            return TRUE if sure else FALSE
        if isinstance(formula, Atom):
            if position == timeline.gap or self._drifts(formula, position):
                return self._guess()
            return self.comparison(formula, position)
        if not isinstance(formula, Temporal):
            parts = (self._at(part, position, truth) for part in formula.parts)
            return join(formula.conjunctive, parts)
        if position == timeline.gap and (formula.window or timeline.lasso is None):
            return self._guess()
        if (key := (id(formula), place)) not in self._claims:
            name = self._new_name()
            self._claims[key] = Atom(((name, 1),), _ZERO, True)
            self._pending.append((formula, place, name))
        return self._claims[key]

    def _unfolded(self, formula: Temporal, place: int, truth: Truth) -> Formula:
        timeline, (guard, body), always = self._timeline, formula.parts, formula.conjunctive
        if formula.window:
            steps = timeline.walk(*(timeline.step(place) + ahead for ahead in formula.window))
            return join(always, (self._at(body, position, truth) for _, position in steps))
        # Nothing is new after a second lap: by then U has failed, and R holds for ever.
        later: Formula = TRUE if always else FALSE
        if place + 1 < timeline.size + timeline.period:
            later = self._at(formula, place + 1, truth)
        position = place if place < timeline.size else place - timeline.period
        guarded = join(not always, [self._at(guard, position, truth), later])
        return join(always, [self._at(body, position, truth), guarded])

    def _drifts(self, atom: Atom, position: int) -> bool:
        lasso = self._timeline.lasso
        in_loop = lasso is not None and lasso.rate != 0 and position >= self._timeline.loop
        return in_loop and not is_relative(atom)

    def _guess(self) -> Formula:
        self.guesses = True
        return GUESS

    def _time(self, row: int, from_below: bool) -> tuple[str, Fraction]:
        """A variable and a shift whose sum bounds a time. Rows that differ by a shift share it."""
        finite = self._finite[row]
        values = self._values[row, finite].tolist()
        shift = max(values)
        offsets = tuple(value - shift for value in values)
        if (key := (finite.tobytes(), offsets)) not in self._times:
            self._times[key] = self._new_name()
        name = self._times[key]
        # One variable serves both sides, or Z3 would have to find out by cases that they meet.
        if (name, from_below) not in self._sides:
            self._sides.add((name, from_below))
            sign = -1 if from_below else 1
            bounds = (
                Atom(
                    ((name, sign), (self._point[column], -sign)),
                    Fraction(sign * offset, self._scale),
                    False,
                )
                for column, offset in zip(np.flatnonzero(finite).tolist(), offsets, strict=True)
            )
            self._define(join(not from_below, bounds))
        return self._times[key], Fraction(shift, self._scale)

    def _new_name(self) -> str:
        self.names.append(f"v{len(self.names)}")
        return self.names[-1]

    def _define(self, definition: Formula) -> None:
        check_time()
        self.definitions.append(definition)
        self._size += definition.size
        if self._size > MAX_COMPARISONS:
            raise LimitReached(f"the solver's formula would pass {MAX_COMPARISONS:,} comparisons")
