"""How much each place can slow down before the rate suffers."""

import math
import reprlib
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.accepted import MatrixLike, WeightLike
from fastmpl._algebra.closure import star
from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_exact
from fastmpl._algebra.matrix import Matrix, as_square, exact_of, wrap
from fastmpl._algebra.scalars import Weight
from fastmpl._clock import check_time
from fastmpl._errors import InputError
from fastmpl._kernels.integers import magnitude, widened
from fastmpl._networks.graph import EventGraph
from fastmpl._networks.names import as_list
from fastmpl._networks.paths import least_cycles
from fastmpl._networks.ratios import weights_at
from fastmpl._spectrum.network import Network, network_of
from fastmpl._spectrum.system import System


@overload
def slack(
    G: EventGraph, period: WeightLike | None = None, *, places: Iterable[int] | None = None
) -> tuple[Fraction | float, ...]: ...
@overload
def slack(G: MatrixLike, period: WeightLike | None = None) -> Matrix: ...
def slack(
    G: EventGraph | MatrixLike,
    period: WeightLike | None = None,
    *,
    places: Iterable[int] | None = None,
) -> tuple[Fraction | float, ...] | Matrix:
    """How much each place's time can grow, alone, before the rate λ rises or passes `period`.

    Parameters
    ----------
    G
        An event graph, or a square matrix.
    period
        The greatest acceptable rate, λ or more. The default is λ.
    places
        The places to answer for, as indices into ``G.places`` or as a mask. Each costs a search
        of the graph, so name those that you need if it is large.

    Returns
    -------
    tuple or Matrix
        For an event graph, a Fraction for each place, or ``math.inf`` for one on no cycle. For a
        matrix, a Matrix with the slack of each arc, and ε where there is no arc on a cycle.
    """
    if not isinstance(G, EventGraph):
        if places is not None:
            raise InputError("places picks from an EventGraph: index the result for a matrix")
        return _of_matrix(as_square(G, "G"), period)
    network = network_of(G)
    wanted = _chosen(places, len(G.places))
    rate = _as_rate(period, network.eigenvalue)
    if not isinstance(rate, Fraction):
        return (math.inf,) * len(wanted)
    lengths, denominator = _shortfalls_at(network, rate)
    least = np.zeros(len(wanted), dtype=object)
    is_open = ~network.critical_places[wanted] | (rate != network.eigenvalue)
    least[is_open] = least_cycles(network.arcs, lengths, wanted[is_open])
    values: dict[int, Fraction | float] = {-1: math.inf}
    for value in set(least.tolist()) - {-1}:
        check_time()
        values[value] = Fraction(value, denominator)
    return tuple(map(values.__getitem__, least.tolist()))


def least_slack(G: EventGraph, count: int) -> list[tuple[int, Fraction]]:
    """Up to `count` places that are not critical, each with its slack, from the least upwards.

    A cycle of little slack has only places of little shortfall. So a bound is raised until enough
    cycles lie under it, and each search stays within a small part of the graph.
    """
    network = network_of(G)
    lengths, denominator = network.reduced
    waiting = np.flatnonzero(network.on_cycle & ~network.critical_places)
    rising = np.sort(lengths[waiting][lengths[waiting] > 0])
    found: list[tuple[int, int]] = []
    most, rank = 0, max(count, len(rising) // 64)
    while len(waiting) and len(found) < count:
        most = max(most + most // 2 + 1, int(rising[min(rank, len(rising) - 1)]))
        rank += rank // 2 + 1
        least = least_cycles(network.arcs, lengths, waiting, most)
        found += zip(least[least >= 0].tolist(), waiting[least >= 0].tolist(), strict=True)
        waiting = waiting[least < 0]
    return [(place, Fraction(value, denominator)) for value, place in sorted(found)[:count]]


def _shortfalls_at(network: Network, rate: Fraction) -> tuple[NDArray[Any], int]:
    """`Network.reduced` at a rate of λ or more: the same potential serves."""
    lengths, denominator = network.reduced
    if rate == network.eigenvalue:
        return lengths, denominator
    extra = (rate - Fraction(network.eigenvalue)) * denominator
    lengths = weights_at(network.arcs._replace(times=lengths), -extra.numerator, extra.denominator)
    return lengths, denominator * extra.denominator


def _chosen(places: Any, count: int) -> NDArray[np.intp]:
    if places is None:
        return np.arange(count)
    kind = "indices into G.places, or a mask"
    listed = places if isinstance(places, np.ndarray) else as_list(places, "places", kind)
    chosen = np.asarray(listed) if all(map(np.isscalar, listed)) else np.empty((1, 1))
    if chosen.dtype == np.bool_ and chosen.shape == (count,):
        return np.flatnonzero(chosen)
    if chosen.ndim != 1 or (len(chosen) and chosen.dtype.kind not in "iu"):
        raise InputError(f"places must be {kind}, got {reprlib.repr(places)}")
    for index in chosen[(chosen < -count) | (chosen >= count)][:1]:
        raise InputError(f"places has {index}, but the graph's are 0 to {count - 1}")
    return chosen.astype(np.intp)


def _as_rate(period: object, eigenvalue: Weight) -> Weight:
    if period is None:
        return eigenvalue
    exact = as_exact(period, "period")
    if exact.shape or not exact.finite:
        raise InputError(f"period must be one finite number, got {reprlib.repr(period)}")
    rate = Fraction(int(exact.numerators[0]), exact.denominator)
    if rate < eigenvalue:
        raise InputError(
            f"period {rate} is below the least cycle time, {eigenvalue}, so there is no slack"
        )
    return rate if isinstance(eigenvalue, Fraction) else eigenvalue


def _of_matrix(matrix: Matrix, period: object) -> Matrix:
    """Minus the heaviest cycle through each arc of A − rate: the arc, and the star's way back."""
    rate = _as_rate(period, System(matrix).eigenvalue)
    if not isinstance(rate, Fraction):
        none = np.zeros(matrix.shape, dtype=np.bool_)
        return wrap(Exact(none, np.zeros(0, dtype=np.int64), 1), matrix.labels)
    arcs = exact_of(matrix).shifted(-rate)
    back = exact_of(star(wrap(arcs.T)))
    finite, denominator = arcs.finite & back.finite, math.lcm(arcs.denominator, back.denominator)
    there, home = (side.over(denominator)[finite[side.finite]] for side in (arcs, back))
    bound = magnitude(there) + magnitude(home)
    cycles = widened(there, bound) + widened(home, bound)
    return wrap(Exact.reduced(finite, -cycles, denominator), matrix.labels)
