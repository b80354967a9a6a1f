"""Boxes: a lower and an upper bound on each state."""

import math
import reprlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.accepted import VectorLike, WeightLike
from fastmpl._algebra.containers import unpack
from fastmpl._algebra.intake import as_exact
from fastmpl._algebra.names import by_name
from fastmpl._algebra.scalars import EPS
from fastmpl._errors import InputError
from fastmpl._logic.formula import Atom, Formula, all_of
from fastmpl._logic.membership import names_along
from fastmpl._logic.naming import Naming, positional_names

Bounds: TypeAlias = VectorLike | Mapping[str, WeightLike | None] | WeightLike | None

_SIGNS = {"lower": 1, "upper": -1}


def box_formula(lower: Bounds, upper: Bounds) -> tuple[Formula, Naming]:
    """The formula of a box, and its states. Bounds that carry names give them to it."""
    given = {"lower": lower, "upper": upper}
    labels = names_along(lower, "lower") or names_along(upper, "upper")
    if labels is None and any(isinstance(side, Mapping) for side in given.values()):
        return _of_mappings(given)
    sides = {
        name: _bounds(
            by_name(side, labels, name, "vector", missing=_absent(name)) if labels else side, name
        )
        for name, side in given.items()
    }
    sizes = {len(side) for side in sides.values() if side.ndim}
    if len(sizes) != 1:
        got = " and ".join(str(len(s)) if s.ndim else "a single number" for s in sides.values())
        raise InputError(f"lower and upper must give one bound for each state, got {got}")
    states = positional_names(sizes.pop())
    formula = all_of(atom for name, side in sides.items() for atom in _atoms(side, name, states))
    return formula, Naming.of(labels or states)


def _of_mappings(given: dict[str, Any]) -> tuple[Formula, Naming]:
    """Like text, a mapping names some states and leaves the others free."""
    atoms: list[Atom] = []
    names: set[str] = set()
    for name, side in given.items():
        if isinstance(side, Mapping):
            keys = [str(key) for key in side]
            names.update(keys)
            atoms += _atoms(_bounds(list(side.values()), name), name, keys) if side else []
        elif (bounds := _bounds(side, name)).ndim or bounds.item() != EPS:
            raise InputError(f"{name} must carry names, as the other bound does, or be None")
    return all_of(atoms), Naming(typed=frozenset(names))


def _atoms(bounds: NDArray[Any], name: str, states: Sequence[str]) -> Iterator[Atom]:
    sign = _SIGNS[name]
    for state, value in zip(states, np.broadcast_to(bounds, len(states)).tolist(), strict=True):
        if not isinstance(value, float):
            yield Atom(((state, sign),), sign * value, False)


def _absent(name: str) -> float:
    return -_SIGNS[name] * math.inf


def _bounds(value: object, name: str) -> NDArray[Any]:
    """Fractions, and ε where there is no bound."""
    entries = np.array(None) if value is None else unpack(value, name)[0]
    if entries.ndim == 2 and 1 in entries.shape:
        entries = entries.reshape(-1)
    if entries.ndim > 1 or not entries.size:
        raise InputError(f"{name} must be a vector or a number, got {reprlib.repr(value)}")
    given = entries.reshape(-1)
    spellings = ("inf", "+inf") if name == "upper" else ("-inf",)
    missing = np.array([entry is None or str(entry).lower() in spellings for entry in given])
    # A float32 is read as its author meant it only while it is still a float32.
    given = given if given.dtype.kind == "f" else given.astype(object)
    exact = as_exact(np.where(missing, EPS, given), name)
    if name == "upper" and (~exact.finite & ~missing).any():
        raise InputError(f"{name} must not be -inf: use None or inf for no bound")
    return exact.weights().reshape(entries.shape)
