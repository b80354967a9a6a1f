"""Draw the paper's random irreducible matrices from a counter-based stream.

A sweep's folder names its matrices by (seed, n, m, index), so what these functions draw must
never change.
"""

import math
from typing import Any, NamedTuple

import numpy as np

GOLDEN, FIRST_MIXER, SECOND_MIXER = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB
_WORD = (1 << 64) - 1

WEIGHTS = (np.arange(1, 101)[:, None] / np.arange(1, 6)).ravel()
"""p/q for 1 ≤ p ≤ 100 and 1 ≤ q ≤ 5, each pair once."""
WEIGHT_COUNT = len(WEIGHTS)


class Scratch(NamedTuple):
    weights: Any  # WEIGHTS.
    sources: Any  # n · m integers: the columns drawn for each row.
    marks: Any  # n integers.
    queue: Any  # n integers.


def scramble(key: int, counter: int) -> int:
    """63 random bits: the top of output `counter` of SplitMix64 seeded with `key`. A primitive."""
    bits = (key + counter * GOLDEN) & _WORD
    bits = (bits ^ bits >> 30) * FIRST_MIXER & _WORD
    bits = (bits ^ bits >> 27) * SECOND_MIXER & _WORD
    return (bits ^ bits >> 31) >> 1


def below(bits: int, bound: int) -> int:
    """The high 31 of 63 random bits, as a number below `bound`."""
    return (bits >> 32) * bound >> 31


def weight_index(bits: int) -> int:
    """The low 32 of 63 random bits, as a place in `WEIGHTS`."""
    return (bits & 0xFFFFFFFF) * WEIGHT_COUNT >> 32


def draw_rows(out: Any, first: int, n: int, m: int, key: int, scratch: Scratch) -> None:
    """Give each row of an all-ε matrix m entries in uniformly chosen columns (Floyd's sampling)."""
    count = 0
    for row in range(n):
        base = first + row * n
        for last in range(n - m, n):
            bits = scramble(key, count + 1)
            column = last if m == n else below(bits, last + 1)
            column = column if out[base + column] < 0 else last
            out[base + column] = scratch.weights[weight_index(bits)]
            scratch.sources[count] = column
            count += 1


def draw_cycle(out: Any, first: int, n: int, key: int, scratch: Scratch) -> None:
    """With one entry a row, only a single cycle is irreducible. Sattolo's shuffle draws one."""
    for row in range(n):
        scratch.sources[row] = row
    for row in range(n - 1, -1, -1):
        bits = scramble(key, row + 1)
        other = below(bits, row)
        column = scratch.sources[other]
        scratch.sources[other] = scratch.sources[row]
        out[first + row * n + column] = scratch.weights[weight_index(bits)]


def is_strongly_connected(n: int, m: int, scratch: Scratch) -> bool:
    """Whether all states reach state 0, and it reaches all. Dense graphs show both at once."""
    for state in range(n):
        scratch.marks[state] = 0
    scratch.marks[0], scratch.queue[0], head, found = 1, 0, 0, 1
    while head < found < n:
        for arc in range(scratch.queue[head] * m, (scratch.queue[head] + 1) * m):
            source = scratch.sources[arc]
            scratch.queue[found] = source  # Without a branch: it only stays if it is new.
            found += 1 - scratch.marks[source]
            scratch.marks[source] = 1
            if found == n:
                break
        head += 1
    if found < n:
        return False
    scratch.marks[0], before, found = 2, 0, 1
    while before < found < n:
        before = found
        for state in range(n):
            arc = state * m
            while scratch.marks[state] == 1 and arc < (state + 1) * m:
                if scratch.marks[scratch.sources[arc]] == 2:
                    scratch.marks[state] = 2
                    found += 1
                arc += 1
    return found == n


def draw_matrices(
    out: Any, count: int, n: int, m: int, stream: int, start: int, scratch: Scratch
) -> None:
    """Fill the flat array `out` with matrices `start`, `start` + 1, ... of a stream.

    A reducible draw is thrown away whole, so the result is uniform among the irreducible ones.
    """
    for index in range(count):
        first, key, attempt = index * n * n, scramble(stream, start + index + 1), 0
        while True:
            attempt += 1
            for place in range(first, first + n * n):
                out[place] = -math.inf
            if m == 1:
                draw_cycle(out, first, n, scramble(key, attempt), scratch)
                break
            draw_rows(out, first, n, m, scramble(key, attempt), scratch)
            if is_strongly_connected(n, m, scratch):
                break
