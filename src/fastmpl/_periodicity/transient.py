"""The transient of a system over a set of starts: the choice of route, and the result."""

import reprlib
import sys
from collections.abc import Callable
from contextvars import Context
from functools import partial
from typing import TYPE_CHECKING, Literal, TypeAlias, Union, get_args

import numpy as np

from fastmpl._algebra.accepted import MatrixLike, StartLike
from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_exact, as_vector
from fastmpl._algebra.labels import States, count_of
from fastmpl._algebra.matrix import exact_of
from fastmpl._algebra.names import by_name
from fastmpl._algebra.sources import Source
from fastmpl._clock import LimitReached
from fastmpl._errors import InputError, warn
from fastmpl._kernels.pipeline import NATIVE_DTYPES
from fastmpl._networks.graph import EventGraph, as_graph
from fastmpl._periodicity.cone import Cone
from fastmpl._periodicity.cone_methods import cone_by_doubling, cone_by_powers
from fastmpl._periodicity.networks import graph_transient
from fastmpl._periodicity.result import Limits, Periodicity, Status, TransientResult
from fastmpl._spectrum.system import Classification, System

if TYPE_CHECKING:
    from fastmpl._logic.region import Region

Initial: TypeAlias = Union[StartLike, Cone, "Region", str, None]
Method = Literal["auto", "power", "smt"]
_METHODS = get_args(Method)

_SUSPECT_STEPS = 10**6  # Noise in float32 gives about 10^7, and in float64 10^15.


def check_method(method: object) -> None:
    if not isinstance(method, str) or method not in _METHODS:
        raise InputError(f"method must be 'auto', 'power' or 'smt', got {reprlib.repr(method)}")


def transient(
    A: MatrixLike | EventGraph,
    initial: Initial = None,
    *,
    method: Method = "auto",
    max_steps: int | None = None,
    timeout: float | None = None,
) -> TransientResult:
    """After how many steps, and with what period, x(k+1) = A ⊗ x(k) repeats.

    Parameters
    ----------
    A
        A square matrix. ``A[i][j]`` is the weight of the arc j → i, and -inf is ε. Or an
        event graph, whose start has a time for each transition.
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
    if type(A) is not np.ndarray and (graph := as_graph(A)) is not None:
        by_matrix = partial(analyse, method=method, limits=limits)
        return graph_transient(A, graph, initial, limits, by_matrix, may_run=method == "auto")
    is_plain = type(A) in (np.ndarray, np.memmap)  # It is copied, as the witness reads it later.
    system = System(np.array(A, order="C") if is_plain else A)
    result = analyse(system, initial, method, limits)
    if result.transient and result.transient >= _SUSPECT_STEPS:
        warn_of_noise(result.transient, lambda: system)
    return result


def warn_of_noise(steps: int, system: Callable[[], System]) -> None:
    """Say so if an enormous transient comes from floats that are no short decimals or fractions."""
    if steps < _SUSPECT_STEPS or isinstance(source := system().source, Exact):
        return
    denominator = as_exact(source, "A").denominator
    if denominator.bit_count() == 1 and denominator >> 4 * source.itemsize:  # Read as binary.
        warn(
            f"a transient of {steps:,} steps is exact for the floats given, but may come from "
            "rounding noise in them, as in 0.1 * 3. To remove that, pass max_denominator to "
            "transients or to Matrix"
        )


def analyse(system: System, initial: object, method: Method, limits: Limits) -> TransientResult:
    """`transient`, for a system whose spectrum the caller may want too."""
    try:
        with limits:
            answer = _route(system, initial, method, limits)
            if answer is None:
                is_never = system.classification is Classification.NEVER_PERIODIC
    except LimitReached as limit:
        rate = Context().run(lambda: system.eigenvalue)  # With no deadline in force.
        return TransientResult(
            Status.LIMIT_REACHED, None, None, rate, limits.solver_calls, str(limit)
        )
    if answer is None:
        status = Status.NEVER_PERIODIC if is_never else Status.UNBOUNDED
        return TransientResult(status, None, None, system.eigenvalue, limits.solver_calls)
    steps, period, find_witness = answer
    return TransientResult(
        Status.FINITE, steps, period, system.eigenvalue, limits.solver_calls, None, find_witness
    )


def _route(system: System, initial: object, method: Method, limits: Limits) -> Periodicity | None:
    """The answer, or None if there is no finite one. Bad starts are refused in any system."""
    if is_region(initial):
        from fastmpl._periodicity.regions import region_transient

        return region_transient(system, initial, method, limits)
    generators = generators_of(initial, system.states)
    if method != "smt":
        return (cone_by_powers if method == "power" else cone_by_doubling)(
            system, generators, limits
        )
    from fastmpl._periodicity.smt import cone_by_smt

    if generators is not None and not isinstance(generators, Exact):
        generators = _column(as_vector(generators, "the start", system.size))
    if system.classification is Classification.NEVER_PERIODIC:
        return None
    return cone_by_smt(system, generators, limits)


def is_region(initial: object) -> bool:
    """Whether it is a Region, its text or a Z3 formula. Neither module is loaded to find out."""
    if initial is None or type(initial) in (np.ndarray, Cone):
        return False
    logic = sys.modules.get("fastmpl._logic.region")
    if isinstance(initial, (str, logic.Region) if logic else str):
        return True
    if "z3" not in sys.modules:
        return False
    from fastmpl._logic.z3_objects import is_z3

    return is_z3(initial)


def generators_of(initial: object, states: States) -> Source | None:
    """The columns that generate a start or a cone, in the order of the states; None for R^n."""
    if initial is None:
        return None
    size = count_of(states)
    if isinstance(initial, Cone):
        generators = exact_of(by_name(initial.generators, states, "the cone's V"))
        if (rows := len(generators.finite)) != size:
            raise InputError(f"the cone's V must have {size} rows, one for each state, got {rows}")
        return generators
    if (
        type(initial) is np.ndarray
        and initial.shape == (size,)
        and initial.dtype.char in NATIVE_DTYPES
    ):
        return initial.copy()
    return _column(as_vector(initial, "the start", states))


def _column(vector: Exact) -> Exact:
    return Exact(vector.finite[:, None], vector.numerators, vector.denominator)
