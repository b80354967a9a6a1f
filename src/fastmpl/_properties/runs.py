"""The times that a question speaks of, along a timeline, as functions of the start."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._clock import LimitReached, check_time
from fastmpl._logic.formula import Atom, Terms, state_and_steps
from fastmpl._logic.naming import Naming
from fastmpl._logic.region import region_of
from fastmpl._periodicity.cone_methods import cone_by_doubling
from fastmpl._periodicity.counterexamples import Powers
from fastmpl._periodicity.result import Limits
from fastmpl._periodicity.transient import transient
from fastmpl._properties.arrays import orbit, stacked
from fastmpl._properties.model import Model
from fastmpl._properties.outlook import Outlook
from fastmpl._properties.spans import Flags, Spans
from fastmpl._properties.timeline import Lasso, Timeline
from fastmpl._spectrum.system import Classification, System


class Observer:
    """Follows a few variables of a model. Only their rows of A^k are ever made for each k."""

    def __init__(self, model: Model, variables: Iterable[str], limits: Limits) -> None:
        self.model, self.limits = model, limits
        self.rows = {name: row for row, name in enumerate(sorted(variables))}
        self.powers = Powers(model.step, limits)
        wanted = [*map(state_and_steps, self.rows), (len(model.matrix), 0)]
        self._states = [state for state, _ in wanted[:-1]]
        units = np.arange(len(model.matrix) + 1)[None]
        zero = np.zeros(1, dtype=np.int64)
        self._first = stacked(
            [self._moved(Exact(units == state, zero, 1), steps) for state, steps in wanted]
        )

    def lines(self, first: int, count: int) -> Exact:
        """For `count` steps from `first`, the rows that give each variable from x(0)."""
        return orbit(self._moved(self._first, first), self.model.step, count)

    def ends(self, terms: Terms) -> bool:
        """Whether a time that this sum adds is ε from some step on."""
        return any(self.model.mortal[self._states[self.rows[name]]] for name, w in terms if w > 0)

    @cached_property
    def outlook(self) -> Outlook:
        return Outlook(self.model, self.rows)

    @property
    def is_periodic(self) -> bool:
        return self._upstream[1].classification is not Classification.NEVER_PERIODIC

    @cached_property
    def lasso(self) -> Lasso | None:
        """The completeness threshold: a lasso that the run of every start follows."""
        model, starts = self.model, self.model.starts
        lasso = self.lasso_of(model.generators)
        if lasso or starts.is_tight or starts.basis is not None:
            return lasso
        # The zone around a region may have no bound on its transients though the region has.
        found = transient(model.matrix, region_of(starts.region, Naming(len(model.matrix))))
        self.limits.solver_calls += found.solver_calls
        if found.reason is not None:
            raise LimitReached(found.reason)
        if found.transient is None or found.cyclicity is None:
            return None
        return Lasso(found.transient, found.cyclicity, _rate(model.system))

    def lasso_of(self, generators: Exact | None) -> Lasso | None:
        """That of a cone of starts, as far as it shows in these variables."""
        if not self.is_periodic:
            return None
        kept, system = self._upstream
        if generators is not None:
            used = generators.finite[kept].any(axis=0)
            generators = generators.rearranged(lambda entries: entries[kept][:, used])
        found = cone_by_doubling(system, generators, Limits())
        return Lasso(found.transient, found.cyclicity, _rate(system)) if found else None

    @cached_property
    def _upstream(self) -> tuple[np.typing.NDArray[np.intp], System]:
        return self.model.upstream(self._states)

    def _moved(self, lines: Exact, steps: int) -> Exact:
        check_time()
        for bit in range(steps.bit_length()):
            if steps >> bit & 1:
                lines = lines @ self.powers.apply(1 << bit)
        return lines


def _rate(system: System) -> Fraction:
    return system.eigenvalue if isinstance(system.eigenvalue, Fraction) else Fraction(0)


class Unrolling:
    """An observer's rows at each position of a timeline.

    Attributes
    ----------
    lines
        They give the times from a point of the starts' region.
    looks_far
        Whether the gap is worth an `Outlook`, which takes the spectrum.
    """

    def __init__(self, observer: Observer, timeline: Timeline, looks_far: bool = True) -> None:
        self.observer, self.timeline, self.looks_far = observer, timeline, looks_far
        if timeline.loop > timeline.prefix:
            loop = observer.lines(timeline.start, timeline.period)
            self._rows = stacked([observer.lines(0, timeline.loop), loop])
        else:
            self._rows = observer.lines(0, timeline.size)
        basis = observer.model.starts.basis
        self.lines = self._rows if basis is None else self._rows @ basis

    @cached_property
    def beyond(self) -> Spans:
        """Bounds for the whole gap: a step in it is its first step, from some other start."""
        height, first = len(self.observer.rows) + 1, self.timeline.prefix
        rows = self._rows.rearranged(lambda rows: rows[first * height : (first + 1) * height])
        return Spans(rows, self.observer.rows, apart=False)


class Runs:
    """What the arrays tell of the runs from the cone of some points, or from each of them apart."""

    def __init__(self, unrolling: Unrolling, points: Exact | None, apart: bool) -> None:
        self.unrolling, self.observer = unrolling, unrolling.observer
        self.timeline = unrolling.timeline
        self._points, self._apart = points, apart
        times = unrolling.lines if points is None else unrolling.lines @ points
        self.spans = Spans(times, self.observer.rows, apart)

    def sure(self, atom: Atom) -> Flags:
        """For each position and cone, whether the atom holds in all its runs at all its steps."""
        timeline, sure = self.timeline, self.spans.sure(atom)
        total = sum(weight for _, weight in atom.terms)
        if total and timeline.lasso and total * timeline.lasso.rate < 0:  # Each lap wears it down.
            floor = self.spans.floor(atom.terms)
            sure[timeline.loop :] &= floor.minus_ended[timeline.loop :]
        if timeline.gap is not None:
            sure[timeline.gap] = False
            if not (atom.strict and self.observer.ends(atom.terms)):  # ε > ε is false.
                for spans in self.lasting(atom.terms):
                    sure[timeline.gap] |= spans.sure(atom)[0]
        return sure

    def lasting(self, terms: Terms) -> list[Spans]:
        """Spans whose floor on this sum holds all through the gap."""
        if self.unrolling.looks_far:
            slope = self.observer.outlook.slope(terms)
            if slope is not None and slope >= 0:
                return [self.unrolling.beyond, self._outlook]
        return [self.unrolling.beyond]

    @cached_property
    def _outlook(self) -> Spans:
        model = self.observer.model
        starts = model.starts.basis if self._points is None else model.lifted(self._points)
        states = self.observer.powers.apply(self.timeline.prefix, starts)
        return self.observer.outlook.spans(states, self._apart)
