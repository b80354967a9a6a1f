"""Sets of states, described by formulas of linear real arithmetic."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

from fastmpl._algebra.accepted import StartLike
from fastmpl._clock import time_limit
from fastmpl._errors import InputError, warn
from fastmpl._logic.box import Bounds, box_formula
from fastmpl._logic.formula import Formula, join, negate, substitute, variables
from fastmpl._logic.membership import contains
from fastmpl._logic.naming import Naming, position_of, positional_names
from fastmpl._logic.simplify import simplify
from fastmpl._logic.smtlib_reader import read_smtlib
from fastmpl._logic.smtlib_writer import write_declarations, write_symbol, write_term
from fastmpl._logic.solver import Solver
from fastmpl._logic.text_reader import Reading, read_text
from fastmpl._logic.text_writer import write_name, write_text
from fastmpl._logic.z3_objects import is_z3, subterms_of, to_z3
from fastmpl._logic.z3_reader import read_z3
from fastmpl._logic.zone import zones_of


class Region:
    """An immutable set of states, given by a formula of linear real arithmetic.

    ``x in region`` is exact and needs no solver. ``&``, ``|``, ``-`` and ``~`` make new regions,
    and ``==`` and ``<=`` compare them as sets. ``str(region)`` is text that reads back.

    Parameters
    ----------
    text
        Comparisons of linear sums, joined by ``and``, ``or`` and ``not``. States are called
        x1 … xn, or by the labels of the matrix that the region is used with.
    labels
        The labels of all the states, in order. They are needed only to test or sample vectors
        of a region that uses labels, without a matrix.
    timeout
        Here and in the methods: seconds after which `LimitReached` is raised. For the operators
        and ``str``, use `time_limit`.

    Examples
    --------
    >>> X = Region("0 <= x1 - x2 < 3 or 2*x3 > 1/2")
    >>> [1, 0, 0] in X, [3, 0, 0] in X
    (True, False)
    """

    _formula: Formula
    _naming: Naming
    _derived = False  # A formula that nobody wrote is shortened before it is shown.

    def __init__(
        self, text: str, labels: Iterable[str] | None = None, *, timeout: float | None = None
    ) -> None:
        with time_limit(timeout):
            self._formula, self._naming = _settled(read_text(text), labels)

    @classmethod
    def box(cls, lower: Bounds, upper: Bounds) -> Region:
        """The states with ``lower <= x <= upper``.

        A bound of None or ±inf is no bound, and a single number stands for every state.
        Bounds that carry names, as a Series or a dict does, are matched by name.
        """
        return region_of(*box_formula(lower, upper), derived=False)

    @classmethod
    def from_smtlib(
        cls, text: str, labels: Iterable[str] | None = None, *, timeout: float | None = None
    ) -> Region:
        """The conjunction of a script's assertions, or a bare term. No command is carried out."""
        with time_limit(timeout):
            return region_of(*_settled(read_smtlib(text), labels), derived=False)

    @classmethod
    def from_z3(
        cls, formula: Any, labels: Iterable[str] | None = None, *, timeout: float | None = None
    ) -> Region:
        """A Z3 formula over reals named after the states. Quantifiers are eliminated.

        A list of formulas, a `Solver` or a `Goal` stands for all its formulas at once.
        """
        if not is_z3(formula):
            raise InputError(f"formula must be a Z3 formula, got {type(formula).__name__}")
        with time_limit(timeout):
            return region_of(*_settled(read_z3(subterms_of(formula)), labels), derived=False)

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the coordinates of `sample`, in order."""
        return self._naming.labels or self._naming.variables()

    def __contains__(self, point: StartLike) -> bool:
        """Test a vector, or a mapping from the names of states to their values."""
        return contains(self._formula, self._naming, point)

    def is_empty(self, *, timeout: float | None = None) -> bool:
        """Whether no state lies in the region."""
        with time_limit(timeout):
            return self._point is None

    def sample(self, *, timeout: float | None = None) -> tuple[Fraction, ...]:
        """One point of the region, in the order of `states`. An empty region has none."""
        with time_limit(timeout):
            point = self._point
        if point is None:
            raise InputError("the region is empty, so it has no sample")
        return tuple(point.get(name, Fraction(0)) for name in self._naming.variables())

    def to_smtlib(self, *, timeout: float | None = None) -> str:
        """An SMT-LIB 2 script that declares the states and asserts the region."""
        preamble, symbols = self._declared()
        with time_limit(timeout):
            return f"{preamble}(assert {write_term(self._shown, symbols)})\n(check-sat)\n"

    def to_z3(self, context: Any = None, *, timeout: float | None = None) -> Any:
        """A Z3 formula over the reals x1 … xn, in Z3's main context unless one is given."""
        symbols = {name: f"v{index}" for index, name in enumerate(self._naming.variables())}
        with time_limit(timeout):
            return to_z3(self._formula, symbols, self._exported, context)

    def __and__(self, other: Region) -> Region:
        return self._joined(True, other) if isinstance(other, Region) else NotImplemented

    def __or__(self, other: Region) -> Region:
        return self._joined(False, other) if isinstance(other, Region) else NotImplemented

    def __sub__(self, other: Region) -> Region:
        return self & ~other if isinstance(other, Region) else NotImplemented

    def __invert__(self) -> Region:
        return region_of(negate(self._formula), self._naming)

    def __le__(self, other: Region) -> bool:
        return (self - other).is_empty() if isinstance(other, Region) else NotImplemented

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Region):
            return NotImplemented
        try:
            _, mine, theirs = self._aligned(other)
        except InputError:  # They are sets in different spaces.
            return False
        return mine == theirs or (self <= other and other <= self)

    def __bool__(self) -> bool:
        return not self.is_empty()

    def __str__(self) -> str:
        labels = self._naming.labels
        opening = f"({', '.join(map(write_name, labels))}): " if labels else ""
        return opening + condition_text(self)

    def __repr__(self) -> str:
        return f"Region({str(self)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return region_of, (self._formula, self._naming, self._derived)

    @cached_property
    def _prepared(self) -> dict[Any, Any]:
        """What the analyses have worked out about the region, kept for their next call."""
        return {}

    @cached_property
    def _point(self) -> dict[str, Fraction] | None:
        names = sorted(variables(self._formula))
        zones = zones_of(self._formula, names)
        if zones is not None:
            return dict(zip(names, zones[0].point, strict=True)) if zones else None
        with Solver(names) as solver:
            return solver.find(self._formula)

    @cached_property
    def _shown(self) -> Formula:
        return simplify(self._formula) if self._derived else self._formula

    @property
    def _exported(self) -> tuple[str, ...]:
        """Positions, unless a label looks like one, so that they would be misread on return."""
        labels = self._naming.labels or ()
        clash = any(position_of(label) not in (None, place) for place, label in enumerate(labels))
        return labels if clash else self._naming.variables()

    def _declared(self) -> tuple[str, dict[str, str]]:
        """The opening of an SMT-LIB script, and the symbol that it gives each variable."""
        names = zip(self._naming.variables(), self._exported, strict=True)
        symbols = {variable: write_symbol(name) for variable, name in names}
        labelled = zip(symbols.values(), self._naming.labels or (), strict=False)
        legend = "".join(f"; {symbol} is {label!r}\n" for symbol, label in labelled)
        return f"(set-logic QF_LRA)\n{legend}{write_declarations(symbols.values())}", symbols

    def _aligned(self, other: Region) -> tuple[Naming, Formula, Formula]:
        naming = self._naming.merged(other._naming)
        if naming.labels:
            return naming, bound_to(self, naming.labels), bound_to(other, naming.labels)
        return naming, self._formula, other._formula

    def _joined(self, conjunctive: bool, other: Region) -> Region:
        naming, *formulas = self._aligned(other)
        return region_of(join(conjunctive, formulas), naming)


def region_of(formula: Formula, naming: Naming, derived: bool = True) -> Region:
    region = Region.__new__(Region)
    region._formula, region._naming, region._derived = formula, naming, derived
    return region


def bound_to(region: Region, states: tuple[str, ...]) -> Formula:
    """The region's formula over x1 … xn, the positions of these states."""
    own, target = region._naming, Naming.of(states)
    formula = substitute(region._formula, own.positions_in(target))
    if own.labels and not target.labels and own.own_places() is None:
        warn(
            f"the region has labels, such as {own.labels[0]!r}, but the states have none to match "
            "them with, so it is taken in its own order: label the matrix"
        )
    return formula


def condition_text(region: Region) -> str:
    """The printed form, without the list of labels that opens it."""
    labels = region._naming.labels or ()
    return write_text(region._shown, dict(zip(positional_names(len(labels)), labels, strict=True)))


def smtlib_definitions(regions: Mapping[str, Region]) -> str:
    """A script that defines each of some regions over the same states, under its name."""
    if not regions:
        return ""
    preamble, symbols = next(iter(regions.values()))._declared()
    return preamble + "".join(
        f"(define-fun {name} () Bool {write_term(region._shown, symbols)})\n"
        for name, region in regions.items()
    )


def _settled(reading: Reading, labels: Iterable[str] | None) -> tuple[Formula, Naming]:
    formula, naming = reading.formula, Naming(typed=reading.names)
    if isinstance(labels, str) or not isinstance(labels, Iterable | None):
        raise InputError(f"labels must be a list of strings, got {reprlib.repr(labels)}")
    for states in reading.labels, labels:
        if states is not None:
            target = Naming.of(tuple(states))
            formula, naming = substitute(formula, naming.positions_in(target)), target
    return formula, naming
