"""Shortens a formula for printing, by dropping each atom that its surroundings make redundant.

Only yes-or-no answers of the solver are used, so a formula always shortens in the same way.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Final, TypeAlias

from fastmpl._clock import check_time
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

MAX_SIMPLIFIED: Final = 200
"""Past this many atoms a formula is only tidied: it would take long, and still not be readable."""

_MAX_FRAMED: Final = 40

_Known: TypeAlias = Mapping[Terms, tuple[Fraction, bool]]


def simplify(formula: Formula) -> Formula:
    while (tidier := _tidy(formula, {})).size < formula.size:
        formula = tidier
    if not 1 < formula.size <= MAX_SIMPLIFIED:
        return formula
    with Solver(sorted(variables(formula))) as solver:
        return solver.run(lambda: _Pruner(solver).shortest(formula))


def _tidy(formula: Formula, known: _Known) -> Formula:
    """With no solver, drop repeated parts, and atoms that a bound on the same sum decides."""
    if isinstance(formula, Atom):
        for atom, outcome in (formula, TRUE), (negate(formula), FALSE):
            if atom.terms in known and known[atom.terms] >= (atom.bound, atom.strict):
                return outcome
        return formula
    check_time()
    # A part matters only where its neighbours leave the outcome open.
    assumed, kept, others = dict(known), {}, []
    for part in formula.parts:
        if not isinstance(part, Atom):
            others.append(part)
        elif (decided := _tidy(part, assumed)) is part:
            atom = part if formula.conjunctive else negate(part)
            assumed[atom.terms], kept[atom.terms] = (atom.bound, atom.strict), part
        elif (decided is TRUE) != formula.conjunctive:
            return decided
    tidied = dict.fromkeys([_tidy(part, assumed) for part in others])
    return join(formula.conjunctive, [*kept.values(), *tidied])


class _Pruner:
    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        # By identity, since hashing a formula walks all of it. Keeping it keeps its id its own.
        self._handles: dict[tuple[int, bool], tuple[Formula, Any]] = {}

    def shortest(self, formula: Formula) -> Formula:
        for truth in True, False:
            if not self._solver.satisfiable([self._handle(formula, truth)]):
                return FALSE if truth else TRUE
        pruned = self._prune(formula, [])
        if pruned.size > _MAX_FRAMED:
            return pruned
        # A convex set may be buried in a disjunction. The atoms that hold throughout it bring it
        # out, provided that they come last, and so are the last to be found redundant.
        implied = [
            atom
            for atom in dict.fromkeys(atoms(formula))
            if not self._solver.satisfiable([self._handle(pruned), self._handle(atom, False)])
        ]
        framed = self._prune(all_of([pruned, *implied]), [])
        best = min(framed, pruned, key=lambda candidate: candidate.size)
        while (shorter := self._prune(best, [])).size < best.size:
            best = shorter
        return best

    def _prune(self, formula: Formula, context: list[Any]) -> Formula:
        """A formula that is the same wherever `context` holds, less the parts it can spare."""
        if isinstance(formula, Atom):
            return formula
        kept: list[Formula] = []
        handles = [self._handle(part, formula.conjunctive) for part in formula.parts]
        for part in formula.parts:
            others = [*context, *handles[: len(kept)], *handles[len(kept) + 1 :]]
            if self._solver.satisfiable([*others, self._handle(part, not formula.conjunctive)]):
                kept.append(self._prune(part, others))
                handles[len(kept) - 1] = self._handle(kept[-1], formula.conjunctive)
            else:
                del handles[len(kept)]
        unchanged = sum(part.size for part in kept) == formula.size
        return formula if unchanged else join(formula.conjunctive, kept)

    def _handle(self, formula: Formula, truth: bool = True) -> Any:
        if (key := (id(formula), truth)) not in self._handles:
            self._handles[key] = formula, self._solver.term(formula if truth else negate(formula))
        return self._handles[key][1]
