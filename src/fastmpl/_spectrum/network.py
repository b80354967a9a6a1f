"""What `System` knows of a matrix, for an event graph: over its transitions, and on its arcs."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.scalars import EPS, Weight
from fastmpl._clock import check_time
from fastmpl._networks import paths
from fastmpl._networks.arcs import Arcs, Indices, Mask
from fastmpl._networks.graph import EventGraph, arcs_of
from fastmpl._networks.ratios import Ratios, cycle_ratios, shortfalls
from fastmpl._spectrum.system import Classification


class Rates(NamedTuple):
    """The distinct cycle times, rising, and which of them each transition has."""

    distinct: list[Weight]
    codes: Indices


class Network:
    """Each property is computed when first asked for, and then kept."""

    def __init__(self, arcs: Arcs) -> None:
        self.arcs = arcs
        self.size = arcs.size

    def _rate(self, gain: int, period: int) -> Weight:
        return Fraction(int(gain), int(period) * self.arcs.denominator) if period else EPS

    @cached_property
    def ratios(self) -> Ratios:
        """λ in integers, and its potential."""
        return cycle_ratios(self.arcs)

    @cached_property
    def eigenvalue(self) -> Weight:
        """The maximum cycle ratio λ."""
        return self._rate(self.ratios.gains[0], self.ratios.periods[0])

    @cached_property
    def reduced(self) -> tuple[NDArray[Any], int]:
        """Each place's shortfall at λ, and their denominator. It is no more than its slack."""
        denominator = max(1, int(self.ratios.periods[0])) * self.arcs.denominator
        return shortfalls(self.arcs, *self.ratios), denominator

    @cached_property
    def _labels(self) -> Indices:
        return paths.components(self.arcs)

    @cached_property
    def on_cycle(self) -> Mask:
        """Which places lie on a cycle."""
        return paths.inside(self.arcs, self._labels)

    @property
    def is_irreducible(self) -> bool:
        return not self._labels.any()

    @cached_property
    def rates(self) -> Rates:
        """A transition runs at the greatest ratio of any component upstream."""
        if self.is_irreducible:
            return Rates([self.eigenvalue], self._labels)
        arcs, labels = self.arcs, self._labels
        gains, periods, _ = cycle_ratios(arcs.only(np.flatnonzero(self.on_cycle)), labels)
        own = list(zip(gains.tolist(), periods.tolist(), strict=True))
        rates = {ratio: self._rate(*ratio) for ratio in set(own)}
        check_time()
        falling = sorted(rates, key=rates.__getitem__, reverse=True)
        ranks = {ratio: rank for rank, ratio in enumerate(falling)}
        sources, targets = (labels[ends[~self.on_cycle]] for ends in (arcs.sources, arcs.targets))
        seeds, offsets = np.arange(len(own)), np.array([ranks[ratio] for ratio in own])
        best = paths.least_paths(len(own), sources, targets, np.zeros_like(sources), seeds, offsets)
        used, codes = np.unique(-best, return_inverse=True)
        distinct = [rates[falling[-rank]] for rank in used.tolist()]
        return Rates(distinct, codes.astype(np.int32)[labels])

    @cached_property
    def cycle_time(self) -> tuple[Weight, ...]:
        return tuple(map(self.rates.distinct.__getitem__, self.rates.codes.tolist()))

    @cached_property
    def _critical(self) -> tuple[NDArray[np.intp], Indices]:
        """The places on critical cycles, and the components that they make."""
        return tight_cycles(self.arcs, self.reduced[0])

    @cached_property
    def critical_places(self) -> Mask:
        """Which places lie on a critical circuit."""
        return _marked(len(self.arcs.sources), self._critical[0])

    @cached_property
    def is_critical(self) -> Mask:
        """Which transitions lie on a critical circuit."""
        return _marked(self.size, self.arcs.sources[self._critical[0]])

    @cached_property
    def critical_arcs(self) -> list[tuple[int, int]]:
        """The (source, target) pairs that lie on a critical circuit, sorted."""
        critical = self.arcs.only(self._critical[0])
        keys = np.unique(critical.sources.astype(np.int64) * self.size + critical.targets)
        return list(zip((keys // self.size).tolist(), (keys % self.size).tolist(), strict=True))

    @cached_property
    def critical_components(self) -> list[tuple[int, ...]]:
        """The components of the critical graph, by their first transition."""
        groups: dict[int, list[int]] = {}
        nodes = np.flatnonzero(self.is_critical)
        for node, label in zip(nodes.tolist(), self._critical[1][nodes].tolist(), strict=True):
            groups.setdefault(label, []).append(node)
        return list(map(tuple, groups.values()))

    @cached_property
    def _firsts(self) -> Indices:
        nodes = np.flatnonzero(self.is_critical).astype(np.int32)
        return np.sort(nodes[np.unique(self._critical[1][nodes], return_index=True)[1]])

    @cached_property
    def circuits(self) -> list[tuple[int, ...]]:
        """For each critical component, the places of a circuit through its first transition."""
        places, labels = self._critical
        found = paths.circuits(self.arcs.only(places), self._firsts, labels)
        return [tuple(places[list(circuit)].tolist()) for circuit in found]

    @cached_property
    def cyclicity(self) -> int:
        """The lcm, over the critical components, of the gcd of the tokens on their cycles."""
        places, labels = self._critical
        critical = self.arcs.only(places)
        # The paths span each component, so these differences generate the tokens of its cycles.
        depths, _ = paths.fewest_tokens(critical, self._firsts)
        differences = depths[critical.sources] + critical.tokens - depths[critical.targets]
        periods = np.zeros(self.size, dtype=differences.dtype)
        np.gcd.at(periods, labels[critical.sources], differences)
        return math.lcm(*set(periods[labels[self._firsts]].tolist()))

    @property
    def is_uniform(self) -> bool:
        """Whether all the finite cycle times are equal."""
        return sum(isinstance(rate, Fraction) for rate in self.rates.distinct) <= 1

    @cached_property
    def classification(self) -> Classification:
        if not self.is_uniform:
            return Classification.NEVER_PERIODIC
        critical = _marked(self.size, self._labels[self.is_critical])
        if critical[self._labels[self.arcs.sources[self.on_cycle]]].all():
            return Classification.BOUNDEDLY_PERIODIC
        return Classification.UNBOUNDEDLY_PERIODIC


def network_of(graph: EventGraph) -> Network:
    """The graph's own Network, so that a second question finds the first one's work."""
    network: Network = graph.__dict__.setdefault("_network", Network(arcs_of(graph)))
    return network


def tight_cycles(arcs: Arcs, lengths: NDArray[Any]) -> tuple[NDArray[np.intp], Indices]:
    """The places on cycles of length 0, and the components that they make."""
    places = np.flatnonzero(lengths == 0)
    tight = arcs.only(places)
    labels = paths.components(tight)
    return places[paths.inside(tight, labels)], labels


def _marked(size: int, indices: NDArray[Any]) -> Mask:
    mask = np.zeros(size, dtype=np.bool_)
    mask[indices] = True
    return mask
