"""Trajectories of x(k+1) = A ⊗ x(k) ⊕ B ⊗ u(k), y(k) = C ⊗ x(k) ⊕ D ⊗ u(k)."""

import math
from typing import Any, overload

import numpy as np

from fastmpl._algebra.accepted import Floats, MatrixLike, PlainLike, StartLike
from fastmpl._algebra.interop import MAX_STATES
from fastmpl._algebra.matrix import Matrix, exact_of, wrap
from fastmpl._algebra.operations import add, matmul, operands
from fastmpl._algebra.scalars import EPS, as_count
from fastmpl._errors import InputError
from fastmpl._kernels import _native
from fastmpl._models.wiring import Wiring
from fastmpl._networks.graph import EventGraph
from fastmpl._networks.runs import play_exactly, play_floats


@overload
def simulate(
    A: Matrix | EventGraph,
    x0: StartLike,
    steps: int,
    *,
    B: MatrixLike | None = None,
    C: MatrixLike | None = None,
    D: MatrixLike | None = None,
    u: MatrixLike | None = None,
) -> Matrix: ...
@overload
def simulate(
    A: PlainLike,
    x0: PlainLike,
    steps: int,
    *,
    B: PlainLike | None = None,
    C: PlainLike | None = None,
    D: PlainLike | None = None,
    u: PlainLike | None = None,
) -> Floats: ...
@overload
def simulate(
    A: MatrixLike,
    x0: StartLike,
    steps: int,
    *,
    B: MatrixLike | None = None,
    C: MatrixLike | None = None,
    D: MatrixLike | None = None,
    u: MatrixLike | None = None,
) -> Floats | Matrix: ...
def simulate(
    A: MatrixLike | EventGraph,
    x0: StartLike,
    steps: int,
    *,
    B: MatrixLike | None = None,
    C: MatrixLike | None = None,
    D: MatrixLike | None = None,
    u: MatrixLike | None = None,
) -> Floats | Matrix:
    """Run x(k+1) = A ⊗ x(k) ⊕ B ⊗ u(k), and observe y(k) = C ⊗ x(k) ⊕ D ⊗ u(k).

    Parameters
    ----------
    A : (n, n)
        A matrix, or an event graph. The states of that are its transitions, and their firings
        before the start count as being at the start.
    x0 : (n,)
        The start x(0). ε stands for an event that waits for nothing. States that a mapping
        leaves out are at 0.
    steps
        The last k.
    B : (n, m), optional
        How the inputs act on the states. A vector is one column.
    C : (p, n), optional
        How the states act on the outputs. A vector is one row. The default is the identity, so
        that the outputs are the states.
    D : (p, m), optional
        How the inputs act on the outputs at once. A vector is one column.
    u : (steps, m) or (steps + 1, m), optional
        Row k is u(k); a vector is one input. Only `D` needs u(steps). Later rows are not used.

    Returns
    -------
    ndarray or Matrix : (steps + 1, p)
        Row k is y(k), which without `C` is x(k). If all arguments are plain numbers it holds the
        floats that repeated `matmul` gives; otherwise it is an exact Matrix.
    """
    # The extension checks a full matrix of floats itself, and declines all else.
    if B is C is D is u is None and (states := _native.trajectory(A, x0, steps, None)) is not None:
        return states
    steps = as_count(steps, "steps")
    if (u is None) != (B is None and D is None):
        raise InputError("the inputs u go together with B or D, which say how they act")
    if D is not None and C is None:
        raise InputError("D acts on the outputs, so it needs C")
    wiring = Wiring(A)
    named = {"A": wiring.weights} | wiring.matched(x0, B=B, C=C, D=D, u=u)
    parts = _fitted(dict(zip(named, operands(**named), strict=True)), wiring.size, steps)

    forcing = None if B is None else matmul(parts["u"][:steps], parts["B"].T)
    result = _states(wiring, parts["A"], parts["x0"], steps, forcing)
    if C is not None:
        result = _unless_overflown(matmul(result, parts["C"].T))
    if D is not None:
        result = add(result, _unless_overflown(matmul(parts["u"], parts["D"].T)))
    return wrap(exact_of(result)) if isinstance(result, Matrix) else result  # Rows are steps.


def _fitted(parts: dict[str, Any], size: int, steps: int) -> dict[str, Any]:
    """The operands with their shapes checked: x0 as a vector, the others as matrices."""
    given = {name: part.shape for name, part in parts.items()}

    def require(holds: bool, name: str, rule: str) -> None:
        if not holds:
            raise InputError(f"{name} must {rule}, got shape {given[name]}")

    vectors = ((size,), (size, 1), (1, size))
    require(given["x0"] in vectors, "x0", f"have {size} entries, one for each state")
    if len(given["x0"]) == 2:
        parts["x0"] = parts["x0"][0] if given["x0"][0] == 1 else parts["x0"][:, 0]
    for name in [name for name in "BCDu" if name in parts]:
        require(len(given[name]) in (1, 2), name, "be a matrix or a vector")
        if len(given[name]) == 1:
            parts[name] = parts[name][None, :] if name == "C" else parts[name][:, None]
    outputs = len(parts["C"]) if "C" in parts else size
    if "C" in parts:
        require(parts["C"].shape[1] == size, "C", f"have {size} columns, one for each state")
    if "u" in parts:
        needed, inputs = steps + ("D" in parts), parts["u"].shape[1]
        require(len(parts["u"]) >= needed, "u", f"have a row for each k from 0 to {needed - 1}")
        parts["u"] = parts["u"][: steps + 1]
        for name, rows, kind in (("B", size, "state"), ("D", outputs, "output")):
            rule = f"be {rows} × {inputs}, with a row for each {kind} and the columns of u"
            require(name not in parts or parts[name].shape == (rows, inputs), name, rule)
    most = MAX_STATES**2 // max(size, outputs) - 1
    if steps > most:
        raise InputError(
            f"steps must be at most {most} at this size, got {Matrix([steps])}: "
            "matrix_power reaches a distant step directly"
        )
    return parts


def _states(wiring: Wiring, weights: Any, x0: Any, steps: int, forcing: Any) -> Any:
    """The run, from operands that are all of one float type, or all Matrix objects."""
    if isinstance(weights, Matrix):
        exact, held = exact_of(weights), None if forcing is None else exact_of(forcing)
        arcs, order = wiring.arcs(exact.finite, exact.numerators, exact.denominator)
        return wrap(play_exactly(arcs, order, exact_of(x0), steps, held))
    if forcing is not None:
        forcing = _unless_overflown(forcing)
    # A graph's weights are a vector. They, a sparse matrix and a run that may overflow go by arcs.
    given = np.ascontiguousarray(weights), np.ascontiguousarray(x0)
    if (states := _native.trajectory(*given, steps, forcing)) is not None:
        return states
    states = np.empty((steps + 1, len(x0)), dtype=weights.dtype)
    states[0] = x0
    if forcing is not None:
        states[1:] = forcing
    finite = weights > EPS
    try:
        play_floats(*wiring.arcs(finite, weights[finite]), states, forcing is not None)
    except OverflowError:
        raise _overflow(states) from None
    return states


def _unless_overflown(result: Any) -> Any:
    if not isinstance(result, Matrix) and result.max(initial=EPS) == math.inf:
        raise _overflow(result)
    return result


def _overflow(result: Floats) -> InputError:
    return InputError(f"the trajectory overflows {result.dtype}: use a Matrix")
