"""The weights of heaviest paths between all states, or a positive cycle if there is one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.operations import Floats, matmul
from fastmpl._algebra.scalars import EPS
from fastmpl._kernels.integers import (
    FLOAT32_LIMIT,
    FLOAT64_LIMIT,
    as_objects,
    exact_product,
    magnitude,
)
from fastmpl._kernels.rates import solve_rates

_PIVOTED = 48  # Up to this many states, one pivot at a time costs less than six products.
_ALWAYS_EXACT = 100  # Up to this many states, wide integers take only milliseconds.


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


def rounded_paths(matrix: Exact, floats: Floats) -> Floats | None:
    """`all_paths` in float arithmetic on the `floats` that `matrix` was read from.

    It is for large matrices whose exact paths need wide integers. For any other, and unless it
    is proved that no cycle is positive, the result is None.
    """
    size = len(floats)
    if size <= _ALWAYS_EXACT or _bound(matrix) < FLOAT64_LIMIT:
        return None
    if np.abs(floats[matrix.finite]).max() > np.finfo(floats.dtype).max / (4 * size):
        return None
    if floats.max() > 0:
        targets, sources = np.divmod(np.flatnonzero(matrix.finite), size)
        starts = np.searchsorted(targets, np.arange(size + 1))
        rates = solve_rates(starts, sources, matrix.numerators)
        if rates.live[rates.fastest] and rates.gain[rates.fastest] > 0:
            return None
    paths = floats.astype(np.float64)
    # Rounding can make a cycle of weight 0 positive, and going round it would compound the error.
    if _close(paths) is not None:
        return None
    np.fill_diagonal(paths, np.minimum(paths.diagonal(), 0))
    return paths.astype(floats.dtype, copy=False)


def _bound(matrix: Exact) -> int:
    return 2 * matrix.shape[0] * magnitude(matrix.numerators)


def _workspace(matrix: Exact) -> NDArray[Any]:
    """The matrix as integers, in a type that holds the sum of any two elementary paths."""
    integers = matrix.integers()
    bound = _bound(matrix)
    if bound >= FLOAT64_LIMIT:
        return as_objects(integers)
    return integers.astype(np.float32) if bound < FLOAT32_LIMIT else integers


def _product(left: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
    if left.dtype == object:
        return as_objects(exact_product(left, right))
    return np.asarray(matmul(left, right))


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
