"""The variables of SMT-LIB and Z3 that are not states, and how they are eliminated."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Final

from fastmpl._errors import InputError
from fastmpl._logic.formula import Atom, Formula, variables
from fastmpl._logic.naming import position_of
from fastmpl._logic.projection import exists
from fastmpl._logic.terms import Builder, Linear, Value, as_formula

_HIDDEN: Final = "\0"  # No state's name holds it.


def free_variable(name: str, sort: str) -> Value:
    """A state, or a Boolean for `without_booleans` to eliminate."""
    if sort == "Bool" and position_of(name) is None:
        return _boolean(_HIDDEN + name)
    if sort != "Real":
        raise InputError(f"the state {name[:40]!r} must have sort Real")
    return Linear({name: 1})


def bound_variable(level: int, name: str, sort: str) -> Value:
    """A quantifier's variable. No two that are in scope at once may have the same level."""
    if sort not in ("Real", "Bool"):
        raise InputError(f"the bound variable {name[:40]!r} must have sort Real or Bool")
    fresh = f"{_HIDDEN}{_HIDDEN}{level}"
    return Linear({fresh: 1}) if sort == "Real" else _boolean(fresh)


def quantify(build: Builder, quantifier: str, bound: Iterable[Value], body: Value) -> Formula:
    """Eliminate "exists" or "forall" over some results of `bound_variable`."""
    hidden: set[str] = set()
    for value in bound:
        hidden.update(value.weights if isinstance(value, Linear) else variables(as_formula(value)))
    if quantifier == "exists":
        return exists(hidden, as_formula(body))
    return build.negate(exists(hidden, build.negate(body)))


def without_booleans(formula: Formula) -> Formula:
    """A state is in the region if some values of the free Booleans satisfy the formula."""
    hidden = {name for name in variables(formula) if name.startswith(_HIDDEN)}
    return exists(hidden, formula)


def _boolean(name: str) -> Atom:
    """Formulas have only real variables, so a Boolean is the sign of one."""
    return Atom(((name, 1),), Fraction(0), True)
