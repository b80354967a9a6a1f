"""From matrices to the values of their rows."""

from __future__ import annotations

import reprlib
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.matrix import Matrix
from fastmpl._errors import InputError
from fastmpl._kernels import compiling
from fastmpl._periodicity.result import Limits, Status
from fastmpl._periodicity.stack import transients
from fastmpl._periodicity.transient import Method, transient
from fastmpl._sweeps.parquet import digits

METHODS: tuple[Method, ...] = ("auto", "power", "smt")
STATUSES = (*(status.value for status in Status), "malformed")
FINITE, LIMIT_REACHED, MALFORMED = map(STATUSES.index, ("finite", "limit_reached", "malformed"))

Entry = NDArray[Any] | Matrix | InputError
Block = NDArray[Any] | list[Matrix | InputError]
"""A stack, or matrices one by one, with an error in the place of one that could not be read."""

Answers = dict[str, NDArray[Any]]
"""An array for each field of `Answer`, and for each column that compares methods."""

# CPU time, since by the wall clock a busy machine fakes cross-overs. It must be the whole
# process's, because Z3 runs on a thread of its own. Windows counts it only in steps of 16 ms.
_clock = time.perf_counter if sys.platform == "win32" else time.process_time


class Answer(NamedTuple):
    """One row. -1 is "none"; the eigenvalue is numerator / denominator, and -1 / 0 for ε."""

    status: int
    transient: int = -1
    cyclicity: int = -1
    numerator: int = 0
    denominator: int = -1
    n: int = -1
    reason: str | None = None


@dataclass(frozen=True)
class Analysis:
    """What is done to each matrix."""

    methods: tuple[Method, ...]
    max_steps: int | None
    timeout: float | None

    @classmethod
    def checked(cls, method: object, max_steps: Any, timeout: Any) -> Analysis:
        given = list(method) if isinstance(method, Iterable) else []
        if isinstance(method, str):
            given = list(METHODS) if method == "all" else method.split(",")
        if not given or any(name not in METHODS for name in given):
            raise InputError(
                f"method must be one or more of {', '.join(METHODS)}, or all; "
                f"got {reprlib.repr(method)}"
            )
        methods = tuple(name for name in METHODS if name in given)
        limits = Limits(max_steps, timeout)
        return cls(methods, limits.max_steps, limits.timeout)

    def answers(self, block: Block) -> Answers:
        while True:
            kernels = len(compiling.loaded)
            found = self._answers(block)
            # A matrix must not time out because a kernel was being compiled for it.
            if len(compiling.loaded) == kernels or LIMIT_REACHED not in found["status"]:
                return found

    def _answers(self, block: Block) -> Answers:
        if len(self.methods) > 1:
            return joined([self._compared(matrix) for matrix in block])
        if isinstance(block, list) or len(block) == 1:
            return _as_arrays([self._answer(matrix, self.methods[0]) for matrix in block])
        try:
            return self._stack_answers(block)
        except (InputError, MemoryError):  # Close in on the culprit; the rest stay compiled.
            half = len(block) // 2
            return joined([self._answers(block[:half]), self._answers(block[half:])])

    def _stack_answers(self, stack: NDArray[Any]) -> Answers:
        results = transients(
            stack, method=self.methods[0], max_steps=self.max_steps, timeout=self.timeout
        )
        reasons = np.empty(len(stack), dtype=object)
        for row in np.flatnonzero(results.status_codes == LIMIT_REACHED).tolist():
            reasons[row] = results[row].reason
        return {
            "status": results.status_codes,
            "transient": results.transient,
            "cyclicity": results.cyclicity,
            "numerator": results.eigenvalue_numerator,
            "denominator": results.eigenvalue_denominator,
            "n": np.full(len(stack), stack.shape[1]),
            "reason": reasons,
        }

    def _answer(self, matrix: Entry, method: Method) -> Answer:
        if isinstance(matrix, InputError):
            return Answer(MALFORMED, reason=str(matrix))
        n = matrix.shape[0] if matrix.shape[:1] == matrix.shape[1:] else -1
        try:
            result = transient(
                matrix, method=method, max_steps=self.max_steps, timeout=self.timeout
            )
        except InputError as error:
            return Answer(MALFORMED, n=n, reason=str(error))
        except MemoryError:
            return Answer(LIMIT_REACHED, n=n, reason="out of memory")
        rate = result.eigenvalue
        return Answer(
            STATUSES.index(result.status),
            -1 if result.transient is None else result.transient,
            -1 if result.cyclicity is None else result.cyclicity,
            *(rate.as_integer_ratio() if isinstance(rate, Fraction) else (-1, 0)),
            n=n,
            reason=result.reason,
        )

    def _timed(self, matrix: Entry, method: Method) -> tuple[Answer, float]:
        while True:
            kernels, began = len(compiling.loaded), _clock()
            with compiling.prefer_compiled():
                answer = self._answer(matrix, method)
            if len(compiling.loaded) == kernels:  # Loading a kernel is no part of a method's time.
                return answer, _clock() - began

    def _compared(self, matrix: Entry) -> Answers:
        """The first answer that is not a limit, with each method's status and time."""
        found, columns = {}, {}
        for method in self.methods:
            answer, seconds = self._timed(matrix, method)
            found[method] = answer
            columns[f"status_{method}"] = np.array([answer.status])
            columns[f"seconds_{method}"] = np.array([-1 if answer.status == MALFORMED else seconds])
        verdicts = [answer for answer in found.values() if answer.status != LIMIT_REACHED]
        row = verdicts[0] if verdicts else found[self.methods[0]]
        if len({answer._replace(reason=None) for answer in verdicts}) > 1:
            agree, row = 0, row._replace(reason=_disagreement(found))
        elif row.status == MALFORMED or 0 < len(verdicts) < len(found):
            agree = -1
        else:
            agree = 1
        return _as_arrays([row]) | columns | {"agree": np.array([agree])}


def only_matrix(blocks: Iterable[Block]) -> Matrix:
    """The matrix of a chunk of one row, or the reason why it has none."""
    ((matrix,),) = blocks
    if isinstance(matrix, InputError):
        raise matrix
    return matrix if isinstance(matrix, Matrix) else Matrix(matrix)


def joined(pieces: Sequence[Answers]) -> Answers:
    return {key: np.concatenate([piece[key] for piece in pieces]) for key in pieces[0]}


def eigenvalue_text(numerator: int, denominator: int) -> str:
    if denominator > 1:
        return f"{digits(numerator)}/{digits(denominator)}"
    return digits(numerator) if denominator else "-inf"


def _as_arrays(rows: Sequence[Answer]) -> Answers:
    def narrowed(values: tuple[Any, ...]) -> NDArray[Any]:
        fits = all(isinstance(value, int) and abs(value) < 2**63 for value in values)
        return np.array(values, dtype=np.int64 if fits else object)

    return dict(zip(Answer._fields, map(narrowed, zip(*rows, strict=True)), strict=True))


def _disagreement(found: dict[Method, Answer]) -> str:
    return "the methods disagree: " + "; ".join(
        f"{method} gives {STATUSES[answer.status]}"
        + (answer.status == FINITE) * f" ({digits(answer.transient)}, {digits(answer.cyclicity)})"
        + f" at rate {eigenvalue_text(answer.numerator, answer.denominator)}"
        for method, answer in found.items()
        if answer.status != LIMIT_REACHED
    )
