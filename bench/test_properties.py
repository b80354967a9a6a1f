"""Temporal properties of generated systems, over all starts, beside one plain Z3 query."""

import random
from fractions import Fraction

import pytest
from property_baseline import lasso, text, verdict

import fastmpl as mpl

PLAIN = "One Z3 query, unrolled to the threshold"
ROOM = 10  # Bounds with nothing to spare take the baseline several times as long, and us no longer.


class Bounds:
    """Makes comparisons of random states from the extremes of their differences at a step."""

    def __init__(self, A, seed):
        self.powers, self.loop, self.scale = lasso(A)
        self.rng = random.Random(seed)

    def states(self, count):
        return self.rng.sample(range(len(self.powers[0])), count)

    def most(self, i, j, step):
        return Fraction(int((self.powers[step][i] - self.powers[step][j]).max()), self.scale)

    def at_most(self, step, room):
        i, j = self.states(2)
        return "<=", i, j, self.most(i, j, step) + room

    def between(self, step):
        i, j = self.states(2)
        return "&", *(("<=", a, b, self.most(a, b, step) + ROOM) for a, b in ((i, j), (j, i)))

    def middle(self, i, j, step):
        return "<=", i, j, (self.most(i, j, step) - self.most(j, i, step)) / 2


def from_step_3(formula):
    return "X", ("X", ("X", ("G", formula)))


def liveness(bounds):
    """A limit and a response. They are the easiest for the baseline, and need our whole lasso."""
    trigger = bounds.at_most(3, -1)
    return [
        ("F", ("G", bounds.between(bounds.loop))),
        ("G", ("|", ("!", trigger), ("F", bounds.between(bounds.loop)))),
    ]


def limit(bounds):
    return [("F", ("G", bounds.at_most(bounds.loop, ROOM)))]


def invariant(bounds):
    return [from_step_3(bounds.at_most(3, ROOM))]


def triangle(bounds):
    """One of three bounds must hold, as the differences add up to 0, but none need."""
    i, j, k = bounds.states(3)
    first, second = bounds.middle(i, j, 3), bounds.middle(j, k, 3)
    return [("G", ("|", first, ("|", second, ("<=", k, i, -first[3] - second[3]))))]


def broken(bounds):
    return [from_step_3(bounds.at_most(3, -1))]


@pytest.mark.parametrize(
    ("name", "kind", "n", "count"),
    [
        ("liveness that holds", liveness, 40, 3),
        ("an invariant that holds", invariant, 40, 1),
        ("a property that needs the solver", triangle, 40, 4),
        ("an invariant that fails", broken, 40, 1),
        ("liveness that holds", limit, 200, 1),
    ],
    ids=["liveness", "invariant", "solver", "fails", "large"],
)
def test_verify(race, name, kind, n, count):
    # The shortest lassos of ten favour the baseline, which is far slower on long ones.
    stack = mpl.random_irreducible(n, n // 2, 10, seed=0)
    stack = sorted(stack, key=lambda A: mpl.transient(A).transient)[:count]
    jobs = [(A, formula) for seed, A in enumerate(stack) for formula in kind(Bounds(A, seed))]
    texts = [(A, text(formula)) for A, formula in jobs]
    for result in (mpl.verify(A, each) for A, each in texts):
        assert result.verdict == ("fails" if kind is broken else "holds")
        assert (result.solver_calls > 0) == (kind is triangle)
    race(
        f"verify, {name}, n = {n}",
        lambda: [mpl.verify(A, each).verdict for A, each in texts],
        lambda: [verdict(A, formula) for A, formula in jobs],
        baseline_name=PLAIN,
        rounds=1,
    )
