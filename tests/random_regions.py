"""Random regions as text, each with a plain Python test for membership, and random systems."""

import operator
from fractions import Fraction

import oracle

RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}


def comparison(rng, n, differences=False, relations=tuple(RELATIONS)):
    weights = [0] * n if differences else [rng.randint(-2, 2) for _ in range(n)]
    if differences:
        for state, sign in zip(rng.sample(range(n), min(n, rng.choice([1, 2, 2]))), (1, -1)):  # noqa: B905
            weights[state] = sign
    relation, bound = rng.choice(relations), Fraction(rng.randint(-6, 6), rng.choice([1, 1, 2]))
    total = " + ".join(f"{weight}*x{state + 1}" for state, weight in enumerate(weights))

    def test(x):
        return RELATIONS[relation](sum(map(operator.mul, weights, x)), bound)

    return f"{total} {relation} {bound}", test


def formula(rng, n, depth=2, differences=False):
    if depth == 0:
        return comparison(rng, n, differences)
    word = rng.choice(["and", "and", "or", "not"])
    parts = [formula(rng, n, rng.randrange(depth), differences) for _ in range(rng.randint(2, 3))]
    if word == "not":
        return f"not ({parts[0][0]})", lambda x: not parts[0][1](x)
    return joined(word, parts)


def joined(word, parts):
    combine = all if word == "and" else any
    text = f" {word} ".join(f"({text})" for text, _ in parts)
    return text, lambda x: combine(test(x) for _, test in parts)


def conjunction(rng, n, differences):
    relations = ("<", "<=", ">", ">=", "<=", ">=", "=")
    count = rng.randint(1, 2 * n)
    return joined("and", [comparison(rng, n, differences, relations) for _ in range(count)])


def point(rng, n, spread=8):
    return [Fraction(rng.randint(-spread, spread), rng.choice([1, 1, 2])) for _ in range(n)]


def periodic_matrix(rng, largest=4):
    """Irreducible or not, regular or not, and about one time in three unboundedly periodic."""
    while True:
        n = rng.randint(1, largest)
        A = oracle.random_matrix(rng, n, density=rng.choice([0.3, 0.5, 0.8]), spread=3)
        if n > 1 and rng.random() < 0.4:
            for row in A[:-1]:
                row[-1] = oracle.EPS
            A[-1][-1] = Fraction(-3)
        if len(set(oracle.cycle_time(A)) - {oracle.EPS}) <= 1:
            return A
