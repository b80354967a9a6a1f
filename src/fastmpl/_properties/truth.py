"""What is sure and what is possible of each part of a formula, at each position of a timeline.

A formula has no negation, so it can only gain by its atoms' being true. With the sure atoms true it
gives what is sure, and with the possible ones what is possible. Both are worked out at once.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fastmpl._clock import check_time
from fastmpl._logic.formula import Atom, Formula, Temporal, negate
from fastmpl._properties.spans import Flags
from fastmpl._properties.timeline import Timeline

SURE, POSSIBLE = 0, 1


class Truth:
    """``truth[part]`` has axes for the position, `SURE` or `POSSIBLE`, and the cone."""

    def __init__(self, timeline: Timeline, sure: Callable[[Atom], Flags]) -> None:
        self.timeline, self._sure = timeline, sure
        # By identity, since hashing a formula walks all of it. Keeping it keeps its id its own.
        self._tables: dict[int, tuple[Formula, Flags]] = {}

    def __getitem__(self, formula: Formula) -> Flags:
        if id(formula) not in self._tables:
            check_time()
            self._tables[id(formula)] = formula, self._evaluate(formula)
        return self._tables[id(formula)][1]

    def forget(self, formula: Formula) -> None:
        """Have it worked out anew, now that more is known of its parts."""
        self._tables.pop(id(formula), None)

    def _evaluate(self, formula: Formula) -> Flags:
        if isinstance(formula, Atom):
            return np.stack([self._sure(formula), ~self._sure(negate(formula))], axis=1)
        if not isinstance(formula, Temporal):
            table = np.full((self.timeline.size, 2, 1), formula.conjunctive)
            for part in formula.parts:
                table = table & self[part] if formula.conjunctive else table | self[part]
            return table
        # R and G are the negations of U and F, of negated parts.
        flip = formula.conjunctive
        guard, body = (self._two_laps(self[part]) ^ flip for part in formula.parts)
        if formula.window is None:
            met, broken = _next(body), _next(~guard)
            return ((met <= broken) & (met < len(body)))[: self.timeline.size] ^ flip
        first, last = self.timeline.windows(*formula.window)
        table = (_next(body)[first] <= last[:, None, None]) ^ flip
        if (gap := self.timeline.gap) is not None:
            # Each step of the gap has its own window, so all of them together must agree.
            seen = body[first[gap] : last[gap] + 1] ^ flip
            table[gap] = seen[:, SURE].all(axis=0), seen[:, POSSIBLE].any(axis=0)
        return np.asarray(table)

    def _two_laps(self, table: Flags) -> Flags:
        return np.concatenate([table, table[self.timeline.loop :]])


def _next(flags: Flags) -> np.typing.NDArray[np.int32]:
    """For each position, the first from there on that is flagged, or one past the last."""
    places = np.arange(len(flags), dtype=np.int32)[:, None, None]
    return np.minimum.accumulate(np.where(flags, places, len(flags))[::-1])[::-1]
