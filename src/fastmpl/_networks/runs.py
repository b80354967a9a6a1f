"""Runs of an event graph, played on its arcs. The firings before a start are at that start."""

import math
from contextlib import suppress
from fractions import Fraction
from typing import Any, Final

import numpy as np
from numpy.typing import DTypeLike, NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.scalars import EPS, Weight
from fastmpl._errors import InputError
from fastmpl._kernels import _native
from fastmpl._kernels.integers import FLOAT64_LIMIT, magnitude, widened
from fastmpl._networks.arcs import Arcs, Indices
from fastmpl._networks.expansion import state_count
from fastmpl._networks.ratios import weights_at

MAX_HISTORY: Final = 20_000_000
"""The most earlier firings that a run remembers, which is about the number of tokens."""


def play_floats(arcs: Arcs, order: Indices, rows: NDArray[Any], is_held: bool) -> None:
    """Fill each row from the one before. The arcs' times are floats, of the type of `rows`.

    If `is_held`, no firing comes sooner than what its row held. Raises `OverflowError`.
    """
    _play(arcs, order, rows, 0, is_held)


def play_exactly(arcs: Arcs, order: Indices, start: Exact, steps: int, held: Exact | None) -> Exact:
    """A row for each round from 0 to `steps`. Round k + 1 comes no sooner than row k of `held`."""
    given = [start] if held is None else [start, held]
    denominator = math.lcm(arcs.denominator, *(part.denominator for part in given))
    times = weights_at(arcs, 0, denominator // arcs.denominator)
    values = [part.over(denominator) for part in given]
    in_a_round = 1 + min(arcs.size, int(np.count_nonzero(arcs.tokens == 0)))
    bound = max(map(magnitude, values)) + (steps + 1) * in_a_round * magnitude(times)
    dtype, epsilon = (np.float64, EPS) if bound < FLOAT64_LIMIT else (object, -2 * bound - 1)
    rows = np.full((steps + 1, arcs.size), epsilon, dtype=dtype)
    for own, part, entries in zip((rows[0], rows[1:]), given, values, strict=False):
        own[part.finite] = entries
    rows = _play(arcs._replace(times=times.astype(dtype)), order, rows, -bound, held is not None)
    finite = rows >= -bound
    firings = rows[finite]
    return Exact.reduced(
        finite, widened(firings, bound) if dtype is np.float64 else firings, denominator
    )


def _play(
    arcs: Arcs, order: Indices, rows: NDArray[Any], floor: int, is_held: bool
) -> NDArray[Any]:
    # A place with as many tokens as there are rounds waits for the start alone.
    arcs = arcs._replace(tokens=np.minimum(arcs.tokens, len(rows)).astype(np.int64))
    graph = arcs.sources, arcs.targets, arcs.times, arcs.tokens, order
    return _native.play(graph, rows, floor, is_held).reshape(rows.shape)


def first_repeat(
    arcs: Arcs, order: Indices, start: Exact, rate: Weight, most: int
) -> tuple[int, int] | None:
    """The transient and cyclicity of a finite start; None if together they exceed `most`.

    Every transition with a cycle upstream must run at `rate`.
    """
    tokens = magnitude(arcs.tokens)
    if tokens * arcs.size > MAX_HISTORY and state_count(arcs) - arcs.size > MAX_HISTORY:
        raise InputError(
            f"the tokens are past the limit for a transient: a run keeps {MAX_HISTORY:,} earlier "
            "firings at most"
        )
    ratio = rate if isinstance(rate, Fraction) else Fraction(0)
    denominator = math.lcm(arcs.denominator, start.denominator, ratio.denominator)
    gain = int(ratio * denominator)
    weights = weights_at(arcs, gain, denominator // arcs.denominator)
    times = start.over(denominator)
    first, heaviest = magnitude(times) + abs(gain) * (tokens + 1), magnitude(weights)
    # No cycle has positive weight, and one of weight 0 is upstream of all that goes on firing.
    bound = first + (2 * arcs.size + 2) * heaviest

    def run(dtype: DTypeLike) -> tuple[int, int] | None:
        graph = arcs.sources, arcs.targets, weights.astype(dtype), arcs.tokens, order
        given = np.concatenate([times.astype(dtype), np.array([gain], dtype=dtype)])
        transient, period = _native.find_repeat(graph, given, -bound, min(2 * most + 8, 1 << 62))
        return (transient, period) if period and transient + period <= most else None

    # Few runs come near the bound, so the narrowest cells are used until a sum would be rounded.
    if max(first, heaviest) < 2**24:
        with suppress(OverflowError):
            return run(np.float32)
    return run(np.float64 if bound < FLOAT64_LIMIT else object)
