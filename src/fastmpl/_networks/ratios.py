"""Maximum cycle ratios, each with the potential that proves it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._clock import check_time
from fastmpl._kernels import _native
from fastmpl._kernels.integers import magnitude, widened
from fastmpl._networks.arcs import Arcs, Indices


class Ratios(NamedTuple):
    """The ratio gain / period of each group of transitions, in the units of `Arcs.times`.

    The period is 0 for a group with no cycle. On every place u → v of a group,
    period · time − gain · tokens ≤ potential[v] − potential[u].
    """

    gains: NDArray[Any]
    periods: NDArray[Any]
    potential: NDArray[Any]


def cycle_ratios(arcs: Arcs, groups: Indices | None = None) -> Ratios:
    """Those of the whole graph, or of each group of transitions. No place may join two groups."""
    check_time()
    time, tokens = magnitude(arcs.times) + 1, magnitude(arcs.tokens) + 1
    bits = max(time, tokens).bit_length(), (2 * (arcs.size + 1) ** 2 * time * tokens).bit_length()
    if groups is None:
        return Ratios(*_native.cycle_ratios(np.array([0, arcs.size]), *arcs[1:5], *bits))
    numbers = np.empty(arcs.size, dtype=np.int32)
    numbers[np.argsort(groups, kind="stable")] = np.arange(arcs.size)
    bounds = np.concatenate([[0], np.bincount(groups).cumsum()])
    gains, periods, potential = _native.cycle_ratios(
        bounds, numbers[arcs.sources], numbers[arcs.targets], arcs.times, arcs.tokens, *bits
    )
    return Ratios(gains, periods, potential[numbers])


def weights_at(arcs: Arcs, gain: Any, period: Any, room: int = 0) -> NDArray[Any]:
    """period · time − gain · tokens, at one ratio or one a place, with `room` left in the type."""
    gain, period = (
        np.array(part, ndmin=1, dtype=getattr(part, "dtype", object)) for part in (gain, period)
    )
    bound = (magnitude(period) + 1) * (magnitude(arcs.times) + 1) + room
    bound += (magnitude(gain) + 1) * (magnitude(arcs.tokens) + 1)
    weights: NDArray[Any] = widened(arcs.times, bound) * widened(period, bound)
    weights -= widened(arcs.tokens, bound) * widened(gain, bound)
    return weights


def shortfalls(arcs: Arcs, gain: Any, period: Any, potential: NDArray[Any]) -> NDArray[Any]:
    """By how much each place's weight falls short of the rise of the potential along it.

    None is negative, and round a cycle they add up to minus its weight.
    """
    weights = weights_at(arcs, gain, period, 2 * magnitude(potential))
    potential = potential.astype(weights.dtype, copy=False)
    np.subtract(potential[arcs.targets], weights, out=weights)
    weights -= potential[arcs.sources]
    return widened(weights, magnitude(weights))
