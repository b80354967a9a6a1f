"""A system's graph properties, each computed when first asked for and then kept."""

import enum
import math
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.labels import States
from fastmpl._algebra.matrix import Matrix, as_square, exact_of, states_of
from fastmpl._algebra.scalars import EPS, Weight
from fastmpl._algebra.sources import Source, array_or_matrix
from fastmpl._kernels import _native, pipeline
from fastmpl._kernels.integers import magnitude, widened
from fastmpl._kernels.pipeline import Spectrum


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


def maximum_cycle_mean(square: Source, name: str) -> Weight:
    """The eigenvalue alone, for which the pipeline is left after its second stage."""
    answer = _native.analyse(square, pipeline.EIGENVALUE, None, False, False, None, None, None)
    outcome, _, _, top, bottom = answer.tolist()
    if outcome == pipeline.BAD_MATRIX:
        as_square(square, name)  # It names the entry.
    return Fraction(top, bottom) if bottom else EPS


class System:
    """The system x(k+1) = A ⊗ x(k) of a square matrix, which an error calls `name`.

    A plain array is not copied, and goes to the pipeline as it is. NaN and +inf in it are refused
    at the first question.
    """

    source: Source
    states: States
    _eigenvalue: Weight | None = None

    def __init__(self, A: object, name: str = "A") -> None:
        given = array_or_matrix(A, name)
        shape, self.name = given.shape, name
        if isinstance(given, Matrix) or len(shape) != 2 or shape[0] != shape[1]:
            matrix = vars(self)["matrix"] = as_square(given, name)
            self.source, self.states = exact_of(matrix), states_of(matrix)
        else:
            self.source, self.states = given, shape[0]
        self.size: int = shape[0]

    @cached_property
    def matrix(self) -> Matrix:
        return as_square(self.source, self.name)

    @property
    def exact(self) -> Exact:
        return exact_of(self.matrix)

    @property
    def eigenvalue(self) -> Weight:
        """The maximum cycle mean λ."""
        if self._eigenvalue is None:
            self._eigenvalue = maximum_cycle_mean(self.source, self.name)
        return self._eigenvalue

    def learn_eigenvalue(self, top: int, bottom: int) -> None:
        """Keep the eigenvalue that the pipeline found on its way to something else."""
        self._eigenvalue = Fraction(top, bottom) if bottom else EPS

    @cached_property
    def _spectrum(self) -> Spectrum:
        return Spectrum(*(_native.spectrum(self.source) or _native.spectrum(self.exact) or ()))

    @cached_property
    def arcs(self) -> Arcs:
        """The precedence graph, in the order of `exact.numerators`."""
        states, finite = np.arange(self.size), self.exact.finite
        flat = np.flatnonzero(finite)
        counts = np.diff(np.searchsorted(flat, np.arange(self.size + 1) * self.size))
        flat -= np.repeat(states * self.size, counts)
        return Arcs(np.repeat(states, counts), flat)

    @cached_property
    def cycle_time(self) -> tuple[Weight, ...]:
        found = self._spectrum
        rates = [
            Fraction(gain, period * found.denominator) if period else EPS
            for gain, period in zip(found.gains.tolist(), found.periods.tolist(), strict=True)
        ]
        return tuple(map(rates.__getitem__, found.cycle_of.tolist()))

    @cached_property
    def bias(self) -> tuple[Fraction, ...]:
        """v_i + η_i is the most of a_ij + v_j over the j with η_j = η_i, where η_i is finite."""
        found = self._spectrum
        pairs = zip(found.bias.tolist(), found.periods[found.cycle_of].tolist(), strict=True)
        return tuple(Fraction(bias, (period or 1) * found.denominator) for bias, period in pairs)

    @cached_property
    def normalised(self) -> Exact:
        """A − λ, or A itself if it has no cycle."""
        rate = self.eigenvalue
        return self.exact.shifted(-rate) if isinstance(rate, Fraction) else self.exact

    @cached_property
    def potential(self) -> Exact:
        """A finite vector u with A ⊗ u ≤ λ ⊗ u; see `slack`. It is not in lowest terms."""
        found = self._spectrum
        return Exact(
            np.ones(self.size, np.bool_), found.potential, found.period * found.denominator
        )

    @cached_property
    def slack(self) -> NDArray[Any]:
        """a_ij − λ + u_j − u_i for each arc, over the denominator of the potential u.

        This change of scale leaves every cycle's weight, and so the transient, as it is. But
        no entry is positive now, and the critical arcs are among those at 0. Without a cycle,
        any number below every weight stands in for λ.
        """
        found, potential = self._spectrum, self.potential.numerators
        gain, period, weights = found.gain, found.period, self.exact.over(found.denominator)
        bound = period * magnitude(weights) + abs(gain) + 2 * magnitude(potential)
        potential = widened(potential, bound)
        slack = widened(weights, bound) * period
        slack += (potential - gain)[self.arcs.sources]
        slack -= potential[self.arcs.targets]
        return np.asarray(slack)

    @cached_property
    def components(self) -> list[tuple[int, ...]]:
        """The strongly connected components, upstream first."""
        return _groups(self._spectrum.labels)

    @cached_property
    def critical_components(self) -> list[tuple[int, ...]]:
        """The components of the critical graph, by their first state."""
        found = self._spectrum
        groups = zip(_groups(found.tight_labels), found.tight_lengths.tolist(), strict=True)
        return sorted(group for group, period in groups if period)

    @cached_property
    def critical_arcs(self) -> list[tuple[int, int]]:
        """The (source, target) pairs that lie on a critical circuit, sorted."""
        found = self._spectrum
        sources = found.tight_sources
        targets = np.repeat(np.arange(self.size), np.diff(found.tight_starts))
        inner = found.tight_labels[sources] == found.tight_labels[targets]
        return sorted(zip(sources[inner].tolist(), targets[inner].tolist(), strict=True))

    @cached_property
    def is_critical(self) -> NDArray[np.bool_]:
        """Which states lie on a critical circuit."""
        return self._spectrum.tight_lengths[self._spectrum.tight_labels] > 0

    @cached_property
    def critical_periods(self) -> set[int]:
        """The gcd of the cycle lengths in each component of the critical graph."""
        return set(self._spectrum.tight_lengths.tolist()) - {0}

    @cached_property
    def cyclicity(self) -> int:
        return math.lcm(*self.critical_periods)

    @property
    def is_irreducible(self) -> bool:
        return len(self._spectrum.lengths) == 1

    @property
    def classification(self) -> Classification:
        if not self._spectrum.has_one_rate:
            return Classification.NEVER_PERIODIC
        if self._spectrum.is_bounded:
            return Classification.BOUNDEDLY_PERIODIC
        return Classification.UNBOUNDEDLY_PERIODIC


def _groups(labels: NDArray[np.int64]) -> list[tuple[int, ...]]:
    groups: list[list[int]] = [[] for _ in range(labels.max() + 1)]
    for state, label in enumerate(labels.tolist()):
        groups[label].append(state)
    return list(map(tuple, groups))
