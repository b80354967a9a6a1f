"""The weights of heaviest paths, exactly: between all states, or from a few."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.scalars import EPS
from fastmpl._kernels.integers import FLOAT64_LIMIT, as_objects, exact_product, magnitude, widened

_PIVOTED = 48  # Up to this many states, one pivot at a time costs less than six products.
_ARCS_A_ROUND = 2000  # NumPy's overhead in a round of relaxation, as a number of arcs.


class Diverges(Exception):
    """The states `cycle`, in order of travel, form a cycle of positive weight."""

    def __init__(self, cycle: list[int]) -> None:
        self.cycle = cycle


def all_paths(matrix: Exact) -> Exact:
    """A ⊕ A² ⊕ ..., in n³ additions. Raises `Diverges`."""
    paths = _workspace(matrix)
    pivot = _close(paths)
    if pivot is not None:
        raise Diverges(_cycle_through(_workspace(matrix), pivot))
    return Exact.from_integers(paths, matrix.denominator)


def _workspace(matrix: Exact) -> NDArray[Any]:
    """The matrix as integers, in a type that holds the sum of any two elementary paths."""
    integers = matrix.integers()
    bound = 2 * len(integers) * magnitude(matrix.numerators)
    return integers if bound < FLOAT64_LIMIT else as_objects(integers)


def _product(left: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
    product = exact_product(left, right)
    return as_objects(product) if left.dtype == object else product


def _close(paths: NDArray[Any]) -> int | None:
    """Floyd and Warshall's algorithm in place, by halves, so that products do nearly all of it.

    It stops at the first state that forms a positive cycle with earlier ones, and returns it.
    Until then every entry is the weight of an elementary path or cycle.
    """
    if len(paths) <= _PIVOTED:
        return _close_by_pivots(paths)
    half = len(paths) // 2
    early, late = slice(None, half), slice(half, None)
    for pivots, others, offset in ((early, late, 0), (late, early, half)):
        inner, outer = paths[pivots, pivots], paths[others, others]
        entering, leaving = paths[pivots, others], paths[others, pivots]
        if (pivot := _close(inner)) is not None:
            return offset + pivot
        np.maximum(entering, _product(inner, entering), out=entering)
        np.maximum(outer, _product(leaving, entering), out=outer)
        np.maximum(leaving, _product(leaving, inner), out=leaving)
    return None


def _close_by_pivots(paths: NDArray[Any]) -> int | None:
    for pivot in range(len(paths)):
        if paths[pivot, pivot] > 0:
            return pivot
        if paths.dtype != object:
            np.maximum(paths, paths[:, pivot, None] + paths[pivot], out=paths)
            continue
        # An integer past 10^308 cannot be added to -inf.
        rows, columns = np.ix_(paths[:, pivot] != EPS, paths[pivot] != EPS)
        through = paths[rows, pivot] + paths[pivot, columns]
        paths[rows, columns] = np.maximum(paths[rows, columns], through)
    return None


def _cycle_through(weights: NDArray[Any], pivot: int) -> list[int]:
    """The heaviest cycle through `pivot` and earlier states, which alone have no positive one."""
    weights = weights[: pivot + 1, : pivot + 1]
    paths = weights.copy()
    paths[pivot] = EPS  # With no way back to the pivot, the closure exists.
    _close(paths)
    distance = paths[:, pivot]
    arrival = np.append(distance[:pivot], _product(weights[pivot:, :pivot], distance[:pivot]))
    arrival[pivot] = max(arrival[pivot], weights[pivot, pivot])
    distance[pivot] = 0
    # Breadth first along the arcs of heaviest paths, so that a cycle of weight 0 is no trap.
    routes, queue = {pivot: pivot}, [pivot]
    for source in queue:
        (targets,) = np.nonzero(weights[:, source] != EPS)
        tight = targets[weights[targets, source] + distance[source] == arrival[targets]].tolist()
        if pivot in tight:
            break
        fresh = [target for target in tight if target not in routes]
        routes.update(dict.fromkeys(fresh, source))
        queue += fresh
    cycle = [source]
    while cycle[-1] != pivot:
        cycle.append(routes[cycle[-1]])
    return cycle[::-1]


class Arcs:
    """The arcs of a square matrix, listed by source, for paths that start at a few states."""

    def __init__(self, matrix: Exact) -> None:
        self.matrix, self.size = matrix, matrix.shape[0]
        targets, sources = np.nonzero(matrix.finite)
        order = np.argsort(sources, kind="stable")
        self.targets, self.weights = targets[order], matrix.numerators[order]
        self.degrees = matrix.finite.sum(axis=0)
        self.ends = np.cumsum(self.degrees)
        self.heaviest = magnitude(self.weights)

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
        size = self.size
        budget = size**3 // 200 + 5 * size**2 + 1000 * size
        denominator = math.lcm(self.matrix.denominator, starts.denominator, rate.denominator)
        scale, shift = denominator // self.matrix.denominator, int(rate * denominator)
        given = starts.over(denominator)
        bound = magnitude(given) + (size + 1) * ((self.heaviest + 1) * scale + abs(shift))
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
                offers += self.weights[arcs].astype(best.dtype, copy=False) * scale
                before = column.copy()
                np.maximum.at(column, self.targets[arcs], offers)
                fresh = np.flatnonzero(column > before)
                if not len(fresh):
                    break
            else:
                return None
        finite = best > -bound
        return Exact.reduced(finite, best[finite], denominator)
