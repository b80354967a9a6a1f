"""The transient of a system over a set of starts: the choice of route, and the result."""

import reprlib
from functools import partial
from typing import Literal, get_args

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_array, as_vector
from fastmpl._algebra.label_order import check_label_order
from fastmpl._algebra.matrix import Matrix, as_square, exact_of
from fastmpl._errors import InputError
from fastmpl._kernels import stack as kernel
from fastmpl._networks.graph import as_graph
from fastmpl._periodicity.cone import Cone
from fastmpl._periodicity.doubling import cone_by_doubling
from fastmpl._periodicity.loop_input import as_loop_input
from fastmpl._periodicity.networks import graph_transient
from fastmpl._periodicity.power import cone_by_powers
from fastmpl._periodicity.result import LimitReached, Limits, Periodicity, Status, TransientResult
from fastmpl._periodicity.results import from_column
from fastmpl._spectrum.system import Classification, System

Method = Literal["auto", "power", "smt"]


def check_method(method: object) -> None:
    if not isinstance(method, str) or method not in get_args(Method):
        raise InputError(f"method must be 'auto', 'power' or 'smt', got {reprlib.repr(method)}")


def transient(
    A: object,
    initial: object = None,
    *,
    method: Method = "auto",
    max_steps: int | None = None,
    timeout: float | None = None,
) -> TransientResult:
    """After how many steps, and with what period, x(k+1) = A ⊗ x(k) repeats.

    Parameters
    ----------
    A
        A square matrix. ``A[i][j]`` is the weight of the arc j → i, and -inf is ε.
    initial
        The starts x(0): None for all of R^n, a finite vector, a `Cone`, a `Region` or its text,
        or a Z3 formula over x1 … xn.
    method
        "auto" takes the fastest exact route. "power" is the paper's Algorithm 1. "smt" is its
        Algorithm 2 for a cone and its Algorithm 3 otherwise.
    max_steps
        The status is "limit_reached" if transient + cyclicity exceeds this.
    timeout
        Seconds after which the status is "limit_reached".

    References
    ----------
    Abate, Cimatti, Micheli and Mufid, "Computation of the Transient in Max-Plus Linear Systems
    via SMT-Solving" (2020).
    """
    check_method(method)
    limits = Limits(max_steps, timeout)
    if initial is None and method == "auto" and (result := _by_loop(A, limits)) is not None:
        return result
    if type(A) is not np.ndarray and (graph := as_graph(A)) is not None:
        by_matrix = partial(analyse, method=method, limits=limits)
        return graph_transient(A, graph, initial, limits, by_matrix, may_run=method == "auto")
    return analyse(System(as_square(A)), initial, method, limits)


def _by_loop(A: object, limits: Limits) -> TransientResult | None:
    """The answer of the compiled loop, which skips building a Matrix; None if it has none."""
    if type(A) is not np.ndarray and not isinstance(A, Matrix | list):
        return None
    floats = as_loop_input(as_array(A, "A")[0] if isinstance(A, list) else A)
    if floats is None or floats.ndim != 2 or limits.timeout == 0:
        return None
    table = kernel.new_table(1)
    kernel.analyse_stack(floats[None], table)
    column = table[:, 0].tolist()
    steps = column[kernel.TRANSIENT] + column[kernel.CYCLICITY]
    if column[kernel.STATUS] < 0 or (limits.max_steps is not None and steps > limits.max_steps):
        return None
    kept = A if isinstance(A, Matrix) else floats.copy()
    return from_column(column, lambda: kept)


def analyse(system: System, initial: object, method: Method, limits: Limits) -> TransientResult:
    """`transient`, for a system whose spectrum the caller may want too."""
    status, answer, reason = Status.NEVER_PERIODIC, None, None
    try:
        answer = _route(system, initial, method, limits)
        if answer is not None:
            status = Status.FINITE
        elif system.classification is not Classification.NEVER_PERIODIC:
            status = Status.UNBOUNDED
    except LimitReached as limit:
        status, reason = Status.LIMIT_REACHED, str(limit)
    steps, period, find_witness = answer or (None, None, None)
    return TransientResult(
        status, steps, period, system.eigenvalue, limits.solver_calls, reason, find_witness
    )


def _route(system: System, initial: object, method: Method, limits: Limits) -> Periodicity | None:
    """The answer, or None if there is no finite one. Bad starts are refused in any system."""
    region = None
    if not isinstance(initial, Cone | list | tuple | np.ndarray | None):
        from fastmpl._periodicity.regions import as_region, region_transient

        region = as_region(initial, system, limits)
    generators = _generators(initial, system) if region is None else None
    if system.classification is Classification.NEVER_PERIODIC:
        return None
    if region is not None:
        return region_transient(system, region, method, limits)
    if method == "smt":
        from fastmpl._periodicity.smt import cone_by_smt

        return cone_by_smt(system, generators, limits)
    return (cone_by_powers if method == "power" else cone_by_doubling)(system, generators, limits)


def _generators(initial: object, system: System) -> Exact | None:
    if initial is None:
        return None
    size = system.size
    check_label_order(system.matrix, initial=getattr(initial, "generators", initial))
    if not isinstance(initial, Cone):
        return as_vector(initial, "the start", size).rearranged(lambda entries: entries[:, None])
    if len(initial.generators) != size:
        raise InputError(
            f"the cone's V must have {size} rows, one for each state, got {len(initial.generators)}"
        )
    return exact_of(initial.generators)
