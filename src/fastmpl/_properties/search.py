"""The search for a start whose run satisfies a goal: on the arrays, by trial, then with Z3.

It goes in rounds, over ever longer prefixes, so what is decided early never waits for a transient.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Final, NamedTuple

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._clock import LimitReached, check_time
from fastmpl._logic.formula import TRUE, Atom, Formula, Temporal, all_of, atoms, negate
from fastmpl._periodicity.counterexamples import queries_over
from fastmpl._periodicity.result import Limits, Start
from fastmpl._properties.arrays import column_of
from fastmpl._properties.encoding import GUESS, Encoding
from fastmpl._properties.model import Model
from fastmpl._properties.runs import Observer, Runs, Unrolling
from fastmpl._properties.samples import sample_points
from fastmpl._properties.timeline import Lasso, Timeline
from fastmpl._properties.truth import SURE, Truth

STEPS_WITHOUT_THRESHOLD: Final = 10_000
MAX_ENTRIES: Final = 1 << 23

# With the gap, these prefixes make a power of two of positions, as doubling gives them.
_FIRST_PREFIX: Final = 3
_SECOND_PREFIX: Final = 63
_LONGEST_OPEN_QUERY: Final = 255
_MOST_TRIED: Final = 8


class Round(NamedTuple):
    """An unrolling, the prefix that it was allowed, whether the goal bounds absolute time, and
    whether Z3 is worth asking."""

    unrolling: Unrolling
    prefix: int
    absolute: bool
    is_for_solver: bool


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
        absolute = any(sum(weight for _, weight in atom.terms) for atom in atoms(goal))
        for turn in self.rounds(_horizon(goal), _count_parts(goal), absolute):
            truth = self._folded(turn.unrolling)
            sure, possible = truth[goal][0, :, 0]
            if not possible:
                return None
            for point in [starts.member] if sure else self._tried(goal, turn):
                if found := self._replayed(goal, point, turn):
                    return found
            if not turn.is_for_solver or (self.shortcuts and starts.is_single):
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

    def rounds(self, horizon: float, parts: int, absolute: bool = False) -> Iterator[Round]:
        """Ever longer unrollings, for a goal that looks so far ahead. A limit ends them."""
        prefix, (most, why) = _FIRST_PREFIX, self._cap(parts)
        is_first = True
        while True:
            check_time()
            lasso = None
            if not is_first and min(prefix, most) <= horizon:
                lasso = self.observer.lasso
                is_open = horizon == math.inf and (absolute or lasso is None)
                if is_open and self.limits.max_steps is None:
                    most = min(most, STEPS_WITHOUT_THRESHOLD)
                if is_open or lasso:
                    why = self._why_not(lasso, most, parts, is_open)
            prefix = int(min(prefix, most, horizon + 1))
            timeline = self._timeline(prefix, lasso, absolute)
            is_last = prefix > horizon or (prefix == most and not is_first)
            is_whole = prefix > horizon or timeline.gap is None
            is_wanted = prefix <= _LONGEST_OPEN_QUERY or (is_last and bool(self.limits.max_steps))
            unrolling = Unrolling(self.observer, timeline, not is_first and prefix <= horizon)
            yield Round(unrolling, prefix, absolute, is_whole or (is_wanted and not is_first))
            if is_last:
                raise LimitReached(why)
            prefix, is_first = max(_SECOND_PREFIX, 4 * prefix + 3), False

    def _cap(self, parts: int) -> tuple[int, str]:
        """The longest prefix, and what to say if it is not enough."""
        most = max(_SECOND_PREFIX, MAX_ENTRIES // self._entries_a_step(parts))
        if (steps := self.limits.max_steps) is not None and steps < most:
            return steps + 1, f"it is not decided within the limit of {steps} steps"
        return most, f"it is not decided by the first {most:,} steps, and memory holds no more"

    def _why_not(self, lasso: Lasso | None, most: int, parts: int, is_open: bool) -> str:
        if not is_open and lasso:
            threshold = lasso.start + lasso.period
            return f"{self._cap(parts)[1]}; transient + cyclicity is {threshold}"
        cause = "the target speaks of absolute time"
        if lasso is None:
            periodic = self.observer.is_periodic
            cause = "the transients have no bound" if periodic else "the system is never periodic"
        return (
            f"there is no completeness threshold, as {cause}, "
            f"and steps 0 to {most - 1} do not decide it"
        )

    def _entries_a_step(self, parts: int) -> int:
        widths = [part.shape[1] for part in (self.model.step, self.model.generators) if part]
        return (len(self.observer.rows) + 1) * max(widths) + parts

    def _timeline(self, prefix: int, lasso: Lasso | None, absolute: bool) -> Timeline:
        steps = self.limits.max_steps
        if lasso is None or lasso.period > prefix:
            return Timeline(prefix, None)
        if steps is not None and lasso.start + lasso.period > steps + 1:
            return Timeline(prefix, None)
        # A bound on absolute time is known only in the prefix, which so runs on past the transient.
        return Timeline(prefix if absolute else min(prefix, lasso.start), lasso)

    def _folded(self, unrolling: Unrolling) -> Truth:
        timeline = unrolling.timeline
        if not self.shortcuts:
            return Truth(timeline, lambda _: np.zeros((timeline.size, 1), dtype=np.bool_))
        return Truth(timeline, Runs(unrolling, self.model.starts.cover, apart=False).sure)

    def _runs(self, points: Exact, turn: Round) -> Truth:
        """The truth of single runs. They may have a shorter lasso than all the starts share."""
        unrolling = turn.unrolling
        if unrolling.timeline.gap is not None and unrolling.looks_far:
            lasso = self.observer.lasso_of(self.model.lifted(points))
            if lasso is not None and lasso != unrolling.timeline.lasso:
                timeline = self._timeline(turn.prefix, lasso, turn.absolute)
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
