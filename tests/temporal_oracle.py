"""Temporal properties straight from their definitions, on the exact run from one start.

It shares no code with the package. A property is a tuple: ("atom", terms, relation, bound) with a
(weight, state, steps on) for each term; (operator, *parts); or ("F" or "G", part, first, last).
"""

import operator
from fractions import Fraction
from functools import cache

import oracle
from oracle import EPS

RELATIONS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "=": operator.eq, "!=": operator.ne,
}  # fmt: skip


class Run:
    """With `steps`, a run that never repeats is taken to do nothing new after so many."""

    def __init__(self, A, start, steps=None):
        self.A, self.times = A, [list(map(Fraction, start))]
        self.transient, self.period = (steps, 1) if steps else oracle.start_transient(A, start)
        self.holds = cache(self._holds)

    def at(self, step):
        while len(self.times) <= step:
            self.times.append(oracle.apply(self.A, self.times[-1]))
        return self.times[step]

    def ahead(self, step):
        """Enough steps, from this one on, to have seen all that the run will ever do."""
        return range(step, max(step, self.transient) + self.period)

    def sides(self, terms, step):
        """What a sum adds and what it subtracts. A side with an ε in it is ε."""
        sides = [0, 0]
        for weight, state, later in terms:
            time = self.at(step + later)[state]
            sides[weight < 0] = oracle.times(sides[weight < 0], abs(weight) * time)
        return sides

    def _holds(self, formula, k=0):
        holds = self.holds
        match formula:
            case "atom", terms, relation, bound:
                added, subtracted = self.sides(terms, k)
                return RELATIONS[relation](added, oracle.times(subtracted, bound))
            case "!", p:
                return not holds(p, k)
            case "&", p, q:
                return holds(p, k) and holds(q, k)
            case "|", p, q:
                return holds(p, k) or holds(q, k)
            case "->", p, q:
                return not holds(p, k) or holds(q, k)
            case "X", p:
                return holds(p, k + 1)
            case name, p, first, last:
                steps = range(k + first, k + last + 1)
                return (any if name == "F" else all)(holds(p, j) for j in steps)
            case name, p:
                return (any if name == "F" else all)(holds(p, j) for j in self.ahead(k))
            case "U", p, q:
                return any(
                    holds(q, j) and all(holds(p, i) for i in range(k, j)) for j in self.ahead(k)
                )
            case "R", p, q:
                return all(
                    holds(q, j) or any(holds(p, i) for i in range(k, j)) for j in self.ahead(k)
                )

    def values(self, terms):
        """A sum at each step that matters; None for ε less ε."""
        pairs = (self.sides(terms, step) for step in self.ahead(0))
        return [None if a == b == EPS else a - b for a, b in pairs]


def sum_text(terms):
    return " + ".join(f"{weight}*x{state + 1}[{later}]" for weight, state, later in terms)


def text(formula):
    match formula:
        case "atom", terms, relation, bound:
            return f"{sum_text(terms)} {relation} {bound}"
        case name, p, first, last:
            return f"{name}[{first},{last}] ({text(p)})"
        case name, p:
            return f"{name}({text(p)})"
        case name, p, q:
            return f"({text(p)}) {name} ({text(q)})"


def random_terms(rng, n, absolute=False):
    weights = rng.choice([(1, -1)] * 5 + [(2, -1, -1), (2, 1, -3)] + [(1,), (1, 1)] * 2 * absolute)
    times = [(state, 0) for state in range(n)] * 3 + [(s, k) for s in range(n) for k in (1, 2)]
    while len(set(chosen := rng.sample(times, len(weights)))) < len(weights):
        pass
    return tuple((weight, *time) for weight, time in zip(weights, chosen, strict=True))


def random_property(rng, n, depth, absolute=True):
    """Its bounds are small integers, like the systems' weights, so that ties are common."""
    if not depth:
        relation = rng.choice(["<", "<=", ">", ">="] * 3 + ["=", "!="])
        return "atom", random_terms(rng, n, absolute), relation, rng.randint(-4, 4)
    name = rng.choice(["!", "&", "|", "->", "X", "X", "F", "G", "G", "U", "R", "F[]", "G[]"])
    absolute = absolute and name not in "FGUR"
    count = 2 if name in ("&", "|", "->", "U", "R") else 1
    depths = [depth - 1, rng.randrange(depth)][:count]
    parts = [random_property(rng, n, each, absolute) for each in rng.sample(depths, count)]
    if name.endswith("]"):
        first = rng.randint(0, 4)
        return name[0], *parts, first, first + rng.choice([0, 1, 2, 9])
    return name, *parts


def random_system(rng, periodic=True):
    """A small matrix, often with ε rows, a cyclicity above 1, or transients with no bound."""
    while True:
        n = rng.randint(2, 4)
        A = oracle.random_matrix(
            rng, n, density=rng.choice([0.3, 0.5, 0.9]), spread=3, denominators=(1, 1, 1, 2)
        )
        if (len(set(oracle.cycle_time(A)) - {EPS}) <= 1) == periodic:
            return A


def random_starts(rng, n):
    """A set of starts as a (kind, data) pair, a test of membership, and some of its members."""

    def point(spread):
        return [Fraction(rng.randint(-spread, spread), rng.choice([1, 1, 2])) for _ in range(n)]

    kind = rng.choice(["all", "cone", "box", "open", "zones", "polytope"])
    if kind == "all":
        return None, lambda x: True, [point(spread) for spread in (1, 2, 4, 4, 9, 30)]
    if kind == "cone":
        V = oracle.random_matrix(rng, n, 2, density=0.8, spread=3)
        V = [row if row != [EPS, EPS] else [0, EPS] for row in V]

        def in_cone(x):
            w = [min([t - v for t, v in zip(x, g, strict=True) if v != EPS], default=0)
                 for g in zip(*V, strict=True)]  # fmt: skip
            return oracle.apply(V, w) == list(x)

        return V, in_cone, [oracle.apply(V, point(spread)[:2]) for spread in (1, 2, 4, 4, 9, 30)]
    box = " & ".join(f"-2 <= x{state + 1} <= 2" for state in range(n))
    more, test = {
        "box": ("true", lambda x: True),
        "open": ("x1 - x2 < 1 & x2 > -2", lambda x: x[0] - x[1] < 1 and x[1] > -2),
        "zones": ("x1 - x2 >= 2 | x1 - x2 < -1", lambda x: not -1 <= x[0] - x[1] < 2),
        "polytope": ("x1 + 2*x2 < 1 & x1 >= 0", lambda x: x[0] + 2 * x[1] < 1 and x[0] >= 0),
    }[kind]
    members = [x for x in (point(2) for _ in range(40)) if test(x)][:6]
    return f"{box} & ({more})", lambda x: test(x) and max(map(abs, x)) <= 2, members
