"""The three kinds of question: how each is read, and how a search becomes its result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Generic, TypeAlias, TypedDict, TypeVar

from fastmpl._clock import LimitReached
from fastmpl._errors import InputError
from fastmpl._logic.formula import Atom, Formula, inequality, negate, opposite, variables
from fastmpl._logic.property_reader import read_difference, read_property, read_target
from fastmpl._logic.region import Region, bound_to
from fastmpl._logic.terms import Linear
from fastmpl._logic.z3_objects import is_z3
from fastmpl._periodicity.result import Limits, Status
from fastmpl._properties.evidence import (
    Bound,
    Evidence,
    Finding,
    Sum,
    start_of,
    stated,
    witnessed,
)
from fastmpl._properties.extremes import earliest, least
from fastmpl._properties.model import Model, matrix_and_names, model_of
from fastmpl._properties.results import ReachResult, SeparationResult, Verdict, VerifyResult
from fastmpl._properties.search import Search

Result: TypeAlias = VerifyResult | ReachResult | SeparationResult

_R = TypeVar("_R", bound=Result, covariant=True)


@dataclass(frozen=True)
class Kind(Generic[_R]):
    """`answer` takes what `read` gives, and `unanswered` is the result at a limit."""

    noun: str
    read: Callable[[Any, tuple[str, ...]], object]
    answer: Callable[[Model, Any, Limits], _R]
    unanswered: _R

    def ask(self, A: object, question: object, initial: object, limits: Limits) -> _R:
        with limits:
            try:
                matrix, names = matrix_and_names(A)
                formula = self.read(question, names)
                return self.answer(model_of(A, matrix, names, initial, limits), formula, limits)
            except LimitReached as limit:
                return self.stopped(limits, limit)

    def stopped(self, limits: Limits, limit: LimitReached) -> _R:
        return replace(self.unanswered, **_spent(limits, limit))


def _check(model: Model, formula: Formula, limits: Limits) -> VerifyResult:
    goal = negate(formula)
    witness = Search(model, variables(goal), limits).witness(goal)
    if witness is None:
        return VerifyResult(Verdict.HOLDS, _evidence=stated(model, formula), **_spent(limits))
    evidence = witnessed(model, goal, witness, broken=True)
    step = max((finding.step or 0 for finding in evidence.findings), default=0)
    words = evidence.explanation("but must be") or "It is false whatever the times."
    return VerifyResult(
        Verdict.FAILS, evidence.start, step, words, _evidence=evidence, **_spent(limits)
    )


def _first_visit(model: Model, target: Formula, limits: Limits) -> ReachResult:
    found = earliest(Search(model, variables(target), limits), target)
    if found is None:
        return ReachResult(Verdict.UNREACHABLE, _evidence=stated(model, target), **_spent(limits))
    step, witness = found
    evidence = witnessed(model, target, witness, broken=False, step=step)
    words = evidence.explanation("which is") or "It is true whatever the times."
    return ReachResult(
        Verdict.REACHABLE, step, evidence.start, words, _evidence=evidence, **_spent(limits)
    )


def _extremes(model: Model, linear: Linear, limits: Limits) -> SeparationResult:
    atom = inequality(linear.weights, Fraction(0), False)
    assert isinstance(atom, Atom)
    name, weight = atom.terms[0]
    total = Sum(atom.terms, Fraction(linear.weights[name], weight), Fraction(linear.constant))
    search, result = Search(model, dict(atom.terms), limits), DIFFERENCE.unanswered
    findings, stopped = [], None
    for side, terms, sign in ("least", atom.terms, 1), ("greatest", opposite(atom.terms), -1):
        try:
            found = least(search, terms)
        except LimitReached as limit:  # The other side may still have an answer.
            stopped = limit
            continue
        value, start = total.value(sign * found.value), found.witness
        fields = {
            side: value,
            f"{side}_attained": start is not None,
            f"{side}_step": found.step,
            f"{side}_start": start and start_of(model, start.start),
        }
        result = replace(result, **fields)  # type: ignore[arg-type]
        bound = Bound(value, sign > 0, start is None) if isinstance(value, Fraction) else None
        findings.append(Finding(total, bound, found.step, start and value))
    if not stopped:
        is_finite = all(finding.bound for finding in findings)
        result = replace(result, status=Status.FINITE if is_finite else Status.UNBOUNDED)
    return replace(result, _evidence=Evidence(model, tuple(findings)), **_spent(limits, stopped))


def _spent(limits: Limits, limit: LimitReached | None = None) -> _Spent:
    return {"solver_calls": limits.solver_calls, "reason": str(limit) if limit else None}


class _Spent(TypedDict):
    solver_calls: int
    reason: str | None


def _as_target(target: object, names: tuple[str, ...]) -> Formula:
    if isinstance(target, str):
        return read_target(target, names)
    region = Region.from_z3(target) if is_z3(target) else target
    if not isinstance(region, Region):
        raise InputError(f"target must be a Region or its text, got {type(target).__name__}")
    return bound_to(region, names)


PROPERTY = Kind("property", read_property, _check, VerifyResult(Verdict.LIMIT_REACHED))
TARGET = Kind("target", _as_target, _first_visit, ReachResult(Verdict.LIMIT_REACHED))
DIFFERENCE = Kind(
    "difference",
    read_difference,
    _extremes,
    SeparationResult(Status.LIMIT_REACHED, None, None, None, None),
)
