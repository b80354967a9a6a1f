"""The sets S_p and S_{p,q}: the starts with a given transient, and a given cyclicity."""

import bisect
import math
from collections import Counter
from functools import cache, cached_property
from typing import Final, NamedTuple

import numpy as np

from fastmpl._algebra.accepted import MatrixLike
from fastmpl._algebra.matrix import as_square, state_names
from fastmpl._algebra.scalars import as_count
from fastmpl._clock import check_time, time_limit
from fastmpl._errors import InputError
from fastmpl._logic.formula import FALSE, Formula, all_of, negate
from fastmpl._logic.naming import Naming
from fastmpl._logic.reduction import eq_func
from fastmpl._logic.region import Region, region_of
from fastmpl._periodicity.cone_methods import cone_by_doubling
from fastmpl._periodicity.counterexamples import Powers
from fastmpl._periodicity.result import Limits
from fastmpl._spectrum.system import Classification, System

MAX_PARTS: Final = 100_000
SHOWN_WHOLE: Final = 100
SHOWN_OTHERWISE: Final = 12


def transient_set(
    A: MatrixLike, p: int, q: int | None = None, *, timeout: float | None = None
) -> Region:
    """The starts whose transient is exactly p: S_p(A), or S_{p,q}(A) if their cyclicity is q too.

    Parameters
    ----------
    A
        A square matrix. In a system that is never periodic, every such set is empty.
    p
        The transient, 0 or more. It may be of any size.
    q
        The cyclicity, 1 or more, or None for any.
    timeout
        Seconds after which `LimitReached` is raised.
    """
    p, q = as_count(p, "p"), None if q is None else as_count(q, "q", 1)
    with time_limit(timeout):
        return Synthesis(System(as_square(A))).part(p, q)


def partition(
    A: MatrixLike, max_transient: int | None = None, *, timeout: float | None = None
) -> dict[tuple[int, int], Region]:
    """The non-empty sets S_{p,q}(A), by (p, q) in increasing order. They are disjoint.

    Parameters
    ----------
    A
        A square matrix. A system that is never periodic has no parts.
    max_transient
        The greatest p wanted. Without it the parts cover all of R^n. An unboundedly periodic
        system has infinitely many parts, and so needs it.
    timeout
        Seconds after which `LimitReached` is raised.
    """
    with time_limit(timeout):
        return Synthesis(System(as_square(A))).partition(max_transient)


class Overview(NamedTuple):
    """The parts up to the transient `last`, and the starts that take longer, if there are any."""

    parts: dict[tuple[int, int], Region]
    last: int
    rest: Region | None


class Synthesis:
    """The sets of one system. They share its powers and its formulas."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._periodic = system.classification is not Classification.NEVER_PERIODIC
        self._naming = Naming.of(state_names(system.matrix))
        self._powers = Powers(system.normalised, Limits())
        self._settled = cache(self._settled_by)
        self._factors: Counter[int] = Counter()  # Those of the cyclicity, which are all small.
        for period in system.critical_periods:
            self._factors |= _prime_factors(period)

    def part(self, p: int, q: int | None) -> Region:
        check_time()
        c = self.system.cyclicity
        if not self._periodic or c % (q or c):
            return region_of(FALSE, self._naming)
        # A shorter period would divide q over some prime, so no other divisor need be tried.
        shorter = [(p, q // prime) for prime in self._factors if q % prime == 0] if q else []
        excluded = [negate(self._settled(*pair)) for pair in [(p - 1, q or c), *shorter]]
        return region_of(all_of([self._settled(p, q or c), *excluded]), self._naming)

    def overview(self, max_transient: int | None, q: int | None = None) -> Overview:
        """What a listing or a picture shows: all the parts if they are few, else the first."""
        greatest = self._greatest_transient if self._periodic else 0
        if max_transient is None:
            whole = greatest is not None and greatest <= SHOWN_WHOLE
            max_transient = SHOWN_WHOLE if whole else SHOWN_OTHERWISE
        parts = self.partition(max_transient, q)
        if greatest is not None and greatest <= max_transient:
            return Overview(parts, max_transient, None)
        later = negate(self._settled(max_transient, self.system.cyclicity))
        return Overview(parts, max_transient, region_of(later, self._naming))

    @cached_property
    def _greatest_transient(self) -> int | None:
        """That of a periodic system, or None if there is none."""
        answer = cone_by_doubling(self.system, None, Limits())
        return answer.transient if answer else None

    def partition(
        self, max_transient: int | None, q: int | None = None
    ) -> dict[tuple[int, int], Region]:
        """The non-empty parts, or just those with cyclicity q."""
        cap = None if max_transient is None else as_count(max_transient, "max_transient")
        if not self._periodic:
            return {}
        bounds = [bound for bound in (cap, self._greatest_transient) if bound is not None]
        if not bounds:
            raise InputError(
                "the system is unboundedly periodic, so it has infinitely many parts: "
                "give max_transient"
            )
        periods = [q] if q else self._periods()
        if (min(bounds) + 1) * len(periods) > MAX_PARTS:
            raise InputError(
                f"transients up to {min(bounds)} with {len(periods)} possible cyclicities are past "
                f"the limit of {MAX_PARTS:,} parts: lower max_transient, or use transient_set"
            )
        steps = range(self._least_transient(), min(bounds) + 1)
        keys = [(p, period) for period in periods for p in self._inhabited(steps, period)]
        return {key: self.part(*key) for key in sorted(keys)}

    def _periods(self) -> list[int]:
        """The divisors of the cyclicity."""
        if math.prod(count + 1 for count in self._factors.values()) > MAX_PARTS:
            raise InputError(
                f"the cyclicity {self.system.cyclicity} has more divisors than the limit of "
                f"{MAX_PARTS:,} parts: use transient_set"
            )
        divisors = [1]
        for prime, count in self._factors.items():
            divisors = [known * prime**power for known in divisors for power in range(count + 1)]
        return sorted(divisors)

    def _inhabited(self, steps: range, q: int) -> range:
        """The p among `steps` for which S_{p,q} is not empty.

        A maps S_{p+1,q} into S_{p,q}, so they come first (the paper's emptiness proposition).
        """
        if self.system.cyclicity == q == 1 or not steps or not self.part(steps[-1], q).is_empty():
            return steps
        count = bisect.bisect_left(steps[:-1], True, key=lambda p: self.part(p, q).is_empty())
        return steps[:count]

    def _least_transient(self) -> int:
        """0 for a regular matrix. Otherwise no start repeats while states still turn into ε."""
        arcs, steps = self.system.exact.finite, 0
        while not (fed := np.asarray(arcs.any(axis=1))).all():
            check_time()
            arcs, steps = arcs[np.ix_(fed, fed)], steps + 1
        return steps

    def _settled_by(self, p: int, q: int) -> Formula:
        """x(p + q) = λq ⊗ x(p)."""
        if p < 0:
            return FALSE
        power = self._powers.apply(p)
        return eq_func(self._powers.apply(q, power), power)


def _prime_factors(number: int) -> Counter[int]:
    factors: Counter[int] = Counter()
    for candidate in range(2, number + 1):
        while number % candidate == 0:
            factors[candidate] += 1
            number //= candidate
    return factors
