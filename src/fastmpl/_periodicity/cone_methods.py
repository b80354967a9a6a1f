"""The transient of a cone, or of all of R^n, by the pipeline: native/transient/pipeline.cpp."""

from fractions import Fraction
from functools import partial

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_vector
from fastmpl._algebra.sources import Source
from fastmpl._clock import LimitReached, seconds_left
from fastmpl._errors import FastmplError
from fastmpl._kernels import _native, pipeline
from fastmpl._periodicity.cone import is_bounded
from fastmpl._periodicity.result import Limits, Periodicity, Start, too_many_steps
from fastmpl._spectrum.system import System


def cone_by_doubling(
    system: System, generators: Source | None, limits: Limits
) -> Periodicity | None:
    """Analyse the cone of the columns of `generators`, or R^n for None, in O(log k) products.

    The result is None if the system is never periodic, or the cone has no bound.
    """
    return _analyse(system, generators, limits, pipeline.SEARCH)


def cone_by_powers(system: System, generators: Source | None, limits: Limits) -> Periodicity | None:
    """The same by the paper's Algorithm 1."""
    return _analyse(system, generators, limits, pipeline.STEPPING)


def _analyse(
    system: System, generators: Source | None, limits: Limits, goal: int, is_proven: bool = False
) -> Periodicity | None:
    outcome, transient, cyclicity, top, bottom = _native.analyse(
        system.source,
        goal,
        generators,
        False,
        is_proven,
        limits.max_steps,
        seconds_left() if limits.timeout is None else limits.seconds_left(),
        None,
    ).tolist()
    if outcome >= pipeline.BAD_MATRIX:
        as_vector(generators, "the start", len(system.matrix))  # One of the two says what is wrong.
    system.learn_eigenvalue(top, bottom)
    if outcome == pipeline.FINITE:
        return Periodicity(transient, cyclicity, partial(_witness, system, generators))
    if outcome == pipeline.UNPROVEN:
        assert isinstance(generators, Exact)
        if is_bounded(system, generators):
            return _analyse(system, generators, limits, goal, is_proven=True)
    elif outcome > pipeline.UNBOUNDED:
        if outcome == pipeline.OUT_OF_TIME:
            limits.check_time()  # It knows whose limit that was.
        raise LimitReached(reason_for(outcome, limits))
    return None


def reason_for(outcome: int, limits: Limits) -> str:
    """Which limit an outcome of the pipeline stands for."""
    if outcome == pipeline.TOO_MANY_POWERS:
        return "the stored powers would exceed 2 GiB: use method 'auto'"
    if outcome == pipeline.TOO_MANY_STEPS:
        return too_many_steps(limits.max_steps or 0)
    return f"the time limit of {limits.timeout or 0:g} s ran out"


def _witness(system: System, generators: Source | None) -> Start:
    """A start in the cone whose transient is the cone's."""
    found = _native.witness(system.source, generators)
    if found is None:
        raise FastmplError("the matrix has changed since it was analysed, so there is no witness")
    exact = Exact(np.ones(system.size, np.bool_), *found)
    values = exact.numerators.tolist()
    fractions = {value: Fraction(value, exact.denominator) for value in set(values)}
    return tuple(map(fractions.__getitem__, values))
