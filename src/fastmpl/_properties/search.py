"""The search for a start whose run satisfies a goal: on the arrays, by trial, then with Z3."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Final, NamedTuple

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._logic.formula import (
    TRUE,
    Atom,
    Formula,
    Temporal,
    all_of,
    is_relative,
    negate,
    temporal,
    variables,
)
from fastmpl._periodicity.counterexamples import queries_over
from fastmpl._periodicity.result import Limits, Start
from fastmpl._properties.arrays import column_of
from fastmpl._properties.encoding import GUESS, Encoding
from fastmpl._properties.model import Model, all_starts
from fastmpl._properties.rounds import LONGEST_OPEN_QUERY, MAX_ENTRIES, Round, rounds, timeline_of
from fastmpl._properties.runs import Observer, Runs, Unrolling
from fastmpl._properties.samples import sample_points
from fastmpl._properties.truth import POSSIBLE, SURE, Truth

_MOST_TRIED: Final = 8


class Witness(NamedTuple):
    """A start, and the exact replay of its run, which has shown that it satisfies the goal."""

    start: Exact
    truth: Truth


class Search:
    """Answers goals over some variables of one model."""

    shortcuts = True
    """Whether atoms are folded and starts tried. Without, the solver decides alone."""

    def __init__(self, model: Model, variables: Iterable[str], limits: Limits) -> None:
        self.model, self.limits = model, limits
        self.observer = Observer(model, variables, limits)

    def witness(self, goal: Formula) -> Witness | None:
        """A start that satisfies the goal, or None if it is proved that none does."""
        starts = self.model.starts
        horizon, absolute = _horizon(goal), not is_relative(goal)
        for turn in rounds(self.observer, horizon, _count_parts(goal), absolute):
            truth = self._folded(turn.unrolling)
            sure, possible = truth[goal][0, :, 0]
            if not possible:
                return None
            for point in [starts.member] if sure else self._tried(goal, turn):
                if found := self._replayed(goal, point, turn):
                    return found
            if not turn.is_for_solver:
                continue
            is_narrowed = horizon == math.inf and self._narrow_gap(goal, truth)
            if is_narrowed and not truth[goal][0, POSSIBLE, 0]:
                return None
            if self.shortcuts and starts.is_single:
                continue
            encoding = Encoding(turn.unrolling)
            formula = all_of([encoding.goal(goal, truth), *encoding.definitions])
            with queries_over(encoding.names, all_of([starts.region, formula]), self.limits) as smt:
                if (model := smt.find(TRUE)) is None:
                    return None
                if found := self._replayed(goal, model[: len(starts.member)], turn):
                    return found
                # That answer may owe something to steps that were not looked at.
                model = smt.find(negate(GUESS)) if encoding.guesses else None
                if model and (found := self._replayed(goal, model[: len(starts.member)], turn)):
                    return found
        raise AssertionError("the rounds end with a limit")

    def _folded(self, unrolling: Unrolling) -> Truth:
        timeline = unrolling.timeline
        if not self.shortcuts:
            return Truth(timeline, lambda _: np.zeros((timeline.size, 1), dtype=np.bool_))
        return Truth(timeline, Runs(unrolling, self.model.starts.cover, apart=False).sure)

    def _narrow_gap(self, formula: Formula, truth: Truth) -> bool:
        """Rule out the parts that no start at all satisfies so late that they look into the gap.

        That proves an invariant whose comparisons vary only together. Returns whether any was.
        """
        gap = truth.timeline.gap
        if gap is None or isinstance(formula, Atom) or not truth[formula][gap, POSSIBLE, 0]:
            return False
        if (ahead := _horizon(formula)) > gap or not formula.size:
            narrowed = [self._narrow_gap(part, truth) for part in formula.parts]
            if any(narrowed):
                truth.forget(formula)
            return any(narrowed)
        if self.model.mortal.any():  # A later state then has an ε, and is no start.
            return False
        limits, late = Limits(), min(gap - int(ahead), LONGEST_OPEN_QUERY)
        anywhere = replace(self.model, starts=all_starts(len(self.model.matrix)))
        found = Search(anywhere, variables(formula), limits).witness(
            temporal(False, formula, (late, late))
        )
        self.limits.solver_calls += limits.solver_calls
        if found is None:
            truth[formula][late:] = False
        return found is None

    def _runs(self, points: Exact, turn: Round) -> Truth:
        """The truth of single runs. They may have a shorter lasso than all the starts share."""
        unrolling = turn.unrolling
        if unrolling.timeline.gap is not None and unrolling.looks_far:
            lasso = self.observer.lasso_of(self.model.lifted(points))
            if lasso is not None and lasso != unrolling.timeline.lasso:
                timeline = timeline_of(self.limits, turn.prefix, lasso, turn.absolute)
                unrolling = Unrolling(self.observer, timeline)
        return Truth(unrolling.timeline, Runs(unrolling, points, apart=True).sure)

    def _tried(self, goal: Formula, turn: Round) -> Iterator[Start]:
        """Those of some sample points that satisfy the goal."""
        if not self.shortcuts or self.model.starts.is_single:
            return
        room = MAX_ENTRIES // (turn.prefix * (len(self.observer.rows) + 2 * goal.size))
        points = sample_points(self.model, goal, turn.prefix, max(1, room))
        hits = np.flatnonzero(self._runs(points, turn)[goal][0, SURE])[:_MOST_TRIED]
        if hits.size:
            yield from map(tuple, points.rearranged(lambda times: times[:-1, hits]).weights().T)

    def _replayed(self, goal: Formula, point: Start, turn: Round) -> Witness | None:
        if not self.model.contains(point):
            return None
        if self.model.starts.region == TRUE and not turn.absolute:  # Then time may start at 0.
            earliest = min(point)
            point = tuple(Fraction(time - earliest) for time in point)
        column = column_of(point)
        truth = self._runs(column, turn)
        return Witness(self.model.lifted(column), truth) if truth[goal][0, SURE, 0] else None


def _horizon(formula: Formula) -> float:
    """The last step at which the formula looks at an atom: an integer, or infinity."""
    if isinstance(formula, Atom):
        return 0
    ahead = max(map(_horizon, formula.parts), default=0)
    if isinstance(formula, Temporal):
        return ahead + formula.window[1] if formula.window else math.inf
    return ahead


def _count_parts(formula: Formula) -> int:
    return 1 if isinstance(formula, Atom) else 1 + sum(map(_count_parts, formula.parts))
