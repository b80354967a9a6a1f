"""The weights of heaviest paths from a few states, without the whole closure."""

import math
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.paths import Diverges, all_paths
from fastmpl._kernels.integers import magnitude, widened

_SMALL = 100  # Up to this many states, the whole closure costs less than listing the arcs.
_ARCS_A_ROUND = 2000  # NumPy's overhead in a round of relaxation, as a number of arcs.


class OutgoingArcs:
    """The arcs of a square matrix, listed by source, for paths that start at a few states."""

    def __init__(self, matrix: Exact) -> None:
        self.matrix, self.size = matrix, matrix.shape[0]

    @cached_property
    def _listed(self) -> tuple[NDArray[np.intp], NDArray[Any]]:
        """The target and the weight of each arc, by source."""
        targets, sources = np.nonzero(self.matrix.finite)
        order = np.argsort(sources, kind="stable")
        return targets[order], self.matrix.numerators[order]

    @cached_property
    def degrees(self) -> NDArray[np.intp]:
        return np.asarray(self.matrix.finite.sum(axis=0))

    @cached_property
    def ends(self) -> NDArray[np.intp]:
        return np.cumsum(self.degrees)

    def leaving(self, states: NDArray[np.intp]) -> NDArray[np.intp]:
        """The positions of the arcs that leave `states`, in that order."""
        degrees = self.degrees[states]
        offsets = np.repeat(self.ends[states] - np.cumsum(degrees), degrees)
        return np.asarray(offsets + np.arange(len(offsets)))

    def downstream(self, reached: NDArray[np.bool_]) -> NDArray[np.intp]:
        """The states marked in `reached`, and all to which a path leads from them."""
        fresh = reached
        while fresh.any():
            fresh = self.matrix.finite[:, fresh].any(axis=1) & ~reached
            reached = reached | fresh
        return np.flatnonzero(reached)

    def paths_from(self, starts: Exact, rate: Fraction = Fraction(0)) -> Exact:
        """(A − rate)* ⊗ starts, for an n × p array. Only the cycles that it reaches can diverge."""
        if self.size <= _SMALL:
            with suppress(Diverges):  # Perhaps in a cycle that is not reached.
                return all_paths(self.matrix.shifted(-rate), with_identity=True) @ starts
        relaxed = self._relax(starts, rate)
        if relaxed is not None:
            return relaxed
        states = self.downstream(np.asarray(starts.finite.any(axis=1)))
        inside = self.matrix.rearranged(lambda entries: entries[np.ix_(states, states)])
        try:
            paths = all_paths(inside.shifted(-rate))
        except Diverges as error:
            raise Diverges(states[error.cycle].tolist()) from None
        found = paths @ starts.rearranged(lambda entries: entries[states])
        finite = np.zeros_like(starts.finite)
        finite[states] = found.finite
        return Exact(finite, found.numerators, found.denominator).maximum(starts)

    def _relax(self, starts: Exact, rate: Fraction) -> Exact | None:
        """Bellman and Ford's algorithm, given up once it has cost about as much as `all_paths`."""
        size, (targets, weights) = self.size, self._listed
        budget = size**3 // 200 + 5 * size**2 + 2 * _ARCS_A_ROUND
        denominator = math.lcm(self.matrix.denominator, starts.denominator, rate.denominator)
        scale, shift = denominator // self.matrix.denominator, int(rate * denominator)
        given = starts.over(denominator)
        bound = magnitude(given) + (size + 1) * ((magnitude(weights) + 1) * scale + abs(shift))
        given = widened(given, bound)
        best = np.full(starts.shape, -bound, dtype=given.dtype)  # Below any walk of n arcs.
        best[starts.finite] = given
        for column in best.T:
            fresh = np.flatnonzero(column > -bound)
            for _ in range(size):
                arcs = self.leaving(fresh)
                budget -= len(arcs) + _ARCS_A_ROUND
                if budget < 0:
                    return None
                offers = np.repeat(column[fresh] - shift, self.degrees[fresh])
                offers += weights[arcs].astype(best.dtype, copy=False) * scale
                before = column.copy()
                np.maximum.at(column, targets[arcs], offers)
                fresh = np.flatnonzero(column > before)
                if not len(fresh):
                    break
            else:
                return None
        finite = best > -bound
        return Exact.reduced(finite, best[finite], denominator)
