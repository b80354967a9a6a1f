"""The transients of many matrices: the compiled loop first, then the general route."""

import contextlib
import itertools
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.intake import as_array
from fastmpl._algebra.matrix import Matrix, as_square
from fastmpl._algebra.scalars import as_count
from fastmpl._errors import InputError
from fastmpl._kernels import stack as kernel
from fastmpl._kernels import tiers
from fastmpl._periodicity.loop_input import as_loop_input
from fastmpl._periodicity.result import Limits, Status, too_many_steps
from fastmpl._periodicity.results import STATUSES, TransientResults, as_column
from fastmpl._periodicity.transient import Method, analyse, check_method
from fastmpl._spectrum.system import System

_ENTRIES_A_CALL = 1 << 21  # Some 30 ms: Ctrl-C is seen between calls, and threads end together.
_COPIED_BYTES = 1 << 21  # A stack up to this size is copied, for its witnesses.
_SECONDS_BEFORE_PROCESSES = 2.0  # About what starting them costs.

Note = tuple[int, str | None]


def transients(
    stack: Any,
    *,
    workers: int = 1,
    method: Method = "auto",
    max_steps: int | None = None,
    timeout: float | None = None,
) -> TransientResults:
    """`transient` over all of R^n, for each of many matrices.

    Parameters
    ----------
    stack
        A (count, n, n) array, which may be memory-mapped, or an iterable of matrices of any
        sizes. A large array is not copied: leave it unchanged while you may want a witness.
    workers
        The number of CPUs to use.
    method, max_steps, timeout
        As for `transient`; the limits hold for each matrix.
    """
    check_method(method)
    workers = as_count(workers, "workers", 1)
    limits = Limits(max_steps, timeout)
    matrices = _gather(stack)
    table: NDArray[Any] = kernel.new_table(len(matrices))
    notes: dict[int, Note] = {}
    if method == "auto" and limits.timeout != 0:
        _run_loop(matrices, table, workers)
    if limits.max_steps is not None:
        steps = table[kernel.TRANSIENT] + table[kernel.CYCLICITY]
        over = np.flatnonzero((table[kernel.STATUS] == kernel.FINITE) & (steps > limits.max_steps))
        table[:3, over] = [[STATUSES.index(Status.LIMIT_REACHED)], [-1], [-1]]
        notes = dict.fromkeys(over.tolist(), (0, too_many_steps(limits.max_steps)))
    rest = np.flatnonzero(table[kernel.STATUS] < 0).tolist()
    answer = partial(_answer, method, max_steps, timeout)
    jobs = ((index, matrices[index]) for index in rest)
    strays = 2 * len(rest) <= len(matrices)
    with tiers.prefer_quick_start() if strays else contextlib.nullcontext():
        for index, (column, note) in zip(rest, _map(answer, jobs, len(rest), workers), strict=True):
            if max(map(abs, column)) >= 2**63:
                table = table.astype(object, copy=False)
            table[:, index] = column
            if note != (0, None):
                notes[index] = note
    return TransientResults(table, matrices, notes)


def _name(index: int) -> str:
    return f"stack[{index}]"


def _gather(stack: Any) -> Any:
    """The matrices as one array, or as a list that the caller's later changes cannot reach."""
    if isinstance(stack, np.ndarray) and not np.ma.isMaskedArray(stack) and stack.dtype != object:
        if stack.ndim != 3 or stack.shape[1] != stack.shape[2] or not stack.shape[1]:
            raise InputError(f"stack must have shape (count, n, n), got {stack.shape}")
        return np.array(stack) if stack.nbytes <= _COPIED_BYTES else np.asarray(stack)
    if isinstance(stack, str | bytes) or not np.iterable(stack):
        raise InputError(f"stack must be an iterable of matrices, got {type(stack).__name__}")
    matrices: list[Any] = []
    for index, item in enumerate(stack):
        matrices.append(
            item if isinstance(item, Matrix) else as_array(item, _name(index))[0].copy()
        )
    return matrices


def _run_loop(matrices: Any, table: NDArray[np.int64], workers: int) -> None:
    """Let the compiled loop answer what it can. It releases the GIL, so threads suffice."""

    def run(places: slice | list[int], later: int) -> None:
        if isinstance(places, slice):
            part = as_loop_input(matrices[places])
        else:
            part = np.stack([floats[place] for place in places])
        if part is not None:
            answers = kernel.new_table(len(part))
            kernel.analyse_stack(part, answers, later)
            table[:, places] = answers

    jobs: list[tuple[slice | list[int], int]] = []
    if isinstance(matrices, np.ndarray):
        step = _step(len(matrices), matrices.shape[1], workers)
        jobs = [(slice(at, at + step), len(matrices) - at) for at in range(0, len(matrices), step)]
    else:
        floats: list[Any] = [as_loop_input(matrix) for matrix in matrices]
        groups = defaultdict(list)
        for place, matrix in enumerate(floats):
            if matrix is not None and matrix.ndim == 2:
                groups[len(matrix), matrix.dtype].append(place)
        for (size, _), group in groups.items():
            step = _step(len(group), size, workers)
            jobs += [(group[at : at + step], len(group) - at) for at in range(0, len(group), step)]
    if workers == 1 or len(jobs) == 1:
        for job in jobs:
            run(*job)
        return
    pool = ThreadPoolExecutor(workers)
    try:
        list(pool.map(lambda job: run(*job), jobs))
    finally:
        pool.shutdown(cancel_futures=True)


def _step(count: int, size: int, workers: int) -> int:
    return max(1, min(_ENTRIES_A_CALL // (size * size + 100), -(-count // workers)))


def _answer(
    method: Method, max_steps: int | None, timeout: float | None, job: tuple[int, object]
) -> tuple[list[int], Note]:
    index, matrix = job
    limits = Limits(max_steps, timeout)
    result = analyse(System(as_square(matrix, _name(index))), None, method, limits)
    return as_column(result), (result.solver_calls, result.reason)


def _map(function: Any, jobs: Iterator[Any], count: int, workers: int) -> Iterator[Any]:
    """The general route holds the GIL: once it proves long, hand the rest to processes."""
    began = time.monotonic()
    for done, job in enumerate(jobs, start=1):
        yield function(job)
        spent = time.monotonic() - began
        if workers > 1 and done > 1 and spent * (count - done) > done * _SECONDS_BEFORE_PROCESSES:
            break
    else:
        return
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers)
    try:
        size = max(1, min(int(0.1 * done / spent), (count - done) // (4 * workers)))
        while batch := list(itertools.islice(jobs, 64 * workers * size)):
            yield from pool.map(function, batch, chunksize=size)
    finally:
        pool.shutdown(kill_workers=True)
