"""Synchronous and cyclo-static dataflow graphs as event graphs, with a transition for each firing.

See Lee and Messerschmitt, "Synchronous data flow" (1987), and Bilsen, Engels, Lauwereins and
Peperstraete, "Cyclo-static dataflow" (1996).
"""

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._clock import check_time
from fastmpl._errors import InputError
from fastmpl._kernels.integers import widened
from fastmpl._networks.graph import EventGraph, graph_from_arrays

MAX_EXPANSION = 30_000_000
"""The most firings in an iteration, and the most firings at the two ends of all channels."""


class Channel(NamedTuple):
    """A queue. Its rates are the tokens that each phase puts on it or takes off it, in turn."""

    name: str
    source: str
    target: str
    production: Sequence[int]
    consumption: Sequence[int]
    tokens: int


def expand_dataflow(
    times: Mapping[str, Sequence[Fraction]], channels: Sequence[Channel]
) -> EventGraph:
    """The event graph of one iteration. `times` has each actor's execution times, by phase.

    A firing waits for the end of each firing that made a token which it takes. So a place has the
    time of its source, and a token for each iteration that lies between the two.
    """
    counts = _firings(times, channels)
    # A channel gives at most one place for each firing at either of its ends.
    ends = sum(counts[channel.source] + counts[channel.target] for channel in channels)
    _check_size(max(ends, sum(counts.values())), max(counts, key=counts.__getitem__))
    names = _FiringNames(counts)
    first = dict(zip(counts, names.firsts, strict=False))
    phases = Exact.from_weights(itertools.chain(*times.values()), (-1,))
    offsets = dict(zip(times, itertools.accumulate(map(len, times.values()), initial=0)))  # noqa: B905
    parts = [[np.zeros(0, np.int32)] * 4]
    for channel in channels:
        check_time()
        source, target = channel.source, channel.target
        makers, takers, tokens = _dependencies(channel, counts[source], counts[target])
        time = phases.numerators[offsets[source] + makers % len(times[source])]
        parts.append([makers + first[source], takers + first[target], time, tokens])
    sources, targets, numerators, tokens = map(np.concatenate, zip(*parts, strict=True))
    exact = Exact.reduced(np.ones(len(sources), np.bool_), numerators, phases.denominator)
    return graph_from_arrays(sources, targets, exact, tokens, names)


def _check_size(count: int, actor: str) -> None:
    if count > MAX_EXPANSION:
        raise InputError(
            f"one iteration is past the limit of {MAX_EXPANSION:,} firings and places: "
            f"look at the rates around the actor {actor!r}"
        )


def _firings(
    times: Mapping[str, Sequence[Fraction]], channels: Sequence[Channel]
) -> dict[str, int]:
    """The least firings of each actor that bring all channels and phases back to the start."""
    phases = {actor: len(sequence) for actor, sequence in times.items()}
    neighbours = defaultdict(list)
    for channel in channels:
        phases[channel.source] = math.lcm(phases[channel.source], len(channel.production))
        phases[channel.target] = math.lcm(phases[channel.target], len(channel.consumption))
        made, taken = (Fraction(sum(r), len(r)) for r in (channel.production, channel.consumption))
        if made and taken:
            neighbours[channel.source].append((channel.target, made / taken, channel))
            neighbours[channel.target].append((channel.source, taken / made, channel))
        elif made or taken:
            raise _inconsistent(channel, "one of its ends has only rates of 0")

    counts: dict[str, int] = {}
    for root in times:
        if root in counts:
            continue
        shares, reached = {root: Fraction(1)}, [root]
        for actor in reached:
            _check_size(max(shares[actor].as_integer_ratio()), actor)
            for other, ratio, channel in neighbours[actor]:
                if other not in shares:
                    shares[other] = shares[actor] * ratio
                    reached.append(other)
                elif shares[other] != shares[actor] * ratio:
                    raise _inconsistent(channel, _conflict(actor, other, ratio, shares))
        scale = 1
        for actor, share in shares.items():
            scale = math.lcm(scale, (share / phases[actor]).denominator)
            _check_size(scale, actor)
        counts |= {actor: int(share * scale) for actor, share in shares.items()}
    return {actor: counts[actor] for actor in times}


def _conflict(actor: str, other: str, ratio: Fraction, shares: dict[str, Fraction]) -> str:
    if actor == other:
        return "it gets more or fewer tokens than are taken off it"
    needed, elsewhere = 1 / ratio, shares[actor] / shares[other]
    return (
        f"it needs {actor!r} and {other!r} to fire in the ratio {needed.numerator}:"
        f"{needed.denominator}, and other channels need "
        f"{elsewhere.numerator}:{elsewhere.denominator}"
    )


def _inconsistent(channel: Channel, cause: str) -> InputError:
    return InputError(
        f"the rates are inconsistent at the channel {channel.name!r}, from {channel.source!r} "
        f"to {channel.target!r}: {cause}"
    )


def _dependencies(channel: Channel, makers: int, takers: int) -> tuple[NDArray[Any], ...]:
    """Who makes and who takes each run of an iteration's tokens, and how many iterations apart."""
    total = sum(channel.production) * (makers // len(channel.production))
    if not total:
        return (np.zeros(0, np.int32),) * 3
    made, taken = (
        np.cumsum(np.resize(widened(np.array(rates, dtype=object), 2 * total), count))
        for rates, count in ((channel.production, makers), (channel.consumption, takers))
    )
    # The token that is taken as number i was made as number i − shift, `rounds` iterations ago.
    rounds, shift = divmod(channel.tokens, total)
    starts = np.sort(np.concatenate([taken % total, (made + shift) % total]), kind="stable")
    starts = starts[np.append(True, starts[1:] != starts[:-1])]
    return (
        np.searchsorted(made, (starts - shift) % total, side="right"),
        np.searchsorted(taken, starts, side="right"),
        widened((starts < shift).astype(np.int64), rounds + 1) + rounds,
    )


class _FiringNames(Sequence[str]):
    """ "fft#3" for an actor's third firing, or just "fft" if it has one. Made when asked for."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        self.actors = list(counts)
        self.firsts = list(itertools.accumulate(counts.values(), initial=0))
        for actor, count in counts.items():
            stem, _, number = actor.rpartition("#")
            if count == 1 and number.isdigit() and counts.get(stem, 1) > 1:
                raise InputError(f"the actor {actor!r} is named like a firing of {stem!r}")

    def __len__(self) -> int:
        return self.firsts[-1]

    def __getitem__(self, index: Any) -> Any:
        at = bisect.bisect_right(self.firsts, range(len(self))[index]) - 1
        first, last = self.firsts[at : at + 2]
        return self.actors[at] + (f"#{index - first + 1}" if last - first > 1 else "")
