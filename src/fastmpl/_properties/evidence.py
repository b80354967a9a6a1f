"""What an answer rests on: the sums that decide it, with their steps and values."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Final, NamedTuple

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.scalars import Weight
from fastmpl._logic.formula import (
    Atom,
    Formula,
    Temporal,
    Terms,
    atoms,
    later,
    negate,
    opposite,
    state_and_steps,
)
from fastmpl._logic.text_writer import write_number
from fastmpl._periodicity.result import Limits, Start
from fastmpl._properties.model import Model
from fastmpl._properties.runs import Observer
from fastmpl._properties.search import Witness
from fastmpl._properties.spans import Spans
from fastmpl._properties.truth import SURE, Truth

_MOST_SHOWN: Final = 4
_ENDED: Final = {
    "inf": "infinite, as a time in it is ε",
    "-inf": "-inf, as a time in it is ε",
    "nan": "ε less ε",
}
_RELATIONS: Final = {
    (True, False): "at least",
    (True, True): "over",
    (False, False): "at most",
    (False, True): "under",
}


class Bound(NamedTuple):
    """What a sum is to be: at least `value` if `is_lower`, or at most, and perhaps strictly so."""

    value: Fraction
    is_lower: bool
    strict: bool

    @property
    def relation(self) -> str:
        return _RELATIONS[self.is_lower, self.strict]

    def __str__(self) -> str:
        return f"{self.relation} {write_number(self.value)}"


class Sum(NamedTuple):
    """Σ weight · time, times `scale`, plus `constant`."""

    terms: Terms
    scale: Fraction = Fraction(1)
    constant: Fraction = Fraction(0)

    def text(self, names: tuple[str, ...]) -> str:
        words = []
        for variable, weight in sorted(self.terms, key=lambda term: term[1] < 0):
            state, steps = state_and_steps(variable)
            size = abs(weight) * self.scale
            factor = "" if size == 1 else f"{write_number(size)}*"
            words += ["+" if weight > 0 else "-", factor + later(names[state], steps)]
        if self.constant:
            words += ["+" if self.constant > 0 else "-", write_number(abs(self.constant))]
        return " ".join(words[words[0] == "+" :])

    def value(self, bare: Weight) -> Weight:
        return bare * self.scale + self.constant if isinstance(bare, Fraction) else bare


class Finding(NamedTuple):
    """A sum and a bound on it; in a run, also a step and its value there: NaN for ε − ε."""

    total: Sum
    bound: Bound | None
    step: int | None = None
    value: Weight | None = None
    note: str = ""


@dataclass(frozen=True)
class Evidence:
    """Findings about one start, which is a column with the origin, or about all if it is None."""

    model: Model
    findings: tuple[Finding, ...]
    column: Exact | None = None

    @property
    def start(self) -> Start | None:
        return start_of(self.model, self.column) if self.column else None

    def explanation(self, link: str) -> str:
        """A sentence for each finding. `link` leads from its value to its bound."""
        sentences = []
        for place, (total, bound, step, value, note) in enumerate(self.findings, 1):
            shown = write_number(value) if isinstance(value, Fraction) else _ENDED[str(value)]
            sentences.append(
                f"At step {step}, {total.text(self.model.names)} is {shown}, {link} {bound}."
            )
            if note and all(note != other.note for other in self.findings[place:]):
                sentences.append(note)
        return " ".join(sentences)

    def by_sum(self) -> dict[Sum, list[Finding]]:
        """The findings, grouped. Those on the opposite of an earlier sum are turned round."""
        groups: dict[Sum, list[Finding]] = {}
        for found in self.findings:
            if (turned := Sum(opposite(found.total.terms))) in groups and found.bound:
                bound = Bound(-found.bound.value, not found.bound.is_lower, found.bound.strict)
                found = Finding(turned, bound, found.step, found.value and -found.value)
            groups.setdefault(found.total, []).append(found)
        return groups

    def two_laps(self) -> int | None:
        """How many steps show the transient and two periods, if there are such."""
        names = {name for found in self.findings for name, _ in found.total.terms}
        lasso = Observer(self.model, names, Limits()).lasso_of(self.column or self.model.generators)
        return lasso.start + 2 * lasso.period if lasso else None

    def ranges(
        self, total: Sum, steps: range, starts: Exact | None
    ) -> tuple[list[Weight], list[Weight]]:
        """The least and the greatest of a sum over a cone at each step, or bounds on them."""
        observer = Observer(self.model, dict(total.terms), Limits())
        lines = observer.lines(steps.start, len(steps))
        spans = Spans(lines @ starts if starts else lines, observer.rows, apart=False)
        lows, highs = (floors(spans, terms) for terms in (total.terms, opposite(total.terms)))
        return list(map(total.value, lows)), [total.value(-high) for high in highs]


def start_of(model: Model, column: Exact) -> Start:
    return tuple(column.weights()[: len(model.names), 0])


def floors(spans: Spans, terms: Terms) -> list[Weight]:
    """The floor of a sum over one cone, at each position. It is NaN for ε − ε."""
    rows = zip(*(part[:, 0].tolist() for part in spans.floor(terms)), strict=True)
    return [
        (math.nan if plus_ended else math.inf)
        if minus_ended
        else (Fraction(value, spans.denominator) if bounded else -math.inf)
        for value, bounded, plus_ended, minus_ended in rows
    ]


def stated(model: Model, formula: Formula) -> Evidence:
    """The comparisons of a formula, over all starts."""
    return Evidence(model, tuple(_finding(atom) for atom in islice(atoms(formula), 100)))


def witnessed(
    model: Model, goal: Formula, witness: Witness, broken: bool, step: int = 0
) -> Evidence:
    """The comparisons by which a run satisfies a goal, or, negated, those that it has `broken`."""
    evidence = Evidence(model, (), witness.start)
    findings = []
    for atom, at, note in islice(reasons(goal, step, witness.truth), _MOST_SHOWN):
        finding = _finding(negate(atom) if broken else atom)
        (value,), _ = evidence.ranges(finding.total, range(at, at + 1), witness.start)
        findings.append(finding._replace(step=at, value=value, note=note))
    return Evidence(model, tuple(findings), witness.start)


def reasons(
    goal: Formula, step: int, truth: Truth, note: str = ""
) -> Iterator[tuple[Atom, int, str]]:
    """The atoms by which a single run surely satisfies a goal at a step, each with its own step.

    Of many steps that are all needed one is given, with a note that speaks for the others.
    """
    timeline = truth.timeline
    if isinstance(goal, Atom):
        yield goal, step, note
    elif not isinstance(goal, Temporal):
        for part in goal.parts:
            if truth[part][timeline.position(step), SURE, 0]:
                yield from reasons(part, step, truth, note)
                if not goal.conjunctive:
                    return
    else:
        guard, body = goal.parts
        first, last = (
            (step + goal.window[0], step + goal.window[1]) if goal.window else (step, None)
        )
        awaited = truth[guard if goal.conjunctive else body][:, SURE, 0]
        steps = (at for at, position in timeline.walk(first, last) if awaited[position])
        if (found := next(steps, None)) is not None:
            for part in goal.parts[not goal.conjunctive :]:
                yield from reasons(part, found, truth, note)
        elif last is None:  # A step in the loop shows what goes on for ever.
            again = isinstance(body, Temporal) and body.window is None
            own = "This recurs for ever." if again else f"No step from {first} on will do."
            yield from reasons(body, max(first, timeline.start), truth, note or own)
        else:
            own = f"No step from {first} to {last} will do." * (first < last)
            yield from reasons(body, last, truth, note or own)


def _finding(atom: Atom) -> Finding:
    """The sum is turned so that it reads naturally: later less earlier, or x1 less x2."""

    def order(term: tuple[str, int]) -> tuple[int, int]:
        state, steps = state_and_steps(term[0])
        return -steps, state

    # A bound that is positive is most likely the way round in which it was written.
    is_lower = atom.bound > 0
    if not atom.bound or len(atom.terms) == 1 or any("[" in name for name, _ in atom.terms):
        is_lower = min(atom.terms, key=order)[1] > 0
    terms, value = (atom.terms, atom.bound) if is_lower else (opposite(atom.terms), -atom.bound)
    return Finding(Sum(terms), Bound(value, is_lower, atom.strict))
