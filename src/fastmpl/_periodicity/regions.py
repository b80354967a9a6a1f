"""The transient over a region: the choice of route, and the search that serves any region."""

import copy
import math
from typing import NamedTuple

from fastmpl._algebra.labels import States, count_of
from fastmpl._errors import InputError
from fastmpl._logic.formula import TRUE, Formula
from fastmpl._logic.naming import positional_names
from fastmpl._logic.region import Region, bound_to
from fastmpl._logic.zone import Zone, enclosing_zone, zones_of
from fastmpl._periodicity.cone import is_bounded
from fastmpl._periodicity.cone_methods import cone_by_doubling, cone_by_powers
from fastmpl._periodicity.counterexamples import Powers, periodicity_of, queries_over
from fastmpl._periodicity.drift import is_bounded_over
from fastmpl._periodicity.result import Limits, Periodicity, Start
from fastmpl._periodicity.smt import region_by_smt
from fastmpl._periodicity.zones import zones_by_cones
from fastmpl._spectrum.system import Classification, System


class Starts(NamedTuple):
    """A non-empty region over x1 … xn, one of its points, and its zones if it has only a few."""

    formula: Formula
    member: Start
    zones: list[Zone] | None


def region_in(initial: object) -> Region:
    """A Region, its text or a Z3 formula as a Region."""
    if isinstance(initial, Region):
        return initial
    return Region(initial) if isinstance(initial, str) else Region.from_z3(initial)


def _bound(region: Region, states: States) -> tuple[Formula, list[Zone] | None]:
    """The region over x1 … xn, and its zones if it has only a few. The region keeps both."""
    if states not in region._prepared:
        names = positional_names(count_of(states))
        formula = bound_to(region, tuple(names) if isinstance(states, int) else tuple(states))
        region._prepared[states] = formula, zones_of(formula, names)
    found: tuple[Formula, list[Zone] | None] = region._prepared[states]
    return found


def zones_in(region: Region, states: States) -> list[Zone] | None:
    return _bound(region, states)[1]


def as_region(initial: object, system: System, limits: Limits) -> Starts:
    """Check a Region, its text or a Z3 formula against a system."""
    formula, zones = _bound(region_in(initial), system.states)
    if zones is not None:
        member = zones[0].point if zones else None
    else:
        with queries_over(system.size, TRUE, limits) as smt:
            member = smt.find(formula)
    if member is None:
        raise InputError("the region is empty: no start satisfies it, so it has no transient")
    return Starts(formula, member, zones)


def region_transient(
    system: System, initial: object, method: str, limits: Limits
) -> Periodicity | None:
    """Analyse a region. None means that the system is never periodic, or there is no bound."""
    formula, member, zones = region = as_region(initial, system, limits)
    if zones is not None and method != "smt":
        # A cap must not hide, in one zone, that another has no bound at all.
        if len(zones) > 1 and not all(is_bounded(system, zone.generators) for zone in zones):
            return None
        by_cone = cone_by_powers if method == "power" else cone_by_doubling
        return zones_by_cones(system, formula, zones, by_cone, limits)
    if system.classification is Classification.NEVER_PERIODIC:
        return None
    if method == "smt":
        return region_by_smt(system, formula, member, limits)
    if method == "power":
        raise InputError(
            "method 'power' works on cones, boxes and zones, and this region is none of those: "
            "use 'auto' or 'smt'"
        )
    return region_by_bisection(system, region, limits)


def region_by_bisection(system: System, region: Starts, limits: Limits) -> Periodicity | None:
    """Close in on the transient from both sides, in O(log k) rounds of queries.

    Starts of the region give lower bounds on the transient and the cyclicity, and the zone around
    it gives upper bounds. When the two meet, nothing is left to ask.
    """
    zone = enclosing_zone(region.formula, positional_names(system.size))
    assert zone is not None
    uncapped = copy.copy(limits)
    uncapped.max_steps = None
    outer = cone_by_doubling(system, zone.generators, uncapped)
    if outer is None and not is_bounded_over(system, region.formula, limits):
        return None
    slowest = periodicity_of(system, region.member, limits)
    period, powers, floors = slowest.cyclicity, Powers(system.normalised, limits), zone.differences
    most, longest = (outer.transient, outer.cyclicity) if outer else (None, system.cyclicity)
    first = True
    with queries_over(system.size, region.formula, limits) as smt:
        while slowest.transient != most or period != longest:
            step = _next_step(slowest.transient, most, first)
            settled, first = powers.apply(step), False
            start = smt.find_unequal(powers.apply(period, settled), settled, floors)
            if start is None:
                most, longest = step, period
                continue
            found = periodicity_of(system, start, limits)
            slowest = found if found.transient > slowest.transient else slowest
            period = math.lcm(period, found.cyclicity)
            limits.check_steps(slowest.transient + period)
    return slowest._replace(cyclicity=period)


def _next_step(least: int, most: int | None, first: bool) -> int:
    if most is None:
        return least if first else 2 * least + 1
    # A wide region often attains the bound, and the query just below it is the smallest of all.
    return max(least, most - 1) if first else (least + most) // 2
