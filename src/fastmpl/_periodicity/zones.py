"""The transient over a union of zones, with no solver.

The starts that have settled by a given step form a closed set that is invariant under translation.
So a zone may be replaced by the translates of its closure, which are a max-plus cone.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

from fastmpl._algebra.exact import Exact
from fastmpl._logic.formula import Formula, holds
from fastmpl._logic.naming import positional_names
from fastmpl._logic.zone import Zone
from fastmpl._periodicity.counterexamples import periodicity_of
from fastmpl._periodicity.result import Limits, Periodicity, Start
from fastmpl._spectrum.system import System

ConeMethod = Callable[[System, Exact | None, Limits], Periodicity | None]


def zones_by_cones(
    system: System, region: Formula, zones: Sequence[Zone], method: ConeMethod, limits: Limits
) -> Periodicity | None:
    """Analyse a region that is the union of `zones`."""
    answers = []
    for zone in zones:
        answer = method(system, zone.generators, limits)
        if answer is None:
            return None
        answers.append((answer, zone))
    slowest, zone = max(answers, key=lambda pair: pair[0].transient)
    cyclicity = math.lcm(*(answer.cyclicity for answer, _ in answers))
    limits.check_steps(slowest.transient + cyclicity)
    witness = partial(_witness, system, region, zone, slowest)
    return Periodicity(slowest.transient, cyclicity, witness)


def _witness(system: System, region: Formula, zone: Zone, answer: Periodicity) -> Start:
    """The cone's witness may lie on a strict edge. Then it is moved a little way inside, which
    keeps its transient: the starts that have not yet settled form an open set."""
    edge = zone.translate_into(answer.find_witness())
    if holds(region, dict(zip(positional_names(system.size), edge, strict=True))):
        return edge
    share = Fraction(1)
    while True:
        start = tuple(a + share * (b - a) for a, b in zip(edge, zone.point, strict=True))
        if periodicity_of(system, start, Limits()).transient == answer.transient:
            return start
        share *= min(share, Fraction(1, 2))
