"""The matrices that a script's variables hold. Each is read only if it is chosen."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._files.arrays.dense_and_sparse import overwritten, scatter
from fastmpl._files.faults import Fault
from fastmpl._files.limits import check_bytes, check_shape
from fastmpl._files.scripts.brackets import Brackets
from fastmpl._files.scripts.languages import Scalars, Script
from fastmpl._files.text.many_weights import read_entries


@dataclass
class Value:
    """A matrix as it was written, and as entries were then assigned.

    Attributes
    ----------
    entries
        What was assigned to single entries since: a word, and where it stands.
    filling
        The word in every entry, while ordinary arithmetic may still be done on it.
    has_holes
        Whether it is a sparse matrix of ordinary numbers, whose dense form has 0 for ε.
    integers
        Whether NumPy was told to store integers; None if it is left to choose.
    """

    shape: tuple[int, int]
    written: Callable[[], Exact]
    labels: tuple[str, ...] | None = None
    entries: dict[tuple[int, int], tuple[str, int]] = field(default_factory=dict)
    filling: str | None = None
    has_holes: bool = False
    integers: bool | None = False

    def read(self, script: Script) -> Exact:
        weights = written = self.written()
        if self.entries:
            words, offsets = zip(*self.entries.values(), strict=True)
            values = read_entries(
                [list(words)], (-1,), lambda i, why: script.fault(why, offsets[i])
            )
            weights = overwritten(written, values, *np.array(list(self.entries)).T)
        cut = _is_whole(written) if self.integers is None else self.integers
        if cut and not _is_whole(weights):
            raise Fault("NumPy would cut the entries of this array to integers: give dtype=float")
        return weights

    def transposed(self) -> Value:
        entries = {(column, row): entry for (row, column), entry in self.entries.items()}
        return replace(
            self, shape=self.shape[::-1], written=lambda: self.written().T, entries=entries
        )


def from_literal(script: Script, brackets: Brackets, scalars: Scalars) -> Value:
    def read() -> Exact:
        code, rows = script.code, brackets.rows
        if (
            len(rows) > 1
            and re.fullmatch(r"\] *\[", code[rows[0][1] : rows[1][0]])
            and "," in code[slice(*rows[0])]
        ):
            cause = "lists side by side are columns in Julia: put ';' or ',' between rows"
            raise script.fault(cause, rows[1][0] - 1)
        body = code[brackets.start : brackets.end]
        signs = ("(", "'", '"', "p.", "y.", "h.", "l.", "No", "nu", "//")
        spelt = scalars or any(sign in body for sign in signs)
        return brackets.read(partial(script.spelling, scalars=scalars) if spelt else None)

    return Value(brackets.shape, read)


def filled(script: Script, word: str, shape: tuple[int, int], offset: int) -> Value:
    def read() -> Exact:
        check_shape(*shape)
        one = read_entries([[word]], (1,), lambda _, why: script.fault(why, offset))
        check_bytes(8 * math.prod(shape) * len(one.numerators), "the matrix")
        numerators = np.repeat(one.numerators, math.prod(shape))
        return Exact(np.full(shape, one.finite[0]), numerators, one.denominator)

    return Value(shape, read, filling=word)


def from_triples(script: Script, triples: list[Exact], sizes: list[int], offset: int) -> Value:
    """Rows and columns, counted from 1, and weights. Without sizes it is as small as may be."""
    rows, columns, stored = triples
    if len({part.finite.size for part in triples}) > 1 or not all(
        _is_whole(part) and part.numerators.dtype != object for part in (rows, columns)
    ):
        cause = "sparse needs rows, columns and weights of one length, the first two whole numbers"
        raise script.fault(cause, offset)
    height, width = sizes or (int(part.numerators.max()) for part in (rows, columns))

    def read() -> Exact:
        check_shape(height, width)
        # MATLAB takes each argument column by column.
        i, j, values = (part.T.rearranged(np.ravel) for part in (rows, columns, stored))
        places = i.numerators - 1, j.numerators - 1
        return scatter(values, *places, (height, width), lambda _, why: script.fault(why, offset))

    return Value((height, width), read)


def _is_whole(weights: Exact) -> bool:
    return weights.denominator == 1 and bool(weights.finite.all())
