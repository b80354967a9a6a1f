"""A system's graph properties, each computed when first asked for and then kept."""

import enum
import math
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.matrix import Matrix, exact_of
from fastmpl._algebra.scalars import EPS, Weight
from fastmpl._kernels.components import components
from fastmpl._kernels.integers import magnitude, widened
from fastmpl._kernels.rates import Rates, solve_rates


class Classification(enum.StrEnum):
    """How the starts of a system behave (the paper's Definition 6)."""

    BOUNDEDLY_PERIODIC = "boundedly_periodic"
    """Every start becomes periodic within one common number of steps."""
    UNBOUNDEDLY_PERIODIC = "unboundedly_periodic"
    """Every start becomes periodic, but some take arbitrarily long."""
    NEVER_PERIODIC = "never_periodic"
    """No start does: the states run at different rates."""


class Arcs(NamedTuple):
    """A set of arcs, sorted by target and then by source."""

    targets: NDArray[np.int64]
    sources: NDArray[np.int64]

    def starts(self, size: int) -> NDArray[np.int64]:
        """Where the arcs into each state begin, and where the last ones end."""
        return np.searchsorted(self.targets, np.arange(size + 1))

    def where(self, keep: NDArray[np.bool_]) -> "Arcs":
        return Arcs(self.targets[keep], self.sources[keep])


class System:
    """The system x(k+1) = A ⊗ x(k) of a square Matrix."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        self.exact = exact_of(matrix)
        self.size = len(matrix)

    @cached_property
    def arcs(self) -> Arcs:
        """The precedence graph, in the order of `exact.numerators`."""
        states, finite = np.arange(self.size), self.exact.finite
        flat = np.flatnonzero(finite)
        counts = np.diff(np.searchsorted(flat, np.arange(self.size + 1) * self.size))
        flat -= np.repeat(states * self.size, counts)
        return Arcs(np.repeat(states, counts), flat)

    @cached_property
    def _rates(self) -> Rates:
        return solve_rates(self.arcs.starts(self.size), self.arcs.sources, self.exact.numerators)

    def _rate(self, state: int) -> Weight:
        rates = self._rates
        if not rates.live[state]:
            return EPS
        return Fraction(rates.gain[state], rates.period[state] * self.exact.denominator)

    @cached_property
    def eigenvalue(self) -> Weight:
        """The maximum cycle mean λ."""
        return self._rate(self._rates.fastest)

    @cached_property
    def cycle_time(self) -> tuple[Weight, ...]:
        keys = list(zip(self._rates.gain, self._rates.period, strict=True))
        states = {key: state for state, key in enumerate(keys)}
        rates = {key: self._rate(state) for key, state in states.items()}
        return tuple(rates[key] for key in keys)

    @cached_property
    def bias(self) -> tuple[Fraction, ...]:
        """v_i + η_i is the most of a_ij + v_j over the j with η_j = η_i, where η_i is finite."""
        pairs = zip(self._rates.bias, self._rates.period, strict=True)
        return tuple(Fraction(bias, period * self.exact.denominator) for bias, period in pairs)

    @cached_property
    def normalised(self) -> Exact:
        """A − λ, or A itself if it has no cycle."""
        rate = self.eigenvalue
        return self.exact.shifted(-rate) if isinstance(rate, Fraction) else self.exact

    @cached_property
    def potential(self) -> Exact:
        """A finite vector u with A ⊗ u ≤ λ ⊗ u; see `slack`. It is not in lowest terms."""
        values = np.array(self._rates.potential, dtype=object)
        scale = self._rates.period[self._rates.fastest] * self.exact.denominator
        return Exact(np.ones(self.size, np.bool_), widened(values, magnitude(values)), scale)

    @cached_property
    def slack(self) -> NDArray[Any]:
        """a_ij − λ + u_j − u_i for each arc, over the denominator of the potential u.

        This change of scale leaves every cycle's weight, and so the transient, as it is. But
        no entry is positive now, and the critical arcs are among those at 0. Without a cycle,
        any number below every weight stands in for λ.
        """
        rates, potential = self._rates, self.potential.numerators
        gain, period = rates.gain[rates.fastest], rates.period[rates.fastest]
        bound = period * magnitude(self.exact.numerators) + abs(gain) + 2 * magnitude(potential)
        potential = widened(potential, bound)
        slack = widened(self.exact.numerators, bound) * period
        slack += (potential - gain)[self.arcs.sources]
        slack -= potential[self.arcs.targets]
        return np.asarray(slack)

    @cached_property
    def _graph(self) -> tuple[NDArray[np.int64], list[int]]:
        return components(self.arcs.starts(self.size), self.arcs.sources)

    @cached_property
    def _tight(self) -> tuple[Arcs, NDArray[np.int64], list[int]]:
        """The arcs with no slack, and their components. Their cycles are the critical ones."""
        tight = self.arcs.where(self.slack == 0)
        return tight, *components(tight.starts(self.size), tight.sources)

    @cached_property
    def components(self) -> list[tuple[int, ...]]:
        """The strongly connected components, upstream first."""
        return _groups(self._graph[0])

    @cached_property
    def critical_components(self) -> list[tuple[int, ...]]:
        """The components of the critical graph, by their first state."""
        _, labels, periods = self._tight
        groups = zip(_groups(labels), periods, strict=True)
        return sorted(group for group, period in groups if period)

    @cached_property
    def critical_arcs(self) -> list[tuple[int, int]]:
        """The (source, target) pairs that lie on a critical circuit, sorted."""
        tight, labels, _ = self._tight
        inner = tight.where(labels[tight.sources] == labels[tight.targets])
        return sorted(zip(inner.sources.tolist(), inner.targets.tolist(), strict=True))

    @cached_property
    def is_critical(self) -> NDArray[np.bool_]:
        """Which states lie on a critical circuit."""
        _, labels, periods = self._tight
        return np.asarray(np.array(periods, dtype=np.bool_)[labels])

    @cached_property
    def critical_periods(self) -> set[int]:
        """The gcd of the cycle lengths in each component of the critical graph."""
        return set(self._tight[2]) - {0}

    @cached_property
    def cyclicity(self) -> int:
        return math.lcm(*self.critical_periods)

    @property
    def is_irreducible(self) -> bool:
        return len(self._graph[1]) == 1

    @property
    def is_primitive(self) -> bool:
        """Whether high powers of A are free of ε."""
        return self._graph[1] == [1]

    @cached_property
    def classification(self) -> Classification:
        if not self._rates.uniform:
            return Classification.NEVER_PERIODIC
        labels, periods = self._graph
        with_cycle = sum(period > 0 for period in periods)
        if self.is_irreducible or len(set(labels[self.is_critical].tolist())) == with_cycle:
            return Classification.BOUNDEDLY_PERIODIC
        return Classification.UNBOUNDEDLY_PERIODIC


def _groups(labels: NDArray[np.int64]) -> list[tuple[int, ...]]:
    groups: list[list[int]] = [[] for _ in range(labels.max() + 1)]
    for state, label in enumerate(labels.tolist()):
        groups[label].append(state)
    return list(map(tuple, groups))
