"""Formulas as immutable data: linear inequalities under "and", "or" and temporal operators.

There is no "not": negation is pushed into the atoms. Depth is capped, so walkers may recurse.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Final, TypeAlias, cast, overload

from fastmpl._clock import check_time
from fastmpl._errors import InputError

MAX_DEPTH: Final = 200
TOO_DEEP: Final = f"the formula is nested past the limit of {MAX_DEPTH} levels"

Terms: TypeAlias = tuple[tuple[str, int], ...]
Point: TypeAlias = Mapping[str, Fraction]


@dataclass(frozen=True, slots=True)
class Atom:
    """Σ coefficient · variable ≥ bound, or > if strict.

    The terms are sorted by name and their coefficients are coprime, so that one half-space has
    one spelling.
    """

    terms: Terms
    bound: Fraction
    strict: bool

    size = 1
    depth = 0

    def slack(self, point: Point) -> Fraction:
        return sum((weight * point[name] for name, weight in self.terms), -self.bound)


@dataclass(frozen=True, slots=True)
class Junction:
    """A conjunction or a disjunction, with its count of atoms. Build with `all_of` or `any_of`."""

    conjunctive: bool
    parts: tuple[Formula, ...]
    size: int
    depth: int


@dataclass(frozen=True, slots=True)
class Temporal(Junction):
    """A junction over the steps of a run. Only a property has one. Build with `temporal`.

    Its parts are a guard and a body. The disjunctive one is "guard U body", and the conjunctive
    one "guard R body". F and G are those with a constant guard, and only they may have a `window`:
    the first and the last step that count, from now. X is F[1,1].
    """

    window: tuple[int, int] | None


Formula: TypeAlias = Atom | Junction

TRUE: Final = Junction(True, (), 0, 0)
FALSE: Final = Junction(False, (), 0, 0)


def inequality(weights: Mapping[str, Fraction | int], bound: Fraction, strict: bool) -> Formula:
    """Σ weight · variable ≥ bound, or > if strict."""
    present = sorted(item for item in weights.items() if item[1])
    if not present:
        return TRUE if (bound < 0 if strict else bound <= 0) else FALSE
    if all(type(weight) is int and abs(weight) == 1 for _, weight in present):
        return Atom(cast(Terms, tuple(present)), bound, strict)
    up = math.lcm(*(weight.denominator for _, weight in present))
    down = math.gcd(*(weight.numerator for _, weight in present))
    terms = tuple((name, w.numerator * (up // w.denominator) // down) for name, w in present)
    return Atom(terms, bound if up == down else bound * up / down, strict)


def join(conjunctive: bool, formulas: Iterable[Formula]) -> Formula:
    """Join formulas, flattening them and folding constants. Stops at one that decides it."""
    check_time()
    parts: list[Formula] = []
    size = depth = 0
    for formula in formulas:
        if type(formula) is Junction and formula.conjunctive == conjunctive:
            parts += formula.parts
            depth = max(depth, formula.depth)
        elif formula.size:
            parts.append(formula)
            depth = max(depth, formula.depth + 1)
        else:
            return formula
        size += formula.size
    if len(parts) < 2:
        return parts[0] if parts else (TRUE if conjunctive else FALSE)
    if depth > MAX_DEPTH:
        raise InputError(TOO_DEEP)
    return Junction(conjunctive, tuple(parts), size, depth)


def temporal(
    conjunctive: bool,
    body: Formula,
    window: tuple[int, int] | None = None,
    guard: Formula | None = None,
) -> Formula:
    """G or F of a formula; or, with a guard, "guard R body" or "guard U body"."""
    if not body.size:
        return body
    guard = guard or (FALSE if conjunctive else TRUE)
    if (depth := max(guard.depth, body.depth) + 1) > MAX_DEPTH:
        raise InputError(TOO_DEEP)
    return Temporal(conjunctive, (guard, body), guard.size + body.size, depth, window)


def all_of(formulas: Iterable[Formula]) -> Formula:
    return join(True, formulas)


def any_of(formulas: Iterable[Formula]) -> Formula:
    return join(False, formulas)


def opposite(terms: Terms) -> Terms:
    return tuple([(name, -weight) for name, weight in terms])


@overload
def negate(formula: Atom) -> Atom: ...
@overload
def negate(formula: Formula) -> Formula: ...
def negate(formula: Formula) -> Formula:
    if isinstance(formula, Atom):
        return Atom(opposite(formula.terms), -formula.bound, not formula.strict)
    check_time()
    parts = tuple(map(negate, formula.parts))
    if isinstance(formula, Temporal):
        return Temporal(not formula.conjunctive, parts, formula.size, formula.depth, formula.window)
    return Junction(not formula.conjunctive, parts, formula.size, formula.depth)


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if type(formula) is Junction and formula.conjunctive else (formula,)


def atoms(formula: Formula) -> Iterator[Atom]:
    pending = [formula]
    while pending:
        part = pending.pop()
        if isinstance(part, Atom):
            yield part
        else:
            check_time()
            pending += reversed(part.parts)


def is_relative(formula: Formula) -> bool:
    """Whether it only compares times with times, so that a shift of them all changes nothing."""
    return not any(sum(weight for _, weight in atom.terms) for atom in atoms(formula))


def later(state: str, steps: int) -> str:
    """The variable for the time of a state, given by its position, so many steps on."""
    return f"{state}[{steps}]" if steps else state


def state_and_steps(variable: str) -> tuple[int, int]:
    """Undo `later`, with the state as an index."""
    state, _, steps = variable.partition("[")
    return int(state[1:]) - 1, int(steps[:-1] or 0)


def variables(formula: Formula) -> set[str]:
    return {name for atom in atoms(formula) for name, _ in atom.terms}


def holds(formula: Formula, point: Point) -> bool:
    if isinstance(formula, Atom):
        slack = formula.slack(point)
        return slack > 0 if formula.strict else slack >= 0
    check_time()
    return (all if formula.conjunctive else any)(holds(part, point) for part in formula.parts)


def implicant(formula: Formula, point: Point) -> Iterator[Atom]:
    """Atoms that hold at a model of the formula, and that together imply it."""
    if isinstance(formula, Atom):
        yield formula
    elif formula.conjunctive:
        for part in formula.parts:
            yield from implicant(part, point)
    else:
        yield from implicant(next(part for part in formula.parts if holds(part, point)), point)


def rewrite(formula: Formula, replace: Callable[[Atom], Formula]) -> Formula:
    """Put a formula in the place of each atom of a region."""
    if isinstance(formula, Atom):
        check_time()
        return replace(formula)
    return join(formula.conjunctive, (rewrite(part, replace) for part in formula.parts))


def substitute(formula: Formula, meanings: Mapping[str, str | Fraction]) -> Formula:
    """Rename some variables, and give values to others, all at once."""
    if all(name == meaning for name, meaning in meanings.items()):
        return formula

    def replace(atom: Atom) -> Formula:
        weights: dict[str, int] = {}
        bound = atom.bound
        for name, weight in atom.terms:
            meaning = meanings.get(name, name)
            if isinstance(meaning, str):
                weights[meaning] = weights.get(meaning, 0) + weight
            else:
                bound -= weight * meaning
        return inequality(weights, bound, atom.strict)

    return rewrite(formula, replace)
