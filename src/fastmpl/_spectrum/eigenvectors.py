"""Eigenvectors: the finite ones, all those of a reducible matrix, and the generalised eigenmode."""

import math
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.matrix import Matrix, wrap
from fastmpl._algebra.relaxation import OutgoingArcs
from fastmpl._algebra.scalars import EPS, Weight
from fastmpl._networks.graph import as_dense
from fastmpl._spectrum.network import Network
from fastmpl._spectrum.network_bias import bias_of
from fastmpl._spectrum.queries import SystemLike, system_of
from fastmpl._spectrum.system import System


class Eigenpair(NamedTuple):
    """A ⊗ eigenvector = eigenvalue ⊗ eigenvector.

    Attributes
    ----------
    eigenvalue : Fraction
    eigenvector : tuple
        Fractions, and -inf for the states that it does not reach.
    """

    eigenvalue: Fraction
    eigenvector: tuple[Weight, ...]


class Eigenmode(NamedTuple):
    """A run at constant rates: x(k) = bias + k·cycle_time, for every k >= 0.

    Attributes
    ----------
    cycle_time, bias : tuple
        Fractions. Both are -inf for a state with no cycle upstream.
    """

    cycle_time: tuple[Weight, ...]
    bias: tuple[Weight, ...]


def eigenspace(A: SystemLike) -> Matrix:
    """Generators of E(A), the finite vectors x with A ⊗ x = λ ⊗ x.

    Returns
    -------
    Matrix : (n, p)
        A column for each component of the critical graph, with 0 at its first state. E(A) is
        the set of their finite max-plus combinations; if A is reducible a column may hold ε,
        though no whole row does. There is no column when E(A) is empty: when the cycle times
        differ, or some state has no cycle upstream.
    """
    system = System(as_dense(A))
    rate, labels = system.eigenvalue, system.matrix.labels
    if not isinstance(rate, Fraction) or any(time != rate for time in system.cycle_time):
        return wrap(Exact.from_weights([], (system.size, 0)), labels)
    critical = [component[0] for component in system.critical_components]
    return wrap(_generators(OutgoingArcs(system.exact), critical, rate), labels)


def eigenpairs(A: SystemLike) -> list[Eigenpair]:
    """All finite eigenvalues of a square matrix, with a basis of the eigenvectors of each.

    The greatest cycle mean of a strongly connected component is an eigenvalue unless a
    component downstream has a greater one. A component with no cycle adds no eigenvalue.

    Returns
    -------
    list of Eigenpair
        From the greatest eigenvalue down; one with several basic eigenvectors comes once for
        each. Every eigenvector is a max-plus combination of those listed with its eigenvalue.
    """
    system = System(as_dense(A))
    arcs = OutgoingArcs(system.exact)
    return [
        Eigenpair(rate, tuple(vector))
        for rate, critical in sorted(_critical_states(system).items(), reverse=True)
        for vector in _generators(arcs, sorted(critical), rate).weights().T.tolist()
    ]


def eigenmode(A: SystemLike) -> Eigenmode:
    """The cycle time η and a bias v with A ⊗ (v + kη) = v + (k + 1)η for every k >= 0.

    Every square matrix has one. The bias is not unique; where all cycle times are equal it is
    an eigenvector. For an event graph, the firings v + kη obey each place.
    """
    system = system_of(A)
    if isinstance(system, Network):
        return Eigenmode(system.cycle_time, bias_of(system))
    rates = system.cycle_time
    levels = defaultdict(list)
    for state, rate in enumerate(rates):
        if isinstance(rate, Fraction):
            levels[rate].append(state)
    denominator = math.lcm(
        system.exact.denominator, *{number.denominator for number in (*system.bias, *levels)}
    )
    bias = np.array([int(value * denominator) for value in system.bias], dtype=object)
    weights, sources = system.exact.over(denominator), system.arcs.sources
    starts, slower = system.arcs.starts(system.size), np.zeros(system.size, dtype=np.bool_)
    # The equation holds within each level of equal rate, and survives raising a whole level.
    # An arc from a slower level that does not bind at k = 0 never will.
    for rate, states in sorted(levels.items()):
        lift, gain = 0, int(rate * denominator)
        for state in states:
            arcs = starts[state] + np.flatnonzero(
                slower[sources[starts[state] : starts[state + 1]]]
            )
            if len(arcs):
                lift = max(lift, (bias[sources[arcs]] + weights[arcs]).max() - bias[state] - gain)
        bias[states] += lift
        slower[states] = True
    values = zip(bias, slower, strict=True)
    return Eigenmode(rates, tuple(Fraction(v, denominator) if live else EPS for v, live in values))


def _generators(arcs: OutgoingArcs, critical: list[int], rate: Fraction) -> Exact:
    """The columns of (A − rate)* at the `critical` states."""
    units = np.equal.outer(np.arange(arcs.size), critical)
    return arcs.paths_from(Exact(units, np.zeros(len(critical), dtype=np.int64), 1), rate)


def _critical_states(system: System) -> dict[Fraction, list[int]]:
    """For each eigenvalue, one state of each critical component that gives it an eigenvector."""
    exact, integers = system.exact, system.exact.integers()
    found: dict[Fraction, list[int]] = defaultdict(list)
    # By state: the greatest cycle mean at it or downstream, once its component has been seen.
    fastest = np.full(system.size, EPS, dtype=object)
    for states in map(list, reversed(system.components)):
        block = Exact.from_integers(integers[np.ix_(states, states)], exact.denominator)
        if len(states) == 1:
            mean, firsts = block.weights()[0, 0], [0]
        else:
            part = system if system.is_irreducible else System(wrap(block))
            mean, firsts = part.eigenvalue, [group[0] for group in part.critical_components]
        downstream = fastest[exact.finite[:, states].any(axis=1)].max(initial=EPS)
        if isinstance(mean, Fraction) and mean >= downstream:
            found[mean] += [states[first] for first in firsts]
        fastest[states] = max(mean, downstream)
    return found
