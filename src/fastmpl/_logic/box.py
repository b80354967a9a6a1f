"""Boxes: a lower and an upper bound on each state."""

import math
import reprlib
from typing import Any

import numpy as np

from fastmpl._algebra.intake import as_exact
from fastmpl._algebra.scalars import EPS, Weight
from fastmpl._errors import InputError
from fastmpl._logic.formula import Atom, Formula, all_of
from fastmpl._logic.naming import positional_names


def box_formula(lower: Any, upper: Any) -> tuple[Formula, int]:
    """The formula of a box, and its number of states."""
    sides = _bounds(lower, "lower", EPS), _bounds(upper, "upper", math.inf)
    sizes = {len(side) for side in sides if side.ndim}
    if len(sizes) != 1:
        got = " and ".join(str(len(side)) if side.ndim else "a single number" for side in sides)
        raise InputError(f"lower and upper must give one bound for each state, got {got}")
    (size,) = sizes
    bounds: list[Formula] = []
    for sign, side in zip((1, -1), sides, strict=True):
        values: list[Weight] = np.broadcast_to(side, size).tolist()
        for name, value in zip(positional_names(size), values, strict=True):
            if not isinstance(value, float):
                bounds.append(Atom(((name, sign),), sign * value, False))
    return all_of(bounds), size


def _bounds(value: Any, name: str, absent: float) -> np.typing.NDArray[Any]:
    """Fractions, and ε where there is no bound."""
    entries = np.array(value.tolist() if hasattr(value, "labels") else value, dtype=object)
    if entries.ndim > 1 or not entries.size:
        raise InputError(f"{name} must be a vector or a number, got {reprlib.repr(value)}")
    given = entries.reshape(-1)
    spellings = ("inf", "+inf") if absent > 0 else ("-inf",)
    missing = np.array([entry is None or str(entry).lower() in spellings for entry in given])
    # A float32 is read as its author meant it only while it is still a float32.
    floating = isinstance(value, np.ndarray | np.generic) and value.dtype.kind == "f"
    exact = as_exact(np.where(missing, EPS, np.reshape(value, -1) if floating else given), name)
    if absent > 0 and (~exact.finite & ~missing).any():
        raise InputError(f"{name} must not be -inf: use None or inf for no bound")
    return exact.weights().reshape(entries.shape)
