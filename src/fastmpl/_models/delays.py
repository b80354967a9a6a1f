"""How given delays spread through a timetable, period by period."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fastmpl._clock import LimitReached, check_time
from fastmpl._kernels.integers import magnitude, widened
from fastmpl._models.schedule import Schedule
from fastmpl._networks.paths import least_paths

_FEWEST_PERIODS_OF_A_LASTING_DELAY = 10


@dataclass(frozen=True)
class Propagation:
    """What becomes of some delays, if each event takes place as soon as it may.

    Attributes
    ----------
    status
        "ends"; "never_ends", if a delay reaches a cycle with no buffer; or "limit_reached",
        which is no answer.
    delays
        For each period from that of the given delays on, the events that are late, with their
        delays. If they never end, it has at least ten periods, and goes on until only the
        `lasting` delays are left.
    ends_at
        When the last late event takes place, on the clock of the timetable's times. None unless
        some event is late and the delays end.
    lasting
        For delays that never end, the greatest that each event suffers again and again.
    reason
        Which limit cut `delays` short, if one did.
    """

    status: Literal["ends", "never_ends", "limit_reached"]
    delays: tuple[dict[Hashable, Fraction], ...] = field(repr=False)
    ends_at: Fraction | None
    lasting: dict[Hashable, Fraction] = field(repr=False)
    reason: str | None = field(default=None, compare=False, repr=False)


def spread(
    schedule: Schedule,
    first: Mapping[int, Fraction],
    is_unbuffered: NDArray[np.bool_],
    event_of: Callable[[int], Hashable],
    max_periods: int,
) -> Propagation:
    """Follow the `first` delays. `is_unbuffered` marks the events on cycles with no buffer."""
    denominator = math.lcm(schedule.denominator, *(delay.denominator for delay in first.values()))
    scale = denominator // schedule.denominator
    buffers = widened(schedule.buffers, (magnitude(schedule.buffers) + 1) * scale) * scale
    seeds = {event: int(delay * denominator) for event, delay in first.items() if delay}
    lasting = {}
    if is_unbuffered.any():
        worst = _worst_delays(schedule, buffers, seeds)
        lasting = _worst_delays(
            schedule, buffers, {e: d for e, d in worst.items() if is_unbuffered[e]}
        )
    number, name = cache(lambda delay: Fraction(delay, denominator)), cache(event_of)

    def named(delays: dict[int, int]) -> dict[Hashable, Fraction]:
        return {name(event): number(delays[event]) for event in sorted(delays)}

    periods: list[dict[Hashable, Fraction]] = []
    ends, reason = [], None
    try:
        for late, to_come in _periods(schedule, buffers, seeds):
            if len(periods) == max_periods:
                raise LimitReached(f"the delays last past the limit of {max_periods} periods")
            if late:
                last = max(int(schedule.times[e]) * scale + delay for e, delay in late.items())
                ends.append(last + len(periods) * schedule.period * scale)
            periods.append(named(late))
            if (lasting and len(periods) >= _FEWEST_PERIODS_OF_A_LASTING_DELAY) and all(
                delay <= lasting.get(event, 0) for due in to_come for event, delay in due.items()
            ):
                break
    except LimitReached as limit:
        reason = str(limit)
    if lasting or reason:
        status: Any = "never_ends" if lasting else "limit_reached"
        return Propagation(status, tuple(periods), None, named(lasting), reason)
    return Propagation("ends", tuple(periods), number(max(ends)) if ends else None, {})


def _worst_delays(
    schedule: Schedule, buffers: NDArray[Any], seeds: dict[int, int]
) -> dict[int, int]:
    """Each event's greatest delay in any period: a given one, less the buffers on the way."""
    if not seeds:
        return {}
    most = max(seeds.values())
    offsets = widened(np.array([most - delay for delay in seeds.values()], dtype=object), most)
    ends = schedule.sources, schedule.targets
    absorbed = least_paths(len(schedule.times), *ends, buffers, np.array(list(seeds)), offsets)
    reached = np.flatnonzero((absorbed >= 0) & (absorbed < most))
    return {event: most - int(absorbed[event]) for event in reached.tolist()}


def _periods(
    schedule: Schedule, buffers: NDArray[Any], seeds: dict[int, int]
) -> Iterator[tuple[dict[int, int], Iterator[dict[int, int]]]]:
    """The delays of each period, and those that it and earlier ones have passed to later ones.

    Only late events are visited. Buffers are never negative, so within a period the greatest
    delay that is left is final, as in Dijkstra's algorithm.
    """
    order = np.argsort(schedule.sources, kind="stable")
    starts = np.append(0, np.cumsum(np.bincount(schedule.sources, minlength=len(schedule.times))))

    @cache
    def leaving(event: int) -> list[tuple[int, int, int]]:
        own = order[starts[event] : starts[event + 1]]
        columns = (buffers, schedule.targets, schedule.tokens)
        return sorted(zip(*(column[own].tolist() for column in columns), strict=True))

    due: dict[int, dict[int, int]] = defaultdict(dict, {0: dict(seeds)} if seeds else {})
    period = 0
    while due:
        late = due[period]
        heap = sorted((-delay, event) for event, delay in late.items())
        while heap:
            check_time()
            negated, event = heapq.heappop(heap)
            if (delay := -negated) < late[event]:
                continue
            for buffer, target, tokens in leaving(event):
                if buffer >= delay:
                    break
                if delay - buffer > due[period + tokens].get(target, 0):
                    due[period + tokens][target] = delay - buffer
                    if not tokens:
                        heapq.heappush(heap, (buffer - delay, target))
        yield due.pop(period), iter(due.values())
        period += 1
