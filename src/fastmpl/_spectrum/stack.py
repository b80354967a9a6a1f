"""Take a stack of matrices through the pipeline, a piece at a time."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.matrix import Matrix, as_square, exact_of, wrap
from fastmpl._algebra.sources import Source
from fastmpl._errors import InputError
from fastmpl._kernels import _native, pipeline
from fastmpl._kernels.integers import magnitude, widened
from fastmpl._kernels.threads import map_in_threads

# Some 30 ms: threads end together, and a stack that must be converted is never held twice.
_ENTRIES_A_CALL = 1 << 21


def check_stack_shape(shape: tuple[int, ...], name: str) -> None:
    if len(shape) != 3 or shape[1] != shape[2] or not shape[1]:
        raise InputError(f"{name} must have shape (count, n, n), got {shape}")


def answer_stack(
    stack: Source,
    goal: int,
    starts: Source | None = None,
    *,
    one_each: bool = False,
    max_steps: int | None = None,
    seconds: float | None = None,
    max_denominator: int | None = None,
    workers: int = 1,
) -> NDArray[Any]:
    """The table of answers, with a column for each matrix.

    `starts` holds the generators of one cone, or if `one_each` a start in each row.
    """
    count, size, _ = stack.shape
    step = max(1, min(_ENTRIES_A_CALL // (size * size + 100), -(-count // workers)))
    cuts = range(0, count, step)
    given = _pieces(starts, cuts) if one_each and starts is not None else [starts] * len(cuts)

    def run(job: tuple[Source, Source | None]) -> NDArray[Any]:
        limits = max_steps, seconds, max_denominator
        return _native.analyse(job[0], goal, job[1], one_each, False, *limits)

    parts = map_in_threads(run, list(zip(_pieces(stack, cuts), given, strict=True)), workers)
    return np.concatenate([np.empty(0, np.int64), *parts]).reshape(count, 5).T.copy()


def _pieces(source: Source, cuts: range) -> list[Source]:
    if not isinstance(source, Exact):
        return [source[at : at + cuts.step] for at in cuts]
    masks = [source.finite[at : at + cuts.step] for at in cuts]
    values = np.split(source.numerators, np.cumsum([np.count_nonzero(mask) for mask in masks]))
    return [
        Exact(mask, part, source.denominator) for mask, part in zip(masks, values, strict=False)
    ]


def eigenvalues(stack: NDArray[Any] | Matrix) -> Matrix:
    """The maximum cycle mean of each matrix."""
    check_stack_shape(stack.shape, "a stack")
    source = exact_of(stack) if isinstance(stack, Matrix) else stack
    table = answer_stack(source, pipeline.EIGENVALUE)
    for index in np.flatnonzero(table[pipeline.STATUS] == pipeline.BAD_MATRIX)[:1]:
        as_square(stack[index], f"A[{index}]")
    finite = table[pipeline.DENOMINATOR] != 0
    tops, bottoms = table[pipeline.NUMERATOR, finite], table[pipeline.DENOMINATOR, finite]
    common = math.lcm(*set(bottoms.tolist()))
    bound = (magnitude(tops) + 1) * common
    numerators = widened(tops, bound) * (common // widened(bottoms, bound))
    return wrap(Exact.reduced(finite, numerators, common))
