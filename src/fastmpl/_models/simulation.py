"""Trajectories of x(k+1) = A ⊗ x(k) ⊕ B ⊗ u(k), y(k) = C ⊗ x(k) ⊕ D ⊗ u(k)."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.interop import MAX_STATES
from fastmpl._algebra.label_order import check_label_order
from fastmpl._algebra.matrix import Matrix, exact_of, wrap
from fastmpl._algebra.operations import Floats, add, matmul, operands
from fastmpl._algebra.scalars import EPS, as_count
from fastmpl._errors import InputError
from fastmpl._kernels.integers import FLOAT64_LIMIT, magnitude


def simulate(
    A: Any, x0: Any, steps: int, *, B: Any = None, C: Any = None, D: Any = None, u: Any = None
) -> Any:
    """Run x(k+1) = A ⊗ x(k) ⊕ B ⊗ u(k), and observe y(k) = C ⊗ x(k) ⊕ D ⊗ u(k).

    Parameters
    ----------
    A : (n, n)
    x0 : (n,)
        The start x(0). ε stands for an event that waits for nothing.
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
    steps = as_count(steps, "steps")
    optional = {"B": B, "C": C, "D": D, "u": u}
    named = {"A": A, "x0": x0} | {key: item for key, item in optional.items() if item is not None}
    if (u is None) != (B is None and D is None):
        raise InputError("the inputs u go together with B or D, which say how they act")
    if D is not None and C is None:
        raise InputError("D acts on the outputs, so it needs C")
    parts = _fitted(dict(zip(named, operands(**named), strict=True)), steps)
    check_label_order(A, x0=x0, B=B)

    forcing = None if B is None else matmul(parts["u"][:steps], parts["B"].T)
    result: Any
    if isinstance(parts["A"], Matrix):
        result = _exact_states(parts["A"], parts["x0"], steps, forcing)
    else:
        result = _float_states(parts["A"], parts["x0"], steps, forcing)
    if C is not None:
        result = _unless_overflown(matmul(result, parts["C"].T))
    if D is not None:
        result = add(result, _unless_overflown(matmul(parts["u"], parts["D"].T)))
    return wrap(exact_of(result)) if isinstance(result, Matrix) else result  # Rows are steps.


def _fitted(parts: dict[str, Any], steps: int) -> dict[str, Any]:
    """The operands with their shapes checked: x0 as a vector, the others as matrices."""
    given = {name: part.shape for name, part in parts.items()}

    def require(holds: bool, name: str, rule: str) -> None:
        if not holds:
            raise InputError(f"{name} must {rule}, got shape {given[name]}")

    size = given["A"][0] if given["A"] else 0
    require(size > 0 and given["A"] == (size, size), "A", "be a square matrix")
    vectors = ((size,), (size, 1), (1, size))
    require(given["x0"] in vectors, "x0", f"have {size} entries, one for each state")
    if len(given["x0"]) == 2:
        parts["x0"] = parts["x0"][0] if given["x0"][0] == 1 else parts["x0"][:, 0]
    for name in [name for name in "BCDu" if name in parts]:
        require(len(given[name]) in (1, 2), name, "be a matrix or a vector")
        if len(given[name]) == 1:
            parts[name] = parts[name][None, :] if name == "C" else parts[name][:, None]
    outputs = len(parts.get("C", parts["A"]))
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


def _advance(finite: NDArray[np.bool_], weights: NDArray[Any], states: NDArray[Any]) -> None:
    """Raise each row of `states` to A ⊗ the row before. The cost of a step is that of A's arcs."""
    targets, sources = np.nonzero(finite)
    served, starts = np.unique(targets, return_index=True)
    rows = slice(None) if len(served) == len(finite) else served
    if len(served):
        for before, after in pairwise(states):
            reached = np.maximum.reduceat(weights + before[sources], starts)
            after[rows] = np.maximum(after[rows], reached)


def _float_states(A: Floats, x0: Floats, steps: int, forcing: Floats | None) -> Floats:
    states = np.full((steps + 1, len(x0)), EPS, dtype=A.dtype)
    states[0] = x0
    if forcing is not None:
        states[1:] = _unless_overflown(forcing)
    finite = A > EPS
    try:
        with np.errstate(over="raise"):
            _advance(finite, A[finite], states)
    except FloatingPointError:
        raise _overflow(states) from None
    return states


def _exact_states(A: Matrix, x0: Matrix, steps: int, forcing: Matrix | None) -> Matrix:
    matrix, *given = (exact_of(part) for part in (A, x0, forcing) if part is not None)
    denominator = math.lcm(matrix.denominator, *(part.denominator for part in given))
    weights, values = matrix.over(denominator), [part.over(denominator) for part in given]
    bound = max(map(magnitude, values)) + (steps + 1) * magnitude(weights)
    # Among Python integers ε is a number so low that no walk lifts it to -bound.
    dtype, epsilon = (np.float64, EPS) if bound < FLOAT64_LIMIT else (object, -2 * bound - 1)
    states = np.full((steps + 1, len(x0)), epsilon, dtype=dtype)
    for rows, part, entries in zip((states[0], states[1:]), given, values, strict=False):
        rows[part.finite] = entries
    _advance(matrix.finite, weights.astype(dtype), states)
    states[states < -bound] = EPS
    return wrap(Exact.from_integers(states, denominator))


def _unless_overflown(result: Any) -> Any:
    if not isinstance(result, Matrix) and result.max(initial=EPS) == math.inf:
        raise _overflow(result)
    return result


def _overflow(result: Floats) -> InputError:
    return InputError(f"the trajectory overflows {result.dtype}: use a Matrix")
