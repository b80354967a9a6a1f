"""A worker's job: one chunk of matrices in, one part out."""

import functools
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl import __version__
from fastmpl._errors import InputError
from fastmpl._kernels.compiling import prefer_quick_start
from fastmpl._periodicity.transient import Method
from fastmpl._sweeps import parquet
from fastmpl._sweeps.answers import STATUSES, Analysis, Answers, Block, eigenvalue_text, joined
from fastmpl._sweeps.folder import stage
from fastmpl._sweeps.generated import GeneratedChunk
from fastmpl._sweeps.parquet import Column, Texts, Width
from fastmpl._sweeps.supplied import FileChunk, StackChunk

_BATCH_SECONDS = 0.1


@dataclass(frozen=True)
class Task:
    """Work on `chunk` for about `seconds` at most.

    With a `folder` the worker stages the part there itself. That takes the wait for the disk off
    the parent, and leaves a reply so short that a kill cannot tear it in its pipe.
    """

    chunk: GeneratedChunk | StackChunk | FileChunk
    analysis: Analysis
    seconds: float
    folder: Path | None
    version: str = __version__


@dataclass(frozen=True)
class Finished:
    """The part that holds the first `rows` of a chunk: where it is staged, or its contents."""

    rows: int
    part: Path | bytes
    width: Width
    statuses: dict[str, int]


@prefer_quick_start()  # A short sweep is over before compiled kernels would have loaded.
def perform(task: Task) -> Finished:
    if task.version != __version__:
        raise InputError(f"every worker needs fastmpl {task.version}, but one has {__version__}")
    _prepare(task.analysis.methods)
    answers = _analyse(task.chunk.blocks(), task.analysis, time.monotonic() + task.seconds)
    rows = len(answers["status"])
    width = Width.holding(max(int(answers[name].max()) for name in parquet.COUNT_COLUMNS))
    layout = parquet.schema(task.analysis.methods, width)
    part = parquet.encode(_columns(answers) | task.chunk.identity(rows), layout)
    counts = np.bincount(answers["status"], minlength=len(STATUSES)).tolist()
    statuses = dict(zip(STATUSES, counts, strict=True))
    return Finished(rows, stage(task.folder, part) if task.folder else part, width, statuses)


@functools.cache
def _prepare(methods: tuple[Method, ...]) -> None:
    """Load the solver now, or the first matrix would be charged for it."""
    Analysis(methods, None, None).answers(np.array([[[0.0, -1.0], [-1.0, -0.25]]] * 2))


def _analyse(blocks: Iterable[Block], analysis: Analysis, deadline: float) -> Answers:
    """Answer in batches that grow while they are quick, and stop at the first past the deadline."""
    pieces, batch = [], 1
    for block in blocks:
        while len(block):
            began = time.monotonic()
            now, block = block[:batch], block[batch:]
            pieces.append(analysis.answers(now))
            ended = time.monotonic()
            if ended > deadline:
                return joined(pieces)
            if ended - began > _BATCH_SECONDS:
                batch = max(1, len(now) // 4)
            elif ended - began < _BATCH_SECONDS / 4:
                batch = max(batch, 4 * len(now))
    return joined(pieces)


def _columns(answers: Answers) -> dict[str, Column]:
    columns: dict[str, Column] = {
        name: Texts(STATUSES, values) if name.startswith("status") else values
        for name, values in answers.items()
    }
    explained = np.flatnonzero(answers["reason"].astype(np.bool_))
    codes = np.full(len(answers["reason"]), -1)
    codes[explained] = np.arange(len(explained))
    columns["reason"] = Texts(answers["reason"][explained].tolist(), codes)
    columns["eigenvalue"] = _eigenvalues(answers["numerator"], answers["denominator"])
    return columns


def _eigenvalues(numerators: NDArray[Any], denominators: NDArray[Any]) -> Texts:
    """A rate that recurs is written out once. Python's integers hold numerators of any size."""
    places: dict[tuple[int, int], int] = {}
    rates = zip(numerators.tolist(), denominators.tolist(), strict=True)
    codes = [places.setdefault(rate, len(places)) for rate in rates]
    return Texts([eigenvalue_text(*rate) for rate in places], np.where(denominators < 0, -1, codes))
