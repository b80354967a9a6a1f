"""Shortens a formula for printing, by dropping each atom that its surroundings make redundant.

Only yes-or-no answers of the solver are used, so a formula always shortens in the same way.
"""

from typing import Any, Final

from fastmpl._logic.formula import (
    FALSE,
    TRUE,
    Atom,
    Formula,
    Terms,
    all_of,
    atoms,
    join,
    negate,
    variables,
)
from fastmpl._logic.solver import Solver

MAX_SIMPLIFIED: Final = 1000
"""Past this many atoms a formula is only tidied: it would take long, and still not be readable."""


def tidy(formula: Formula) -> Formula:
    """Drop repeated parts, and keep the deciding one among neighbouring bounds on the same sum."""
    if isinstance(formula, Atom):
        return formula
    flat = join(formula.conjunctive, map(tidy, formula.parts))
    if isinstance(flat, Atom):
        return flat
    kept: dict[Terms | Formula, Formula] = {}
    for part in flat.parts:
        key = part.terms if isinstance(part, Atom) else part
        rival = kept.setdefault(key, part)
        if isinstance(part, Atom) and isinstance(rival, Atom):
            pick = max if flat.conjunctive else min
            kept[key] = pick(part, rival, key=lambda atom: (atom.bound, atom.strict))
    return join(flat.conjunctive, kept.values())


def simplify(formula: Formula) -> Formula:
    formula = tidy(formula)
    if not 1 < formula.size <= MAX_SIMPLIFIED:
        return formula
    with Solver(sorted(variables(formula))) as solver:
        return solver.run(lambda: _Pruner(solver).shortest(formula))


class _Pruner:
    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._handles: dict[tuple[Formula, bool], Any] = {}

    def shortest(self, formula: Formula) -> Formula:
        pruned = self._prune(formula, [])
        # A convex set may be buried in a disjunction. The atoms that hold throughout it bring it
        # out, provided that they come last, and so are the last to be found redundant.
        whole = self._handle(pruned)
        implied = [
            atom
            for atom in dict.fromkeys(atoms(formula))
            if not self._solver.satisfiable([whole, self._handle(atom, False)])
        ]
        framed = self._prune(all_of([pruned, *implied]), []) if implied else pruned
        return min(framed, pruned, key=lambda candidate: candidate.size)

    def _prune(self, formula: Formula, context: list[Any]) -> Formula:
        """A formula that is the same wherever `context` holds, with no atom to spare."""
        if not self._solver.satisfiable([*context, self._handle(formula, False)]):
            return TRUE
        if not self._solver.satisfiable([*context, self._handle(formula)]):
            return FALSE
        if isinstance(formula, Atom):
            return formula
        parts = list(formula.parts)
        for index, part in enumerate(parts):
            # A part matters only where the others leave the outcome open.
            others = (other for other in parts[:index] + parts[index + 1 :] if other.size)
            siblings = [self._handle(other, formula.conjunctive) for other in others]
            parts[index] = self._prune(part, context + siblings)
        result = join(formula.conjunctive, parts)
        return result if result.size == formula.size else self._prune(result, context)

    def _handle(self, formula: Formula, positive: bool = True) -> Any:
        key = formula, positive
        if (handle := self._handles.get(key)) is None:
            handle = self._handles[key] = self._solver.term(
                formula if positive else negate(formula)
            )
        return handle
