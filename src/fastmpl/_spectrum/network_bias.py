"""The bias of an event graph's eigenmode."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.scalars import EPS, Weight
from fastmpl._clock import check_time
from fastmpl._networks import paths
from fastmpl._networks.arcs import Arcs, Indices
from fastmpl._networks.ratios import Ratios, cycle_ratios, shortfalls
from fastmpl._spectrum.network import Network, tight_cycles


def bias_of(network: Network) -> tuple[Weight, ...]:
    """v such that the firings v + k · cycle time obey every place, and no later than they must.

    Within a level of equal cycle time, v is the heaviest path from the level's own critical
    circuits. Then whole levels are raised until no place from a slower one binds.
    """
    arcs, levels = network.arcs, network.rates.codes
    is_inner = paths.inside(arcs, levels)
    inner = arcs.only(np.flatnonzero(is_inner))
    ratios = cycle_ratios(inner, levels) if levels.any() else network.ratios
    at = levels[inner.sources]
    lengths = shortfalls(inner, ratios.gains[at], ratios.periods[at], ratios.potential)
    seeds = inner.sources[tight_cycles(inner, lengths)[0]]
    behind = paths.least_paths(
        arcs.size, inner.sources, inner.targets, lengths, seeds, np.zeros_like(seeds)
    )
    values = (ratios.potential - behind).tolist()
    lifts = _lifts(arcs.only(np.flatnonzero(~is_inner)), levels, ratios, values)
    periods, bias = ratios.periods.tolist(), list[Weight]()
    for value, level in zip(values, levels.tolist(), strict=True):
        check_time()
        period = periods[level]
        bias.append(
            Fraction(value + lifts[level] * period, period * arcs.denominator) if period else EPS
        )
    return tuple(bias)


def _lifts(rising: Arcs, levels: Indices, ratios: Ratios, values: list[int]) -> list[int]:
    """By how much to raise each level. A place that does not bind in round 0 never will."""
    gains, periods = ratios.gains.tolist(), ratios.periods.tolist()
    rising = rising.only(np.argsort(levels[rising.targets], kind="stable"))
    columns: list[NDArray[Any]] = [*rising[1:5], levels[rising.sources], levels[rising.targets]]
    lifts = [0] * len(periods)
    for source, target, time, tokens, slow, fast in zip(
        *(c.tolist() for c in columns), strict=True
    ):
        check_time()
        if periods[slow]:  # Whole numbers, rounded to the safe side, keep the denominators small.
            ready = lifts[slow] + time - (tokens * gains[slow] - values[source]) // periods[slow]
            lifts[fast] = max(lifts[fast], ready - values[target] // periods[fast])
    return lifts
