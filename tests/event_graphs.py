"""Small random event graphs, and brute force on them. It shares no code with the package."""

import math
import random
from fractions import Fraction

EPS = -math.inf

# Times for each of the number types: 64 bits, 128 bits, and Python's own. Few values make ties.
TIMES = (
    lambda rng: rng.randint(0, 2),
    lambda rng: rng.randint(-9, 30),
    lambda rng: Fraction(rng.randint(-9, 60), rng.choice([1, 2, 3, 7])),
    lambda rng: rng.randint(-2, 9) * 2**58 + rng.randint(0, 1),
    lambda rng: rng.randint(-2, 9) * 10**50 + rng.randint(0, 1),
)


def live_graphs(seed, count, tokens=(0, 1, 1, 1, 2, 3), times=TIMES):
    """Yield the size and the places of graphs that have a token on each cycle."""
    rng = random.Random(seed)
    while count:
        size, time = rng.randint(1, 6), rng.choice(times)
        places = [
            (rng.randrange(size), rng.randrange(size), time(rng), rng.choice(tokens))
            for _ in range(rng.randint(0, 2 * size + 1))
        ]
        if all(total(places, cycle, 3) for cycle in cycles(places)):
            count -= 1
            yield size, places


def cycles(places):
    """Every simple cycle once, as the indices of its places in order of travel."""

    def extend(path, seen):
        for index, (source, target, *_) in enumerate(places):
            if source == seen[-1] and target == seen[0]:
                yield (*path, index)
            elif source == seen[-1] and target > seen[0] and target not in seen:
                yield from extend((*path, index), (*seen, target))

    return [cycle for first in {place[0] for place in places} for cycle in extend((), (first,))]


def total(places, cycle, field):
    return sum(places[index][field] for index in cycle)


def ratio(places, cycle):
    return Fraction(total(places, cycle, 2), total(places, cycle, 3))


def greatest_ratio(places):
    return max((ratio(places, cycle) for cycle in cycles(places)), default=EPS)


def cycle_times(size, places):
    rates = [EPS] * size
    for cycle in cycles(places):
        first = places[cycle[0]][0]
        rates[first] = max(rates[first], ratio(places, cycle))
    for source, target, *_ in places * size:
        rates[target] = max(rates[target], rates[source])
    return tuple(rates)


def firings(places, start, steps):
    """The rounds 0 to `steps`, by the rule of a place, applied until nothing moves."""
    rounds = [list(start)]
    for k in range(1, steps + 1):
        rounds.append([EPS] * len(start))
        for source, target, time, tokens in places * len(start):
            if (before := rounds[max(0, k - tokens)][source]) != EPS:
                rounds[k][target] = max(rounds[k][target], before + time)
    return rounds


def random_places(size, seed, tokens=1):
    """An integer array: a ring through all transitions, and twice as many random places."""
    import numpy as np

    rng = np.random.default_rng(seed)
    ends = rng.integers(0, size, (3 * size, 2))
    ends[:size] = (np.arange(size)[:, None] + [0, 1]) % size
    marks = rng.integers(1, [1001, tokens + 1], (3 * size, 2))
    return np.hstack([ends, marks])
