"""Whether a point, in any container, satisfies a region's formula."""

import reprlib
from collections.abc import Mapping

from fastmpl._algebra.containers import unpack
from fastmpl._algebra.intake import as_exact, as_vector
from fastmpl._errors import InputError
from fastmpl._logic.formula import Formula, holds, substitute, variables
from fastmpl._logic.naming import Naming, position_of, positional_names


def contains(formula: Formula, naming: Naming, point: object) -> bool:
    """A point with names needs values only for the states that the formula uses."""
    if isinstance(point, Mapping):
        return _holds_by_name(formula, naming, {str(key): point[key] for key in point})
    keys = names_along(point, "x")
    if keys and set(_used_states(formula, naming).values()) <= set(keys):
        values = as_vector(point, "x", keys).weights()
        return _holds_by_name(formula, naming, dict(zip(keys, values, strict=True)))
    if labels := sorted(name for name in naming.typed if position_of(name) is None):
        raise InputError(
            f"the region does not know where {reprlib.repr(labels[0])} is in a vector: "
            "make it with Region(text, labels=...), or test a mapping from names to values"
        )
    size = naming.size or as_exact(point, "x").finite.size
    if not naming.labels:
        formula = substitute(formula, naming.positions_in(Naming(size)))
    values = as_vector(point, "x", naming.labels or size).weights()
    return holds(formula, dict(zip(positional_names(size), values, strict=True)))


def names_along(value: object, name: str) -> tuple[str, ...] | None:
    """The names of the entries of a vector, a row or a column, if it has any."""
    if value is None or isinstance(value, Mapping | str):
        return None
    entries, names = unpack(value, name)
    own = names and (names.columns if entries.shape[:-1] == (1,) else names.rows)
    return own if isinstance(own, tuple) else None


def _used_states(formula: Formula, naming: Naming) -> dict[str, str]:
    """The name of the state behind each variable of the formula."""
    names = dict(zip(naming.variables(), naming.labels or naming.variables(), strict=True))
    return {variable: names[variable] for variable in sorted(variables(formula))}


def _holds_by_name(formula: Formula, naming: Naming, point: Mapping[str, object]) -> bool:
    used = _used_states(formula, naming)
    if missing := [state for state in used.values() if state not in point]:
        raise InputError(f"x gives no value for the state {reprlib.repr(missing[0])}")
    values = [point[state] for state in used.values()]
    exact = as_vector(values, "x", len(used)).weights().tolist() if used else []
    return holds(formula, dict(zip(used, exact, strict=True)))
