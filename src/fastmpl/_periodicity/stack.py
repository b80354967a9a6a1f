"""The transients of many matrices."""

import itertools
import time
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.accepted import MatrixLike
from fastmpl._algebra.matrix import Matrix, exact_of
from fastmpl._algebra.scalars import as_count
from fastmpl._algebra.sources import Source
from fastmpl._clock import check_time, seconds_left, time_limit
from fastmpl._errors import InputError
from fastmpl._kernels import pipeline
from fastmpl._kernels.compiling import prefer_quick_start
from fastmpl._kernels.integers import magnitude, widened
from fastmpl._kernels.pipeline import CYCLICITY, FINITE, STATUS, TRANSIENT, UNBOUNDED
from fastmpl._periodicity.cone_methods import reason_for
from fastmpl._periodicity.result import Limits, Status
from fastmpl._periodicity.results import STATUSES, Note, TransientResults, as_column
from fastmpl._periodicity.stack_input import Cases
from fastmpl._periodicity.transient import (
    Initial,
    Method,
    analyse,
    check_method,
    generators_of,
    is_region,
    warn_of_noise,
)
from fastmpl._spectrum.stack import answer_stack
from fastmpl._spectrum.system import System

_SECONDS_BEFORE_PROCESSES = 2.0  # About what starting them costs.


def transients(
    stack: MatrixLike | Iterable[MatrixLike],
    initial: Initial = None,
    *,
    max_denominator: int | None = None,
    workers: int = 1,
    method: Method = "auto",
    max_steps: int | None = None,
    timeout: float | None = None,
) -> TransientResults:
    """`transient` for each of many matrices.

    Parameters
    ----------
    stack
        A (count, n, n) array, which may be memory-mapped, or an iterable of matrices of any
        sizes. A large array is not copied: leave it unchanged while you may want a witness.
    initial
        One start, `Cone` or `Region` for all, as `transient` takes it; or an array of shape
        (count, n), with a start for each matrix.
    max_denominator
        First replace each weight by the nearest fraction whose denominator is at most this.
    workers
        The number of CPUs to use.
    method, max_steps, timeout
        As for `transient`; the limits hold for each matrix.
    """
    check_method(method)
    workers = as_count(workers, "workers", 1)
    if max_denominator is not None:
        max_denominator = as_count(max_denominator, "max_denominator", 1)
    limits = Limits(max_steps, timeout)
    check_time()
    cases = Cases.of(stack, initial, max_denominator)
    with nullcontext() if timeout is None else prefer_quick_start():
        table = _all_at_once(cases, method, limits, workers)
    outcomes, notes = table[STATUS].copy(), dict[int, Note]()
    for outcome in range(pipeline.TOO_MANY_STEPS, pipeline.UNPROVEN):
        limited = np.flatnonzero(outcomes == outcome).tolist()
        table[STATUS, limited] = STATUSES.index(Status.LIMIT_REACHED)
        notes |= dict.fromkeys(limited, (0, reason_for(outcome, limits)))
    rest = np.flatnonzero(outcomes >= pipeline.UNPROVEN).tolist()
    systems = ((index, cases.system(index)) for index in rest)
    jobs = ((system, cases.start(index, system.states)) for index, system in systems)
    answers = _map(partial(_answer, method, max_steps, timeout), jobs, len(rest), workers)
    for index, (column, note) in zip(rest, answers, strict=True):
        if max(map(abs, column)) >= 2**63:
            table = table.astype(object, copy=False)
        table[:, index] = column
        if note != (0, None):
            notes[index] = note
    if len(outcomes) and max_denominator is None:
        slowest = int(table[TRANSIENT].argmax())
        warn_of_noise(table[TRANSIENT, slowest], partial(cases.system, slowest))
    return TransientResults(table, cases, notes)


def _all_at_once(cases: Cases, method: Method, limits: Limits, workers: int) -> NDArray[Any]:
    """The answers that need no solver and no further proof. The others are left `UNPROVEN`."""
    stack = cases.stack
    cones = None if stack is None or method == "smt" else _cones(cases, limits)
    # The zones of a union share a matrix's time, which only a call for that matrix can see to.
    if stack is None or cones is None or (len(cones) > 1 and limits.timeout is not None):
        return np.full((5, len(cases.matrices)), pipeline.UNPROVEN, dtype=np.int64)
    first, *others = (
        answer_stack(
            stack,
            pipeline.STEPPING if method == "power" else pipeline.SEARCH,
            generators,
            one_each=cases.one_each,
            max_steps=limits.max_steps,
            seconds=limits.timeout,
            max_denominator=cases.max_denominator,
            workers=workers,
        )
        for generators in cones
    )
    for other in others:
        first = _united(first, other, limits.max_steps)
    return first


def _cones(cases: Cases, limits: Limits) -> list[Source | None] | None:
    """The generators of each cone that the starts consist of, or None if they are no cones."""
    states = cases.states
    if cases.one_each:
        rows = cases.start_rows(states)
        if rows.shape[1] != cases.matrices.shape[1]:
            raise InputError(
                f"initial must have {cases.matrices.shape[1]} columns, one for each state, "
                f"got shape {rows.shape}"
            )
        return [exact_of(rows) if isinstance(rows, Matrix) else rows]
    if not is_region(cases.initial):
        return [generators_of(cases.initial, states)]
    from fastmpl._periodicity.regions import zones_in

    zones = zones_in(cases.initial, states)
    return [zone.generators for zone in zones] if zones else None


def _united(first: NDArray[Any], second: NDArray[Any], max_steps: int | None) -> NDArray[Any]:
    """The answers for the union of two cones."""
    bound = (magnitude(first[1:3]) + 1) * (magnitude(second[1:3]) + 1)
    table = first.astype(np.result_type(first, second, widened(first[:0], bound)))
    table[TRANSIENT] = np.maximum(first[TRANSIENT], second[TRANSIENT])
    table[CYCLICITY] = np.lcm(table[CYCLICITY], second[CYCLICITY].astype(table.dtype))
    table[STATUS] = np.maximum(first[STATUS], second[STATUS])
    table[STATUS, (first[STATUS] == UNBOUNDED) | (second[STATUS] == UNBOUNDED)] = UNBOUNDED
    if max_steps is not None:
        is_over = (table[STATUS] == FINITE) & (table[TRANSIENT] + table[CYCLICITY] > max_steps)
        table[STATUS, is_over] = pipeline.TOO_MANY_STEPS
    table[1:3, table[STATUS] != FINITE] = -1
    return table


def _answer(
    method: Method, max_steps: int | None, timeout: float | None, job: tuple[System, Initial]
) -> tuple[list[int], Note]:
    system, initial = job
    try:
        result = analyse(system, initial, method, Limits(max_steps, timeout))
    except InputError as error:
        if str(error).startswith(system.name):
            raise
        raise InputError(f"for {system.name}, {error}") from None
    return as_column(result), (result.solver_calls, result.reason)


def _within(seconds: float | None, function: Any, job: Any) -> Any:
    with time_limit(seconds):
        return function(job)


def _map(function: Any, jobs: Iterator[Any], count: int, workers: int) -> Iterator[Any]:
    """One matrix at a time needs the GIL. Once that proves long, hand the rest to processes."""
    began = time.monotonic()
    for done, job in enumerate(jobs, start=1):
        check_time()
        yield function(job)
        spent = time.monotonic() - began
        if workers > 1 and done > 1 and spent * (count - done) > done * _SECONDS_BEFORE_PROCESSES:
            from multiprocessing import current_process

            if not current_process().daemon:  # A daemon may start no process.
                break
    else:
        return
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers)
    try:
        size = max(1, min(int(0.1 * done / spent), (count - done) // (4 * workers)))
        while batch := list(itertools.islice(jobs, 64 * workers * size)):
            check_time()
            yield from pool.map(partial(_within, seconds_left(), function), batch, chunksize=size)
    finally:
        pool.shutdown(kill_workers=True)
