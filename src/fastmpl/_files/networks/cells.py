"""The times, counts and names in the columns of a table. Each distinct word is read once."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.labels import as_seen
from fastmpl._files.faults import Fault, shown
from fastmpl._files.networks.columns import Columns
from fastmpl._files.options import DecimalMark
from fastmpl._files.tables.delimited import decimal_marks
from fastmpl._files.text.decimals import as_decimals
from fastmpl._files.text.many_weights import read_entries
from fastmpl._kernels.integers import magnitude, widened
from fastmpl._networks.names import by_appearance

_FLOAT_ID = re.compile(r"(?:0|[1-9][0-9]{0,17})(?:\.0)?|[0-9]\.[0-9]{18}e\+0[0-9]")
_PLAIN = str.maketrans("‘’“”‐‑–—", "''\"\"----")
_COUNT = re.compile(r"\+?([0-9]{1,30})(?:\.0*|,0{1,2})?")


def times_in(
    table: Columns, column: int, decimal: DecimalMark | None = None, separator: str = " "
) -> Exact:
    """Finite numbers and clock times."""
    everywhere = np.ones(len(table), dtype=np.bool_)
    if (counts := table.counts(column)) is not None:
        return Exact.reduced(everywhere, counts, 1)
    floats = None if decimal == "," else table.short_decimals(column)
    if floats is not None and (scaled := as_decimals(floats)):
        return Exact.reduced(everywhere, *scaled)
    words, (codes,) = table.words(column)

    def locate(word: int, cause: str) -> Fault:
        return table.fault(cause, int((codes == word).argmax()), column)

    exact = read_entries([words], (len(words),), locate, decimal_marks(words, decimal, separator))
    if not exact.finite.all():
        word = int(exact.finite.argmin())
        raise locate(
            word, "a place's time must be finite" if words[word] else "the time is missing"
        )
    return Exact(everywhere, exact.numerators[codes], exact.denominator)


def counts_in(table: Columns, column: int, what: str) -> NDArray[Any]:
    """Whole numbers from 0 up."""
    counts = table.counts(column)
    if counts is None:
        words, (codes,) = table.words(column)
        values = []
        for code, word in enumerate(words):
            plain = str(Fraction(word)) if _FLOAT_ID.fullmatch(word) else word
            if (match := _COUNT.fullmatch(plain)) is None:
                got = shown(word) if word else "an empty cell"
                cause = f"{what} must be a whole number of at least 0, got {got}"
                raise table.fault(cause, int((codes == code).argmax()), column)
            values.append(int(match[1]))
        distinct = np.array(values, dtype=object)
        return np.asarray(widened(distinct, magnitude(distinct))[codes])
    return counts


def names_in(table: Columns, *columns: int) -> tuple[Sequence[Any] | NDArray[Any], NDArray[Any]]:
    """The names in order of appearance, and a row of indices into them for each column.

    Names that are all plain numbers may come as an array of those.
    """
    numbers = [table.counts(column) for column in columns[:1]]
    numbers += [table.counts(column) for column in columns[1:] if numbers[0] is not None]
    parts = [part for part in numbers if part is not None]
    if len(parts) == len(columns):
        return _by_appearance(parts)
    words, codes = table.words(*columns)
    if "" in words:
        row, side = np.argwhere(codes.T == words.index(""))[0].tolist()
        raise table.fault("the name is missing", row, columns[side])
    joined = "|".join(words)
    if all(map(_FLOAT_ID.fullmatch, words)) and "." in joined:  # As a table of floats is saved.
        words, codes = _merged([str(Fraction(word)) for word in words], codes)
    elif "  " in joined or not joined.isascii() or not joined.isprintable():
        words, codes = _merged(list(map(as_seen, words)), codes)
    order, codes = _by_appearance(codes)
    return tuple(np.array(words, dtype=object)[order].tolist()), codes


def _merged(words: list[str], codes: NDArray[Any]) -> tuple[list[str], NDArray[Any]]:
    """Words that differ only as a word processor would change them get their first spelling."""
    firsts: dict[str, int] = {}
    merged = [firsts.setdefault(word.translate(_PLAIN), at) for at, word in enumerate(words)]
    return words, np.array(merged, dtype=np.int32)[codes]


def _by_appearance(codes: Any) -> tuple[NDArray[Any], NDArray[np.int32]]:
    """The codes of one or two columns as they are met row by row, and each cell's rank there."""
    if not len(codes[0]):
        return codes[0], codes
    *ranks, order = by_appearance(*(codes[side].astype(np.int64, copy=False) for side in (0, -1)))
    return order, np.stack(ranks[: len(codes)])
