"""Eliminates an existential quantifier over the reals, by model-based projection.

Z3 is asked only for models. Its own elimination obeys whatever options the caller's program has
set globally, and can be given none of ours.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from fastmpl._clock import check_time
from fastmpl._errors import InputError
from fastmpl._logic.formula import (
    TRUE,
    Atom,
    Formula,
    Junction,
    Point,
    Terms,
    all_of,
    any_of,
    conjuncts,
    implicant,
    inequality,
    negate,
    variables,
)
from fastmpl._logic.simplify import simplify
from fastmpl._logic.solver import Solver
from fastmpl._logic.terms import MAX_ATOMS, TOO_LARGE


def exists(hidden: set[str], formula: Formula) -> Formula:
    """The formula that holds where some values of the `hidden` variables satisfy this one."""
    return simplify(_split(hidden, formula)) if variables(formula) & hidden else formula


def _split(hidden: set[str], formula: Formula) -> Formula:
    """Parts that share no hidden variable are projected apart, or their cases would multiply."""
    check_time()
    if isinstance(formula, Junction) and not formula.conjunctive:
        result = any_of(_split(hidden, part) for part in formula.parts)
    else:
        result = all_of(_project(hidden, all_of(group)) for group in _groups(hidden, formula))
    if result.size > MAX_ATOMS:
        raise InputError(f"with its quantifiers eliminated, {TOO_LARGE}")
    return result


def _groups(hidden: set[str], formula: Formula) -> Iterator[list[Formula]]:
    """The conjuncts, in the classes that their hidden variables tie together."""
    parts = conjuncts(formula)
    mentioned = [variables(part) & hidden for part in parts]
    users: dict[str, list[int]] = {}
    for place, names in enumerate(mentioned):
        for name in names:
            users.setdefault(name, []).append(place)
    taken: set[int] = set()
    for first in range(len(parts)):
        group, pending = [], [first]
        while pending:
            if (place := pending.pop()) not in taken:
                taken.add(place)
                group.append(place)
                pending += [other for name in mentioned[place] for other in users.pop(name, [])]
        yield [parts[place] for place in sorted(group)]


def _project(hidden: set[str], formula: Formula) -> Formula:
    """Cover the projection with that of one convex piece after another, each around a model."""
    names = variables(formula)
    if not names & hidden:
        return formula
    pieces: list[Formula] = []
    size = 0
    with Solver(sorted(names)) as solver:
        solver.assume(formula)
        while size <= MAX_ATOMS and (point := solver.find(TRUE)) is not None:
            cube = list(implicant(formula, point))
            for name in sorted(names & hidden):
                cube = _resolve(cube, name, point)
            pieces.append(all_of(cube))
            size += pieces[-1].size
            solver.assume(negate(pieces[-1]))
    return any_of(pieces)


def _resolve(cube: list[Atom], name: str, point: Point) -> list[Atom]:
    """Atoms without `name` that hold at the point, and imply that some value of it fits the cube.

    With few bounds, they are Fourier and Motzkin's, which lose nothing. With many, they say that
    the bound which is tightest at the point is the tightest (Loos and Weispfenning, 1993).
    """
    weights = {atom: dict(atom.terms).get(name, 0) for atom in cube}
    bounds = [atom for atom in weights if weights[atom]]
    near, far = sorted(([a for a in bounds if weights[a] * side > 0] for side in (1, -1)), key=len)
    equal = [a for a in near if not a.strict and replace(negate(a), strict=False) in weights]

    def combined(pivot: Atom, atom: Atom) -> Formula:
        check_time()
        is_across = weights[pivot] * weights[atom] < 0
        up, down = abs(weights[pivot]), abs(weights[atom]) * (1 if is_across else -1)
        terms = Counter({variable: up * weight for variable, weight in atom.terms})
        terms.update({variable: down * weight for variable, weight in pivot.terms})
        strict = (atom.strict or pivot.strict) if is_across else atom.strict and not pivot.strict
        return inequality(terms, up * atom.bound + down * pivot.bound, strict)

    # Bounds on differences give only such bounds, and there are few of those: a zone stays one.
    is_zone = all(len(a.terms) <= 2 and {abs(w) for _, w in a.terms} == {1} for a in bounds)
    if not equal and (is_zone or len(near) * len(far) <= len(bounds)):
        results = [combined(pivot, atom) for pivot in near for atom in far]
    else:
        pivot = min(equal or near, key=lambda a: (a.slack(point) / abs(weights[a]), not a.strict))
        results = [combined(pivot, atom) for atom in bounds]
    kept = [atom for atom in weights if not weights[atom]]
    strongest: dict[Terms, Atom] = {}
    for atom in kept + [atom for atom in results if isinstance(atom, Atom)]:
        rival = strongest.get(atom.terms, atom)
        strongest[atom.terms] = max(atom, rival, key=lambda a: (a.bound, a.strict))
    return list(strongest.values())
