"""Bounds on sums of times over a cone of runs, from the runs of its generators alone.

The starts whose times have x_i(k) ≥ x_j(l) + b form a max-plus cone. So the least of such a
difference over a cone is taken at a generator, and that decides most atoms with no solver.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._kernels.integers import magnitude, widened
from fastmpl._logic.formula import Atom, Terms
from fastmpl._properties.arrays import dense

Flags = NDArray[np.bool_]


class Floor(NamedTuple):
    """A lower bound on a sum, for each position and cone.

    Attributes
    ----------
    values
        The bound times the denominator, where it is `bounded`.
    plus_ended, minus_ended
        Whether a time that is added, or one that is subtracted, is ε.
    """

    values: NDArray[Any]
    bounded: Flags
    plus_ended: Flags
    minus_ended: Flags


class Spans:
    """The times of some variables at each position, from each generator.

    Parameters
    ----------
    times
        A row for each variable and then the origin, position after position; a column a generator.
    rows
        Each variable's row within a position.
    apart
        Each column is a cone of its own: a single run.
    highs
        If given, the times are only known to lie between `times` and these.
    """

    def __init__(
        self, times: Exact, rows: Mapping[str, int], apart: bool, highs: Exact | None = None
    ) -> None:
        self._rows = rows
        self.denominator = math.lcm(times.denominator, highs.denominator if highs else 1)
        shape = (-1, len(rows) + 1, *((times.shape[1], 1) if apart else (1, times.shape[1])))
        sides = [
            (side.finite.reshape(shape), dense(side, self.denominator).reshape(shape))
            for side in (times, highs)
            if side is not None
        ]
        self._low, self._high = sides[0], sides[-1]
        self._widest = 2 * max(magnitude(values) for _, values in sides)
        self._ended: Flags = ~np.asarray(self._high[0].any(axis=-1))
        self._floors: dict[Terms, Floor] = {}

    def floor(self, terms: Terms) -> Floor:
        """It is the greatest lower bound for a single run, and for a difference of two times."""
        if terms not in self._floors:
            self._floors[terms] = self._floor(terms)
        return self._floors[terms]

    def sure(self, atom: Atom) -> Flags:
        """Where every run of a cone satisfies the atom. ε is below every time, and equals ε."""
        floor, bound = self.floor(atom.terms), atom.bound
        scaled, remainder = divmod(bound.numerator * self.denominator, bound.denominator)
        met = floor.bounded & (floor.values >= scaled + (atom.strict or remainder > 0))
        return np.where(floor.minus_ended, ~(floor.plus_ended & atom.strict), met)

    def _floor(self, terms: Terms) -> Floor:
        room = (self._widest + 1) * sum(abs(weight) for _, weight in terms)
        (low_finite, lows), (high_finite, highs) = self._low, self._high
        values: Any = 0
        unbounded = plus_ended = minus_ended = np.zeros_like(self._ended[:, 0])
        for weight, plus, minus in self._pairs(terms):
            counts = high_finite[:, minus]
            gaps = widened(lows[:, plus], room) - widened(highs[:, minus], room)
            gaps[~counts] = self._widest
            values = values + weight * gaps.min(axis=-1)
            unbounded = unbounded | (counts & ~low_finite[:, plus]).any(axis=-1)
            plus_ended = plus_ended | self._ended[:, plus]
            minus_ended = minus_ended | self._ended[:, minus]
        return Floor(values, ~unbounded, plus_ended, minus_ended)

    def _pairs(self, terms: Terms) -> Iterator[tuple[int, int, int]]:
        """The sum as one of differences of two rows, each with its weight."""
        weights = [(self._rows[name], weight) for name, weight in terms]
        weights.append((len(self._rows), -sum(weight for _, weight in terms)))
        owed = [[row, -weight] for row, weight in weights if weight < 0]
        for row, weight in weights:
            while weight > 0:
                share = min(weight, owed[-1][1])
                yield share, row, owed[-1][0]
                weight -= share
                owed[-1][1] -= share
                if not owed[-1][1]:
                    owed.pop()
